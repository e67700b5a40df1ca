"""Exports laid out as the tools lay theirs out, of a sphere whose colours tell the direction."""

import json
import logging
import math
from contextlib import contextmanager

import numpy as np

from tests.support import truth
from viewer.core.errors import PanoramaError


def write(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


@contextmanager
def no_bug_reported():
    """Fails if an error is logged, or if a PanoramaError only stands for an unexpected exception."""
    records = []
    handler = logging.Handler(logging.ERROR)
    handler.emit = records.append
    logging.getLogger("viewer").addHandler(handler)
    try:
        yield
    except PanoramaError as error:
        assert "Error" not in str(error)
        raise
    finally:
        logging.getLogger("viewer").removeHandler(handler)
        assert not records


def cut(pixels, tile, path):
    """`path` gives the file for a row and a column, counted from 0."""
    for row, column in np.ndindex(-(-pixels.shape[0] // tile), -(-pixels.shape[1] // tile)):
        part = pixels[row * tile : (row + 1) * tile, column * tile : (column + 1) * tile]
        truth.save(part, path(row, column))


def marzipano_scene(folder, name, sides=(32, 64, 128), tile=64, paint=truth.colour, **keys):
    tiles, preview = folder / "tiles" / name, truth.faces(sides[0], paint)
    truth.save(np.vstack([preview[face] for face in "bdflru"]), tiles / "preview.jpg")
    for level, side in enumerate(sides[1:], 1):
        for face, pixels in truth.faces(side, paint).items():
            cut(pixels, tile, lambda y, x, home=tiles / str(level) / face: home / f"{y}/{x}.jpg")
    levels = [{"tileSize": sides[0], "size": sides[0], "fallbackOnly": True}]
    levels += [{"tileSize": tile, "size": side} for side in sides[1:]]
    return {"id": name, "levels": levels, "faceSize": sides[-1] - 9, "linkHotspots": [], "infoHotspots": [], **keys}


def marzipano(folder, *scenes, **settings):
    write(folder / "data.js", f"var APP_DATA = {json.dumps({'scenes': scenes, 'settings': settings}, indent=2)};\n")
    return write(folder / "index.html", '<script src="vendor/marzipano.js"></script><script src="data.js"></script>')


def radians(yaw, up, **more):
    return {"yaw": math.radians(yaw), "pitch": -math.radians(up), **more}


def krpano_cube(folder, name, sides=(48, 112), tile=64, paint=truth.colour):
    """Returns the address of its tiles."""
    for level, side in enumerate(sides, 1):
        for face, pixels in truth.faces(side, paint).items():
            home = folder / f"panos/{name}.tiles/{face}/l{level}"
            cut(pixels, tile, lambda y, x, home=home: home / f"{y + 1:02}/{y + 1}_{x + 1:03}.jpg")
    return f"panos/{name}.tiles/%s/l%l/%0v/%v_%00h.jpg"


def hfov(degrees, span, width):
    """Of a window in which `span` pixels through the middle cover `degrees`."""
    focal = span / 2 / math.tan(math.radians(degrees / 2))
    return 2 * math.degrees(math.atan2(width / 2, focal))
