"""Every filter that frames in motion may be given, whichever this machine's speed would choose."""

import numpy as np
import pytest

from tests.support import truth
from tests.support.looking import exporter, load
from viewer.core.draw_spec import draw_spec
from viewer.core.navigation.quality import BEST, PLAIN, Quality
from viewer.core.pixels import Box, Pixels
from viewer.core.view import View
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.tile_pool import TilePool

SIZE = (200, 120)
pytestmark = [
    pytest.mark.parametrize("quality", [BEST, Quality(2), Quality(1), PLAIN, PLAIN._replace(scale=0.5)], ids=str),
    pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"]),
]


def frame(panorama, view, quality):
    """Return the pixels of one frame in motion, before it is enlarged to the window."""
    renderer, spec, box = exporter().renderer, draw_spec(panorama, view, SIZE), Box(0, 0, *SIZE)
    graphics, size = renderer.graphics, [round(side * quality.scale) for side in SIZE]
    with graphics.context as context:
        if isinstance(panorama.picture, Pixels):
            source = PhotoTexture(graphics, panorama.picture)
            while not source.complete:
                source.step()
        else:
            source = TilePool(graphics, panorama.picture)
            source.want(renderer.wanted(source, spec, quality, box), wait=True)
        target = context.simple_framebuffer(SIZE)
        renderer.draw(source, spec, quality, target, box)
        pixels = np.frombuffer(target.read((0, 0, *size)), np.uint8).reshape(size[1], size[0], 3)[::-1]
        source.release()
    return pixels


def test_the_picture_is_where_it_is_at_rest(photo, quality, texture_limit):
    panorama = load(photo, texture_limit=texture_limit)
    for view in (View(180, 20), View(-52, -38, 0, 5), View(0, 90)):
        assert truth.error(frame(panorama, view, quality), *view) <= 3


def test_fine_checks_neither_shimmer_nor_darken(tmp_path, quality, texture_limit):
    checks = (np.indices((1024, 2048)).sum(0) % 2 * 255).astype(np.uint8)
    panorama = load(truth.save(checks, tmp_path / "checks.png"), texture_limit=texture_limit)
    for yaw in (0, 0.13):
        pixels = frame(panorama, View(yaw, 0, 0, 80), quality)
        assert pixels.mean() == pytest.approx(188, abs=2) and pixels.std() <= 5
