"""Equiview beside Pannellum, and beside the least that any Python OpenGL window costs."""

import time
from contextlib import AbstractContextManager

from bench import pannellum, watch
from bench.harness import Harness, Results
from bench.program import Program
from bench.reference import HFOV, Pixels
from bench.report import at_least, at_most, section, verdict
from bench.screen import HEIGHT

# Lets toolbars fade and the browser finish starting before either counts as idle.
REST_SECONDS = 3
NO_CPU = 0.05  # per cent; less than this is printed as 0.0


def _viewer(harness: Harness, launcher: AbstractContextManager[Program]) -> Results:
    """Measure one launch of either viewer."""
    with launcher as program:
        launch = watch.first_picture(program, harness.opening_view.is_on)
        watch.settle(program)
        time.sleep(REST_SECONDS)
        idle = watch.idle_cpu(program)
        memory = program.memory()
        return {"launch": launch, "idle": idle, "memory": memory, "rate": watch.frame_rate(program)}


def _is_painted(screen: Pixels) -> bool:
    return bool(screen[HEIGHT * 2 // 3].any())


def _floors(harness: Harness) -> Results:
    """Measure the least that a window can cost: an empty one for launch and memory, and a blit for frames."""
    with harness.floor("empty") as program:
        launch = watch.first_picture(program, _is_painted)
        memory = program.memory()
    with harness.floor("blit") as program:
        watch.first_picture(program, _is_painted)
        return {"launch": launch, "memory": memory, "rate": watch.frame_rate(program)}


def run(harness: Harness) -> str:
    config = {"panorama": harness.photo.name, "yaw": 0, "pitch": 0, "hfov": HFOV}
    with pannellum.serve(config, harness.photo.parent) as page:
        harness.warm_up()
        _floors(harness)
        with page.launch(harness.screen, harness.variables) as program:
            driver = page.driver(program)
            watch.settle(program)
        ours, theirs, floor = harness.medians(
            lambda: _viewer(harness, harness.window(harness.photo)),
            lambda: _viewer(harness, page.launch(harness.screen, harness.variables)),
            lambda: _floors(harness),
        )

    def compare(name: str, form: str) -> list[str]:
        cells = [form.format(results[name]) for results in (ours, theirs, floor)]
        return [*cells, f"{ours[name] / theirs[name]:.2f}×"]

    launch, rate, memory = (ours[name] / theirs[name] for name in ("launch", "rate", "memory"))
    over_floor = ours["launch"] / floor["launch"]
    idle = [f"{ours['idle']:.1f}%", f"{theirs['idle']:.1f}%"]
    return section(
        "Beside Pannellum",
        ["", "Equiview", f"Pannellum {pannellum.VERSION}", "floor", "ratio", "target"],
        [
            ["launch to first picture", *compare("launch", "{:.3f} s"), at_most(launch, 0.25, "×")],
            ["the same, against the floor", "", "", "", f"{over_floor:.2f}×", "aim " + at_most(over_floor, 1.2, "×")],
            ["frames a second, turning", *compare("rate", "{:.1f}"), at_least(rate, 2.5, "×")],
            ["memory once settled (PSS)", *compare("memory", "{:.0f} MB"), at_most(memory, 0.5, "×")],
            ["idle CPU, of one core", *idle, "", "", verdict("0", ours["idle"] < NO_CPU)],
        ],
        "The floor is an empty GLFW window for launch and memory, and a plain textured blit for frames. "
        f"Pannellum ran in {pannellum.browser_version()}, with a new profile each time, on {driver}.",
    )
