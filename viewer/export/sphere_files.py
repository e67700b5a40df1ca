"""Writing a sphere from its strips. JPEG, PNG, TIFF and Radiance never hold more than one.

Pillow wants a whole picture, and libvips must pull its rows and puts no EXIF in a TIFF. So the libraries compress each
strip, and the few bytes that join the strips are written here.
"""

import io
import math
import struct
import zlib
from collections.abc import Callable, Iterable
from functools import partial
from itertools import accumulate
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from PIL import Image, PngImagePlugin, TiffImagePlugin, TiffTags

from viewer.core.options import MAX_OUTPUT_PIXELS
from viewer.core.projections import Size
from viewer.export.image_files import WRITERS
from viewer.export.sphere_tags import SphereTags

ROWS = 256  # in a strip: a row of tiles, and a multiple of the 64 after which JPEG's restart markers repeat
_TIFF_ROWS = 16
_BIG_TIFF = 4_000_000_000  # bytes, past which 32-bit offsets may not do

Strips = Iterable[Any]


class Format(NamedTuple):
    write: Callable[[BinaryIO, Size, Strips, SphereTags], None]
    longest: int = 2**31 - 1  # side
    most_pixels: float = math.inf
    tagged: bool = True
    linear: bool = False


def _jpeg(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    """A restart marker resets the coder, so strips with the same tables can be joined at one."""
    settings = {**WRITERS[".jpg"][1], "restart_marker_rows": 1}
    for index, strip in enumerate(strips):
        more = {} if index else {"exif": tags.exif, "xmp": tags.xmp}
        Image.fromarray(strip).save(buffer := io.BytesIO(), "JPEG", **settings, **more)
        data, at, marker = buffer.getbuffer(), 2, 0
        while marker != 0xDA:  # the last header, before the scan
            marker, length = struct.unpack_from(">xBH", data, at)
            if marker == 0xC0:
                struct.pack_into(">H", data, at + 5, size[1])
            at += 2 + length
        file.write(b"\xff\xd7" if index else data[:at])
        file.write(data[at:-2])
    file.write(b"\xff\xd9")


def _png(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    chunk, packer = partial(PngImagePlugin.putchunk, file), zlib.compressobj(3)
    file.write(b"\x89PNG\r\n\x1a\n")
    chunk(b"IHDR", struct.pack(">IIBBxxx", *size, 8, 2))
    chunk(b"sRGB", b"\0")
    chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0", tags.xmp)
    if tags.exif:
        chunk(b"eXIf", tags.exif.removeprefix(b"Exif\0\0"))
    for strip in strips:
        chunk(b"IDAT", b"".join(packer.compress(b"\1" + row.tobytes()) for row in map(_differences, strip)))
    chunk(b"IDAT", packer.flush())
    chunk(b"IEND")


def _tiff(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    big = 3 * size[0] * size[1] > _BIG_TIFF
    header = b"II+\0" + struct.pack("<HHQ", 8, 0, 16) if big else b"II*\0" + struct.pack("<I", 8)

    def directory(lengths: list[int]) -> bytes:
        """Its length depends only on how many strips there are."""
        fields = TiffImagePlugin.ImageFileDirectory_v2(header)
        fields.tagtype[273] = fields.tagtype[279] = TiffTags.LONG8 if big else TiffTags.LONG
        fields.update(tags.origin)
        fields.update({256: size[0], 257: size[1], 258: (8, 8, 8), 262: 2, 277: 3, 284: 1})  # 8-bit RGB
        fields.update({259: 8, 317: 2, 278: _TIFF_ROWS, 700: tags.xmp})  # deflated differences
        fields.update({282: 72, 283: 72, 296: 2})  # a resolution is required
        # Pillow counts the strips' offsets from the directory's end.
        fields.update({273: tuple(accumulate(lengths[:-1], initial=0)), 279: tuple(lengths)})
        return header + fields.tobytes(len(header))

    file.write(directory([0] * math.ceil(size[1] / _TIFF_ROWS)))
    lengths = [
        file.write(zlib.compress(_differences(strip[row : row + _TIFF_ROWS]), 3))
        for strip in strips
        for row in range(0, len(strip), _TIFF_ROWS)
    ]
    file.seek(0)
    file.write(directory(lengths))


def _differences(pixels: Any) -> Any:
    """Each pixel less the one to its left, which is both PNG's first filter and TIFF's predictor."""
    result = pixels.copy()
    result[..., 1:, :] -= pixels[..., :-1, :]
    return result


def _radiance(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    import imagecodecs

    file.write(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % size[::-1])
    for strip in strips:
        # The encoder rounds down, so add half a step.
        fraction, exponent = np.frexp(strip.max(-1, keepdims=True))
        rounded = strip + np.ldexp((fraction > 0) / np.float32(512), exponent)
        file.write(imagecodecs.rgbe_encode(rounded, header=False, rle=True))


def _openexr(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    import OpenEXR

    light = np.empty((size[1], size[0], 3), np.float32)
    for index, strip in enumerate(strips):
        light[index * ROWS :][: len(strip)] = strip
    if 1 / 32 < light.max() <= np.finfo(np.float16).max:  # as precise as the GPU held it, in half the space
        light = light.astype(np.float16)
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage, "envmap": OpenEXR.ENVMAP_LATLONG}
    OpenEXR.File(header, {"RGB": light}).write(buffer := io.BytesIO())
    file.write(buffer.getbuffer())


def _whole(suffix: str, tagged: bool = True) -> Format:
    name, settings, longest = WRITERS[suffix]

    def write(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
        image = Image.new("RGB", size, None)
        for index, strip in enumerate(strips):
            image.paste(Image.fromarray(strip), (0, index * ROWS))
        image.save(file, name, **settings, exif=tags.exif, xmp=tags.xmp)

    return Format(write, longest, MAX_OUTPUT_PIXELS, tagged)


FORMATS = {
    ".png": Format(_png),
    ".jpg": Format(_jpeg, WRITERS[".jpg"][2]),
    ".jpeg": Format(_jpeg, WRITERS[".jpg"][2]),
    ".webp": _whole(".webp"),
    ".avif": _whole(".avif"),
    ".tif": Format(_tiff),
    ".tiff": Format(_tiff),
    ".bmp": _whole(".bmp", tagged=False),
    ".exr": Format(_openexr, most_pixels=MAX_OUTPUT_PIXELS, tagged=False, linear=True),
    ".hdr": Format(_radiance, most_pixels=MAX_OUTPUT_PIXELS, tagged=False, linear=True),
}
