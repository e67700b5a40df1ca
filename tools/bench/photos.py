"""Reading photos, and making the ones that the sections need."""

import shutil
import time
from bisect import bisect_left
from functools import partial
from pathlib import Path

import numpy as np
import pyvips

from bench.errors import BenchmarkError
from bench.reference import Pixels

WIDTH, HEIGHT = 8192, 4096
QUALITY = 85
_PIXELS_PER_FETCH = 40_000  # libvips is slower with larger fetches

# A cached decode would make a timed one look free, and hold memory that the viewers need.
pyvips.cache_set_max(0)


def size(path: Path) -> tuple[int, int]:
    image = pyvips.Image.new_from_file(str(path))
    return image.width, image.height


def read(path: Path, width: int | None = None) -> Pixels:
    """Decode a photo to sRGB, shrunk to `width` if that is given."""
    image = pyvips.Image.thumbnail(str(path), width) if width else pyvips.Image.new_from_file(str(path))
    return np.asarray(image.colourspace("srgb")[:3].numpy(), np.uint8)


def write(pixels: Pixels, path: Path) -> Path:
    pyvips.Image.new_from_array(np.ascontiguousarray(pixels)).write_to_file(str(path))
    return path


def copy_as_plain_jpeg(original: Path, path: Path) -> bool:
    """Copy a photo as a plain 2:1 JPEG, which every viewer shows alike. Return whether it had to be converted."""
    try:
        image = pyvips.Image.new_from_file(str(original))
        fields = image.get_fields()
        if (
            image.get("vips-loader") == "jpegload"
            and image.width == 2 * image.height
            and not ("xmp-data" in fields and b"GPano" in image.get("xmp-data"))
            and not ("orientation" in fields and image.get("orientation") != 1)
        ):
            shutil.copyfile(original, path)
            return False
        height = image.width // 2
        image = image.colourspace("srgb")[:3].thumbnail_image(2 * height, height=height, size="force", no_rotate=True)
        image.jpegsave(str(path), Q=QUALITY, keep="none")
    except pyvips.Error as error:
        raise BenchmarkError(f"{original}: cannot be read as a photo") from error
    return True


def make_photo(path: Path) -> None:
    """Make the default photo: clouds of colour with detail at every scale, cut by hard edges.

    It compresses like a real one.
    """
    random = np.random.default_rng(0)

    def noise(height: int, bands: int, strength: float) -> pyvips.Image:
        values = strength * random.standard_normal((height, 2 * height, bands), np.float32)
        return pyvips.Image.new_from_array(values)

    clouds = noise(8, bands=3, strength=16)
    while clouds.height < HEIGHT:
        height = 2 * clouds.height
        finer_detail = noise(height, bands=1, strength=48 / height**0.38)
        clouds = (clouds.resize(2, kernel="linear") + finer_detail).copy_memory()
    patches = noise(64, bands=1, strength=1).resize(HEIGHT / 64, kernel="cubic") > 0.3
    # Thin lines, like mortar or railings, are what a cheap filter gets wrong.
    x, y = pyvips.Image.xyz(WIDTH, HEIGHT).bandsplit()
    lines = ((x + y * 0.1) % 31 < 1.5) | ((y - x * 0.07) % 13 < 1.5)
    image = clouds + patches.ifthenelse(lines.ifthenelse(60, 170), 100)
    image.cast("uchar").copy(interpretation="srgb").jpegsave(str(path), Q=QUALITY, keep="none")


def make_negative(photo: Path, path: Path) -> Path:
    """Save the photo's negative, which costs as much to decode and can't be mistaken for it."""
    pyvips.Image.new_from_file(str(photo), access="sequential").invert().jpegsave(str(path), Q=QUALITY, keep="none")
    return path


def _grainy(photo: Path, width: int) -> pyvips.Image:
    """Resize the photo and add grain, since a smooth enlargement would decode faster than any real file."""
    image = pyvips.Image.new_from_file(str(photo))
    image = image.resize(width / image.width, kernel="linear")
    tile = pyvips.Image.new_from_array(np.random.default_rng(0).integers(0, 12, (512, 512), np.uint8))
    return (image + tile.embed(0, 0, image.width, image.height, extend="repeat")).cast("uchar")


def make_enlargement(photo: Path, path: Path, width: int) -> Path:
    _grainy(photo, width).jpegsave(str(path), Q=QUALITY, keep="none")
    return path


def make_camera_photo(photo: Path, path: Path, width: int, size: float) -> Path:
    """Save the photo at a camera's width, and at the lowest quality that takes at least `size` bytes."""
    encode = partial(_grainy(photo, width).copy_memory().jpegsave_buffer, subsample_mode="on", keep="none")
    quality = 1 + bisect_left(range(1, 100), size, key=lambda quality: len(encode(Q=quality)))
    path.write_bytes(encode(Q=quality))
    return path


def seconds_to_decode(path: Path) -> float:
    """Time a bare streaming decode of a JPEG, whose rows are thrown away."""
    start = time.perf_counter()
    image = pyvips.Image.jpegload(str(path), access="sequential")
    region = pyvips.Region.new(image)
    step = max(1, _PIXELS_PER_FETCH // image.width)
    for top in range(0, image.height, step):
        region.fetch(0, top, image.width, min(step, image.height - top))
    return time.perf_counter() - start


def decode_eighth(path: Path) -> None:
    """Decode a JPEG at 1/8 scale, which is the least work that shows all of it."""
    pyvips.Image.jpegload(str(path), shrink=8, access="sequential").write_to_memory()
