"""Whether memory grows as one file after another is opened."""

from pathlib import Path

from bench import watch
from bench.harness import Harness
from bench.likeness import OpeningView
from bench.program import Program
from bench.report import at_most, section

FILES = 200
# Caches have filled by this file, so growth is counted from it.
BASELINE = 20
MEASURED_AT = (1, BASELINE, 50, 100, 150, FILES)
GROWTH_TARGET = 1.1


def _wait_for_file(program: Program, path: Path, view: OpeningView) -> None:
    # The title alone may change before anything is decoded.
    watch.first_picture(program, view.is_on)
    watch.wait_for(program, lambda: path.stem in program.screen.title(), f"{path.name} in the title")


def run(harness: Harness) -> str:
    harness.warm_up()
    album = harness.album(FILES)
    views = [harness.opening_view, OpeningView(harness.negative)]
    memory = {}
    with harness.window(album[0].parent) as program:
        for index, path in enumerate(album):
            if index:
                harness.screen.tap("Next")
            _wait_for_file(program, path, views[index % 2])
            if index + 1 in MEASURED_AT:
                watch.settle(program)
                memory[index + 1] = program.memory()
        peak = program.peak_memory()

    rows = []
    for count, used in memory.items():
        growth = used / memory[BASELINE]
        target = at_most(growth, GROWTH_TARGET, "×") if count > BASELINE else ""
        rows.append([str(count), f"{used:.0f} MB", f"{growth:.2f}×", target])
    return section(
        f"{FILES} files in turn",
        ["files opened", "memory once settled (PSS)", f"against file {BASELINE}", "target"],
        rows,
        f"One run, with Page Down pressed as soon as each picture shows. Resident memory peaked at {peak:.0f} MB.",
    )
