"""Whether a scene runs on from one edge to another.

Two edges that merely look alike prove nothing: so do two white margins, or two ends of a horizon. Where a scene really
runs on, the edges are much more alike than the lines a little way inside them. That is judged for each short stretch
of the seam, so that a blank sky neither hides a break in the ground nor stands in for a match.
"""

from enum import IntEnum
from operator import sub
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.view import clamp
from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

_STRETCH = 4 * 3  # bytes: four RGB samples, each the mean of a few pixels along the edge, which evens out noise
_NOISE = 1.0  # levels; rounding and compression make differences of this size
_MOST_GROWTH = 60  # the inner lines are up to 33 pixels apart, so even a smooth gradient's difference grows less
_SAMPLES_AT_ENDS = 64
_DEPTH_AT_ENDS = 1 / 32  # of the width, which is about 11° of a full circle
_DARK_LINE = 2  # pixels of a thumbnail that a line along one end may spoil
_MOST_GAIN = 1.15  # by which a stitch's two ends may differ in brightness


class Side(IntEnum):
    """A picture's sides, clockwise. The value is the quarter turns anticlockwise that bring the side to the top."""

    TOP = 0
    RIGHT = 1
    BOTTOM = 2
    LEFT = 3


class Lines(NamedTuple):
    """Three lines of RGB samples that run along an edge."""

    outer: bytes
    second: bytes  # as far further in as the other edge's outer line is away, which is usually one pixel
    inner: bytes  # several degrees further in


class Edge:
    """One side of a picture. Two edges that meet run opposite ways round their pictures, so it is kept both ways."""

    def __init__(self, image: "Image", side: Side, samples: int, depth: float, skip: int = 0) -> None:
        """`depth` is how far in the inner line lies, as a share of the picture. `skip` outer pixels are left out."""
        from PIL.Image import Resampling, Transpose

        width, height = image.size
        extent = height if side in (Side.TOP, Side.BOTTOM) else width
        rows = min(extent, max(3 * skip + 3, round(depth * extent) + 1))
        boxes = {
            Side.TOP: (0, 0, width, rows),
            Side.RIGHT: (width - rows, 0, width, height),
            Side.BOTTOM: (0, height - rows, width, height),
            Side.LEFT: (0, 0, rows, height),
        }
        strip = image.crop(boxes[side]).rotate(90 * side, expand=True).resize((samples, rows), Resampling.BOX)
        self.clockwise = _lines(strip, skip)
        self.anticlockwise = _lines(strip.transpose(Transpose.FLIP_LEFT_RIGHT), skip)
        # A scene varies as much along its edge as further in. A frame or a margin varies far less.
        self.is_margin = _variation(self.clockwise.outer) <= 0.5 * _variation(self.clockwise.inner)


class Seam(NamedTuple):
    """How many stretches of a seam run on, and how many break. The rest are too plain or too noisy to tell."""

    joined: int
    broken: int
    stretches: int

    @property
    def verdict(self) -> Verdict:
        """Whether the scene runs on. A few breaks are allowed among many joins, since stitching is seldom perfect."""
        mostly_joins = self.joined >= self.stretches / 2 and self.joined > 2 * self.broken
        if mostly_joins or self.joined >= self.stretches / 6 + 2 * self.broken:
            return Verdict.YES
        if self.broken >= self.stretches / 4 and self.broken > self.joined:
            return Verdict.NO
        return Verdict.UNKNOWN

    @property
    def plainly_broken(self) -> bool:
        return self.verdict is Verdict.NO and self.broken >= self.stretches / 2

    def __str__(self) -> str:
        return f"of {self.stretches} stretches, {self.joined} run on and {self.broken} break"


def difference(first: bytes, second: bytes) -> float:
    """Return the mean difference between two runs of samples, in levels."""
    total: int = sum(map(abs, map(sub, first, second)))
    return total / len(first)


def mismatch(first: Edge, second: Edge) -> float:
    """Return the mean difference across the seam between two edges, in levels."""
    return difference(first.clockwise.outer, second.anticlockwise.outer)


def compare(first: Edge, second: Edge, even_out: bool = False) -> Seam:
    """Judge the seam between two edges, stretch by stretch. With `even_out`, they may differ a little in brightness."""
    lines, other_lines = first.clockwise, second.anticlockwise
    if even_out:
        other_lines = _as_bright_as(other_lines, lines)
    starts = range(0, len(lines.outer), _STRETCH)
    verdicts = [_judge(lines, other_lines, slice(start, start + _STRETCH)) for start in starts]
    joined = verdicts.count(Verdict.YES)
    # In rough texture a few stretches match by chance, but then the seam as a whole is no better than further in.
    is_no_better = difference(lines.outer, other_lines.outer) > 0.75 * difference(lines.inner, other_lines.inner)
    is_chance = is_no_better and joined < len(verdicts) / 2
    if is_chance or (first.is_margin and second.is_margin):
        joined = 0
    return Seam(joined=joined, broken=verdicts.count(Verdict.NO), stretches=len(verdicts))


def ends(image: "Image") -> Seam:
    """Judge the seam between a picture's right and left ends.

    Some stitchers leave a dark line along one end, which is passed over. Others leave the ends unequally bright. That
    is evened out for a second look, at which the ends must join well.
    """
    right, left = _end(image, Side.RIGHT), _end(image, Side.LEFT)
    seam = compare(right, left)
    if seam.verdict is not Verdict.YES:
        evened = compare(right, left, even_out=True)
        if evened.joined >= evened.stretches / 3 + 2 * evened.broken:
            seam = evened
    logged("do its ends join?", seam.verdict, str(seam))
    return seam


def middle(image: "Image", stacked: bool) -> Seam:
    """Judge the seam between a picture's upper and lower halves if `stacked`, else between its left and right ones."""
    width, height = image.size
    rows = max(3, round(max(width, height) * _DEPTH_AT_ENDS))
    # The middle line of an odd count has both halves mixed into it, so it is left out.
    if stacked:
        before = image.crop((0, height // 2 - rows, width, height // 2))
        after = image.crop((0, height - height // 2, width, height - height // 2 + rows))
        sides = Side.BOTTOM, Side.TOP
    else:
        before = image.crop((width // 2 - rows, 0, width // 2, height))
        after = image.crop((width - width // 2, 0, width - width // 2 + rows, height))
        sides = Side.RIGHT, Side.LEFT
    seam = compare(Edge(before, sides[0], _SAMPLES_AT_ENDS, 1), Edge(after, sides[1], _SAMPLES_AT_ENDS, 1))
    halves = "upper and lower" if stacked else "left and right"
    logged(f"do its {halves} halves join?", seam.verdict, str(seam))
    return seam


def _end(image: "Image", side: Side) -> Edge:
    """Return one end of a picture, past any thin line along it."""
    edge = Edge(image, side, _SAMPLES_AT_ENDS, _DEPTH_AT_ENDS)
    if edge.is_margin and image.width > _SAMPLES_AT_ENDS:
        return Edge(image, side, _SAMPLES_AT_ENDS, _DEPTH_AT_ENDS, skip=_DARK_LINE)
    return edge


def _as_bright_as(lines: Lines, model: Lines) -> Lines:
    gain = clamp(sum(model.outer) / max(1, sum(lines.outer)), 1 / _MOST_GAIN, _MOST_GAIN)
    table = bytes([min(255, int(level * gain + 0.5)) for level in range(256)])
    return Lines(*(line.translate(table) for line in lines))


def _lines(strip: "Image", skip: int) -> Lines:
    data, length = strip.tobytes(), 3 * strip.width

    def row(index: int) -> bytes:
        start = min(index, strip.height - 1) * length
        return data[start : start + length]

    gap = 2 * skip + 1
    return Lines(outer=row(skip), second=row(skip + gap), inner=row(strip.height - 1))


def _judge(first: Lines, second: Lines, stretch: slice) -> Verdict:
    """Say whether the scene runs on across one stretch of a seam."""
    one, other = first.outer[stretch], second.outer[stretch]
    across = difference(one, other)
    step = difference(one + other, first.second[stretch] + second.second[stretch])  # between neighbouring pixels
    if across > 6 * (step + _NOISE):
        return Verdict.NO
    further_in = difference(first.inner[stretch], second.inner[stretch])
    if 2 * across + _NOISE / 3 < further_in:
        # Neighbouring pixels of a scene do differ a little. Edges that match far better than those are blank paper.
        is_too_alike = across < (step - _NOISE) / 4 or max(across, step) < further_in / _MOST_GROWTH
        is_frame = step > 0.8 * further_in
        return Verdict.UNKNOWN if is_too_alike or is_frame else Verdict.YES
    if across > 2 * (step + _NOISE) and across > 0.7 * further_in:
        return Verdict.NO
    return Verdict.UNKNOWN


def _variation(line: bytes) -> float:
    """Return the mean difference between neighbouring samples of a line."""
    return difference(line[3:], line[:-3])
