"""Small pictures whose views can be worked out without the shaders, with which `--diagnose` checks the driver.

In most of them each pixel's colour tells its direction, so the right view follows from the camera's maths alone.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.core.camera import Camera, unit_vector
from viewer.core.draw_spec import draw_spec
from viewer.core.layout import Layout
from viewer.core.panorama import Item, Panorama, Picture
from viewer.core.projections import Size
from viewer.core.view import View
from viewer.export.exporter import Exporter
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.pixels import linear
from viewer.sources.pixels.stored_pyramid import StoredPyramid

_VIEW = View(yaw=140, pitch=35, roll=10, hfov=110)
_VIEW_SIZE = (48, 32)
_SPHERE_SIZE = (128, 64)
_FACE_SIZE = (32, 32)
_FACE_AIMS = [(0, 0), (90, 0), (180, 0), (-90, 0), (0, 90), (0, -90)]  # yaw and pitch, in the order of a cube's faces
_MIDDLE_LEVEL, _LEVELS_PER_UNIT = 127.5, 110  # how a direction's x, y and z become red, green and blue
_HALF_LIGHT_LEVEL = 187.5  # the mean of black and white in linear light, in sRGB
_BYTE_TO_16_BITS = 257


class KnownView(NamedTuple):
    """A picture, and what `_VIEW` of it must look like."""

    title: str
    picture: Picture
    layout: Layout
    expected: linear.Array

    def largest_error(self, exporter: Exporter) -> float:
        """Draw the view, and return its largest difference from the expected one, in levels of 255."""
        size = self.picture.size
        panorama = Panorama(Item(Path()), size, size, self.layout, self.picture)
        drawn = exporter.render(panorama, draw_spec(panorama, _VIEW, _VIEW_SIZE))
        return float(abs(np.asarray(drawn) - self.expected).max())


def known_views() -> list[KnownView]:
    """Return one view for each way in which the GPU holds or filters a picture."""
    expected = _direction_colours(_VIEW, _VIEW_SIZE)
    sphere = _as_bytes(_direction_colours(View(hfov=360, projection="equirectangular"), _SPHERE_SIZE))
    floats = linear.half_floats(sphere * np.uint16(_BYTE_TO_16_BITS), 0)
    checks = linear.from_array(_checkerboard(2048, 1024))
    return [
        KnownView("A sphere", linear.from_array(sphere), SPHERE, expected),
        KnownView("A sphere of floats", floats, SPHERE, expected),
        KnownView("A cube of tiles", _cube(), Layout(Cube()), expected),
        KnownView("Fine checks, averaged in linear light", checks, SPHERE, np.array(_HALF_LIGHT_LEVEL)),
    ]


def _cube() -> StoredPyramid:
    cube = StoredPyramid(_FACE_SIZE, len(_FACE_AIMS), deep=False)
    for face, (yaw, pitch) in enumerate(_FACE_AIMS):
        colours = _direction_colours(View(yaw=yaw, pitch=pitch, hfov=90), _FACE_SIZE)
        cube.add_face(face, [linear.from_array(_as_bytes(colours))])
    return cube


def _checkerboard(width: int, height: int) -> linear.Array:
    """Return RGB pixels that are black and white by turns."""
    rows, columns = np.indices((height, width))
    grey = ((rows + columns) % 2 * 255).astype(np.uint8)
    return np.dstack([grey] * 3)


def _direction_colours(view: View, size: Size) -> linear.Array:
    """Return an image of this view in which each pixel's colour tells the direction that it looks in."""
    camera = Camera(view, size)
    width, height = size
    centres = ((x + 0.5 - width / 2, height / 2 - y - 0.5) for y in range(height) for x in range(width))
    vectors = np.array([unit_vector(camera.direction(centre) or (0, 0)) for centre in centres])
    return _MIDDLE_LEVEL + _LEVELS_PER_UNIT * vectors.reshape(height, width, 3)


def _as_bytes(colours: linear.Array) -> linear.Array:
    return colours.round().astype(np.uint8)
