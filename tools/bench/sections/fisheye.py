"""What stitching costs: a camera's two circles against a stitched photo of the same size."""

import math
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

import pyvips

from bench import photos, watch
from bench.harness import Harness, Results
from bench.report import at_most, section
from bench.screen import HEIGHT, WIDTH
from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.navigation.quality import PLAIN
from viewer.core.panorama import Item, Overrides
from viewer.core.pixels import Box
from viewer.core.view import View
from viewer.export.exporter import Exporter
from viewer.gpu.sources import Source, new_source
from viewer.gpu.tile_pool import TilePool
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

WIDTHS = (5760, 11968)  # 17 megapixels, and the 72 of today's cameras
LENS_FOV = 196  # degrees
BACK_LENS_ERROR = 1.5  # degrees of yaw
TARGET = 1.5
FRAMES = 61


def _make_circles(sphere: Path, path: Path) -> Path:
    """Save a sphere as the two circles that a camera's lenses would see.

    The back lens is a little askew and darker, so that stitching has something to correct.
    """
    image = pyvips.Image.new_from_file(str(sphere), memory=True)
    side = image.height
    halves = []
    x, y = ((pyvips.Image.xyz(side, side) + 0.5 - side / 2) / (0.495 * side)).bandsplit()
    radius = (x * x + y * y) ** 0.5 + 1e-9
    off_axis = radius * LENS_FOV / 2
    right = off_axis.sin() * x / radius
    down = off_axis.sin() * y / radius
    ahead = off_axis.cos()
    for yaw, gain in ((0, 1.0), (180 + BACK_LENS_ERROR, 0.9)):
        column = ((right.atan2(ahead) + 180 + yaw) % 360) * (image.width - 1) / 360
        row = (down.asin() / 180 + 0.5) * (side - 1)
        halves.append((radius < 1).ifthenelse(image.mapim(column.bandjoin(row)) * gain, 6).cast("uchar"))
    halves[0].join(halves[1], "horizontal").jpegsave(str(path), Q=photos.QUALITY, keep="none")
    return path


def _trial(harness: Harness, path: Path) -> Results:
    with harness.window(path) as program:
        first = watch.first_picture(program, harness.opening_view.is_on)
        watch.settle(program)
        return {"first picture": 1000 * first, "frame": 1000 / watch.frame_rate(program, seconds=4)}


def _draw_times(paths: Sequence[Path]) -> list[Results]:
    """Time frames of each picture without a window, all with the same filter.

    The window picks a filter to suit its frame time, which could hide a cost. The pictures take turns frame by frame,
    so that a busy spell on the machine hits them alike.
    """
    panoramas = [list(versions(Item(path), Overrides(), Job(), Want.FULL))[-1] for path in paths]
    exporter = Exporter()
    box = Box(0, 0, WIDTH, HEIGHT)
    results = [Results() for _ in paths]
    with exporter.graphics.context:
        sources = [new_source(exporter.graphics, panorama.picture) for panorama in panoramas if panorama.picture]
        target = exporter.graphics.new_buffer((WIDTH, HEIGHT))
        for source in sources:
            while not source.complete:
                source.step()

        def seconds(source: Source, spec: DrawSpec) -> float:
            if isinstance(source, TilePool):
                source.want(exporter.renderer.wanted(source, spec, PLAIN, box), wait=True)
            start = time.perf_counter()
            exporter.renderer.draw(source, spec, PLAIN, target, box)
            exporter.graphics.finish()
            return time.perf_counter() - start

        for name, yaw in (("ahead", 0), ("at the seam", 90)):
            specs = [draw_spec(panorama, View(yaw), (WIDTH, HEIGHT)) for panorama in panoramas]
            rounds = [list(map(seconds, sources, specs)) for _ in range(FRAMES)]
            for result, times in zip(results, zip(*rounds, strict=True), strict=True):
                result[f"frame with the plain filter and no window, looking {name}"] = 1000 * median(times)
        for source in sources:
            source.release()
    return results


def run(harness: Harness) -> str:
    rows = []
    for width in WIDTHS:
        sphere = photos.make_enlargement(harness.photo, harness.new_folder() / "stitched.jpg", width)
        paths = sphere, _make_circles(sphere, harness.new_folder() / "raw.jpg")
        for path in paths:  # to fill the shader cache
            _trial(harness, path)
        shown = harness.medians(*(partial(_trial, harness, path) for path in paths))
        stitched, raw = (one | other for one, other in zip(shown, _draw_times(paths), strict=True))
        size = f"{math.prod(photos.size(sphere)) / 1e6:.0f} MP"
        for name, usual in stitched.items():
            ratio = raw[name] / usual
            rows.append(
                [size, name, f"{usual:.0f} ms", f"{raw[name]:.0f} ms", f"{ratio:.2f}×", at_most(ratio, TARGET, "×")]
            )
    return section(
        "Two fisheye circles",
        ["size", "", "stitched photo", "two circles", "ratio", "target"],
        rows,
        "In the window an arrow key is held, so the view passes the seam.",
    )
