"""Page Down through a folder: how soon the next photo is sharp, and what that costs in memory."""

import time
from functools import partial

from bench import watch
from bench.harness import Harness, Results
from bench.likeness import OpeningView
from bench.report import at_most, section

LOOK_SECONDS = 2.0  # on each photo, for someone who looks at them
PACES = {0.0: 40, 0.5: 12, LOOK_SECONDS: 5}  # seconds on each photo, and how many there are


def _alone(harness: Harness) -> Results:
    """Measure a launch with one photo, which the steps are compared with."""
    with harness.window(harness.photo) as program:
        first = watch.first_picture(program, harness.opening_view.is_on)
        return {
            "first": first,
            "fine": watch.settle(program).last_change - program.started,
            "peak": program.peak_memory(),
        }


def _steps(harness: Harness, views: list[OpeningView], seconds: float, count: int) -> Results:
    """Press Page Down `count` times, `seconds` apart. The times returned are those of the last step."""
    with harness.window(harness.album(count + 2)[0].parent) as program:
        watch.first_picture(program, views[0].is_on)
        for index in range(1, count + 1):
            time.sleep(seconds)
            pressed = time.perf_counter()
            harness.screen.tap("Next")
            first = watch.first_picture(program, views[index % 2].is_on) + program.started - pressed
        return {"first": first, "fine": watch.settle(program).last_change - pressed, "peak": program.peak_memory()}


def run(harness: Harness) -> str:
    harness.warm_up()
    steps = partial(_steps, harness, [harness.opening_view, OpeningView(harness.negative)])
    walks = (partial(steps, seconds, count) for seconds, count in PACES.items())
    alone, once, *paced = harness.medians(partial(_alone, harness), partial(steps, LOOK_SECONDS, 1), *walks)

    def row(label: str, results: Results, timed: bool = False) -> list[str]:
        wait, memory = (results[name] / alone[name] for name in ("fine", "peak"))
        wait_cell = f"{wait:.2f}×"
        if timed:
            wait_cell += f" ({at_most(wait, 0.5, '×')})"
        memory_cell = f"{memory:.2f}×"
        if results is not alone:
            memory_cell += f" ({at_most(memory, 1.6, '×')})"
        return [
            label,
            f"{results['first']:.2f} s",
            f"{results['fine']:.2f} s",
            wait_cell,
            f"{results['peak']:.0f} MB",
            memory_cell,
        ]

    return section(
        "Stepping through a folder",
        ["", "first picture", "finished picture", "against a launch", "peak resident memory", "against one photo"],
        [
            row("launch, with one photo", alone),
            row(f"the first Page Down, after {LOOK_SECONDS:g} s", once),
            *(
                row(f"{count} steps, {seconds:g} s on each", results, timed=seconds == LOOK_SECONDS)
                for (seconds, count), results in zip(PACES.items(), paced, strict=True)
            ),
        ],
        "Times count from the last key press. The finished picture is the last change to the screen.",
    )
