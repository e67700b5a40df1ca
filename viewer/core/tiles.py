"""Pyramids of square tiles that are read one by one, for pictures too large for one texture and for cubes' faces."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from viewer.core.pixels import Box, Growth, Pixels
from viewer.core.projections import Size

TILE = 256  # pixels along a side; shaders/tiles.glsl has the same number
FACES = "frblud"  # front, right, back, left, up, down


class Tile(NamedTuple):
    """The address of one tile. Tiles sort by level first."""

    level: int  # 0 is the finest
    face: int  # an index in FACES, or 0 for a picture that is no cube
    column: int
    row: int


class Tiling:
    """How a picture, or each of a cube's faces, is cut into levels and tiles.

    Level 0 has the full `size`. Each level halves the one before, and `top` is the first that fits in one tile.
    """

    rounds_down = False  # whether halving an odd size gives the whole number below, or keeps the half pixel
    oversampling = 3.0  # at rest, the fewest texels across a screen pixel before a coarser level will do

    def __init__(self, size: Size, faces: int) -> None:
        self.size = size
        self.faces = faces
        self.top = 0
        while max(self.level_size(self.top)) > TILE:
            self.top += 1

    def level_size(self, level: int) -> Size:
        """Return a level's size in pixels."""
        rounded = math.floor if self.rounds_down else math.ceil
        return max(1, rounded(self.size[0] / 2**level)), max(1, rounded(self.size[1] / 2**level))

    def grid(self, level: int) -> Size:
        """Return how many columns and rows of tiles a level has."""
        width, height = self.level_size(level)
        return math.ceil(width / TILE), math.ceil(height / TILE)

    def box(self, tile: Tile) -> Box:
        """Return the pixels of its level that a tile holds."""
        width, height = self.level_size(tile.level)
        x, y = tile.column * TILE, tile.row * TILE
        return Box(x, y, min(TILE, width - x), min(TILE, height - y))

    def count(self) -> int:
        """Return how many tiles there are, in all levels and faces."""
        return self.faces * sum(math.prod(self.grid(level)) for level in range(self.top + 1))

    def parent(self, tile: Tile) -> Tile:
        """Return the tile of the next coarser level that covers this one."""
        columns, rows = self.grid(tile.level + 1)
        return Tile(tile.level + 1, tile.face, min(tile.column // 2, columns - 1), min(tile.row // 2, rows - 1))

    def rows(self, tiles: Iterable[Tile]) -> range:
        """Return the rows of the full-size picture from the first that these tiles cover to the last."""
        edges = []
        for tile in tiles:
            rows_in_tile = TILE << tile.level
            edges += [tile.row * rows_in_tile, (tile.row + 1) * rows_in_tile]
        return range(min(edges, default=0), min(max(edges, default=0), self.size[1]))


class Pyramid(Tiling, ABC):
    """A tiling whose tiles can be read. `deep` says that their pixels are half floats, as for `Pixels`."""

    memory = 0  # bytes held
    growth: Growth | None = None  # if it may be handed over before all its tiles are there

    def __init__(self, size: Size, faces: int, deep: bool) -> None:
        super().__init__(size, faces)
        self.deep = deep

    @abstractmethod
    def read(self, tile: Tile) -> Pixels | None:
        """Return a tile's pixels, or None if it is missing. Any thread may call this.

        Tiles at the right and bottom edges may be smaller than the others.
        """

    def awaits(self, tile: Tile) -> bool:
        """Whether a tile has yet to be decoded."""
        return self.growth is not None and not self.growth.done and self.rows([tile]).stop > self.growth.rows

    def narrow(self, rows: range) -> None:
        """Promise to read only the tiles within these rows, so that no others need be made. Call it before decoding."""

    def is_made_of(self, file: Path) -> bool:
        """Whether tiles are read from this file."""
        return False
