"""Equiview beside Pannellum, and beside the least that any Python OpenGL window costs."""

import time
from contextlib import AbstractContextManager

from bench import pannellum, watch
from bench.program import Program
from bench.reference import HFOV, Pixels
from bench.report import at_least, at_most, section, verdict
from bench.rig import Results, Rig
from bench.screen import HEIGHT

# Lets toolbars fade and the browser finish starting before either counts as idle.
REST = 3


def _viewer(rig: Rig, launcher: AbstractContextManager[Program]) -> Results:
    with launcher as program:
        launch = watch.first_picture(program, rig.opening_view.is_on)
        watch.settle(program)
        time.sleep(REST)
        idle, memory = watch.idle_cpu(program), program.memory()
        return {"launch": launch, "idle": idle, "memory": memory, "rate": watch.frame_rate(program)}


def _is_painted(screen: Pixels) -> bool:
    return bool(screen[HEIGHT * 2 // 3].any())


def _floors(rig: Rig) -> Results:
    with rig.floor("empty") as program:
        launch = watch.first_picture(program, _is_painted)
        memory = program.memory()
    with rig.floor("blit") as program:
        watch.first_picture(program, _is_painted)
        return {"launch": launch, "memory": memory, "rate": watch.frame_rate(program)}


def run(rig: Rig) -> str:
    config = {"panorama": rig.photo.name, "yaw": 0, "pitch": 0, "hfov": HFOV}
    with pannellum.serve(config, rig.photo.parent) as page:
        rig.warm_up()
        _floors(rig)
        with page.launch(rig.screen, rig.variables) as program:
            driver = page.driver(program)
            watch.settle(program)
        ours, theirs, floor = rig.medians(
            lambda: _viewer(rig, rig.window(rig.photo)),
            lambda: _viewer(rig, page.launch(rig.screen, rig.variables)),
            lambda: _floors(rig),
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
            ["idle CPU, of one core", *idle, "", "", verdict("0", ours["idle"] < 0.05)],
        ],
        "The floor is an empty GLFW window for launch and memory, and a plain textured blit for frames. "
        f"Pannellum ran in {pannellum.browser_version()}, with a new profile each time, on {driver}.",
    )
