"""OpenEXR, Radiance HDR, JPEG XL and the rarer TIFFs, whose decoders give the whole picture as one array."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyvips

from viewer.core.errors import PanoramaError
from viewer.sources import caps
from viewer.sources.containers import jxl_blocks
from viewer.sources.exif import read_exif
from viewer.sources.files import open_file
from viewer.sources.job import Job
from viewer.sources.jxl_header import read_jxl_header
from viewer.sources.picture import CUT_SHORT
from viewer.sources.tiff_tags import read_tiff_tags
from viewer.sources.vips_picture import Vips, VipsPicture


class ArrayPicture(VipsPicture):
    def __init__(self, path: Path, kind: str, job: Job) -> None:
        super().__init__(path, job)
        read = {"OpenEXR": self._openexr, "Radiance": self._radiance, "JPEG XL": self._jpeg_xl, "TIFF": self._tiff}[
            kind
        ]
        try:
            samples = read()
        except (RuntimeError, ValueError, IndexError, KeyError, OverflowError) as error:
            raise PanoramaError(f"damaged or unsupported {kind} file ({error})") from None
        samples = np.ascontiguousarray(samples, samples.dtype if samples.dtype in (np.uint8, np.uint16) else np.float32)
        height, width = samples.shape[:2]
        form = {1: "uchar", 2: "ushort", 4: "float"}[samples.itemsize]
        self._image = pyvips.Image.new_from_memory(samples.data, width, height, samples.size // (width * height), form)
        self._describe(self._image)

    def _load(self) -> Vips:
        return self._image

    def _openexr(self) -> Any:
        from viewer.sources.openexr import read_openexr

        with open_file(self.path) as file:
            return read_openexr(file, self.notes)

    def _tiff(self) -> Any:
        import imagecodecs

        with open_file(self.path) as file:
            tags, self.exif = read_tiff_tags(file), read_exif(file, self.notes)
            caps.check_size(tags.size, caps.MAX_HELD_PIXELS)
            self.xmp, self._profile, self._alpha = [tags.xmp], tags.profile, tags.alpha
            file.seek(0)
            samples = imagecodecs.tiff_decode(file.read(), index=0, asrgb=tags.bits <= 8)
        if tags.bits > 8:
            return samples
        # As RGB, the colours come multiplied by alpha, and libtiff has mirrored the picture but not transposed it.
        self.exif = self.exif._replace(orientation={5: 5, 6: 7, 7: 5, 8: 7}.get(self.exif.orientation, 1))
        return samples[..., :3]

    def _radiance(self) -> Any:
        import imagecodecs

        with open_file(self.path) as file:
            head = file.read(1 << 16)
            shape = re.search(rb"\n([-+])Y +(\d+) +([-+])X +(\d+)[ \r]*\n", head)
            if not shape:
                raise ValueError("no size in its header")
            width, height = int(shape[4]), int(shape[2])
            caps.check_size((width, height), caps.MAX_HELD_PIXELS)
            body = head[shape.end() :] + file.read()
        caps.check_plausible((width, height), len(body))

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

        with open_file(self.path) as file:
            data = file.read()
        size, bits = read_jxl_header(data)
        caps.check_size(size, caps.MAX_HELD_PIXELS)
        self.xmp, exif = jxl_blocks(data)
        self.exif = read_exif(exif, self.notes)._replace(orientation=1)  # the decoder turns it
        samples = imagecodecs.jpegxl_decode(data, index=0)
        if bits and samples.dtype.kind == "u" and bits < 8 * samples.itemsize:
            full = np.iinfo(samples.dtype).max
            samples = np.minimum(np.arange(full + 1) * full // (2**bits - 1), full).astype(samples.dtype)[samples]
        if samples.ndim == 3 and samples.shape[-1] > 4:  # channels beyond alpha come as planes
            return np.moveaxis(samples[:3], 0, -1)
        return samples
