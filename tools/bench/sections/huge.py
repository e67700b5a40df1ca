"""A photo far larger than any texture, and one with a quarter of its pixels to show how the costs grow."""

import time
from functools import partial
from pathlib import Path

from bench import photos, watch
from bench.harness import Harness, Results
from bench.program import MEGABYTE
from bench.report import at_most, section

WIDTHS = (20480, 40960)
CLOSE_UP_HFOV = 20  # degrees


def _trial(harness: Harness, path: Path) -> Results:
    """Measure one file: two bare decodes, the export of a close-up, and then the window."""
    start = time.perf_counter()
    photos.decode_eighth(path)
    decode = time.perf_counter() - start
    results = {"size": path.stat().st_size / MEGABYTE, "decode": decode, "whole": photos.seconds_to_decode(path)}
    with harness.equiview(
        path, "-o", harness.folder / "close.jpg", "--yaw", 0, "--pitch", 0, "--hfov", CLOSE_UP_HFOV
    ) as program:
        results["export"] = program.seconds_to_finish()
    with harness.window(path) as program:
        results["first"] = watch.first_picture(program, harness.opening_view.is_on)
        settled = watch.settle(program)
        results["fine"] = settled.last_change - program.started
        results["full"] = max(settled.last_change, settled.last_work) - program.started
        results["rate"] = watch.frame_rate(program)
        watch.settle(program)
        results["peak"] = program.peak_memory()
    return results


def run(harness: Harness) -> str:
    harness.warm_up()
    paths = [harness.photo]
    paths += [photos.make_enlargement(harness.photo, harness.new_folder() / "enlarged.jpg", width) for width in WIDTHS]
    columns = harness.medians(*(partial(_trial, harness, path) for path in paths))
    photo, quarter, huge = columns
    for results in columns:
        results["over decode"] = results["first"] / results["decode"]
        results |= {f"{name} ratio": results[name] / results["whole"] for name in ("fine", "full", "export")}
        results["slowdown"] = photo["rate"] / results["rate"]
    pixel_growth = (WIDTHS[1] / WIDTHS[0]) ** 2

    def row(label: str, name: str, form: str, target: str = "", grows: bool = False) -> list[str]:
        growth = huge[name] / quarter[name]
        scaling = f"{growth:.1f}× ({at_most(growth, pixel_growth, '×')})" if grows else ""
        return [label, *(form.format(results[name]) for results in columns), target, scaling]

    sizes = ["{}×{}".format(*photos.size(path)) for path in paths]
    return section(
        "Huge photos",
        ["", *sizes, "target for the largest", f"growth with {pixel_growth:g}× the pixels"],
        [
            row("file", "size", "{:.0f} MB"),
            row("bare 1/8-scale decode", "decode", "{:.2f} s"),
            row("launch to first picture", "first", "{:.2f} s", grows=True),
            row("the same, against that decode", "over decode", "{:.2f}×", at_most(huge["over decode"], 2, "×")),
            row("bare streaming decode", "whole", "{:.2f} s"),
            row("launch to the finished picture", "fine", "{:.2f} s"),
            row("the same, against that decode", "fine ratio", "{:.2f}×", at_most(huge["fine ratio"], 2, "×")),
            row("launch to every tile stored", "full", "{:.1f} s", grows=True),
            row("the same, against that decode", "full ratio", "{:.2f}×", at_most(huge["full ratio"], 2, "×")),
            row(f"`-o` of a view {CLOSE_UP_HFOV}° wide at the horizon", "export", "{:.2f} s"),
            row("the same, against that decode", "export ratio", "{:.2f}×", at_most(huge["export ratio"], 1.5, "×")),
            row("peak resident memory", "peak", "{:.0f} MB", at_most(huge["peak"], 1500, " MB"), grows=True),
            row("frames a second, turning", "rate", "{:.1f}"),
            row("slower than the photo by", "slowdown", "{:.2f}×", at_most(huge["slowdown"], 1.5, "×")),
        ],
        "The large files are the photo enlarged, with grain added. Every tile is stored when the processor idles.",
    )
