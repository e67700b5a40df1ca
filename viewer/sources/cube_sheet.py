"""Cube maps laid out in one picture: crosses, strips and 3×2 sheets."""

from collections.abc import Sequence
from typing import NamedTuple

from PIL import Image

from viewer.core.layout import near
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.guess import Thumbnail, difference

# Row by row; "." is an empty cell, and "B" a back face stored upside down. The first of each is the default.
_STRIPS = ("frblud", "rludfb", "lfrbud", "rludbf", "fblrud", "fbudrl")
_ORDERS: dict[Size, tuple[str, ...]] = {
    (4, 3): (".u..lfrb.d..", "..u.blfr..d.", "u...frbld..."),
    (3, 4): (".u.lfr.d..B.", ".u.lfr.d..b."),
    (6, 1): _STRIPS,
    (1, 6): _STRIPS,
    (3, 2): ("rludfb", "frblud", "lfrbud", "lbrduf", "lfrdbu", "rludbf", "fblrud"),
}
# The cube's twelve edges: a face and its side (North, East, South, West), the same for its neighbour, and "~" where
# the two run in opposite directions.
_EDGES = ("fErW", "rEbW", "bElW", "lEfW", "uSfN", "uErN~", "uWlN", "uNbN~", "dNfS", "dErS", "dWlS~", "dSbS~")
_SIDE = 96


class Sheet(NamedTuple):
    grid: Size
    order: str

    @property
    def back_turned(self) -> bool:
        return "B" in self.order

    def boxes(self, size: Size) -> list[Box]:
        """Of the faces, in the order of FACES."""
        columns, rows = self.grid
        cells = (divmod(self.order.lower().index(face), columns) for face in FACES)
        width, height = size[0] // columns, size[1] // rows
        return [Box(column * size[0] // columns, row * size[1] // rows, width, height) for row, column in cells]


def find_sheet(size: Size, thumbnail: Thumbnail, insist: bool) -> Sheet | None:
    """The face order that makes the edges join. With `insist`, the usual one for the shape if none does."""
    grid = next((grid for grid in _ORDERS if near(size, grid[0] / grid[1]) and size[0] >= grid[0]), None)
    if grid is None or size[1] < grid[1]:
        return None
    image = thumbnail()
    sheets = [Sheet(grid, order) for order in _ORDERS[grid]]
    best = best_joining([_faces(image, sheet) for sheet in sheets])
    return sheets[best or 0] if insist or best is not None else None


def best_joining(candidates: Sequence[Sequence[Image.Image]]) -> int | None:
    """Which of these sets of six faces has edges that join, if any has."""
    scores = [_mismatch([face.resize((_SIDE, _SIDE), Image.Resampling.BOX) for face in faces]) for faces in candidates]
    joining = [
        (across, index)
        for index, (across, within, unrelated) in enumerate(scores)
        # In grass or gravel even neighbouring rows differ, so a true edge must also beat a false one.
        if across <= 3 * within + 0.5 and across < 0.5 * unrelated
    ]
    return min(joining)[1] if joining else None


def _faces(image: Image.Image, sheet: Sheet) -> list[Image.Image]:
    # Leave out the outermost pixel, into which shrinking has mixed the next cell.
    trim = 1 if image.width // sheet.grid[0] > 32 else 0
    faces = [image.crop((x + trim, y + trim, x + w - trim, y + h - trim)) for x, y, w, h in sheet.boxes(image.size)]
    if sheet.back_turned:
        faces[2] = faces[2].transpose(Image.Transpose.ROTATE_180)
    return faces


def _mismatch(faces: Sequence[Image.Image]) -> tuple[float, float, float]:
    """Mean differences: across the edges, between neighbouring rows beside them, and between unrelated edges."""

    def line(name: str, inward: int = 0, backward: bool = False) -> Image.Image:
        face = faces[FACES.index(name[0])]
        face = face.transpose(Image.Transpose.TRANSPOSE) if name[1] in "EW" else face
        row = inward if name[1] in "NW" else _SIDE - 1 - inward
        strip = face.crop((0, row, _SIDE, row + 1))
        return strip.transpose(Image.Transpose.FLIP_LEFT_RIGHT) if backward else strip

    pairs = [(line(edge[:2]), line(edge[2:4], backward="~" in edge)) for edge in _EDGES]
    across = sum(difference(*pair) for pair in pairs)
    within = sum(difference(line(side), line(side, 1)) for edge in _EDGES for side in (edge[:2], edge[2:4])) / 2
    # The next edge of the same kind (upright, top or bottom): sky against sky, and ground against ground.
    unrelated = sum(difference(pairs[i][0], pairs[i // 4 * 4 + (i + 1) % 4][1]) for i in range(12))
    return across / 12, within / 12, unrelated / 12
