"""The committed sample panorama and icon."""

from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

ASSETS = Path(__file__).resolve().parents[1] / "assets"
GPANO = "{http://ns.google.com/photos/1.0/panorama/}"


@pytest.fixture(scope="module")
def sample():
    with Image.open(ASSETS / "sample.jpg") as image:
        yield image


@pytest.fixture(scope="module")
def pixels(sample):
    return np.asarray(sample).astype(np.int16)


@pytest.fixture(scope="module")
def icon():
    with Image.open(ASSETS / "icon.png") as image:
        yield image


def test_sample_is_a_full_sphere_in_a_small_jpeg(sample):
    assert (sample.format, sample.mode) == ("JPEG", "RGB")
    assert sample.width == 2 * sample.height >= 4096
    assert (ASSETS / "sample.jpg").stat().st_size < 2_000_000


def test_sample_tags_agree_with_its_pixels(sample):
    description = ElementTree.fromstring(sample.info["xmp"]).find(".//{*}Description")
    tags = {name.removeprefix(GPANO): value for name, value in description.items() if name.startswith(GPANO)}
    assert tags["ProjectionType"] == "equirectangular"
    assert tags["FullPanoWidthPixels"] == tags["CroppedAreaImageWidthPixels"] == str(sample.width)
    assert tags["FullPanoHeightPixels"] == tags["CroppedAreaImageHeightPixels"] == str(sample.height)
    assert tags["CroppedAreaLeftPixels"] == tags["CroppedAreaTopPixels"] == tags["PoseHeadingDegrees"] == "0"


def test_sample_has_no_seam(pixels):
    # Stop above the floor: the compass needle changes colour exactly on the meridian.
    rows = pixels[: len(pixels) * 6 // 10]
    seam = np.abs(rows[:, 0] - rows[:, -1]).mean()
    nearby = np.abs(np.diff(rows[:, :32], axis=1)).mean()
    assert seam < 2 * nearby


@pytest.mark.parametrize("row", [0, -1], ids=["zenith", "nadir"])
def test_sample_poles_are_points(pixels, row):
    assert pixels[row].std(axis=0).max() < 3


def test_sample_has_blue_sky_above_and_is_well_exposed(pixels):
    red, _, blue = pixels[: len(pixels) // 8].mean(axis=(0, 1))
    assert blue > red + 20
    brightness = pixels[::8, ::8].mean(axis=2)
    assert ((brightness < 8) | (brightness > 250)).mean() < 0.01


def test_icon_is_an_opaque_tile_with_smooth_clear_corners(icon):
    assert (icon.format, icon.mode, icon.size) == ("PNG", "RGBA", (512, 512))
    alpha = np.asarray(icon.getchannel("A"))
    assert not alpha[::511, ::511].any()
    assert (alpha[64:-64, 64:-64] == 255).all()
    assert ((alpha > 0) & (alpha < 255)).any()


@pytest.mark.parametrize("size", [16, 32])
def test_icon_is_amber_on_dark_even_when_tiny(icon, size):
    small = np.asarray(icon.reduce(512 // size)).astype(int)
    colours = small[small[..., 3] == 255][:, :3]
    assert (np.abs(colours - (255, 184, 77)).max(axis=1) < 30).mean() > 0.1
    assert (colours.max(axis=1) < 60).mean() > 0.25
