"""Formats whose decoders give one whole array: OpenEXR, Radiance, JPEG XL, deep AVIF and HEIC, and rare TIFFs."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import pyvips

from viewer.core.colour import XYZ, Encoding, linear
from viewer.core.errors import PanoramaError
from viewer.sources import limits
from viewer.sources.decoders.decoder import CUT_SHORT
from viewer.sources.decoders.pillow import PillowDecoder
from viewer.sources.decoders.vips import Vips, VipsDecoder
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.containers import jxl_blocks
from viewer.sources.metadata.exif import read_exif
from viewer.sources.metadata.heif import read_heif_colour
from viewer.sources.metadata.jxl_header import read_jxl_header
from viewer.sources.metadata.jxl_profile import read_jxl_profile
from viewer.sources.metadata.tiff_tags import read_tiff_tags

_RADIANCE_PACKING = 64  # pixels in a byte: four times what its runs can hold, so a file may be well cut short


class ArrayDecoder(VipsDecoder):
    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, job)
        read = {
            Format.OPENEXR: self._openexr,
            Format.RADIANCE: self._radiance,
            Format.JPEG_XL: self._jpeg_xl,
            Format.TIFF: self._tiff,
            Format.AVIF: self._avif,
            Format.HEIC: self._heic,
        }[kind]
        try:
            samples = read()
        except (RuntimeError, ValueError, IndexError, KeyError, OverflowError, EOFError, SyntaxError) as error:
            raise PanoramaError(f"damaged or unsupported {kind} file ({error})") from None
        samples = np.ascontiguousarray(samples, samples.dtype if samples.dtype in (np.uint8, np.uint16) else np.float32)
        height, width = samples.shape[:2]
        form = {1: "uchar", 2: "ushort", 4: "float"}[samples.itemsize]
        self._image = pyvips.Image.new_from_memory(samples.data, width, height, samples.size // (width * height), form)
        self._describe(self._image)

    def _load(self) -> Vips:
        return self._image

    def _openexr(self) -> Any:
        from viewer.sources.decoders.openexr import read_openexr

        samples, self._encoding, self.declared = read_openexr(self.file.reader(), self.notes)
        return samples

    def _avif(self) -> Any:
        import imagecodecs

        bits = self._heif(Format.AVIF)
        return _widened(imagecodecs.avif_decode(self.file.read(), index=0), bits)

    def _heic(self) -> Any:
        self._heif(Format.HEIC)
        import pillow_heif

        return np.asarray(pillow_heif.open_heif(self.file.read(), convert_hdr_to_8bit=False))

    def _heif(self, kind: Format) -> int:
        """Pillow reads the metadata, but would give only 8 bits."""
        header, (bits, self._encoding) = PillowDecoder(self.file, kind, self.job), read_heif_colour(self.file)
        self.xmp, self.exif, self.notes = header.xmp, header.exif, header.notes
        self._profile = None if self._encoding else header.profile
        return bits

    def _tiff(self) -> Any:
        import imagecodecs

        tags, self.exif = read_tiff_tags(self.file), read_exif(self.file.reader(), self.notes)
        limits.check_size(tags.size, limits.MAX_HELD_PIXELS)
        self.xmp, self._profile, self._alpha = [tags.xmp], tags.profile, tags.alpha
        samples = imagecodecs.tiff_decode(self.file.read(), index=0, asrgb=tags.bits <= 8)
        if tags.bits > 8:
            return samples
        # As RGB, the colours come multiplied by alpha, and libtiff has mirrored the picture but not transposed it.
        self.exif = self.exif._replace(orientation={5: 5, 6: 7, 7: 5, 8: 7}.get(self.exif.orientation, 1))
        return samples[..., :3]

    def _radiance(self) -> Any:
        import imagecodecs

        head = self.file.read(0, 1 << 16)
        shape = re.search(rb"\n([-+])Y +(\d+) +([-+])X +(\d+)[ \r]*\n", head)
        if not shape:
            raise ValueError("no size in its header")
        width, height = int(shape[4]), int(shape[2])
        limits.check_size((width, height), limits.MAX_HELD_PIXELS)
        body = self.file.read(shape.end())
        limits.check_plausible((width, height), len(body), _RADIANCE_PACKING, cheap=1 << 22)
        if primaries := re.search(rb"\nPRIMARIES=((?:\s*-?[\d.]+){8})", head[: shape.start() + 1]):
            with suppress(ValueError):
                numbers = tuple(map(float, primaries[1].split()))
                self._encoding = linear(numbers) if any(numbers) else None  # some programs write zeros for "usual"
        if b"32-bit_rle_xyze" in head[: shape.start()]:
            self._encoding = linear(XYZ)

        samples = np.zeros((height, width, 3), np.float32)
        plain_header = b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % (height, width)
        try:
            imagecodecs.rgbe_decode(plain_header + body, out=samples)
        except ValueError:  # for bytes left over after the last row
            if not samples.any():
                raise
        except RuntimeError:
            if not samples.any():
                raise
            self.notes.append(CUT_SHORT)
        return samples[:: -1 if shape[1] == b"+" else 1, :: -1 if shape[3] == b"-" else 1]

    def _jpeg_xl(self) -> Any:
        import imagecodecs

        data = self.file.read()
        size, bits, self._encoding, profiled = read_jxl_header(data)
        limits.check_size(size, limits.MAX_HELD_PIXELS)
        self.xmp, exif = jxl_blocks(data)
        self.exif = read_exif(exif, self.notes)._replace(orientation=1)  # the decoder turns it
        samples = _widened(imagecodecs.jpegxl_decode(data, index=0), bits)
        if profiled:
            self._profile = read_jxl_profile(data)
            self.notes += ["its colour profile can't be read on this system; shown as sRGB"] * (not self._profile)
        elif not self._encoding and samples.dtype.kind == "f":
            self._encoding = Encoding()  # floats are otherwise taken to be linear
        if samples.ndim == 3 and samples.shape[-1] > 4:  # channels beyond alpha come as planes
            return np.moveaxis(samples[:3], 0, -1)
        return samples


def _widened(samples: Any, bits: int | None) -> Any:
    """Integers of that many bits, to the whole range of their type."""
    if not bits or samples.dtype.kind != "u" or bits >= 8 * samples.itemsize:
        return samples
    full = np.iinfo(samples.dtype).max
    return np.minimum(np.arange(full + 1) * full // (2**bits - 1), full).astype(samples.dtype)[samples]
