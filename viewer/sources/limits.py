"""The stated limits. docs/formats.md lists them."""

from viewer.core.errors import PanoramaError
from viewer.core.projections import Size

MAX_SIDE = 262_144
MAX_STREAMED_PIXELS = 8_000_000_000  # JPEG, PNG and TIFF
MAX_HELD_PIXELS = 600_000_000  # formats whose decoders need the whole picture in memory
MAX_METADATA_BYTES = 16 << 20
MAX_CONFIG_BYTES = 16 << 20
MAX_NESTING = 100

STREAM_ABOVE = 80_000_000  # pixels
_CHEAP = 36_000_000  # pixels; a picture up to this size shows what it has, however little that is
JPEG_PACKING = 512  # pixels in a byte: a block of 64 takes at least a bit
DEFLATE_PACKING = 1032 * 8  # bits in a byte


def check_size(size: Size, most: int) -> None:
    width, height = size
    if width < 1 or height < 1:
        raise PanoramaError("the picture has no pixels")
    if max(size) > MAX_SIDE or width * height > most:
        raise PanoramaError(
            f"too large: {width:,} × {height:,} pixels; "
            f"the limits for this format are {MAX_SIDE:,} a side and {most // 10**6:,} megapixels"
        )


def check_plausible(size: Size, file_bytes: int, pixels_per_byte: float, cheap: int = _CHEAP) -> None:
    """A few bytes could otherwise cost gigabytes of blank pixels. `pixels_per_byte` is the most the format can pack."""
    if size[0] * size[1] > max(cheap, file_bytes * pixels_per_byte):
        raise PanoramaError(f"damaged: it declares {size[0]:,} × {size[1]:,} pixels in only {file_bytes:,} bytes")
