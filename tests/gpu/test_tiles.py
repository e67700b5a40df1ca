import errno
import math
import shutil
import sys
import time
import types

import numpy as np
import pytest
from PIL import Image

from tests.support import truth
from tests.support.looking import exporter, load, look
from viewer.core.draw_spec import draw_spec
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.core.pixels import Box
from viewer.core.tiles import Pyramid
from viewer.core.view import View
from viewer.gpu.capture import capture
from viewer.gpu.refinement import Refinement
from viewer.gpu.tile_pool import TilePool
from viewer.sources import limits
from viewer.sources.job import Job, Want
from viewer.sources.load import versions
from viewer.sources.pixels import tile_store


@pytest.fixture(scope="module")
def detail(tmp_path_factory):
    return truth.save(truth.detailed((1802, 901)), tmp_path_factory.mktemp("tiles") / "detail.png", compress_level=1)


@pytest.mark.parametrize(
    "view",
    [
        (0, 0, 0, 100),
        (180, 0, 0, 6),
        (-128.86, 38.86, 0, 4),
        (0, 90, 0, 60),
        (77, -90, 0, 3),
        (9, -90, 0, 300, "stereographic"),
    ],
    ids=["wide", "seam", "tile corner", "zenith", "nadir", "planet"],
)
def test_tiles_show_what_one_texture_shows(detail, view):
    tiled = load(detail, texture_limit=300)
    assert isinstance(tiled.picture, Pyramid)
    # The output is larger than the limit too. Along an odd side, the two kinds of coarser level differ a little.
    assert abs(look(tiled, *view, size=(401, 321), texture_limit=300) - look(detail, *view, size=(401, 321))).max() <= 5


def test_a_pool_too_small_for_the_view_still_gives_full_detail(detail):
    panorama, renderer, image = load(detail, texture_limit=300), exporter().renderer, Image.new("RGB", (400, 200))
    view = View(0, 0, 0, 300, "equirectangular")
    with renderer.graphics.context:
        pool = TilePool(renderer.graphics, panorama.picture, budget=12 * 256 * 256 * 4)
        list(capture(renderer, pool, draw_spec(panorama, view, image.size), image))
        pool.release()
    assert panorama.picture.count() > 3 * 12
    assert truth.psnr(image, look(detail, *view, size=image.size)) > 50


@pytest.mark.parametrize("layers", [12, 64])
def test_tiles_read_ahead_for_one_block_never_push_out_those_of_the_block_before(detail, layers):
    panorama, renderer, size = load(detail, texture_limit=300), exporter().renderer, (1100, 200)
    view = View(0, 0, 0, 340, "equirectangular")
    with renderer.graphics.context:
        pool = TilePool(renderer.graphics, panorama.picture, lambda: None, layers * 256 * 256 * 4)
        target, end = renderer.graphics.new_buffer(size), time.monotonic() + 60
        still = Refinement(renderer, pool, draw_spec(panorama, view, size), target, Box(0, 0, *size))
        while not still.done:
            assert time.monotonic() < end
            if not (pool.receive() or still.advance(-math.inf, wait=False)):
                time.sleep(0.001)
        image = Image.frombytes("RGB", size, target.read(), "raw", "RGB", 0, -1)
        renderer.graphics.release_buffer(target)
        pool.release()
    assert truth.psnr(image, look(detail, *view, size=size)) > 50


@pytest.mark.parametrize(("suffix", "orientation"), [(".jpg", 1), (".jpg", 6), (".png", 1), (".tif", 3)])
def test_streamed_through_a_scratch_file(tmp_path, own_folders, monkeypatch, suffix, orientation):
    monkeypatch.setattr(limits, "STREAM_ABOVE", 1000)
    monkeypatch.setattr(tile_store, "IN_MEMORY_BYTES", 0)
    exif = Image.Exif()
    exif[274] = orientation
    stored = np.rot90(truth.sphere((1400, 700)), {1: 0, 6: 1, 3: 2}[orientation])
    panorama = load(truth.save(stored, tmp_path / f"big{suffix}", exif=exif), texture_limit=256)
    assert truth.error(look(panorama, 160, 30), 160, 30) <= 3
    # In use, yet nameless: so nothing is left behind, even by a kill.
    # Windows has no such files, but deletes these when their process ends.
    assert sum(path.is_file() for path in own_folders.rglob("*")) == 0 or sys.platform == "win32"


@pytest.mark.parametrize("when", ["before", "during"])
def test_a_full_disk_is_reported_after_the_preview(detail, monkeypatch, when):
    class Full:
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

        seek = close = staticmethod(int)

    monkeypatch.setattr(tile_store, "IN_MEMORY_BYTES", 0)
    if when == "before":
        monkeypatch.setattr(shutil, "disk_usage", lambda folder: types.SimpleNamespace(free=1000))
    else:
        monkeypatch.setattr(tile_store, "scratch_file", lambda size: Full())
    loading = versions(Item(detail), Overrides(), Job(lambda: 512, preview_pixels=200_000), Want.PREVIEW_THEN_FULL)
    assert not next(loading).final
    with pytest.raises(PanoramaError, match="disk space"):
        next(loading)
