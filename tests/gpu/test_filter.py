import numpy as np
import pytest
from PIL import Image

from tests.support import truth
from tests.support.looking import load, look


@pytest.mark.parametrize("texture_limit", [0, 512], ids=["whole", "tiled"])
@pytest.mark.parametrize(("pitch", "size"), [(0, (300, 80)), (-90, (300, 80)), (20, (60, 40))])
def test_a_pixel_is_the_mean_of_what_it_covers(tmp_path, pitch, size, texture_limit):
    picture = truth.detailed((2046, 1023))
    path = truth.save(picture, tmp_path / "detail.png", compress_level=1)
    pixels = look(path, 170, pitch, size=size, texture_limit=texture_limit)
    assert truth.psnr(pixels, truth.reference(picture, size, yaw=170, pitch=pitch)) >= 42


@pytest.mark.parametrize("texture_limit", [0, 512], ids=["whole", "tiled"])
@pytest.mark.parametrize("width", [40, 120])
def test_fine_checks_come_out_a_flat_188(tmp_path, width, texture_limit):
    checks = (np.indices((1024, 2048)).sum(0) % 2 * 255).astype(np.uint8)
    pixels = look(
        truth.save(checks, tmp_path / "checks.png"), 10, 5, 0, 80, size=(width, 30), texture_limit=texture_limit
    )
    assert pixels.mean() == pytest.approx(188, abs=1.5) and pixels.std() <= 5


def test_rings_around_a_pole_keep_their_contrast(tmp_path):
    rings = (np.arange(1024) // 6 % 2 * 255).astype(np.uint8)[:, None].repeat(2048, 1)
    pixels = look(truth.save(rings, tmp_path / "rings.png"), 0, -90, 0, 20, size=(81, 81))
    wanted = truth.reference(np.dstack([rings] * 3), (81, 81), pitch=-90, hfov=20)
    assert pixels[28:53, 28:53].std() >= 0.9 * wanted[28:53, 28:53].std() > 50


def test_enlarged_pixels_are_bicubic(tmp_path):
    picture = np.random.default_rng(0).integers(150, 200, (180, 360), np.uint8)
    pixels = look(truth.save(picture, tmp_path / "noise.png"), 0, 0, 0, 12, "equirectangular", size=(192, 192))[..., 0]
    light = Image.fromarray(truth.linear(picture).astype(np.float32))
    cubic, plain = (
        truth.encoded(np.asarray(light.resize((192, 192), method, (174, 84, 186, 96))))
        for method in (Image.Resampling.BICUBIC, Image.Resampling.BILINEAR)
    )
    assert abs(pixels - cubic).max() <= 1 < 3 < abs(pixels - plain).max()


def hdr(tmp_path, light):
    import OpenEXR

    OpenEXR.File({}, {"RGB": np.ascontiguousarray(light, np.float32)}).write(str(tmp_path / "light.exr"))
    return load(tmp_path / "light.exr")


@pytest.mark.parametrize("level", [1e-7, 0.5, 3e6])
def test_automatic_exposure_gives_middle_grey_at_any_level(tmp_path, level):
    light = np.full((64, 128, 3), level)
    light[20, 100] *= 1e5  # a sun, out of view
    assert abs(look(hdr(tmp_path, light), 0, 0) - truth.encoded(0.18)).max() <= 2


def test_the_tone_map_holds_highlights_and_leaves_the_rest(tmp_path):
    levels = np.array([0.02, 0.2, 0.5, 1, 2, 4, 8, 5000])
    panorama = hdr(tmp_path, np.broadcast_to(np.repeat(levels, 16)[None, :, None], (64, 128, 3)))
    view = 0, 0, 0, 360, "equirectangular"
    mapped, clipped = (
        look(panorama, *view, size=(128, 8), exposure=0, tonemap=on)[4, 8::16, 0] for on in (True, False)
    )
    assert abs(mapped[:3] - truth.encoded(levels[:3])).max() <= 1
    assert (np.diff(mapped) > 0).all() and mapped[-1] == 255
    assert (clipped[3:] == 255).all()


def test_a_gentle_gradient_has_no_bands(tmp_path):
    values = np.linspace(100, 103, 256)
    panorama = hdr(tmp_path, np.broadcast_to(truth.linear(values)[None, :, None], (128, 256, 3)))
    pixels = look(panorama, 0, 0, 0, 360, "equirectangular", size=(256, 100), exposure=0)
    assert abs(pixels[..., 0].mean(0) - values)[2:-2].max() < 0.25


def test_nan_and_infinite_pixels_harm_only_themselves(tmp_path):
    light = np.full((256, 512, 3), 0.18)
    light[128, 20], light[128, 30], light[100, 25] = np.nan, np.inf, -np.inf
    assert abs(look(hdr(tmp_path, light), 0, 0, size=(12, 8)) - truth.encoded(0.18)).max() <= 2


@pytest.mark.parametrize("hfov", [10, 60])
def test_an_enlarged_sun_has_no_dark_ring_or_ghosts(tmp_path, hfov):
    light = np.full((128, 256, 3), 0.2)
    light[63:65, 127:129] = 30000
    pixels = look(hdr(tmp_path, light), 0, 0, 0, hfov, size=(100, 100), exposure=0)
    far = abs(np.stack(truth.angles(truth.rays((100, 100), hfov=hfov)))).max(0) > 2.8
    assert pixels.min() >= truth.encoded(0.2) - 3 and pixels[far].max() <= truth.encoded(0.2) + 3
