import math

import numpy as np
import pytest

from tests.support import truth
from viewer.core.pixels import Box
from viewer.core.tiles import Tile
from viewer.sources.job import Cancelled, Job
from viewer.sources.pixels import assemble, linear, stored_pyramid


@pytest.mark.parametrize("cores", [2, 8])
@pytest.mark.parametrize("large", [False, True], ids=["all levels stored", "some made when read"])
@pytest.mark.parametrize("deep", [False, True], ids=["bytes", "floats"])
@pytest.mark.parametrize("size", [(4099, 301), (261, 4354)], ids=str)
def test_every_level_holds_means_in_linear_light(monkeypatch, size, deep, large, cores):
    monkeypatch.setattr(stored_pyramid, "CORES", cores)
    monkeypatch.setattr(stored_pyramid, "LARGE_PIXELS", 0 if large else math.inf)
    monkeypatch.setattr(stored_pyramid, "_STRIP_PIXELS", 1 << 14)
    values = np.random.default_rng(0).integers(0, 256, (*size[::-1], 3), np.uint8)
    values = (values * np.linspace(0, 1, size[0])[:, None] * np.linspace(0.2, 1, size[1])[:, None, None]).astype("u1")
    light = truth.linear(values)
    pixels = linear.from_array(light.astype(np.float16) if deep else values)
    pyramid = assemble.assemble(
        [lambda rows: map(pixels.crop, Box(0, 0, *size).strips(rows))], size, deep, Job(lambda: 9)
    )
    assert pyramid.top == 5
    for level in range(pyramid.top + 1):
        side, found = 1 << level, linear.array(assemble.level_of(pyramid, level))
        assert found.shape[:2] == (math.ceil(size[1] / side), math.ceil(size[0] / side))
        height, width = size[1] // side, size[0] // side
        means = light[: height * side, : width * side].reshape(height, side, width, side, 3).mean((1, 3))
        found = truth.encoded(found.astype(float)) if deep else found
        assert abs(found[:height, :width] - truth.encoded(means)).max() <= 1.5


@pytest.mark.parametrize("cores", [2, 8])
def test_a_tile_can_be_read_as_soon_as_it_is_not_awaited(monkeypatch, cores):
    monkeypatch.setattr(stored_pyramid, "CORES", cores)
    monkeypatch.setattr(stored_pyramid, "LARGE_PIXELS", 0)
    size, ready = (300, 4400), set()
    pyramid, pixels = stored_pyramid.StoredPyramid(size, 1, False), linear.from_array(np.full((4400, 300, 3), 77, "u1"))
    tiles = [Tile(level, 0, 0, row) for level in range(pyramid.top + 1) for row in range(pyramid.grid(level)[1])]

    def strips():
        for box in Box(0, 0, *size).strips(pyramid.strip_rows):
            for tile in tiles:
                if tile not in ready and not pyramid.awaits(tile):
                    assert set(pyramid.read(tile).data) == {77}
                    ready.add(tile)
            yield pixels.crop(box)

    pyramid.add_face(0, strips())
    assert {Tile(0, 0, 0, 10), Tile(2, 0, 0, 2)} <= ready
    assert Tile(pyramid.top, 0, 0, 0) not in ready
    assert not any(map(pyramid.awaits, tiles))


def test_cancelling_stops_the_making_of_coarser_tiles(monkeypatch):
    monkeypatch.setattr(stored_pyramid, "CORES", 2)
    size, job = (8192, 2048), Job()
    pyramid, pixels = stored_pyramid.StoredPyramid(size, 1, False), linear.from_array(np.zeros((2048, 8192, 3), "u1"))
    job.cancel()
    with pytest.raises(Cancelled):
        pyramid.add_face(0, map(pixels.crop, Box(0, 0, *size).strips(pyramid.strip_rows)), job.check)
    assert pyramid.read(Tile(0, 0, 31, 7))
    assert pyramid.awaits(Tile(pyramid.top, 0, 0, 0))
