"""The limits on what is opened, and the checks of a header against them. docs/formats.md lists them for users."""

from viewer.core.errors import PanoramaError
from viewer.core.projections import Size

MAX_SIDE = 262_144
MAX_STREAMED_PIXELS = 8_000_000_000  # for JPEG, PNG and TIFF
MAX_HELD_PIXELS = 600_000_000  # for formats whose decoders need the whole picture in memory
MAX_METADATA_BYTES = 16 << 20
MAX_CONFIG_BYTES = 16 << 20
MAX_NESTING = 100

STREAM_ABOVE = 80_000_000  # pixels; a larger picture is decoded afresh for each pass, and never held whole

# The most that each kind of compression can pack into one byte of a file.
JPEG_PIXELS_PER_BYTE = 512  # a block of 64 pixels takes at least a bit
DEFLATE_BITS_PER_BYTE = 1032 * 8
ANY_PIXELS_PER_BYTE = 20_000  # where the compression is not known

_ALWAYS_PLAUSIBLE_PIXELS = 36_000_000  # a picture up to this size shows what it has, however little that is


def check_size(size: Size, most_pixels: int) -> None:
    """Raise PanoramaError for a picture that is empty or too large."""
    width, height = size
    if width < 1 or height < 1:
        raise PanoramaError("the picture has no pixels")
    if max(size) > MAX_SIDE or width * height > most_pixels:
        raise PanoramaError(
            f"too large: {width:,} × {height:,} pixels; "
            f"the limits for this format are {MAX_SIDE:,} a side and {most_pixels // 10**6:,} megapixels"
        )


def check_plausible(
    size: Size, file_bytes: int, pixels_per_byte: float, always_plausible: int = _ALWAYS_PLAUSIBLE_PIXELS
) -> None:
    """Raise PanoramaError if a file declares more pixels than its format could pack into its bytes.

    A few bytes could otherwise cost gigabytes of blank pixels.
    """
    width, height = size
    if width * height > max(always_plausible, file_bytes * pixels_per_byte):
        raise PanoramaError(f"damaged: it declares {width:,} × {height:,} pixels in only {file_bytes:,} bytes")
