"""How long the picture takes to reach full detail."""

import time

from bench import watch
from bench.harness import Harness, Results
from bench.report import section

# Long enough that letting go of the button is not a flick.
PAUSE_SECONDS = 0.15


def _trial(harness: Harness) -> Results:
    with harness.window(harness.photo) as program:
        results = {"launch to first picture": watch.first_picture(program, harness.opening_view.is_on)}
        results["launch to full detail"] = watch.settle(program).last_change - program.started

        watch.frame_rate(program, seconds=0.5)
        released = time.perf_counter()
        results["arrow key let go to full detail"] = watch.settle(program).last_change - released

        sweep = watch.PointerSweep(harness.screen)
        with harness.screen.button_held():
            if not watch.frame_times(program, 0.6, sweep):
                raise program.failure("the picture did not follow a drag")
            paused = watch.frame_times(program, PAUSE_SECONDS)
        watched_from = time.perf_counter()
        last_change = watch.settle(program).last_change
        if last_change - watched_from < watch.POLL:  # it was done before the button came up
            last_change = max([sweep.last_move, *paused])
        results["end of a drag to full detail"] = last_change - sweep.last_move
        return results


def run(harness: Harness) -> str:
    harness.warm_up()
    (results,) = harness.medians(lambda: _trial(harness))
    return section(
        "Settling",
        ["", "time"],
        [[name, f"{seconds:.2f} s"] for name, seconds in results.items()],
        "Full detail is the last change to the middle of the screen. The arrow key's time includes any coasting.",
    )
