"""What stitching costs: a camera's two circles against a stitched photo of the same size.

Given another build as the benchmark's command, it measures this checkout's stitching against that build's instead.
"""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
import pyvips

from bench import clips, photos, watch
from bench.harness import Harness, Results
from bench.program import Program
from bench.reference import Pixels
from bench.report import at_least, at_most, section
from bench.screen import HEIGHT, WIDTH
from bench.sections import video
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
NEAR_PARALLAX = 1.5  # degrees, of all that is more than 30° below the horizon as the front lens sees it
VIDEO_WIDTH = 3840
FRAMES = 61
PHOTO_LAUNCHES = 3  # for each run

# Against another build.
MOST_FIRST_PICTURE = 1.2
MOST_FRAME = 1.3
LEAST_VIDEO_RATE = 0.8

_METHOD = "With a photo, an arrow key is held, so the view passes the seam. The video plays at 30 frames a second."

Launcher = Callable[[Path], AbstractContextManager[Program]]


class _Camera:
    """Two lenses that look at spheres of one size.

    The back lens is a little askew and darker, and the ground is near, so that stitching has all its work to do.
    """

    def __init__(self, width: int) -> None:
        side = width // 2
        x, y = ((pyvips.Image.xyz(side, side) + 0.5 - side / 2) / (0.495 * side)).bandsplit()
        radius = (x * x + y * y) ** 0.5 + 1e-9
        off_axis = radius * LENS_FOV / 2
        off_axis -= (y / radius > 0.5).ifthenelse(off_axis.sin() * NEAR_PARALLAX / 2, 0)
        right = off_axis.sin() * x / radius
        down = off_axis.sin() * y / radius
        ahead = off_axis.cos()
        row = (down.asin() / 180 + 0.5) * (side - 1)
        self._inside = radius < 1
        self._lenses = []
        for yaw, gain in ((0, 1.0), (180 + BACK_LENS_ERROR, 0.9)):
            column = ((right.atan2(ahead) + 180 + yaw) % 360) * (width - 1) / 360
            self._lenses.append((column.bandjoin(row).copy_memory(), gain))

    def circles(self, sphere: pyvips.Image) -> pyvips.Image:
        front, back = (self._inside.ifthenelse(sphere.mapim(places) * gain, 6) for places, gain in self._lenses)
        return front.join(back, "horizontal").cast("uchar")

    def frame(self, sphere: Pixels) -> Pixels:
        return np.asarray(self.circles(pyvips.Image.new_from_array(sphere)).numpy())


def _make_photos(harness: Harness, width: int) -> tuple[Path, Path]:
    """Return a stitched photo of this width, and the same as two circles."""
    sphere = photos.make_enlargement(harness.photo, harness.new_folder() / "stitched.jpg", width)
    raw = harness.new_folder() / "raw.jpg"
    circles = _Camera(width).circles(pyvips.Image.new_from_file(str(sphere), memory=True))
    circles.jpegsave(str(raw), Q=photos.QUALITY, keep="none")
    return sphere, raw


def _make_video(harness: Harness, raw: bool) -> Path:
    camera = _Camera(VIDEO_WIDTH).frame if raw else None
    encoded = clips.encode(harness.photo, VIDEO_WIDTH, harness.new_folder() / "encoded.mp4", camera=camera)
    return clips.repeat(encoded, video.CLIP_SECONDS, harness.new_folder() / "clip.mp4", tagged=not raw)


def _photo_trial(harness: Harness, launcher: Launcher, path: Path) -> Results:
    with launcher(path) as program:
        first = watch.first_picture(program, harness.opening_view.is_on)
        watch.settle(program)
        return {"first picture": 1000 * first, "frame": 1000 / watch.frame_rate(program, seconds=4)}


def _video_trial(launcher: Launcher, path: Path) -> Results:
    with launcher(path) as program:
        first = video.first_frame(program)
    return {"first picture": 1000 * first, "frames a second": video.play(partial(launcher, path))["rate"]}


def _medians(harness: Harness, *trials: Callable[[], Results], times: int = 1) -> list[Results]:
    for trial in trials:  # to fill the shader cache
        trial()
    return harness.medians(*trials, times=times)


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


def _rows(subject: str, usual: Results, measured: Results, with_targets: bool) -> list[list[str]]:
    rows = []
    for name, value in measured.items():
        ratio = value / usual[name]
        if name == "frames a second":
            form = "{:.1f}"
            target = at_least(ratio, LEAST_VIDEO_RATE, "×")
        else:
            form = "{:.0f} ms"
            target = at_most(ratio, MOST_FIRST_PICTURE if name == "first picture" else MOST_FRAME, "×")
        row = [subject, name, form.format(usual[name]), form.format(value), f"{ratio:.2f}×"]
        rows.append([*row, target] if with_targets else row)
    return rows


def _megapixels(path: Path) -> str:
    return f"{math.prod(photos.size(path)) / 1e6:.0f} MP"


def _against_stitched(harness: Harness) -> str:
    rows = []
    for width in WIDTHS:
        paths = _make_photos(harness, width)
        shown = _medians(harness, *(partial(_photo_trial, harness, harness.window, path) for path in paths))
        stitched, raw = (one | other for one, other in zip(shown, _draw_times(paths), strict=True))
        rows += _rows(_megapixels(paths[0]), stitched, raw, with_targets=False)
    videos = _make_video(harness, raw=False), _make_video(harness, raw=True)
    stitched, raw = _medians(harness, *(partial(_video_trial, harness.window, path) for path in videos))
    rows += _rows("4K video", stitched, raw, with_targets=False)
    return section("Two fisheye circles", ["", "", "stitched", "two circles", "ratio"], rows, _METHOD)


def _against_command(harness: Harness) -> str:
    launchers = harness.window, harness.checkout_window
    rows = []
    for width in WIDTHS:
        _, raw = _make_photos(harness, width)
        trials = (partial(_photo_trial, harness, launcher, raw) for launcher in launchers)
        theirs, ours = _medians(harness, *trials, times=PHOTO_LAUNCHES)
        rows += _rows(_megapixels(raw), theirs, ours, with_targets=True)
    clip = _make_video(harness, raw=True)
    theirs, ours = _medians(harness, *(partial(_video_trial, launcher, clip) for launcher in launchers))
    rows += _rows("4K video", theirs, ours, with_targets=True)
    columns = ["", "", "the command", "this checkout", "ratio", "target"]
    return section("Two fisheye circles, against another build", columns, rows, _METHOD)


def run(harness: Harness) -> str:
    return _against_stitched(harness) if harness.runs_checkout else _against_command(harness)
