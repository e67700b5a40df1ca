"""Making a panorama of a picture that a program already holds: a Pillow image or a numpy array."""

from typing import Any

import numpy as np
from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides, Panorama
from viewer.core.text import printable
from viewer.sources.decoders.pillow import xmp_of
from viewer.sources.decoders.vips import VipsDecoder, VipsImage, image_from_array
from viewer.sources.files.input_file import InMemoryPath, InputFile
from viewer.sources.job import Job, Want
from viewer.sources.metadata.exif import read_exif
from viewer.sources.photos.single_file import decoded_versions
from viewer.sources.pixels.linear import Array

_MODES_USED_AS_THEY_ARE = ("L", "RGB", "CMYK", "F", "I;16", "I;16L", "I;16B", "I;16N")


def memory_panorama(picture: Any, overrides: Overrides, job: Job, want: Want) -> Panorama:
    """Return the panorama of an image or an array. Raises TypeError or ValueError for what can't be a picture."""
    try:
        *_, panorama = decoded_versions(_MemoryDecoder(picture, job), overrides, want)
    except MemoryError:
        raise PanoramaError("there is not enough memory to open it") from None
    except OSError as error:  # Pillow reads an opened image's file only now
        raise PanoramaError(printable(f"the image can't be read: {error}")) from None
    return panorama.corrected(overrides.pose)


class _MemoryDecoder(VipsDecoder):
    """Takes integers as sRGB, and floats as linear light. An image's tags and profile count as a file's do."""

    def __init__(self, picture: Any, job: Job) -> None:
        is_image = isinstance(picture, Image.Image)
        path = InMemoryPath("<image>" if is_image else "<array>")
        path.data = b""
        super().__init__(InputFile(path), job)
        array = self._read_image(picture) if is_image else picture
        self._image = image_from_array(_checked_samples(array))
        if is_image and picture.mode == "CMYK":
            self._image = self._image.copy(interpretation="cmyk")
        self._describe(self._image)

    def _load(self) -> VipsImage:
        return self._image

    def _read_image(self, image: Image.Image) -> Array:
        """Take a Pillow image's metadata, and return its samples."""
        image.load()  # a PNG's tags may come after its pixels
        self.xmp = [xmp_of(image)]
        self.exif = read_exif(image.info.get("exif"), self.notes)
        self._profile = image.info.get("icc_profile")
        if image.mode == "I":  # Pillow's older way to hold 16 bits
            return np.asarray(image).clip(0, 65535).astype(np.uint16)
        if image.has_transparency_data and not image.mode.startswith("I"):
            return np.asarray(image.convert("LA" if image.mode in ("1", "L", "LA", "La") else "RGBA"))
        return np.asarray(image if image.mode in _MODES_USED_AS_THEY_ARE else image.convert("RGB"))


def _checked_samples(array: Any) -> Array:
    """Return an array as contiguous uint8, uint16 or float32, of the shape (height, width, channels)."""
    if not isinstance(array, np.ndarray):
        raise TypeError(f"expected a path, a Pillow image or a numpy array, not {type(array).__name__}")
    if array.ndim not in (2, 3) or not array.size or (array.ndim == 3 and array.shape[2] > 4):
        raise ValueError(f"an array's shape must be (height, width) or (height, width, 1 to 4), not {array.shape}")
    sample_type = "float32" if array.dtype.kind == "f" else array.dtype.name
    if sample_type not in ("uint8", "uint16", "float32"):
        raise ValueError(f"an array must hold uint8, uint16 or floats, not {array.dtype}")
    with np.errstate(over="ignore"):  # a double that is too large becomes infinite, which is handled later
        return np.ascontiguousarray(array, sample_type).reshape(*array.shape[:2], -1)
