"""Surveys: quick, small drawings of a whole panorama, for the CPU to look at. They are alike for every layout.

Each is a generator that draws in short steps, yields its progress, and returns the drawing.
"""

from collections.abc import Generator
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.navigation.quality import Quality
from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.view import View
from viewer.gpu.capture import capture_array
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source

WHOLE_SPHERE = View(hfov=360, projection="equirectangular")
_GAIN_FOR_BLACK = 2.0**-40  # dims even a sun to black

Bytes = NDArray[np.uint8]
_T = TypeVar("_T")


def colours(renderer: Renderer, source: Source, panorama: Panorama, size: Size) -> Generator[float, None, Bytes]:
    """Draw a panorama as a level equirectangular picture."""
    return _drawn(renderer, source, draw_spec(panorama, WHOLE_SPHERE, size))


def emptiness(renderer: Renderer, source: Source, panorama: Panorama, size: Size) -> Generator[float, None, Bytes]:
    """Draw a panorama black on white, so that a pixel is 0 where the picture covers it and 255 where it doesn't."""
    spec = draw_spec(panorama, WHOLE_SPHERE, size)._replace(gain=_GAIN_FOR_BLACK, background=(1.0, 1.0, 1.0))
    drawing = yield from _drawn(renderer, source, spec)
    return drawing[..., 0]


def _drawn(renderer: Renderer, source: Source, spec: DrawSpec) -> Generator[float, None, Bytes]:
    array = np.empty((spec.size[1], spec.size[0], 3), np.uint8)
    yield from capture_array(renderer, source, spec, Box(0, 0, *spec.size), array, Quality(1))
    return array


def run_to_end(steps: Generator[float, None, _T]) -> _T:
    """Take all of a generator's steps without pausing, and return its result."""
    while True:
        try:
            next(steps)
        except StopIteration as stop:
            result: _T = stop.value
            return result
