"""Equi-angular cubes (EAC): YouTube's, and the GoPro MAX's.

The sheet has two rows of three faces, and each row is one unbroken strip of the scene. In YouTube's stereo videos,
each eye's sheet is given a quarter turn anticlockwise.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from viewer.core.layout import Layout
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts import cube
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, guessed, has_aspect
from viewer.sources.layouts.evidence.cube_edges import Assembly, FaceEdges
from viewer.sources.layouts.evidence.verdict import Verdict
from viewer.sources.layouts.sheet import Cell, EquiAngular, cells
from viewer.sources.metadata.declared import Declared

if TYPE_CHECKING:
    from PIL.Image import Image

_GRID = (3, 2)
_FACE_NAMES = cube.EAC_ORDER.split()[0]
_ASSEMBLY = cube.assembly_of(cube.EAC_ORDER)
_PADDINGS = (2, 0)  # pixels round each row; FFmpeg's and YouTube's first
_SMALLEST = (48, 32)
_GOPRO_ASPECTS = (1.51, 1.56)  # of a frame that has a GoPro's two tracks, one above the other
_GOPRO_5K_OUTER_FACE = 1376 / 1344  # its width against the middle face's, in the 5.6K mode


@dataclass(frozen=True)
class _TurnedEquiAngular(EquiAngular):
    """A sheet that was given a quarter turn, so that its two strips are columns."""

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {**super().uniforms(layout), "panels": (2, 1)}


def _even_sheet(size: Size, padding: float) -> EquiAngular:
    """Return the mapping of a sheet whose faces are all of one size."""
    face = (size[0] - 2 * padding) / 3
    columns = [(padding + column * face, face) for column in range(3)]
    return EquiAngular(_ASSEMBLY.turns, cells(size, _FACE_NAMES, columns, padding))


def _gopro_sheet(size: Size) -> EquiAngular:
    """Return the mapping of a GoPro's sheet, whose outer faces are wider by a strip that both lenses saw."""
    middle = min(size[1] / 2, size[0] / 3)
    outer = (size[0] - middle) / 2
    repeated = outer - middle
    if abs(outer / middle - _GOPRO_5K_OUTER_FACE) < 0.004:
        repeated *= 2  # in that mode an outer face is also squeezed, by as much as it is wider
    columns = [(0.0, outer - repeated), (outer, middle), (outer + middle, outer - repeated)]
    return EquiAngular(_ASSEMBLY.turns, cells(size, _FACE_NAMES, columns, 0), repeated=repeated / (outer - repeated))


def _whole_faces(sheet: EquiAngular) -> list[Cell]:
    """Return a sheet's cells, widened to take in their repeated strips."""
    return [
        (left, top, width if face in "fb" else width * (1 + sheet.repeated), height)
        for face, (left, top, width, height) in zip(FACES, sheet.cells, strict=True)
    ]


def _mismatch(image: "Image", sheet: EquiAngular) -> float:
    """Return the mean difference across the cube's edges, if the picture is this sheet."""
    faces = [
        image.crop((x * image.width, y * image.height, (x + width) * image.width, (y + height) * image.height))
        for x, y, width, height in _whole_faces(sheet)
    ]
    return FaceEdges(faces).mismatch(Assembly(tuple(range(6)), sheet.turns))


def _best_sheet(size: Size, image: "Image") -> EquiAngular:
    """Return the sheet whose padding, or whose repeated strips, make the faces fit best."""
    sheets = [_even_sheet(size, padding) for padding in _PADDINGS]
    if _GOPRO_ASPECTS[0] < size[0] / size[1] < _GOPRO_ASPECTS[1]:
        sheets.append(_gopro_sheet(size))
    if not _fits(image.size):
        return sheets[0]
    return min(sheets, key=lambda sheet: _mismatch(image, sheet))


def _faces_join(image: "Image") -> bool:
    if not _fits(image.size) or not cube.has_two_rows(image):
        return False
    return FaceEdges(cube.cut_into_cells(image, _GRID), _GRID).join(_ASSEMBLY) is Verdict.YES


def turned_sheet(clues: Clues) -> Layout | None:
    """Return the layout of one eye of YouTube's stereo cube, if that is what the picture is."""
    if not _fits(clues.size[::-1]) or not _faces_join(clues.thumbnail().rotate(-90, expand=True)):
        return None
    upright = _best_sheet(clues.size[::-1], clues.detail().rotate(-90, expand=True))
    turned_cells = tuple((top, 1 - left - width, height, width) for left, top, width, height in _whole_faces(upright))
    turns = tuple((turn - 1) % 4 for turn in upright.turns)
    return Layout(_TurnedEquiAngular(turns, turned_cells, grid=(2, 3)))


def _fits(size: Size) -> bool:
    return size[0] >= _SMALLEST[0] and size[1] >= _SMALLEST[1]


def _recognise(clues: Clues) -> Arrangement | None:
    if clues.is_stitched or clues.has_given_angles or not _fits(clues.size) or not _faces_join(clues.thumbnail()):
        return None
    if has_aspect(clues.size, 3 / 2):
        from viewer.sources.layouts.face_spacing import is_equi_angular

        if cube.find_order(clues, _GRID) != cube.EAC_ORDER:
            return None
        if not is_equi_angular(clues.detail()):
            layout, _, boxes = cube.READING.assume(clues._replace(declared=Declared(faces=cube.EAC_ORDER)))
            return guessed(layout, "guessed a cube map, 3 faces by 2", *boxes)
    return guessed(Layout(_best_sheet(clues.size, clues.detail())), "guessed an equi-angular cube")


def _assume(clues: Clues) -> Arrangement:
    if not _fits(clues.size):
        raise WrongShape("too small to be an equi-angular cube")
    if clues.declared.split:
        return Arrangement(Layout(_gopro_sheet(clues.size)))
    return Arrangement(turned_sheet(clues) or Layout(_best_sheet(clues.size, clues.detail())))


READING = Reading(EquiAngular.name, EquiAngular.label, _recognise, _assume, _fits)
