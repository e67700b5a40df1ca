"""What a TIFF's directory says that libvips doesn't."""

from typing import Any, NamedTuple

from PIL import Image

from viewer.core.projections import Size
from viewer.sources.files.input_file import InputFile
from viewer.sources.limits import DEFLATE_PACKING

_BITS, _COMPRESSION, _PHOTOMETRIC, _EXTRA = 258, 259, 262, 338
_WIDTH, _HEIGHT, _XMP, _PROFILE = 256, 257, 700, 34675
_PIECES = ((273, 279), (324, 325))  # the offsets and lengths of strips, and of tiles
_SUBFILE, _SAMPLES, _SUB_DIRECTORIES, _DNG_VERSION, _MOSAICS = 254, 277, 330, 50706, (32803, 34892)
_PACKING = {1: 64, 32773: 512, 5: 4096 * 8, 8: DEFLATE_PACKING, 32946: DEFLATE_PACKING}  # bits in a byte, at most
_LZMA, _ZSTD, _JPEG, _YCBCR = 34925, 50000, (6, 7), 6


class TiffTags(NamedTuple):
    bits: int = 8
    unusual: bool = False  # of a kind that libvips' wheel reads wrongly, or not at all
    alpha: bool = True  # whether an extra channel is one
    cut_short: bool = False
    size: Size = (0, 0)
    xmp: bytes = b""
    profile: bytes = b""
    raw: bool = False
    thumbnail: bool = False  # the first page is only that
    packing: float = 20_000  # pixels in a byte, at most


def read_tiff_tags(file: InputFile) -> TiffTags:
    tags = Image.Exif()

    def numbers(tag: int) -> tuple[Any, ...]:
        value = tags.get(tag, ())
        return tuple(value) if isinstance(value, tuple | bytes) else (value,)

    def block(tag: int) -> bytes:
        value = tags.get(tag)
        return value if isinstance(value, bytes) else b""

    try:
        tags.load_from_fp(file.reader())
        bits, compression = int(max(numbers(_BITS), default=1)), tags.get(_COMPRESSION, 1)
        ends = (sum(piece) for pair in _PIECES for piece in zip(*map(numbers, pair), strict=False))
        thumbnail = bool(sum(numbers(_SUBFILE)) & 1)
        pixel_bits = max(1, bits * sum(numbers(_SAMPLES) or (1,)))
        return TiffTags(
            bits,
            bits == 64
            or compression in (_LZMA, _ZSTD)
            or (tags.get(_PHOTOMETRIC) == _YCBCR and compression not in _JPEG),
            numbers(_EXTRA)[:1] != (0,),
            max(ends, default=0) > file.length,
            (int(tags[_WIDTH]), int(tags[_HEIGHT])),
            block(_XMP),
            block(_PROFILE),
            tags.get(_PHOTOMETRIC) in _MOSAICS or (thumbnail and (_SUB_DIRECTORIES in tags or _DNG_VERSION in tags)),
            thumbnail,
            _PACKING[compression] / pixel_bits if compression in _PACKING else TiffTags().packing,
        )
    except Exception:  # the decoder will say what is wrong
        return TiffTags()
