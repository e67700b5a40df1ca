"""Whether six pictures join as the faces of a cube, and in what order they do."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.seams import Edge, Seam, Side
from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

PictureSide = tuple[int, Side]  # which picture, and which of its sides as it is stored

# The cube's twelve edges: an upright face and its side, and the same for its neighbour.
_EDGES = (
    (("f", Side.RIGHT), ("r", Side.LEFT)),
    (("r", Side.RIGHT), ("b", Side.LEFT)),
    (("b", Side.RIGHT), ("l", Side.LEFT)),
    (("l", Side.RIGHT), ("f", Side.LEFT)),
    (("u", Side.BOTTOM), ("f", Side.TOP)),
    (("u", Side.RIGHT), ("r", Side.TOP)),
    (("u", Side.LEFT), ("l", Side.TOP)),
    (("u", Side.TOP), ("b", Side.TOP)),
    (("d", Side.TOP), ("f", Side.BOTTOM)),
    (("d", Side.RIGHT), ("r", Side.BOTTOM)),
    (("d", Side.LEFT), ("l", Side.BOTTOM)),
    (("d", Side.BOTTOM), ("b", Side.BOTTOM)),
)
_SAMPLES = 32
_DEPTH = 1 / 14  # of a face, which is about 6°
_FEWEST_JOINS = 3  # one or two edges can join by chance
_MOST_BREAKS = 4  # the edges of one face
_TURN_PENALTY = 0.05  # levels, so that a pole too plain to tell is left as it is
_POLES = (FACES.index("u"), FACES.index("d"))


class Assembly(NamedTuple):
    """A way to put pictures together as a cube."""

    order: tuple[int, ...]  # which picture each of FACES is
    turns: tuple[int, ...] = (0,) * 6  # for each of FACES, the quarter turns anticlockwise that set it upright

    def meeting_sides(self) -> Iterator[tuple[PictureSide, PictureSide]]:
        """Yield the sides that meet at each of the cube's edges."""
        for first, second in _EDGES:
            yield self._stored(*first), self._stored(*second)

    def _stored(self, name: str, side: Side) -> PictureSide:
        face = FACES.index(name)
        return self.order[face], Side((side + self.turns[face]) % 4)


class FaceEdges:
    """The edges of some pictures that may be a cube's faces. Each is measured once, when it is first needed."""

    def __init__(self, pictures: Sequence["Image"], grid: Size | None = None) -> None:
        """With a `grid`, the pictures are the cells of one sheet, row by row."""
        self.touching = _touching_sides(grid) if grid else []
        self._edge = edge = cache(lambda picture, side, skip: Edge(pictures[picture], side, _SAMPLES, _DEPTH, skip))
        self._mismatch = cache(lambda first, second: seams.mismatch(edge(*first, 0), edge(*second, 0)))

    def mismatch(self, assembly: Assembly) -> float:
        """Return the mean difference across the cube's edges, in levels."""
        return sum(self._mismatch(first, second) for first, second in assembly.meeting_sides()) / len(_EDGES)

    def seam(self, first: PictureSide, second: PictureSide) -> Seam:
        """Judge the seam between two sides, if need be without their outermost pixels.

        Compression bleeds the next cell's colour into those, and some sheets have lines drawn between their cells.
        """
        seam = seams.compare(self._edge(*first, 0), self._edge(*second, 0))
        if seam.verdict is Verdict.YES:
            return seam
        further_in = seams.compare(self._edge(*first, 1), self._edge(*second, 1))
        return further_in if further_in.joined >= further_in.stretches / 2 else seam

    def join(self, assembly: Assembly) -> Verdict:
        """Say whether the pictures join as this cube.

        Cells that lie side by side in a sheet join in any photo, so their edges can only count against it. One face
        may be out of place, since skyboxes often have a plain or lettered floor.
        """
        joined = broken = 0
        for first, second in assembly.meeting_sides():
            verdict = self.seam(first, second).verdict
            if verdict is Verdict.NO:
                broken += 1
                if broken > _MOST_BREAKS:
                    break
            elif verdict is Verdict.YES and (min(first, second), max(first, second)) not in self.touching:
                joined += 1
        if joined >= _FEWEST_JOINS and joined >= broken and broken <= _MOST_BREAKS:
            verdict = Verdict.YES
        elif broken > joined:
            verdict = Verdict.NO
        else:
            verdict = Verdict.UNKNOWN
        return logged("do its faces join as a cube?", verdict, f"{joined} separate edges join and {broken} break")

    def with_poles_turned(self, order: tuple[int, ...]) -> Assembly:
        """Return the assembly in this order whose top and bottom are turned to fit best."""
        best = Assembly(order)
        for pole in _POLES:
            costs = {}
            for turn in range(4):
                turned = best._replace(turns=(*best.turns[:pole], turn, *best.turns[pole + 1 :]))
                costs[turned] = self.mismatch(turned) + (_TURN_PENALTY if turn else 0)
            best = min(costs, key=costs.__getitem__)
        return best


def _touching_sides(grid: Size) -> list[tuple[PictureSide, PictureSide]]:
    """Return the pairs of sides that lie against each other in a sheet, with the earlier cell first."""
    columns, rows = grid
    cells = range(columns * rows)
    beside = [((cell, Side.RIGHT), (cell + 1, Side.LEFT)) for cell in cells if (cell + 1) % columns]
    below = [((cell, Side.BOTTOM), (cell + columns, Side.TOP)) for cell in cells[:-columns]]
    return [*beside, *below]


def best_assembly(edges: FaceEdges, suggested: Sequence[tuple[int, ...]]) -> Assembly:
    """Return the way to assemble six pictures that makes their edges differ least.

    The `suggested` orders settle only what edges can't: near ties, and which face is the front.
    """
    # The first of the four sides may as well be the lowest, since every start gives the same cube.
    orders = [order for order in itertools.permutations(range(6)) if order[0] == min(order[:4])]
    best = min(map(edges.with_poles_turned, orders), key=edges.mismatch)
    best_suggested = min(map(edges.with_poles_turned, suggested), key=edges.mismatch)
    is_near_tie = edges.mismatch(best_suggested) <= 1.1 * edges.mismatch(best) + 0.1
    if is_near_tie:
        return best_suggested
    front = suggested[0][0]
    if front not in best.order[:4]:
        return best
    start = best.order.index(front)
    return edges.with_poles_turned((*best.order[start:4], *best.order[:start], *best.order[4:]))
