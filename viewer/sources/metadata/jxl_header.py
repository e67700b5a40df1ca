"""Reading the facts in a JPEG XL header that its decoder doesn't pass on: the size, the depth and the colours.

The header is a stream of bits with no lengths in it, so each field before those must be read to be skipped. The
comments name the fields as ISO/IEC 18181-1 does.
"""

from typing import NamedTuple

from viewer.core.colour import PRIMARIES, SRGB, Encoding, Transfer, from_numbers
from viewer.core.projections import Size
from viewer.sources.metadata.containers import is_jxl_container, jxl_boxes

_SIGNATURE_BYTES = 2
_HEADER_BYTES = 4096  # far more than the fields that we read can take
_ASPECTS = {1: (1, 1), 2: (12, 10), 3: (4, 3), 4: (3, 2), 5: (16, 9), 6: (5, 4), 7: (2, 1)}  # 0 means a given width
_WHITE_POINTS = {10: (1 / 3, 1 / 3), 11: (0.314, 0.351)}  # equal energy, and DCI's; any other is D65
_ALPHA, _SPOT_COLOUR, _FILTER_ARRAY = 0, 2, 5  # kinds of extra channel
_GREY, _XYB = 1, 2  # colour spaces
_SRGB_PRIMARIES = 1
_CUSTOM = 2  # a white point or primaries whose coordinates follow


class JxlHeader(NamedTuple):
    """What a JPEG XL header says of the picture."""

    size: Size
    bits: int | None = 8  # in an integer sample; None for floats
    encoding: Encoding | None = None  # None for sRGB
    has_profile: bool = False  # an ICC profile follows, in place of an encoding


class _BitReader:
    """Reads the header's fields, lowest bit first. Past the end of the data, all bits are zero."""

    def __init__(self, data: bytes) -> None:
        self._bits = int.from_bytes(data, "little")

    def take(self, count: int) -> int:
        self._bits, value = divmod(self._bits, 1 << count)
        return value

    def flag(self) -> bool:
        return self.take(1) == 1

    def number(self, *forms: tuple[int, int]) -> int:
        """Read a U32: two bits choose among four forms, each a count of bits and what is added to them."""
        count, base = forms[self.take(2)]
        return base + self.take(count)

    def enum(self) -> int:
        return self.number((0, 0), (0, 1), (4, 2), (6, 18))


def read_jxl_header(data: bytes) -> JxlHeader:
    """Read the header from a whole JPEG XL file. A damaged one gives wrong values, which the decoder then refuses."""
    bits = _BitReader(_codestream_start(data)[_SIGNATURE_BYTES:_HEADER_BYTES])
    size = _read_size(bits)
    if bits.flag():  # all_default
        return JxlHeader(size)
    if bits.flag():  # extra_fields
        _skip_extra_fields(bits)
    depth = _read_depth(bits)
    bits.flag()  # modular_16bit_buffers
    for _ in range(bits.number((0, 0), (0, 1), (4, 2), (12, 1))):
        _skip_extra_channel(bits)
    bits.flag()  # xyb_encoded
    if bits.flag():  # the colour encoding's all_default, which is sRGB
        return JxlHeader(size, depth)
    has_profile = bits.flag()
    colour_space = bits.enum()
    encoding = None if has_profile or colour_space == _XYB else _read_encoding(bits, colour_space)
    return JxlHeader(size, depth, encoding, has_profile)


def _codestream_start(data: bytes) -> bytes:
    """Return at least the header of the codestream, which a container may split over several boxes."""
    if not is_jxl_container(data):
        return data
    pieces = []
    for kind, contents in jxl_boxes(data):
        if kind == b"jxlc":
            pieces.append(contents[:_HEADER_BYTES])
        elif kind == b"jxlp":  # each of these starts with its 32-bit number
            pieces.append(contents[4 : 4 + _HEADER_BYTES])
    return b"".join(pieces)


def _read_size(bits: _BitReader, of_preview: bool = False) -> Size:
    in_eighths = bits.flag()

    def read_side() -> int:
        if of_preview and in_eighths:
            return 8 * bits.number((0, 16), (0, 32), (5, 1), (9, 33))
        if of_preview:
            return bits.number((6, 1), (8, 65), (10, 321), (12, 1345))
        if in_eighths:
            return 8 * (bits.take(5) + 1)
        return bits.number((9, 1), (13, 1), (18, 1), (30, 1))

    height = read_side()
    if aspect := _ASPECTS.get(bits.take(3)):
        across, down = aspect
        return height * across // down, height
    return read_side(), height


def _read_depth(bits: _BitReader) -> int | None:
    """Return the bits in an integer sample, or None for floats."""
    if not bits.flag():  # float_sample
        return bits.number((0, 8), (0, 10), (0, 12), (6, 1))
    bits.number((0, 32), (0, 16), (0, 24), (6, 1))  # bits_per_sample
    bits.take(4)  # exp_bits
    return None


def _read_encoding(bits: _BitReader, colour_space: int) -> Encoding | None:
    white_point = bits.enum()
    white = _read_coordinates(bits, 2) if white_point == _CUSTOM else _WHITE_POINTS.get(white_point, SRGB[6:])
    named = _SRGB_PRIMARIES if colour_space == _GREY else bits.enum()
    colours = _read_coordinates(bits, 6) if named == _CUSTOM else PRIMARIES.get(named, SRGB)[:6]
    primaries = (*colours, *white)
    if bits.flag():  # have_gamma, which is stored as 10⁷ over the exponent; one above 10 is taken as 10
        return Encoding(primaries, Transfer.POWER, gamma=1e7 / max(bits.take(24), 1e6))
    curve = from_numbers(_SRGB_PRIMARIES, transfer=bits.enum()) or Encoding()
    encoding = curve._replace(primaries=primaries)
    return None if encoding == Encoding() else encoding


def _read_coordinates(bits: _BitReader, count: int) -> tuple[float, ...]:
    """Read chromaticity coordinates, which are stored in millionths with the sign in the lowest bit."""
    coordinates = []
    for _ in range(count):
        packed = bits.number((19, 0), (19, 1 << 19), (20, 1 << 20), (21, 1 << 21))
        millionths = -(packed + 1) // 2 if packed % 2 else packed // 2
        coordinates.append(millionths / 1e6)
    return tuple(coordinates)


def _skip_extra_fields(bits: _BitReader) -> None:
    bits.take(3)  # orientation
    if bits.flag():  # have_intr_size
        _read_size(bits)
    if bits.flag():  # have_preview
        _read_size(bits, of_preview=True)
    if bits.flag():  # have_animation
        bits.number((0, 100), (0, 1000), (10, 1), (30, 1))  # tps_numerator
        bits.number((0, 1), (0, 1001), (8, 1), (10, 1))  # tps_denominator
        bits.number((0, 0), (3, 0), (16, 0), (32, 0))  # num_loops
        bits.flag()  # have_timecodes


def _skip_extra_channel(bits: _BitReader) -> None:
    if bits.flag():  # all_default
        return
    kind = bits.enum()
    _read_depth(bits)
    bits.number((0, 0), (0, 3), (0, 4), (3, 1))  # dim_shift
    name_bytes = bits.number((0, 0), (4, 0), (5, 16), (10, 48))
    bits.take(8 * name_bytes)
    if kind == _ALPHA:
        bits.flag()  # alpha_associated
    elif kind == _SPOT_COLOUR:
        bits.take(4 * 16)  # red, green, blue and solidity, as half floats
    elif kind == _FILTER_ARRAY:
        bits.number((0, 1), (2, 0), (4, 3), (8, 19))  # cfa_channel
