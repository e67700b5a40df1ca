"""Whether memory grows as one file after another is opened."""

from pathlib import Path

from bench import watch
from bench.likeness import OpeningView
from bench.program import Program
from bench.report import at_most, section
from bench.rig import Rig

FILES = 200
# Caches have filled by this file, so growth is counted from it.
BASELINE = 20
STOPS = (1, BASELINE, 50, 100, 150, FILES)
FLAT = 1.1


def _wait_for_file(program: Program, path: Path, view: OpeningView) -> None:
    # The title alone may change before anything is decoded.
    watch.first_picture(program, view.is_on)
    watch.wait_for(program, lambda: path.stem in program.screen.title(), f"{path.name} in the title")


def run(rig: Rig) -> str:
    rig.warm_up()
    album = rig.album(FILES)
    views = [rig.opening_view, OpeningView(rig.negative)]
    memory = {}
    with rig.window(album[0].parent) as program:
        for index, path in enumerate(album):
            if index:
                rig.screen.tap("Next")
            _wait_for_file(program, path, views[index % 2])
            if index + 1 in STOPS:
                watch.settle(program)
                memory[index + 1] = program.memory()
        peak = program.peak_memory()

    rows = []
    for count, used in memory.items():
        growth = used / memory[BASELINE]
        rows.append([str(count), f"{used:.0f} MB", f"{growth:.2f}×", at_most(growth, FLAT, "×") * (count > BASELINE)])
    return section(
        f"{FILES} files in turn",
        ["files opened", "memory once settled (PSS)", f"against file {BASELINE}", "target"],
        rows,
        f"One run, with Page Down pressed as soon as each picture shows. Resident memory peaked at {peak:.0f} MB.",
    )
