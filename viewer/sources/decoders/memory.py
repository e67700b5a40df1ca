"""A picture that a program already holds: a Pillow image or a numpy array."""

from typing import Any

import numpy as np
import pyvips
from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides, Panorama
from viewer.core.text import printable
from viewer.sources.decoders.vips import Vips, VipsDecoder
from viewer.sources.files.input_file import HeldFile, InputFile
from viewer.sources.job import Job, Want
from viewer.sources.metadata.exif import read_exif
from viewer.sources.photos.single_file import decoded_versions

_FORMATS = {"uint8": "uchar", "uint16": "ushort", "float32": "float"}
_AS_THEY_ARE = ("L", "RGB", "CMYK", "F", "I;16", "I;16L", "I;16B", "I;16N")


def memory_panorama(picture: Any, overrides: Overrides, job: Job, want: Want) -> Panorama:
    """Raises TypeError or ValueError for what can't be a picture."""
    try:
        *_, panorama = decoded_versions(_MemoryDecoder(picture, job), overrides, want)
    except MemoryError:
        raise PanoramaError("there is not enough memory to open it") from None
    except OSError as error:  # an image that Pillow had not yet read
        raise PanoramaError(printable(f"the image can't be read: {error}")) from None
    return panorama.corrected(overrides.pose)


class _MemoryDecoder(VipsDecoder):
    """Integers are sRGB, and floats are linear light. An image's tags and profile count as a file's do."""

    def __init__(self, picture: Any, job: Job) -> None:
        path = HeldFile("<image>" if isinstance(picture, Image.Image) else "<array>")
        path.data = b""
        super().__init__(InputFile(path), job)
        samples = _samples(self._unpacked(picture) if isinstance(picture, Image.Image) else picture)
        height, width, bands = samples.shape
        self._image = pyvips.Image.new_from_memory(samples.data, width, height, bands, _FORMATS[samples.dtype.name])
        if getattr(picture, "mode", None) == "CMYK":
            self._image = self._image.copy(interpretation="cmyk")
        self._describe(self._image)

    def _load(self) -> Vips:
        return self._image

    def _unpacked(self, image: Image.Image) -> Any:
        image.load()  # a PNG's tags may come after its pixels
        xmp = image.info.get("xmp") or b""
        self.xmp, self._profile = [xmp.encode() if isinstance(xmp, str) else xmp], image.info.get("icc_profile")
        self.exif = read_exif(image.info.get("exif"), self.notes)
        if image.mode == "I":  # Pillow's older way to hold 16 bits
            return np.asarray(image).clip(0, 65535).astype(np.uint16)
        if image.has_transparency_data and not image.mode.startswith("I"):
            return np.asarray(image.convert("LA" if image.mode in ("1", "L", "LA", "La") else "RGBA"))
        return np.asarray(image if image.mode in _AS_THEY_ARE else image.convert("RGB"))


def _samples(array: Any) -> Any:
    if not isinstance(array, np.ndarray):
        raise TypeError(f"expected a path, a Pillow image or a numpy array, not {type(array).__name__}")
    if array.ndim not in (2, 3) or not array.size or (array.ndim == 3 and array.shape[2] > 4):
        raise ValueError(f"an array's shape must be (height, width) or (height, width, 1 to 4), not {array.shape}")
    name = "float32" if array.dtype.kind == "f" else array.dtype.name
    if name not in _FORMATS:
        raise ValueError(f"an array must hold uint8, uint16 or floats, not {array.dtype}")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, name).reshape(*array.shape[:2], -1)
