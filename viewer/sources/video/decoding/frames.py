"""From PyAV's pictures to a Frame, without copying them if the shader can read them as they are."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from av.video.reformatter import VideoReformatter

from viewer.core.colour import Encoding, from_numbers
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.video import GBR, LUMA, Colour, Frame, Framing, Piece, Plane, Sampling

_UNSTATED = 2  # ITU-T H.273's number for a matrix, primaries or a transfer that is not stated
_BT_709 = 1
_BT_601 = 6
_UNSTATED_RANGE = 0  # FFmpeg's numbers
_FULL_RANGE = 2
_SMALLEST_HD = (1280, 720)

_SUBSAMPLING = {"420": (2, 2), "422": (2, 1), "444": (1, 1), "440": (1, 2), "411": (4, 1)}
# FFmpeg's names of the formats with a plane for each channel, such as yuv420p, yuva444p10le and gbrp.
_PLANAR = re.compile(r"(?:yuv[aj]?(?P<chroma>420|422|444|440|411)|gbra?)p(?:(?P<bits>9|10|12|14|16)le)?")
# The formats with both chromas in a second plane, which hardware decoders give.
_PAIRED = {
    name: Sampling(bits, _SUBSAMPLING[chroma], paired=True)
    for chroma, names in {
        "420": {8: "nv12", 10: "p010le", 12: "p012le", 16: "p016le"},
        "422": {8: "nv16", 10: "p210le", 12: "p212le", 16: "p216le"},
        "444": {8: "nv24", 10: "p410le", 12: "p412le", 16: "p416le"},
    }.items()
    for bits, name in names.items()
}


class ColourTags(NamedTuple):
    """What a picture or a stream states of its colours. The first three are numbered as in ITU-T H.273."""

    matrix: int = _UNSTATED
    primaries: int = _UNSTATED
    transfer: int = _UNSTATED
    range: int = _UNSTATED_RANGE

    def completed_by(self, other: "ColourTags") -> "ColourTags":
        """Return these tags, with the other's for whatever they leave unstated."""
        unstated = ColourTags()
        return ColourTags(
            *(theirs if own == none else own for own, theirs, none in zip(self, other, unstated, strict=True))
        )


class _PiecePlace(NamedTuple):
    """A box of one track's picture, and the corner at which it lies in the frame. Both are as stored."""

    track: int
    box: Box
    x: int
    y: int


def read_colour_tags(source: Any) -> ColourTags:
    """Return the tags of a PyAV picture or decoder. Up to PyAV 16, a picture has no primaries or transfer."""
    return ColourTags(
        matrix=source.colorspace,
        primaries=getattr(source, "color_primaries", _UNSTATED),
        transfer=getattr(source, "color_trc", _UNSTATED),
        range=source.color_range,
    )


def make_frame(
    pictures: Sequence[Any],
    time: float,
    framing: Framing,
    stream_tags: ColourTags,
    reformatter: VideoReformatter | None = None,
) -> Frame:
    """Make a frame of one picture from each track. The first picture says how all are stored.

    `stream_tags` stand in for those that it lacks: up to PyAV 17.1, a picture from a hardware decoder has none at all.
    A picture is converted only if it must shrink, has changed size, or is in a format that the shader doesn't read.
    Passing the same `reformatter` each time saves setting that up again.
    """
    first = pictures[0]
    format_name = _readable_format(first.format)
    sampling = _sampling(format_name)
    assert sampling
    width, height = (max(1, side // framing.shrink) for side in framing.turn.size(framing.size))
    planes = []
    for picture in pictures:
        if (picture.width, picture.height, picture.format.name) != (width, height, format_name):
            reformatter = reformatter or VideoReformatter()
            picture = reformatter.reformat(picture, width, height, format_name, interpolation="AREA")
        planes.append(tuple(Plane(memoryview(plane), plane.line_size) for plane in picture.planes))
    size, placements = _placements(framing)
    pieces = tuple(Piece(planes[track], box, x, y) for track, box, x, y in placements)
    return Frame(size, time, pieces, sampling, _colour(first, format_name, stream_tags), framing.turn)


def _colour(picture: Any, format_name: str, stream_tags: ColourTags) -> Colour:
    """Return what a picture's numbers mean once it is in this format."""
    tags = read_colour_tags(picture).completed_by(stream_tags)
    encoding = from_numbers(tags.primaries, tags.transfer) or Encoding()
    if format_name.startswith("gbr"):
        return Colour(GBR, full_range=True, encoding=encoding)
    matrix = tags.matrix
    if matrix not in LUMA:  # guess by the size, as other players do
        is_hd = picture.width >= _SMALLEST_HD[0] or picture.height >= _SMALLEST_HD[1]
        matrix = _BT_709 if is_hd else _BT_601
    return Colour(matrix, full_range=tags.range == _FULL_RANGE or format_name.startswith("yuvj"), encoding=encoding)


def _readable_format(pixel_format: Any) -> str:
    """Return the name of a pixel format if the shader reads it, and otherwise of the one to convert it to.

    Packed YUV is only unpacked, so that its matrix and range are applied by the shader, as for any other picture.
    """
    name: str = pixel_format.name
    if _sampling(name):
        return name
    is_yuv = not pixel_format.is_rgb and len(pixel_format.components) >= 3 and not name.startswith("xyz")
    planar = "yuv444p" if is_yuv else "gbrp"
    return f"{planar}16le" if pixel_format.components[0].bits > 8 else planar


@lru_cache(maxsize=16)
def _sampling(format_name: str) -> Sampling | None:
    """Return how a pixel format holds its numbers, or None if the shader doesn't read it. Alpha is passed over."""
    if planar := _PLANAR.fullmatch(format_name):
        return Sampling(bits=int(planar["bits"] or 8), subsampling=_SUBSAMPLING[planar["chroma"] or "444"])
    return _PAIRED.get(format_name)


@lru_cache(maxsize=4)
def _placements(framing: Framing) -> tuple[Size, list[_PiecePlace]]:
    """Return a frame's size, and where each track's part of it comes from and goes."""
    shrink = framing.shrink
    track_width, track_height = (max(1, side // shrink) for side in framing.size)
    width = max(1, track_width * framing.box.width // framing.size[0])
    height = max(1, track_height * framing.box.height // framing.size[1])
    placements = []
    for track in range(len(framing.streams)):
        row, column = divmod(track, framing.grid[0])
        # The frame's corner as this track sees it, and the part of the frame that the track has.
        x = framing.box.x // shrink - column * track_width
        y = framing.box.y // shrink - row * track_height
        left, top = max(x, 0), max(y, 0)
        part = Box(left, top, min(x + width, track_width) - left, min(y + height, track_height) - top)
        if part.width > 0 and part.height > 0:
            source = framing.turn.stored(part, (track_width, track_height))
            target = framing.turn.stored(part._replace(x=left - x, y=top - y), (width, height))
            placements.append(_PiecePlace(track, source, target.x, target.y))
    return (width, height), placements
