import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.gpu.test_motion import frame
from tests.sources.lenses import scene
from tests.support import truth
from tests.support.looking import load, look
from viewer.core.navigation.quality import BEST, PLAIN, Quality
from viewer.core.panorama import Item, Panorama
from viewer.core.pixels import Pixels
from viewer.core.view import View
from viewer.resources import resource
from viewer.sources.layouts.choose import arrange
from viewer.sources.layouts.clues import Clues
from viewer.sources.metadata.declared import Declared

CORNERS = [(45, 35, 0, 130), (-135, -35, 0, 130), (135, 35, 0, 130), (-45, -35, 0, 130)]
# The yaw, pitch and roll of each face, row by row.
AIMS = [[(-90, 0, 0), (0, 0, 0), (90, 0, 0)], [(0, -90, -90), (180, 0, 90), (0, 90, -90)]]


def face(paint, aim, x, y, equi_angular=True):
    x, y = np.meshgrid(*(np.tan(each * np.pi / 4) if equi_angular else each for each in (x, y)))
    turn = truth.about(1, aim[0]) @ truth.about(0, -aim[1]) @ truth.about(2, aim[2])
    return paint(np.dstack([x, -y, np.ones_like(x)]) @ turn.T).round().astype(np.uint8)


def steps(count, padding=0):
    return (np.arange(-padding, count + padding) + 0.5) / count * 2 - 1


def sheet(size, paint=truth.colour, equi_angular=True, padding=0):
    x, y = steps((size[0] - 2 * padding) // 3, padding), steps(size[1] // 2 - 2 * padding, padding)
    columns = [x[: len(x) - padding], x[padding : len(x) - padding], x[padding:]]
    rows = [
        [face(paint, aim, across, y, equi_angular) for aim, across in zip(row, columns, strict=True)] for row in AIMS
    ]
    return np.vstack([np.hstack(row) for row in rows])


def declared(pixels, **facts):
    image = Image.fromarray(pixels)
    layout, _, (box,) = arrange(Clues(image.size, lambda: image, declared=Declared(**facts)))
    picture = Pixels(image.size, memoryview(image.tobytes())).crop(box)
    return Panorama(Item(Path()), image.size, picture.size, layout, picture)


def worst(panorama):
    return max(truth.error(look(panorama, *view, size=(320, 180)), *view) for view in CORNERS)


@pytest.mark.parametrize(("size", "padding"), [((480, 320), 0), ((640, 360), 2), ((600, 300), 0), ((301, 300), 2)])
def test_any_shape_with_or_without_padding(tmp_path, size, padding):
    panorama = load(truth.save(sheet(size, padding=padding), tmp_path / "a.png"))
    assert panorama.layout.name == "eac" and "equi-angular" in panorama.notes[0].text and worst(panorama) <= 2


@pytest.mark.parametrize("content", ["smooth", "photo"])
@pytest.mark.parametrize("name", ["eac", "cube"])
def test_it_is_told_from_a_plain_cube_that_lies_the_same_way(tmp_path, content, name):
    paint = truth.colour
    if content == "photo":
        paint = scene(np.asarray(Image.open(resource("assets", "sample.jpg")).resize((1200, 600))))
    panorama = load(truth.save(sheet((900, 600), paint, name == "eac"), tmp_path / "a.jpg"))
    assert panorama.layout.name == name
    for view in CORNERS[:2]:
        assert truth.psnr(look(panorama, *view, size=(320, 180)), paint(truth.rays((320, 180), *view))) > 28


@pytest.mark.parametrize("quality", [BEST, Quality(2), Quality(1), PLAIN], ids=str)
@pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"])
def test_rows_do_not_bleed_into_each_other(tmp_path, quality, texture_limit):
    panorama = load(truth.save(sheet((960, 540)), tmp_path / "a.png"), texture_limit=texture_limit)
    for view in (View(45, -35, 0, 3), View(-135, 0, 0, 3), View(0, -60, 0, 140)):
        assert truth.error(frame(panorama, view, quality), *view) <= 8


@pytest.mark.parametrize(("middle", "outer", "repeated"), [(184, 192, 8), (336, 344, 16)], ids=["3K", "5.6K"])
def test_gopros_split_faces(middle, outer, repeated):
    whole, half = steps(outer - repeated), outer // 2
    split = np.concatenate([whole[:half], whole[-half:]])
    columns, y = (split, steps(middle), split), steps(middle)
    rows = [np.hstack([face(truth.colour, aim, x, y) for aim, x in zip(row, columns, strict=True)]) for row in AIMS]
    assert worst(declared(np.vstack(rows), layout="eac", split=True)) <= 1.5


def test_a_declared_cube_with_padding_and_two_eyes():
    aims = [[(90, 0, 0), (-90, 0, 0), (0, 90, 0)], [(0, -90, 0), (0, 0, 0), (180, 0, 0)]]
    rows = [np.hstack([face(truth.colour, aim, steps(120, 6), steps(90, 6), False) for aim in row]) for row in aims]
    panorama = declared(np.vstack([*rows, *rows[::-1]]), layout="cube", padding=6, eyes="stereo-tb")
    assert panorama.layout.name == "stereo-tb" and worst(panorama) <= 2


@pytest.mark.parametrize("size", [(800, 400), (640, 360)])
def test_ordinary_pictures_are_told_apart_without_numpy(tmp_path, size):
    pixels = truth.detailed(size) // 2 + 110
    pixels[size[1] // 2 :] //= 2  # a horizon, just where an equi-angular cube's rows meet
    code = (
        "import sys, pathlib; from viewer.sources.load import *;"
        "found = next(versions(Item(pathlib.Path(sys.argv[1])), Overrides(), Job(), Want.FACTS));"
        "print(found.layout.name, 'numpy' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, truth.save(pixels, tmp_path / "a.png")], capture_output=True, text=True
    )
    assert done.stdout.split() == ["equirectangular" if size[0] == 800 else "flat", "False"]
