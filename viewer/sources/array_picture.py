"""OpenEXR, Radiance HDR and JPEG XL, whose decoders give the whole picture as one array."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pyvips

from viewer.core.errors import PanoramaError
from viewer.core.projections import Size
from viewer.sources import caps
from viewer.sources.containers import jxl_blocks, jxl_boxes
from viewer.sources.exif import read_exif
from viewer.sources.files import open_file
from viewer.sources.job import Job
from viewer.sources.picture import CUT_SHORT
from viewer.sources.vips_picture import Vips, VipsPicture

_JXL_ASPECTS = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))


class ArrayPicture(VipsPicture):
    def __init__(self, path: Path, kind: str, job: Job) -> None:
        super().__init__(path, job)
        read = {"OpenEXR": self._openexr, "Radiance": self._radiance, "JPEG XL": self._jpeg_xl}[kind]
        try:
            samples = read()
        except (RuntimeError, ValueError, IndexError, KeyError, OverflowError) as error:
            raise PanoramaError(f"is a damaged or unsupported {kind} file ({error})") from None
        samples = np.ascontiguousarray(samples, samples.dtype if samples.dtype in (np.uint8, np.uint16) else np.float32)
        height, width = samples.shape[:2]
        form = {1: "uchar", 2: "ushort", 4: "float"}[samples.itemsize]
        self._image = pyvips.Image.new_from_memory(samples.data, width, height, samples.size // (width * height), form)
        self._describe(self._image)

    def _load(self) -> Vips:
        return self._image

    def _openexr(self) -> Any:
        import OpenEXR

        with open_file(self.path) as file:
            header = dict(OpenEXR.File(file, header_only=True).header())
            (left, top), (right, bottom) = (map(int, corner) for corner in header["dataWindow"])
            caps.check_size((right - left + 1, bottom - top + 1), caps.MAX_HELD_PIXELS)
            file.seek(0)
            parts = OpenEXR.File(file, separate_channels=True).parts
            if not parts:
                raise ValueError("its pixels can't be read")
            channels = {name: channel.pixels for name, channel in parts[0].channels.items()}
        # Renderers put the picture in a named layer. Alpha is left out: OpenEXR's colours are multiplied by it already.
        for layer in sorted({name[:-1] for name in channels if name[-1:] == "R"}, key=len):
            if all(layer + colour in channels for colour in "GB"):
                return np.stack([channels[layer + colour] for colour in "RGB"], axis=-1)
        grey = channels.get("Y", next(iter(channels.values())))
        if "RY" not in channels or "BY" not in channels:
            return grey
        self.notes.append("its colour is stored at reduced size, which isn't read; shown in grey")
        return grey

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

        def decode(rows: int) -> Any:
            try:
                return imagecodecs.rgbe_decode(
                    b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % (rows, width) + body
                )
            except (RuntimeError, ValueError):
                return None

        samples = decode(height)
        if samples is None:
            # The decoder gives all or nothing, so search for the most rows that it will give.
            good, bad = 0, height
            while bad - good > max(1, height // 200):
                self.job.check()
                middle = (good + bad) // 2
                good, bad = (good, middle) if decode(middle) is None else (middle, bad)
            if not good:
                raise ValueError("its pixels can't be read")
            samples = np.pad(decode(good), ((0, height - good), (0, 0), (0, 0)))
            self.notes.append(CUT_SHORT)
        return samples[:: -1 if shape[1] == b"+" else 1, :: -1 if shape[3] == b"-" else 1]

    def _jpeg_xl(self) -> Any:
        import imagecodecs

        with open_file(self.path) as file:
            data = file.read()
        caps.check_size(_jxl_size(data), caps.MAX_HELD_PIXELS)
        self.xmp, exif = jxl_blocks(data)
        self.exif = read_exif(exif, self.notes)._replace(orientation=1)  # the decoder turns it
        samples = imagecodecs.jpegxl_decode(data, index=0)
        if samples.ndim == 3 and samples.shape[-1] > 4:  # channels beyond alpha come as planes
            return np.moveaxis(samples[:3], 0, -1)
        return samples


def _jxl_size(data: bytes) -> Size:
    """From the bit fields at the start of the codestream."""
    if data.startswith(b"\0"):
        starts = [bytes(body[4 * (kind == b"jxlp") :][:16]) for kind, body in jxl_boxes(data) if kind[:3] == b"jxl"]
        data = next((start for start in starts if start.startswith(b"\xff\x0a")), b"")
    bits = int.from_bytes(data[2:16], "little")

    def take(count: int) -> int:
        nonlocal bits
        bits, value = divmod(bits, 1 << count)
        return value

    small = take(1)

    def side() -> int:
        return 8 * (take(5) + 1) if small else take((9, 13, 18, 30)[take(2)]) + 1

    height, aspect = side(), take(3)
    return (height * _JXL_ASPECTS[aspect - 1][0] // _JXL_ASPECTS[aspect - 1][1] if aspect else side()), height
