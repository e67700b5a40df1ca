"""What stitching costs: a camera's two circles against a stitched photo of the same size."""

import math
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from statistics import median

import pyvips

from bench import photos, watch
from bench.report import at_most, section
from bench.rig import Results, Rig
from bench.screen import HEIGHT, WIDTH
from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.motion.quality import PLAIN
from viewer.core.panorama import Item, Overrides
from viewer.core.pixels import Box
from viewer.core.view import View
from viewer.export.exporter import Exporter
from viewer.gpu.sources import Source, new_source
from viewer.gpu.tile_pool import TilePool
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

WIDTHS = (5760, 11968)  # 17 megapixels, and the 72 of today's cameras
FIELD, ASKEW = 196, 1.5  # degrees
TARGET = 1.5
FRAMES = 61


def _make_circles(sphere: Path, path: Path) -> Path:
    """The back lens is a little askew and darker, so that there is something to find."""
    image = pyvips.Image.new_from_file(str(sphere), memory=True)
    side, halves = image.height, []
    x, y = ((pyvips.Image.xyz(side, side) + 0.5 - side / 2) / (0.495 * side)).bandsplit()
    radius = (x * x + y * y) ** 0.5 + 1e-9
    off_axis = radius * FIELD / 2
    right, down, ahead = off_axis.sin() * x / radius, off_axis.sin() * y / radius, off_axis.cos()
    for yaw, gain in ((0, 1.0), (180 + ASKEW, 0.9)):
        column = ((right.atan2(ahead) + 180 + yaw) % 360) * (image.width - 1) / 360
        row = (down.asin() / 180 + 0.5) * (side - 1)
        halves.append((radius < 1).ifthenelse(image.mapim(column.bandjoin(row)) * gain, 6).cast("uchar"))
    halves[0].join(halves[1], "horizontal").jpegsave(str(path), Q=photos.QUALITY, keep="none")
    return path


def _trial(rig: Rig, path: Path) -> Results:
    with rig.window(path) as program:
        first = watch.first_picture(program, rig.opening_view.is_on)
        watch.settle(program)
        return {"first picture": 1000 * first, "frame": 1000 / watch.frame_rate(program, seconds=4)}


def _draw(paths: Sequence[Path]) -> list[Results]:
    """The window picks a filter to suit its frame time, which could hide a cost. This draws with the same one.

    The pictures take turns frame by frame, so that a busy spell on the machine hits them alike.
    """
    panoramas = [list(versions(Item(path), Overrides(), Job(), Want.FULL))[-1] for path in paths]
    exporter, box, results = Exporter(), Box(0, 0, WIDTH, HEIGHT), [Results() for _ in paths]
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


def run(rig: Rig) -> str:
    rows = []
    for width in WIDTHS:
        sphere = photos.make_enlargement(rig.photo, rig.new_folder() / "stitched.jpg", width)
        paths = sphere, _make_circles(sphere, rig.new_folder() / "raw.jpg")
        for path in paths:  # to fill the shader cache
            _trial(rig, path)
        shown = rig.medians(*(partial(_trial, rig, path) for path in paths))
        stitched, raw = (one | other for one, other in zip(shown, _draw(paths), strict=True))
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
