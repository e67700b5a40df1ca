"""The longest that input waits for an answer while a big file loads."""

import time
from collections.abc import Callable
from pathlib import Path

from bench import watch
from bench.harness import Harness, Results
from bench.program import Program
from bench.report import at_most, section

TARGET = 100  # milliseconds
SHORTEST_WATCH = 2.5  # seconds


def _longest_wait(program: Program, seconds: float, move: Callable[[float], None] | None = None) -> float:
    """Return the longest time without a new frame, in milliseconds.

    The waits at the two ends count too, or a window that froze for good would score well.
    """
    start = time.perf_counter()
    frames = watch.frame_times(program, seconds, move)
    return 1000 * watch.longest_gap([start, *frames, time.perf_counter()])


def _open_next(program: Program, path: Path, seconds: float, move: Callable[[float], None] | None = None) -> float:
    """Press Page Down while the view moves, and return the longest wait for a frame after that."""
    watch.frame_times(program, 0.3, move)
    program.screen.tap("Next")
    wait = _longest_wait(program, seconds, move)
    if path.stem not in program.screen.title():
        raise program.failure(f"Page Down did not open {path.name} within {seconds:.1f} s")
    return wait


def _trial(harness: Harness, album: list[Path], seconds: float) -> Results:
    screen = harness.screen
    results = {}
    with harness.window(album[0].parent) as program:
        watch.first_picture(program, harness.opening_view.is_on)
        with screen.key_held("Right"):
            results["arrow key held from the first picture on"] = _longest_wait(program, seconds)
        watch.settle(program)
        with screen.key_held("Right"):
            results["arrow key held, Page Down opens the next file"] = _open_next(program, album[1], seconds)
        watch.settle(program)
        with screen.button_held():
            sweep = watch.PointerSweep(screen)
            results["dragging, Page Down opens the next file"] = _open_next(program, album[2], seconds, sweep)
        watch.settle(program)
        with screen.key_held("Right"):
            results["arrow key held, nothing loading"] = _longest_wait(program, seconds)
    return results


def _loading_time(harness: Harness) -> float:
    """Return the seconds from launch until the viewer has no more work to do on the photo."""
    with harness.window(harness.photo) as program:
        watch.first_picture(program, harness.opening_view.is_on)
        return watch.settle(program).last_work - program.started


def run(harness: Harness) -> str:
    harness.warm_up()
    album = harness.album(4)
    # Loading is slower while it shares the processor with drawing.
    seconds = max(SHORTEST_WATCH, 2 * _loading_time(harness))
    _trial(harness, album, seconds)  # to fill the shader cache
    (results,) = harness.medians(lambda: _trial(harness, album, seconds))
    return section(
        "Answering while loading",
        ["", "longest wait", "target"],
        [[name, f"{wait:.0f} ms", at_most(wait, TARGET, " ms")] for name, wait in results.items()],
        f"The longest time without a new frame in {seconds:.1f} s of unbroken input.",
    )
