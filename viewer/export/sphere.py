"""A whole panorama as a level equirectangular picture: how large, which part of the sphere, and its strips."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.errors import PanoramaError
from viewer.core.layout import Layout
from viewer.core.options import Options
from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.view import ViewHint
from viewer.export import survey
from viewer.export.exporter import Exporter
from viewer.export.image_files import replace_file
from viewer.export.sphere_files import FORMATS, ROWS
from viewer.export.sphere_tags import SphereTags, sphere_tags
from viewer.gpu.capture import capture_array
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.rectangle import Rectangle

_SURVEY = (2048, 1024)


class Sphere(NamedTuple):
    spec: DrawSpec  # of the whole canvas
    crop: Box  # what is written of it, from the top left
    tags: SphereTags

    @property
    def size(self) -> Size:
        return self.crop.width, self.crop.height


def plan(
    renderer: Renderer,
    source: Source,
    panorama: Panorama,
    suffix: str,
    size: Size | None = None,
    exposure: float | None = None,
    tonemap: bool = True,
) -> Generator[float, None, Sphere]:
    """In short steps. `size` is the whole canvas's."""
    form, layout = FORMATS[suffix], panorama.layout
    if layout.flat:
        raise PanoramaError("an ordinary photo makes no sphere; if it is a panorama, choose its layout")
    size = size or own_size(panorama)
    if layout.whole or not form.tagged:  # without tags, only a whole sphere is understood
        crop = Box(0, 0, *size)
    elif isinstance(layout.mapping, Rectangle) and panorama.pose.level:
        layout, crop = _on_pixels(layout, size)
    else:
        crop = _bounds((yield from survey.emptiness(renderer, source, panorama, _SURVEY)) < 255, size)
    if max(crop[2:]) > form.longest or crop.width * crop.height > form.most_pixels:
        raise PanoramaError(
            f"{crop.width:,} × {crop.height:,} pixels are too many for a {suffix} file; use .tif, or a smaller --size"
        )
    # A crop can't lie across the canvas's edge, so one that would is brought to the middle.
    left = crop.x if 0 <= crop.x <= size[0] - crop.width else (size[0] - crop.width) // 2
    turn, crop = (crop.x - left) * 360 / size[0], crop._replace(x=left)
    exposure = (exposure or 0.0) if form.linear else exposure
    spec = draw_spec(panorama._replace(layout=layout), survey.WHOLE._replace(yaw=turn), size, exposure, tonemap)
    return Sphere(spec._replace(linear=form.linear, sharp=True), crop, sphere_tags(panorama, size, crop, turn))


def strips(
    renderer: Renderer, source: Source, sphere: Sphere, report: Callable[[float], None]
) -> Generator[Any, None, None]:
    """RGB arrays, top first, with a None after every short step between them."""
    crop = sphere.crop
    for box in crop.strips(ROWS):
        strip = np.empty((box.height, box.width, 3), np.float32 if sphere.spec.linear else np.uint8)
        for share in capture_array(renderer, source, sphere.spec, box, strip):
            report((box.y - crop.y + share * box.height) / crop.height)
            yield None
        yield strip


def write_sphere(
    exporter: Exporter, panorama: Panorama, options: Options, target: Path, suffix: str, report: Callable[[float], None]
) -> None:
    """All at once. The options' view becomes the one that it is tagged to open with."""
    hints = zip(options.view, panorama.opening, strict=True)
    panorama = panorama._replace(opening=ViewHint._make(own if flag is None else flag for flag, own in hints))
    try:
        with exporter.graphics.context:
            renderer, source = exporter.renderer, exporter.upload(panorama)
            steps = plan(renderer, source, panorama, suffix, options.size, options.exposure, options.tonemap)
            sphere = survey.finished(steps)
            with closing(strips(renderer, source, sphere, report)) as drawing:
                drawn = (strip for strip in drawing if strip is not None)
                replace_file(lambda file: FORMATS[suffix].write(file, sphere.size, drawn, sphere.tags), target)
    except MemoryError:
        raise PanoramaError(f"there is not enough memory for so large a {suffix} file") from None


def own_size(panorama: Panorama) -> Size:
    layout, height = panorama.layout, panorama.pixels_per_radian * math.pi
    down = panorama.size[1] * 180 / layout.vaov
    if layout.mapping is SPHERE.mapping and down > 1.01 * height:  # squeezed sideways, as one eye often is
        height = down
    return 2 * max(1, round(height)), max(1, round(height))


def _on_pixels(layout: Layout, size: Size) -> tuple[Layout, Box]:
    """Move its edges by under a pixel, onto the canvas's grid, so that none is dimmed and no texel falls between."""
    pixel = 360 / size[0]
    width, height = max(1, round(layout.haov / pixel)), max(1, round(layout.vaov / pixel))
    left, top = round((180 + layout.yaw - layout.haov / 2) / pixel), round((90 - layout.top) / pixel)
    moved = layout._replace(haov=width * 360 / size[0], yaw=(left + width / 2) * pixel - 180)
    first, end = min(max(top, 0), size[1] - 1), min(max(top + height, 1), size[1])
    if layout.mapping is SPHERE.mapping or 0 < top < size[1] - height:  # no cylinder reaches a pole
        moved = moved._replace(top=90 - top * pixel, bottom=90 - (top + height) * pixel)
    return moved, Box(0 if width == size[0] else left, first, width, end - first)


def _bounds(covered: Any, size: Size) -> Box:
    """The least box that holds all of a survey's covered pixels. It may reach past the right edge."""
    rows, columns = np.flatnonzero(covered.any(1)), np.flatnonzero(covered.any(0))
    if not rows.size:
        return Box(0, 0, *size)
    scale, gaps = size[0] / covered.shape[1], np.diff(columns, prepend=columns[-1] - covered.shape[1]) - 1
    left, top = math.floor(columns[gaps.argmax()] * scale), math.floor(rows[0] * scale)
    right = math.ceil((columns[gaps.argmax()] + covered.shape[1] - gaps.max()) * scale)
    return Box(left, top, min(right - left, size[0]), min(math.ceil((rows[-1] + 1) * scale), size[1]) - top)
