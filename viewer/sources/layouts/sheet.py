"""A cube that is drawn straight from one picture of its faces, as shaders/layouts/sheet.glsl does."""

import math
from dataclasses import dataclass
from typing import Any

from viewer.core.layout import Layout
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts.cube import Cube

Cell = tuple[float, float, float, float]  # left, top, width and height, as shares of the picture


@dataclass(frozen=True)
class Sheet(Cube):
    cells: tuple[Cell, ...] = ()  # in the order of FACES
    grid: Size = (3, 2)  # faces across and down

    def shader(self, layout: Layout) -> str:
        return "sheet"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {**super().uniforms(layout), "cells": list(self.cells), "panels": self.grid}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return max(size[0] / self.grid[0], size[1] / self.grid[1]) / 2


@dataclass(frozen=True)
class EquiAngular(Sheet):
    name, label = "eac", "Equi-angular cube"
    repeated: float = 0.0  # the share of each outer face that is there twice

    def shader(self, layout: Layout) -> str:
        return "split_eac" if self.repeated else "eac"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {**super().uniforms(layout), "panels": (1, 2), "repeated": self.repeated}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return super().pixels_per_radian(layout, size) * 4 / math.pi


def cells(size: Size, order: str, columns: list[tuple[float, float]], padding: float) -> tuple[Cell, ...]:
    """`order` names the faces row by row. Each column has a left edge and a width, in pixels like the padding."""
    width, height = size
    places = (divmod(order.index(face), 3) for face in FACES)
    return tuple(
        (columns[column][0] / width, row / 2 + padding / height, columns[column][1] / width, 0.5 - 2 * padding / height)
        for row, column in places
    )


def padded(size: Size, order: str, padding: float) -> Sheet:
    """Upright faces, each with a margin all round it."""
    third, padding = size[0] / 3, max(0, min(padding, size[0] / 12, size[1] / 8))
    columns = [(column * third + padding, third - 2 * padding) for column in range(3)]
    return Sheet(cells=cells(size, order, columns, padding))
