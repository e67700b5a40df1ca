"""The mappings for a cube that is drawn straight from a sheet: one picture that holds all six faces.

shaders/layouts/sheet.glsl draws them. Video needs this, as there is no time to cut each frame into faces.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from viewer.core.layout import Layout, LayoutTexture
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.core.video import Frame
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.seam_table import plain_seam

if TYPE_CHECKING:
    from viewer.sources.layouts.stitching.band import BandPlaces

Cell = tuple[float, float, float, float]  # a face's left, top, width and height, as shares of the picture

FACE_DEGREES = 90.0
CLEAN_STRIP = 0.9  # of a repeated strip's width; at its edge, filters mix in the other copy

_COLUMNS = 3
_ROWS = 2


@dataclass(frozen=True)
class Sheet(Cube):
    """A cube whose faces lie in the cells of a grid."""

    cells: tuple[Cell, ...] = ()  # in the order of FACES
    grid: Size = (_COLUMNS, _ROWS)  # faces across and down

    def shader(self, layout: Layout) -> str:
        return "sheet"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {**super().uniforms(layout), "cells": list(self.cells), "panels": self.grid}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        face_side = max(size[0] / self.grid[0], size[1] / self.grid[1])
        return face_side / 2


@dataclass(frozen=True)
class EquiAngular(Sheet):
    """A sheet whose pixels are at equal steps of angle. The three faces of each row join without a break."""

    name = "eac"
    label = "Equi-angular cube"

    repeated: float = 0.0  # the share of each face at a row's end that is there twice, once from each lens
    seam: LayoutTexture | None = None  # how those two copies are joined, once a frame's have been matched

    @property
    def follows_frames(self) -> bool:
        return self.repeated > 0

    def fitted(self, frame: Frame) -> "EquiAngular":
        if not self.follows_frames:
            return self
        from viewer.sources.layouts.stitching.seam import seam_of_frame

        return replace(self, seam=seam_of_frame(_strip_places(replace(self, seam=None)), frame))

    def shader(self, layout: Layout) -> str:
        return "split_eac" if self.repeated else "eac"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {**super().uniforms(layout), "panels": (1, _ROWS), "repeated": self.repeated}

    def textures(self, layout: Layout) -> dict[str, LayoutTexture]:
        if not self.repeated:
            return {}
        return {"seamTable": self.seam or plain_seam(overlap=CLEAN_STRIP * self.repeated * FACE_DEGREES / 2)}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        # A face's side spans π/2 radians evenly, where a flat face's middle has it span 2.
        return super().pixels_per_radian(layout, size) * 4 / math.pi


@lru_cache(maxsize=2)  # they are the same for every frame, and a comparison has two videos
def _strip_places(sheet: EquiAngular) -> "BandPlaces":
    from viewer.sources.layouts.stitching.strips import strip_places

    return strip_places(sheet)


def cells(size: Size, order: str, columns: list[tuple[float, float]], padding: float) -> tuple[Cell, ...]:
    """Return the cells of a sheet with two rows of three faces, which `order` names row by row.

    `columns` has each column's left edge and width, and `padding` is the margin above and below each face, in pixels.
    """
    width, height = size
    cell_height = 1 / _ROWS - 2 * padding / height
    found = []
    for face in FACES:
        row, column = divmod(order.index(face), _COLUMNS)
        left, cell_width = columns[column]
        found.append((left / width, row / _ROWS + padding / height, cell_width / width, cell_height))
    return tuple(found)


def padded(size: Size, order: str, padding: float) -> Sheet:
    """Return a sheet of upright faces, each with a margin all round it of at most a quarter of its cell."""
    column_width = size[0] / _COLUMNS
    row_height = size[1] / _ROWS
    padding = max(0, min(padding, column_width / 4, row_height / 4))
    columns = [(column * column_width + padding, column_width - 2 * padding) for column in range(_COLUMNS)]
    return Sheet(cells=cells(size, order, columns, padding))
