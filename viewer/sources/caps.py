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


def check_size(size: Size, most: int) -> None:
    width, height = size
    if width < 1 or height < 1:
        raise PanoramaError("the picture has no pixels")
    if max(size) > MAX_SIDE or width * height > most:
        raise PanoramaError(
            f"too large: {width:,} × {height:,} pixels; "
            f"the limits for this format are {MAX_SIDE:,} a side and {most // 10**6:,} megapixels"
        )


def check_plausible(size: Size, file_bytes: int) -> None:
    """A damaged header could otherwise fill the disk with blank tiles. No real encoder packs this tightly."""
    if size[0] * size[1] > max(STREAM_ABOVE, file_bytes * 20_000):
        raise PanoramaError(f"damaged: it declares {size[0]:,} × {size[1]:,} pixels in only {file_bytes:,} bytes")
