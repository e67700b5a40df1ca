"""Reading what a TIFF's first directory says, and libvips doesn't pass on."""

from typing import Any, NamedTuple

from PIL import Image

from viewer.core.projections import Size
from viewer.sources.damage import DamagedFile, LibraryCall
from viewer.sources.files.input_file import InputFile
from viewer.sources.limits import ANY_PIXELS_PER_BYTE, DEFLATE_BITS_PER_BYTE

# The numbers of tags.
_SUBFILE_TYPE = 254
_WIDTH = 256
_HEIGHT = 257
_BITS_PER_SAMPLE = 258
_COMPRESSION = 259
_PHOTOMETRIC = 262
_STRIP_OFFSETS = 273
_SAMPLES_PER_PIXEL = 277
_STRIP_LENGTHS = 279
_TILE_OFFSETS = 324
_TILE_LENGTHS = 325
_SUB_DIRECTORIES = 330
_EXTRA_SAMPLES = 338
_XMP = 700
_ICC_PROFILE = 34675
_DNG_VERSION = 50706
_TAGS_READ = (
    *(_SUBFILE_TYPE, _WIDTH, _HEIGHT, _BITS_PER_SAMPLE, _COMPRESSION, _PHOTOMETRIC, _SAMPLES_PER_PIXEL),
    *(_STRIP_OFFSETS, _STRIP_LENGTHS, _TILE_OFFSETS, _TILE_LENGTHS),
    *(_SUB_DIRECTORIES, _EXTRA_SAMPLES, _XMP, _ICC_PROFILE, _DNG_VERSION),
)

# The values of tags.
_REDUCED_SIZE = 1  # a bit of the subfile type
_UNSPECIFIED_EXTRA_SAMPLE = 0
_YCBCR = 6
_SENSOR_DATA = (32803, 34892)  # a colour filter array, and DNG's linear raw
_UNCOMPRESSED, _LZW, _DEFLATE, _PACKBITS, _OLD_DEFLATE, _LZMA, _ZSTD = 1, 5, 8, 32773, 32946, 34925, 50000
_JPEG_COMPRESSIONS = (6, 7)

# The most bits of picture that a byte of the file may stand for, with room for a file that is cut short.
_BITS_PER_BYTE = {
    _UNCOMPRESSED: 64,
    _PACKBITS: 512,
    _LZW: 4096 * 8,
    _DEFLATE: DEFLATE_BITS_PER_BYTE,
    _OLD_DEFLATE: DEFLATE_BITS_PER_BYTE,
}


class TiffTags(NamedTuple):
    """The facts of a TIFF's first page. The defaults stand for a directory that can't be read."""

    size: Size = (0, 0)
    bits: int = 8  # in a sample
    unusual: bool = False  # of a kind that libvips' wheel reads wrongly, or not at all
    extra_channel_is_alpha: bool = True
    cut_short: bool = False
    xmp: bytes = b""
    profile: bytes = b""
    raw: bool = False  # a camera's raw file, many of which are TIFFs
    thumbnail: bool = False  # the first page is only a thumbnail
    pixels_per_byte: float = ANY_PIXELS_PER_BYTE  # the most that its compression can pack


def read_tiff_tags(file: InputFile) -> TiffTags:
    """Read a TIFF's first directory. If that is damaged, return the defaults: the decoder will say what is wrong."""
    tags = _read_directory(file)

    def integers(tag: int) -> list[int]:
        """Return a tag's values. A damaged tag may hold anything, and only whole numbers count."""
        value = tags.get(tag, ())
        values = value if isinstance(value, tuple | bytes) else (value,)
        return [each for each in values if isinstance(each, int)]

    def integer(tag: int, default: int) -> int:
        return next(iter(integers(tag)), default)

    def block(tag: int) -> bytes:
        value = tags.get(tag)
        return value if isinstance(value, bytes) else b""

    if not (integers(_WIDTH) and integers(_HEIGHT)):
        return TiffTags()
    bits = max(integers(_BITS_PER_SAMPLE), default=1)
    pixel_bits = max(1, bits * integer(_SAMPLES_PER_PIXEL, 1))
    compression = integer(_COMPRESSION, _UNCOMPRESSED)
    bits_per_byte = _BITS_PER_BYTE.get(compression)
    photometric = integer(_PHOTOMETRIC, 0)
    is_plain_ycbcr = photometric == _YCBCR and compression not in _JPEG_COMPRESSIONS
    is_thumbnail = bool(integer(_SUBFILE_TYPE, 0) & _REDUCED_SIZE)
    strips = zip(integers(_STRIP_OFFSETS), integers(_STRIP_LENGTHS), strict=False)
    tiles = zip(integers(_TILE_OFFSETS), integers(_TILE_LENGTHS), strict=False)
    return TiffTags(
        size=(integer(_WIDTH, 0), integer(_HEIGHT, 0)),
        bits=bits,
        unusual=bits == 64 or compression in (_LZMA, _ZSTD) or is_plain_ycbcr,
        extra_channel_is_alpha=integers(_EXTRA_SAMPLES)[:1] != [_UNSPECIFIED_EXTRA_SAMPLE],
        cut_short=any(offset + length > file.length for offset, length in (*strips, *tiles)),
        xmp=block(_XMP),
        profile=block(_ICC_PROFILE),
        raw=photometric in _SENSOR_DATA or (is_thumbnail and (_SUB_DIRECTORIES in tags or _DNG_VERSION in tags)),
        thumbnail=is_thumbnail,
        pixels_per_byte=bits_per_byte / pixel_bits if bits_per_byte else ANY_PIXELS_PER_BYTE,
    )


def _read_directory(file: InputFile) -> dict[int, Any]:
    """Return the values of those tags that we use and the file has, or none if Pillow can't parse them."""
    directory = Image.Exif()
    reader = file.reader()
    tags = {}
    try:
        with LibraryCall("damaged TIFF directory"):  # Pillow parses each value when it is first asked for
            directory.load_from_fp(reader)
            for tag in _TAGS_READ:
                if tag in directory:
                    tags[tag] = directory[tag]
    except (DamagedFile, MemoryError):  # a damaged length may ask for any amount of memory
        return {}
    return tags
