"""A pyramid of tiles that is built from the strips of a decoded picture.

Level 0 is the picture itself, and each coarser tile is made from stored finer ones. Of a large picture, levels 1 and 2
aren't stored: they would take a third of the time, and their tiles are quickly made when a view wants them.

Four threads build a face. One decodes the next row of tiles, the caller's stores the row before it, and two make
coarser tiles. Meanwhile any thread may read the tiles that are there. A tile never changes once it is stored, and
`growth.rows` counts a row only after that.
"""

import itertools
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing
from typing import NamedTuple

import numpy as np

from viewer.core.pixels import Box, Growth, Pixels, pixel_bytes
from viewer.core.projections import Size
from viewer.core.tiles import TILE, Pyramid, Tile
from viewer.sources.pixels import linear
from viewer.sources.pixels.tile_store import TileStore
from viewer.sources.thread_pool import ThreadPool

LARGE_PIXELS = 72_000_000
CORES = os.cpu_count() or 1
_FIRST_COARSE_LEVEL_IF_LARGE = 3
_MOST_CACHED_TILES = 256  # of the levels that aren't stored
_STRIP_PIXELS = 1 << 19  # few enough to stay in the processor's cache


class _TileRow(NamedTuple):
    """One row of level 0. Both arrays have the shape (tiles, height, width, 3)."""

    full_width: linear.Array
    narrow: linear.Array  # the last tile, if the picture's width leaves a narrower one


class StoredPyramid(Pyramid):
    """Keeps a picture's tiles in a TileStore. It is empty until `add_face` has been called for each face in turn."""

    growth: Growth

    def __init__(self, size: Size, faces: int, deep: bool, growth: Growth | None = None) -> None:
        super().__init__(size, faces, deep)
        self.growth = growth or Growth()
        # The rows in each strip that `add_face` is given: a power of two, so that no strip spans two rows of tiles.
        self.strip_rows = min(TILE, 1 << (_STRIP_PIXELS // size[0]).bit_length())
        self._sample_type = np.float16 if deep else np.uint8
        self._wanted_rows = range(size[1])
        self._is_large = math.prod(size) > LARGE_PIXELS
        first_coarse_level = _FIRST_COARSE_LEVEL_IF_LARGE if self._is_large else 1
        self._stored_levels = [0, *range(first_coarse_level, self.top + 1)]
        self._cache: dict[Tile, Pixels] = {}  # the latest tiles of the other levels, oldest first
        self._cache_lock = threading.Lock()
        stored_pixels = faces * sum(math.prod(self.level_size(level)) for level in self._stored_levels)
        self._store = TileStore(stored_pixels * pixel_bytes(deep))
        self.memory = self._store.memory

    def narrow(self, rows: range) -> None:
        self._wanted_rows = rows

    def awaits(self, tile: Tile) -> bool:
        if tile.level in self._stored_levels:
            return not (self.growth.done or tile in self._store)
        return super().awaits(tile)

    def add_face(self, face: int, strips: Iterable[Pixels], check: Callable[[], None] = lambda: None) -> None:
        """Store a face's tiles, from strips of `strip_rows` rows. `check` raises if the work is to stop."""
        is_last_face = face == self.faces - 1
        # The opening view reads the finest three levels. So with few cores, the decoder of a large picture is not
        # made to share them with the coarser levels, which wait until it has finished.
        coarse_levels_wait = self._is_large and CORES <= 2
        ready_to_make: list[Tile] = []
        being_made: list[Future[None]] = []
        with closing(ThreadPool(1, "pyramid")) as decoder, closing(ThreadPool(2, "coarser")) as shrinkers:
            for row, tiles in enumerate(_prefetched(self._tile_rows(iter(strips)), decoder)):
                if self._is_wanted(Tile(0, face, 0, row)):
                    self._store_row(Tile(0, face, 0, row), tiles.full_width)
                    self._store_row(Tile(0, face, len(tiles.full_width), row), tiles.narrow)
                rows_done = min((row + 1) * TILE, self._wanted_rows.stop)
                self.growth.rows = rows_done if is_last_face else 0
                ready_to_make += self._coarse_tiles_completed_by(face, row)
                if not coarse_levels_wait or rows_done == self._wanted_rows.stop:
                    being_made += [shrinkers.submit(self._make_and_store, tile) for tile in ready_to_make]
                    ready_to_make.clear()
            for future in being_made:
                shrinkers.result(future)
                check()
        self.growth.done = is_last_face

    def read(self, tile: Tile) -> Pixels | None:
        if tile.level in self._stored_levels:
            if tile not in self._store:
                return None
            box = self.box(tile)
            return Pixels((box.width, box.height), memoryview(self._store.read(tile)), self.deep)
        pixels = self._cache.get(tile) or self._make(tile)
        if pixels:
            with self._cache_lock:
                self._cache[tile] = pixels
                if len(self._cache) > _MOST_CACHED_TILES:
                    oldest = next(iter(self._cache))
                    del self._cache[oldest]
        return pixels

    def _store_row(self, first: Tile, samples: linear.Array) -> None:
        """Store any number of tiles of one size, from `first` to the right, in one write."""
        tiles = [first._replace(column=first.column + step) for step in range(len(samples))]
        if tiles:
            self._store.write(tiles, linear.from_array(samples).data)

    def _make_and_store(self, tile: Tile) -> None:
        if pixels := self._make(tile):
            self._store.write([tile], pixels.data)

    def _make(self, tile: Tile) -> Pixels | None:
        """Make a coarse tile by shrinking those of the next finer stored level. Returns None if one is missing."""
        finer_level = max(level for level in self._stored_levels if level < tile.level)
        factor = 1 << (tile.level - finer_level)
        side = TILE // factor  # of a finer tile, once it is shrunk
        box = self.box(tile)
        samples = np.empty((box.height, box.width, 3), self._sample_type)
        for y, x in itertools.product(range(0, box.height, side), range(0, box.width, side)):
            finer_tile = Tile(finer_level, tile.face, tile.column * factor + x // side, tile.row * factor + y // side)
            finer = self.read(finer_tile)
            if finer is None and finer_level > 0:  # the other thread may still be making it
                finer = self._make(finer_tile)
            if finer is None:
                return None
            samples[y : y + side, x : x + side] = linear.shrunk(linear.array(finer), factor)
        return linear.from_array(samples)

    def _coarse_tiles_completed_by(self, face: int, row: int) -> Iterator[Tile]:
        """Yield the coarse tiles that can be stored now that this row of level 0 is, finer ones first."""
        for level in self._stored_levels[1:]:
            first = Tile(level, face, 0, row >> level)
            if self.rows([first]).stop <= (row + 1) * TILE and self._is_wanted(first):
                columns, _ = self.grid(level)
                yield from (first._replace(column=column) for column in range(columns))

    def _tile_rows(self, strips: Iterator[Pixels]) -> Iterator[_TileRow]:
        """Regroup strips into rows of tiles, as far down as is wanted.

        Two buffers are used in turn, so a row is valid only until the next but one is asked for. Fresh memory for each
        would cost half as much again as the decoding.
        """
        width, height = self.size
        full_tiles, narrow_width = divmod(width, TILE)
        buffer_shape = (math.ceil(width / TILE), TILE, TILE, 3)
        buffers = itertools.cycle([np.empty(buffer_shape, self._sample_type) for _ in range(2)])
        for box in Box(0, 0, width, self._wanted_rows.stop).strips(TILE):
            tiles = next(buffers)[:, : box.height]
            for top in range(0, box.height, self.strip_rows):
                strip = linear.array(next(strips))
                if box.y < self._wanted_rows.start:
                    continue  # it had to be decoded, but need not be kept
                target = tiles[:, top : top + self.strip_rows]
                by_tile = strip[:, : full_tiles * TILE].reshape(len(strip), full_tiles, TILE, 3)
                target[:full_tiles] = by_tile.swapaxes(0, 1)
                target[full_tiles:, :, :narrow_width] = strip[:, full_tiles * TILE :]
            yield _TileRow(full_width=tiles[:full_tiles], narrow=tiles[full_tiles:, :, :narrow_width])
        if self._wanted_rows.stop == height:
            next(strips, None)  # lets the decoder finish, since it may learn of damage only at the end

    def _is_wanted(self, tile: Tile) -> bool:
        rows = self.rows([tile])
        return self._wanted_rows.start <= rows.start and rows.stop <= self._wanted_rows.stop


def _prefetched(rows: Iterator[_TileRow], thread: ThreadPool) -> Iterator[_TileRow]:
    """Yield the same rows, making each on another thread while the one before it is in use."""
    coming = thread.submit(next, rows, None)
    while (row := thread.result(coming)) is not None:
        coming = thread.submit(next, rows, None)
        yield row
