"""The longest that input waits for an answer while a big file loads."""

import time
from collections.abc import Callable
from pathlib import Path

from bench import watch
from bench.program import Program
from bench.report import at_most, section
from bench.rig import Results, Rig

TARGET = 100  # milliseconds
SHORTEST_WATCH = 2.5


def _longest_wait(program: Program, seconds: float, move: Callable[[float], None] | None = None) -> float:
    """In milliseconds. The two ends count, so that a window that freezes for good is no winner."""
    start = time.perf_counter()
    frames = watch.frame_times(program, seconds, move)
    return 1000 * watch.longest_gap([start, *frames, time.perf_counter()])


def _open_next(program: Program, path: Path, seconds: float, move: Callable[[float], None] | None = None) -> float:
    watch.frame_times(program, 0.3, move)
    program.screen.tap("Next")
    wait = _longest_wait(program, seconds, move)
    if path.stem not in program.screen.title():
        raise program.failure(f"Page Down did not open {path.name} within {seconds:.1f} s")
    return wait


def _trial(rig: Rig, album: list[Path], seconds: float) -> Results:
    screen, results = rig.screen, {}
    with rig.window(album[0].parent) as program:
        watch.first_picture(program, rig.opening_view.is_on)
        with screen.key_held("Right"):
            results["arrow key held from the first picture on"] = _longest_wait(program, seconds)
        watch.settle(program)
        with screen.key_held("Right"):
            results["arrow key held, Page Down opens the next file"] = _open_next(program, album[1], seconds)
        watch.settle(program)
        with screen.button_held():
            sweep = watch.Sweep(screen)
            results["dragging, Page Down opens the next file"] = _open_next(program, album[2], seconds, sweep)
        watch.settle(program)
        with screen.key_held("Right"):
            results["arrow key held, nothing loading"] = _longest_wait(program, seconds)
    return results


def _loading_time(rig: Rig) -> float:
    with rig.window(rig.photo) as program:
        watch.first_picture(program, rig.opening_view.is_on)
        return watch.settle(program).last_work - program.started


def run(rig: Rig) -> str:
    rig.warm_up()
    album = rig.album(4)
    # Loading is slower while it shares the processor with drawing.
    seconds = max(SHORTEST_WATCH, 2 * _loading_time(rig))
    _trial(rig, album, seconds)  # to fill the shader cache
    (results,) = rig.medians(lambda: _trial(rig, album, seconds))
    return section(
        "Answering while loading",
        ["", "longest wait", "target"],
        [[name, f"{wait:.0f} ms", at_most(wait, TARGET, " ms")] for name, wait in results.items()],
        f"The longest time without a new frame in {seconds:.1f} s of unbroken input.",
    )
