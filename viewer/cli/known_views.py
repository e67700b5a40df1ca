"""Small pictures whose views can be worked out without the shaders: each pixel's colour tells its direction."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from viewer.core.camera import Camera, unit_vector
from viewer.core.draw_spec import draw_spec
from viewer.core.layout import Layout
from viewer.core.panorama import Item, Panorama, Picture
from viewer.core.view import View
from viewer.export.exporter import Exporter
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.pixels import linear
from viewer.sources.pixels.stored_pyramid import StoredPyramid

_SIZE = (48, 32)
_VIEW = View(140, 35, 10, 110)


def known_views() -> dict[str, Callable[[Exporter], float]]:
    """Each draws one, and gives its largest error."""
    sphere = _colours(View(hfov=360, projection="equirectangular"), (128, 64)).round().astype(np.uint8)
    cube = StoredPyramid((32, 32), 6, deep=False)
    for face, aim in enumerate([(0, 0), (90, 0), (180, 0), (-90, 0), (0, 90), (0, -90)]):
        cube.add_face(face, [linear.from_array(_colours(View(*aim, 0, 90), (32, 32)).round().astype(np.uint8))])
    checks = np.dstack([np.indices((1024, 2048)).sum(0) % 2 * 255] * 3).astype(np.uint8)
    wanted, deep = _colours(_VIEW, _SIZE), linear.half_floats(sphere * np.uint16(257), 0)
    return {
        "A sphere": partial(_error, linear.from_array(sphere), SPHERE, wanted),
        "A sphere of floats": partial(_error, deep, SPHERE, wanted),
        "A cube of tiles": partial(_error, cube, Layout(Cube()), wanted),
        "Fine checks, averaged in linear light": partial(_error, linear.from_array(checks), SPHERE, np.array(187.5)),
    }


def _colours(view: View, size: tuple[int, int]) -> linear.Array:
    camera, (width, height) = Camera(view, size), size
    points = ((x + 0.5 - width / 2, height / 2 - y - 0.5) for y in range(height) for x in range(width))
    vectors = np.array([unit_vector(camera.direction(point) or (0, 0)) for point in points])
    return 127.5 + 110 * vectors.reshape(height, width, 3)


def _error(picture: Picture, layout: Layout, wanted: linear.Array, exporter: Exporter) -> float:
    panorama = Panorama(Item(Path()), picture.size, picture.size, layout, picture)
    return float(abs(np.asarray(exporter.render(panorama, draw_spec(panorama, _VIEW, _SIZE))) - wanted).max())
