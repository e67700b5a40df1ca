"""Cube maps, and those laid out in one picture: crosses, strips and 3×2 sheets."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from viewer.core.layout import Layout, Mapping
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, guessed, near

if TYPE_CHECKING:
    from PIL.Image import Image

# Row by row; "." is an empty cell, and a capital a face stored upside down. The first of each is the default.
# Digits give the quarter turns of faces that lie on their sides.
LYING = "lfrdbu 001033"  # as an equi-angular cube's do
_STRIPS = ("frblud", "rludfb", "lfrbud", "rludbf", "fblrud", "fbudrl", "bdflru", "lrUDfb")
_ORDERS: dict[Size, tuple[str, ...]] = {
    (4, 3): (".u..lfrb.d..", "..u.blfr..d.", "u...frbld..."),
    (3, 4): (".u.lfr.d..B.", ".u.lfr.d..b."),
    (6, 1): _STRIPS,
    (1, 6): _STRIPS,
    (3, 2): ("rludfb", "frblud", "lfrbud", "lbrduf", "lfrdbu", "rludbf", "fblrud", LYING),
}


@dataclass(frozen=True)
class Cube(Mapping):
    name, label = "cube", "Cube map"
    turns: tuple[int, ...] = ()  # for each face, the quarter turns anticlockwise that would set it upright

    def shader(self, layout: Layout) -> str:
        return "cube"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {"turns": sum(turn << 2 * face for face, turn in enumerate(self.turns))}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return size[0] / 2


def _turns(order: str) -> tuple[int, ...]:
    return tuple(map(int, order.partition(" ")[2])) or tuple(2 * (face.upper() in order) for face in FACES)


def _layout(order: str) -> Layout:
    return Layout(Cube(_turns(order)))


def _grid(size: Size) -> Size | None:
    fitting = (grid for grid in _ORDERS if near(size, grid[0] / grid[1]) and size[0] >= grid[0] and size[1] >= grid[1])
    return next(fitting, None)


def _boxes(size: Size, grid: Size, order: str) -> tuple[Box, ...]:
    """In the order of FACES."""
    (width, height), (columns, rows) = size, grid
    cells = (divmod(order.lower().index(face), columns) for face in FACES)
    return tuple(Box(x * width // columns, y * height // rows, width // columns, height // rows) for y, x in cells)


def _joining_order(image: "Image", grid: Size) -> str | None:
    from viewer.sources.layouts.cube_edges import best_joining

    # Leave out the outermost pixel, into which shrinking has mixed the next cell.
    trim = 1 if image.width // grid[0] > 32 else 0

    def faces(order: str) -> list["Image"]:
        boxes = _boxes(image.size, grid, order)
        crops = [image.crop((x + trim, y + trim, x + w - trim, y + h - trim)) for x, y, w, h in boxes]
        return [crop.rotate(90 * turn, expand=True) for turn, crop in zip(_turns(order), crops, strict=True)]

    best = best_joining([faces(order) for order in _ORDERS[grid]])
    return None if best is None else _ORDERS[grid][best]


def _recognise(clues: Clues) -> Arrangement | None:
    grid = None if clues.placed or clues.sized else _grid(clues.size)
    if not grid or not (order := _joining_order(clues.thumbnail(), grid)):
        return None
    words = "guessed a cube map, {} faces by {}".format(*grid)
    return guessed(_layout(order), words, *_boxes(clues.size, grid, order))


def _assume(clues: Clues) -> Arrangement:
    if not (grid := _grid(clues.size)):
        raise WrongShape("not the shape of a cube map (4:3, 3:4, 6:1, 1:6 or 3:2)")
    order = clues.declared.faces or _joining_order(clues.thumbnail(), grid) or _ORDERS[grid][0]
    return Arrangement(_layout(order), (), _boxes(clues.size, grid, order))


READING = Reading(Cube.name, Cube.label, _recognise, _assume, lambda size: _grid(size) is not None)
