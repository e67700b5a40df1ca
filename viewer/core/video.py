"""A video's facts, and its pictures as the decoder gives them."""

import math
from typing import NamedTuple

from viewer.core.colour import Encoding
from viewer.core.layout import Mapping
from viewer.core.pixels import Box
from viewer.core.projections import Size

# Red's and blue's shares of luma, by the matrix's number in ITU-T H.273.
LUMA = {
    1: (0.2126, 0.0722),  # BT.709
    4: (0.30, 0.11),  # FCC
    5: (0.299, 0.114),  # BT.601, 625 lines
    6: (0.299, 0.114),  # BT.601, 525 lines
    7: (0.212, 0.087),  # SMPTE 240M
    9: (0.2627, 0.0593),  # BT.2020
    10: (0.2627, 0.0593),  # BT.2020 with constant luminance, which is taken for the usual kind
}
GBR = 0  # the number of the matrix that is none: the planes are green, blue and red

# Limited range, at 8 bits. At more, each of these is shifted up.
_BLACK = 16
_LUMA_SPAN = 219
_CHROMA_SPAN = 224
_NO_CHROMA = 128


class Turn(NamedTuple):
    """How a video is rotated or mirrored in its file.

    It leads from a place in the upright picture to its place as stored: first the axes swap, then they are reversed.
    """

    swap: bool = False
    reverse_x: bool = False
    reverse_y: bool = False

    def size(self, size: Size) -> Size:
        """Convert an upright size to the stored one, or back."""
        return (size[1], size[0]) if self.swap else size

    def stored(self, box: Box, within: Size) -> Box:
        """Return where a box of the upright picture, whose size is `within`, is stored."""
        x, y, width, height = (box.y, box.x, box.height, box.width) if self.swap else box
        stored_width, stored_height = self.size(within)
        if self.reverse_x:
            x = stored_width - x - width
        if self.reverse_y:
            y = stored_height - y - height
        return Box(x, y, width, height)


class Framing(NamedTuple):
    """Which part of a video's tracks is shown. The tracks are set upright, and joined into one picture."""

    streams: tuple[int, ...] = ()  # each track's index in its file
    size: Size = (1, 1)  # of one track, upright
    grid: Size = (1, 1)  # the columns and rows in which the tracks are joined
    turn: Turn = Turn()
    box: Box = Box(0, 0, 1, 1)  # of the joined picture: all of it, or one eye
    shrink: int = 1  # what its sides are divided by, so that it fits a texture

    @property
    def joined(self) -> Size:
        """The size of the joined picture."""
        return self.size[0] * self.grid[0], self.size[1] * self.grid[1]


class Clip(NamedTuple):
    """What opening a video found out, which is all that is needed to read it again.

    Times are seconds from the first frame.
    """

    duration: float  # to the end of the last frame
    fps: float  # on average
    time: float = 0.0  # of the frame that was opened
    sound: bool = False
    framing: Framing = Framing()
    origins: tuple[float, ...] = ()  # the time of each track's first frame, as the file's own stamps count it
    last_frame: float = math.inf  # its time, if that is known


class Sampling(NamedTuple):
    """How a frame's planes hold their numbers."""

    bits: int = 8
    subsampling: Size = (2, 2)  # the pixels across and down that share one chroma sample
    paired: bool = False  # as hardware decoders have it: both chromas in one plane, and values in a word's high bits

    @property
    def sample_bytes(self) -> int:
        return 1 if self.bits == 8 else 2

    @property
    def channels(self) -> tuple[int, ...]:
        """The number of channels in each plane."""
        return (1, 2) if self.paired else (1, 1, 1)

    def box(self, box: Box, plane: int) -> Box:
        """Return the samples of a plane that belong to a box of pixels."""
        across, down = self.subsampling if plane else (1, 1)
        return Box(box.x // across, box.y // down, math.ceil(box.width / across), math.ceil(box.height / down))


class Colour(NamedTuple):
    """What the numbers in a frame's planes mean."""

    matrix: int = 1  # GBR, or a key of LUMA
    full_range: bool = False
    encoding: Encoding = Encoding()

    def to_rgb(self, bits: int, unit: float) -> list[list[float]]:
        """Return the matrix that gives red, green and blue, from 0 to 1, from samples of so many bits.

        Each of its three rows has a weight for each channel, and then an offset. The weights are for samples that have
        been divided by `unit`, as a texture's are.
        """
        step = 2 ** (bits - 8)
        if self.full_range:
            black = 0
            luma_span = chroma_span = 2**bits - 1
        else:
            black = _BLACK * step
            luma_span = _LUMA_SPAN * step
            chroma_span = _CHROMA_SPAN * step

        if self.matrix == GBR:
            rows = [(0.0, 0.0, 1.0), (1.0, 0.0, 0.0), (0.0, 1.0, 0.0)]
            zeros = [black, black, black]
            spans = [luma_span, luma_span, luma_span]
        else:
            red, blue = LUMA[self.matrix]
            green = 1 - red - blue
            cr = 2 * (1 - red)
            cb = 2 * (1 - blue)
            rows = [(1.0, 0.0, cr), (1.0, -cb * blue / green, -cr * red / green), (1.0, cb, 0.0)]
            zeros = [black, _NO_CHROMA * step, _NO_CHROMA * step]
            spans = [luma_span, chroma_span, chroma_span]

        matrix = []
        for row in rows:
            weights = [weight * unit / span for weight, span in zip(row, spans, strict=True)]
            offset = -sum(weight * zero / span for weight, zero, span in zip(row, zeros, spans, strict=True))
            matrix.append([*weights, offset])
        return matrix


class Plane(NamedTuple):
    """The rows of one or two of a picture's channels."""

    data: memoryview
    stride: int  # bytes from one row to the next


class Piece(NamedTuple):
    """A box of one track's planes, and the corner at which it lies in the picture. All are as stored."""

    planes: tuple[Plane, ...]
    box: Box
    x: int
    y: int


class Frame(NamedTuple):
    """A video's picture at one time: pieces of the decoders' own memory, to be laid side by side and set upright."""

    size: Size  # upright
    time: float
    pieces: tuple[Piece, ...]
    sampling: Sampling = Sampling()
    colour: Colour = Colour()
    turn: Turn = Turn()
    mapping: Mapping | None = None  # the video's, fitted to this frame, if whoever decoded it has done that already

    @property
    def deep(self) -> bool:
        """Whether 8 bits a channel are too few to hold it."""
        return self.sampling.bits > 8 or self.colour.encoding.hdr

    @property
    def memory(self) -> int:
        """The bytes that it keeps in memory."""
        return sum(plane.data.nbytes for piece in self.pieces for plane in piece.planes)

    def parts(self, plane: int) -> list[tuple[memoryview, int, Box]]:
        """Return each piece's part of a plane: the bytes from its first sample on, the stride, and the box to fill."""
        sampling = self.sampling
        pixel_bytes = sampling.channels[plane] * sampling.sample_bytes
        parts = []
        for piece in self.pieces:
            data, stride = piece.planes[plane]
            source = sampling.box(piece.box, plane)
            target = sampling.box(piece.box._replace(x=piece.x, y=piece.y), plane)
            start = source.y * stride + source.x * pixel_bytes
            parts.append((data[start:], stride, target))
        return parts

    def plane_size(self, plane: int) -> Size:
        """Return the size of one of the whole picture's planes, as stored."""
        samples = self.sampling.box(Box(0, 0, *self.turn.size(self.size)), plane)
        return samples.width, samples.height
