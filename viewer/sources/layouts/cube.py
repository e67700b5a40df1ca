"""Cube maps, and recognising those that are laid out in one picture: crosses, strips and 3×2 sheets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from viewer.core.layout import Layout, Mapping
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, guessed, has_aspect
from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.cube_edges import Assembly, FaceEdges
from viewer.sources.layouts.evidence.plainness import is_blank
from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

# An order names a sheet's cells row by row. "." is an unused cell, and a capital is a face stored upside down. Digits
# after a space give the quarter turns anticlockwise that set each of FACES upright.
FFMPEG_ORDER = "rludfb"
EAC_ORDER = "lfrdbu 001033"  # the lower row lies on its side, so that its faces join too
_STRIP_ORDERS = ("frblud", FFMPEG_ORDER, "lfrbud", "rludbf", "fblrud", "fbudrl", "bdflru", "lrUDfb")
_CROSSES = ((4, 3), (3, 4))
_SHEET = (3, 2)
# The usual orders for each grid of columns and rows. The first is the default.
_ORDERS: dict[Size, tuple[str, ...]] = {
    (4, 3): (".u..lfrb.d..", "..u.blfr..d.", "u...frbld..."),
    (3, 4): (".u.lfr.d..B.", ".u.lfr.d..b."),
    (6, 1): _STRIP_ORDERS,
    (1, 6): _STRIP_ORDERS,
    _SHEET: (FFMPEG_ORDER, "frblud", "lfrbud", "lbrduf", "lfrdbu", "rludbf", "fblrud", EAC_ORDER),
}


@dataclass(frozen=True)
class Cube(Mapping):
    """Six square faces, each an ordinary view of 90°."""

    name = "cube"
    label = "Cube map"
    turns: tuple[int, ...] = ()  # for each face, the quarter turns anticlockwise that would set it upright

    def shader(self, layout: Layout) -> str:
        return "cube"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        two_bits_each = sum(turn << (2 * face) for face, turn in enumerate(self.turns))
        return {"turns": two_bits_each}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return size[0] / 2


def assembly_of(order: str) -> Assembly:
    """Return the cells and the turns that an order stands for."""
    names, _, digits = order.partition(" ")
    cells = tuple(names.lower().index(face) for face in FACES)
    if digits:
        return Assembly(cells, tuple(map(int, digits)))
    return Assembly(cells, tuple(2 if face.upper() in names else 0 for face in FACES))


def cut_into_cells(image: "Image", grid: Size) -> list["Image"]:
    """Return a sheet's cells row by row, without the pixels in which shrinking has mixed two of them."""

    def spans(length: int, count: int) -> list[tuple[int, int]]:
        starts = [min(math.ceil(index * length / count), length - 1) for index in range(count)]
        return [(start, max(start + 1, (index + 1) * length // count)) for index, start in enumerate(starts)]

    columns, rows = spans(image.width, grid[0]), spans(image.height, grid[1])
    return [image.crop((left, top, right, bottom)) for top, bottom in rows for left, right in columns]


def has_two_rows(image: "Image") -> bool:
    """Say whether the scene breaks halfway down, as in any 3×2 sheet. This rules out most photos at little cost."""
    seam = seams.middle(image, stacked=True)
    return seam.verdict is not Verdict.YES and seam.broken >= 2


def _grid(size: Size) -> Size | None:
    """Return the columns and rows of square faces that a picture of this size would hold."""
    for columns, rows in _ORDERS:
        if has_aspect(size, columns / rows) and size[0] >= columns and size[1] >= rows:
            return columns, rows
    return None


def _arrangement(size: Size, grid: Size, order: str) -> Arrangement:
    """Return the cube in this order, with a box for each of FACES."""
    width, height = size
    columns, rows = grid
    assembly = assembly_of(order)
    places = (divmod(cell, columns) for cell in assembly.order)
    boxes = tuple(Box(x * width // columns, y * height // rows, width // columns, height // rows) for y, x in places)
    return Arrangement(Layout(Cube(assembly.turns)), boxes=boxes)


def _has_blanks_of_a_cross(blank: list[bool], order: str) -> bool:
    """Say whether the blank cells are those that an order leaves unused, give or take a label and two plain faces."""
    blank_unused = sum(is_empty for is_empty, name in zip(blank, order, strict=True) if name == ".")
    blank_faces = sum(blank) - blank_unused
    return blank_unused >= 5 and blank_faces <= 2


def _fills_its_cells(order: str, edges: FaceEdges) -> bool:
    """Say whether a cross's faces end sharply at the unused cells, which a drawing on blank paper doesn't."""
    outline = [
        edges.seam(first, second)
        for first, second in edges.touching
        if (order[first[0]] == ".") != (order[second[0]] == ".")
    ]
    return sum(seam.plainly_broken for seam in outline) >= len(outline) / 2


def find_order(clues: Clues, grid: Size) -> str | None:
    """Return the usual order of faces for which there is evidence, if there is any."""
    # A strip's faces are too small in the thumbnail to show whether fine detail runs on.
    cells = cut_into_cells(clues.detail() if 1 in grid else clues.thumbnail(), grid)
    edges = FaceEdges(cells, grid)

    def best_of(orders: Sequence[str]) -> str:
        return min(orders, key=lambda order: edges.mismatch(assembly_of(order)))

    if grid in _CROSSES:
        blank = [is_blank(cell) for cell in cells]
        crosses = [order for order in _ORDERS[grid] if _has_blanks_of_a_cross(blank, order)]
        is_cross = bool(crosses) and _fills_its_cells(best_of(crosses), edges)
        verdict = Verdict.YES if is_cross else Verdict.NO
        logged("is it a filled cross among blank cells?", verdict, f"{sum(blank)} cells are blank")
        if is_cross:
            return best_of(crosses)
    best = best_of(_ORDERS[grid])
    return best if edges.join(assembly_of(best)) is Verdict.YES else None


def _recognise(clues: Clues) -> Arrangement | None:
    grid = _grid(clues.size)
    if grid is None or clues.has_crop_tags or clues.has_given_angles:
        return None
    if grid == _SHEET and not has_two_rows(clues.thumbnail()):
        return None
    order = find_order(clues, grid)
    if order is None:
        return None
    layout, _, boxes = _arrangement(clues.size, grid, order)
    return guessed(layout, f"guessed a cube map, {grid[0]} faces by {grid[1]}", *boxes)


def _assume(clues: Clues) -> Arrangement:
    grid = _grid(clues.size)
    if grid is None:
        raise WrongShape("not the shape of a cube map (4:3, 3:4, 6:1, 1:6 or 3:2)")
    order = clues.declared.faces or find_order(clues, grid) or _ORDERS[grid][0]
    return _arrangement(clues.size, grid, order)


READING = Reading(Cube.name, Cube.label, _recognise, _assume, fits=lambda size: _grid(size) is not None)
