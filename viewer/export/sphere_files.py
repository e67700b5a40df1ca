"""Writing a sphere's strips to a file. For JPEG, PNG, TIFF and Radiance, only one strip is in memory at a time.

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

STRIP_ROWS = 256  # a row of tiles, and a multiple of the 64 rows after which JPEG's eight restart markers repeat
_DEFLATE_LEVEL = 3  # higher levels take much longer, and gain little on photos

_JPEG_START_OF_FRAME = 0xC0
_JPEG_START_OF_SCAN = 0xDA
_JPEG_HEIGHT_AT = 5  # in the start-of-frame segment
_JPEG_LAST_RESTART = b"\xff\xd7"
_JPEG_END = b"\xff\xd9"

_PNG_RGB = 2  # a colour type
_PNG_SUB_FILTER = b"\1"  # starts a row of differences from the left

_TIFF_STRIP_ROWS = 16
_BIG_TIFF = 4_000_000_000  # bytes of pixels, past which 32-bit offsets may not do
_TIFF_FIXED_FIELDS = {
    TiffImagePlugin.BITSPERSAMPLE: (8, 8, 8),
    TiffImagePlugin.PHOTOMETRIC_INTERPRETATION: 2,  # RGB
    TiffImagePlugin.SAMPLESPERPIXEL: 3,
    TiffImagePlugin.PLANAR_CONFIGURATION: 1,  # interleaved
    TiffImagePlugin.COMPRESSION: 8,  # deflate
    TiffImagePlugin.PREDICTOR: 2,  # differences from the left
    TiffImagePlugin.ROWSPERSTRIP: _TIFF_STRIP_ROWS,
    TiffImagePlugin.X_RESOLUTION: 72,  # it means nothing here, but is required
    TiffImagePlugin.Y_RESOLUTION: 72,
    TiffImagePlugin.RESOLUTION_UNIT: 2,  # inches
}

_DIMMEST_PEAK_FOR_HALF_FLOATS = 1 / 32  # a dimmer picture's shadows would lose precision in them

Strips = Iterable[Any]  # RGB arrays of STRIP_ROWS rows, from the top: bytes, or floats for a linear format


class SphereFormat(NamedTuple):
    """A file format in which a sphere can be written."""

    write: Callable[[BinaryIO, Size, Strips, SphereTags], None]
    longest: int = 2**31 - 1  # side, in pixels
    most_pixels: float = math.inf
    tagged: bool = True  # it can hold GPano tags
    linear: bool = False  # it holds linear light, with no tone map


def _write_jpeg(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    """Encode each strip as a JPEG of its own, and join their scans under the first one's headers.

    That works because a restart marker resets the coder, and all the strips have the same tables.
    """
    settings = {**WRITERS[".jpg"].settings, "restart_marker_rows": 1}
    for index, strip in enumerate(strips):
        is_first = index == 0
        metadata = {"exif": tags.exif, "xmp": tags.xmp} if is_first else {}
        buffer = io.BytesIO()
        Image.fromarray(strip).save(buffer, "JPEG", **settings, **metadata)
        data = buffer.getbuffer()
        scan_start = _patch_jpeg_height(data, size[1])
        file.write(data[:scan_start] if is_first else _JPEG_LAST_RESTART)
        file.write(data[scan_start : -len(_JPEG_END)])
    file.write(_JPEG_END)


def _patch_jpeg_height(data: memoryview, height: int) -> int:
    """Overwrite the height in a JPEG's headers, and return the offset at which they end."""
    offset = 2  # past the start-of-image marker
    marker = None
    while marker != _JPEG_START_OF_SCAN:
        marker, length = struct.unpack_from(">xBH", data, offset)
        if marker == _JPEG_START_OF_FRAME:
            struct.pack_into(">H", data, offset + _JPEG_HEIGHT_AT, height)
        offset += 2 + length
    return offset


def _write_png(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    write_chunk = partial(PngImagePlugin.putchunk, file)
    compressor = zlib.compressobj(_DEFLATE_LEVEL)
    file.write(b"\x89PNG\r\n\x1a\n")
    write_chunk(b"IHDR", struct.pack(">IIBBxxx", *size, 8, _PNG_RGB))
    write_chunk(b"sRGB", b"\0")
    write_chunk(b"iTXt", b"XML:com.adobe.xmp\0\0\0\0\0", tags.xmp)  # not compressed, and in no language
    if tags.exif:
        write_chunk(b"eXIf", tags.exif.removeprefix(b"Exif\0\0"))
    for strip in strips:
        rows = (_PNG_SUB_FILTER + _differences(row).tobytes() for row in strip)
        write_chunk(b"IDAT", b"".join(map(compressor.compress, rows)))
    write_chunk(b"IDAT", compressor.flush())
    write_chunk(b"IEND")


def _write_tiff(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    """Write a placeholder for the directory, then the strips, and then the real directory over the placeholder."""
    strip_count = math.ceil(size[1] / _TIFF_STRIP_ROWS)
    file.write(_tiff_directory(size, tags, [0] * strip_count))
    lengths = []
    for strip in strips:
        for top in range(0, len(strip), _TIFF_STRIP_ROWS):
            compressed = zlib.compress(_differences(strip[top : top + _TIFF_STRIP_ROWS]), _DEFLATE_LEVEL)
            lengths.append(file.write(compressed))
    file.seek(0)
    file.write(_tiff_directory(size, tags, lengths))


def _tiff_directory(size: Size, tags: SphereTags, strip_lengths: list[int]) -> bytes:
    """Return a TIFF's header and directory. Their length depends on the number of strips, but not on their lengths."""
    width, height = size
    if 3 * width * height > _BIG_TIFF:
        header = b"II+\0" + struct.pack("<HHQ", 8, 0, 16)  # offsets have 8 bytes, and the directory starts at 16
        offset_type = TiffTags.LONG8
    else:
        header = b"II*\0" + struct.pack("<I", 8)  # the directory starts at 8
        offset_type = TiffTags.LONG
    fields = TiffImagePlugin.ImageFileDirectory_v2(header)
    fields.tagtype[TiffImagePlugin.STRIPOFFSETS] = offset_type
    fields.tagtype[TiffImagePlugin.STRIPBYTECOUNTS] = offset_type
    fields.update(tags.origin)
    fields.update(_TIFF_FIXED_FIELDS)
    fields[TiffImagePlugin.IMAGEWIDTH] = width
    fields[TiffImagePlugin.IMAGELENGTH] = height
    fields[TiffImagePlugin.XMP] = tags.xmp
    # Pillow counts the strips' offsets from the directory's end.
    fields[TiffImagePlugin.STRIPOFFSETS] = tuple(accumulate(strip_lengths[:-1], initial=0))
    fields[TiffImagePlugin.STRIPBYTECOUNTS] = tuple(strip_lengths)
    return header + fields.tobytes(len(header))


def _differences(pixels: Any) -> Any:
    """Subtract from each pixel the one to its left, which is both PNG's Sub filter and TIFF's predictor."""
    result = pixels.copy()
    result[..., 1:, :] -= pixels[..., :-1, :]
    return result


def _write_radiance(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    import imagecodecs

    width, height = size
    file.write(b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y %d +X %d\n" % (height, width))
    for strip in strips:
        # A pixel's channels are stored in 256ths of a shared power of two. The encoder rounds down, so half of such a
        # step is added, except to black.
        fraction, exponent = np.frexp(strip.max(axis=-1, keepdims=True))
        half_step = np.ldexp(np.where(fraction > 0, np.float32(1 / 512), np.float32(0)), exponent)
        file.write(imagecodecs.rgbe_encode(strip + half_step, header=False, rle=True))


def _write_openexr(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
    import OpenEXR

    width, height = size
    light = np.empty((height, width, 3), np.float32)
    for index, strip in enumerate(strips):
        top = index * STRIP_ROWS
        light[top : top + len(strip)] = strip
    if _DIMMEST_PEAK_FOR_HALF_FLOATS < light.max() <= np.finfo(np.float16).max:
        light = light.astype(np.float16)  # as precise as the GPU held it, in half the space
    header = {"compression": OpenEXR.ZIP_COMPRESSION, "type": OpenEXR.scanlineimage, "envmap": OpenEXR.ENVMAP_LATLONG}
    buffer = io.BytesIO()
    OpenEXR.File(header, {"RGB": light}).write(buffer)
    file.write(buffer.getbuffer())


def _written_whole(suffix: str, tagged: bool = True) -> SphereFormat:
    """Return a format whose strips are gathered into one image, which Pillow then writes."""
    writer = WRITERS[suffix]

    def write(file: BinaryIO, size: Size, strips: Strips, tags: SphereTags) -> None:
        image = Image.new("RGB", size, color=None)
        for index, strip in enumerate(strips):
            image.paste(Image.fromarray(strip), (0, index * STRIP_ROWS))
        writer.save(image, file, exif=tags.exif, xmp=tags.xmp)

    return SphereFormat(write, longest=writer.longest_side, most_pixels=MAX_OUTPUT_PIXELS, tagged=tagged)


FORMATS = {
    ".png": SphereFormat(_write_png),
    ".jpg": SphereFormat(_write_jpeg, longest=WRITERS[".jpg"].longest_side),
    ".jpeg": SphereFormat(_write_jpeg, longest=WRITERS[".jpg"].longest_side),
    ".webp": _written_whole(".webp"),
    ".avif": _written_whole(".avif"),
    ".tif": SphereFormat(_write_tiff),
    ".tiff": SphereFormat(_write_tiff),
    ".bmp": _written_whole(".bmp", tagged=False),
    ".exr": SphereFormat(_write_openexr, most_pixels=MAX_OUTPUT_PIXELS, tagged=False, linear=True),
    ".hdr": SphereFormat(_write_radiance, most_pixels=MAX_OUTPUT_PIXELS, tagged=False, linear=True),
}
