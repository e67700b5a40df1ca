"""A pyramid built from strips of a picture. Coarser tiles are made from the stored finer ones.

Of a large one, the two levels after the finest aren't stored. They would take a third of the time, and their tiles
are quickly made when a view wants them.
"""

import itertools
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np

from viewer.core.pixels import Box, Growth, Pixels, pixel_bytes
from viewer.core.projections import Size
from viewer.core.tiles import TILE, Pyramid, Tile
from viewer.sources.pixels import linear
from viewer.sources.pixels.tile_store import TileStore

LARGE_PIXELS = 72_000_000
CORES = os.cpu_count() or 1
_MOST_MADE = 256  # tiles
_STRIP_PIXELS = 1 << 19  # few enough to stay in the processor's cache

Bands = Iterator[tuple[linear.Array, linear.Array]]  # rows of tiles from the top: the whole ones, and a narrower last


class StoredPyramid(Pyramid):
    growth: Growth

    def __init__(self, size: Size, faces: int, deep: bool, growth: Growth | None = None) -> None:
        super().__init__(size, faces, deep)
        self.growth = growth or Growth()
        self.strip_rows = min(TILE, 1 << (_STRIP_PIXELS // size[0]).bit_length())  # as `add_face` wants them
        self._type = np.float16 if deep else np.uint8
        self._rows = range(size[1])
        self._levels = [0, *range(3 if math.prod(size) > LARGE_PIXELS else 1, self.top + 1)]  # that are stored
        self._made: dict[Tile, Pixels] = {}  # the latest tiles of the others
        self._lock = threading.Lock()
        pixels = faces * sum(math.prod(self.level_size(level)) for level in self._levels)
        self._store = TileStore(pixels * pixel_bytes(deep))
        self.memory = self._store.memory

    def narrow(self, rows: range) -> None:
        self._rows = rows

    def awaits(self, tile: Tile) -> bool:
        if tile.level in self._levels:
            return not (self.growth.done or tile in self._store)
        return super().awaits(tile)

    def add_face(self, face: int, strips: Iterable[Pixels], check: Callable[[], None] = lambda: None) -> None:
        """One thread decodes, this one stores, and two make coarser tiles.

        The opening view reads the finest three levels. So where cores are short, a large picture's others wait until
        all is decoded.
        """
        due, making = list[Tile](), list[Future[None]]()
        with _ahead(self._decoded(iter(strips))) as bands, _helpers() as helpers:
            for row, (whole, narrow) in enumerate(bands):
                if self._needs(Tile(0, face, 0, row)):
                    self._write_row(Tile(0, face, 0, row), whole)
                    self._write_row(Tile(0, face, len(whole), row), narrow)
                rows = min((row + 1) * TILE, self._rows.stop)
                self.growth.rows = rows if face == self.faces - 1 else 0
                due += self._ending_with(face, row)
                if CORES > 2 or 1 in self._levels or rows == self._rows.stop:
                    making += [helpers.submit(self._add, tile) for tile in due]
                    due.clear()
            for made in making:
                made.result()
                check()
        self.growth.done = face == self.faces - 1

    def read(self, tile: Tile) -> Pixels | None:
        if tile.level in self._levels:
            there = tile in self._store
            return Pixels(self.box(tile)[2:], memoryview(self._store.read(tile)), self.deep) if there else None
        if pixels := self._made.get(tile) or self._make(tile):
            with self._lock:
                self._made[tile] = pixels
                if len(self._made) > _MOST_MADE:
                    del self._made[next(iter(self._made))]
        return pixels

    def _write_row(self, first: Tile, samples: linear.Array) -> None:
        """Any number of tiles of one size, from `first` to the right."""
        if tiles := [first._replace(column=first.column + step) for step in range(len(samples))]:
            self._store.write(tiles, linear.from_array(samples).data)

    def _add(self, tile: Tile) -> None:
        if pixels := self._make(tile):
            self._store.write([tile], pixels.data)

    def _make(self, tile: Tile) -> Pixels | None:
        level = max(level for level in self._levels if level < tile.level)
        factor, (_, _, width, height) = 1 << tile.level - level, self.box(tile)
        side, samples = TILE // factor, np.empty((height, width, 3), self._type)
        for y, x in itertools.product(range(0, height, side), range(0, width, side)):
            child = Tile(level, tile.face, tile.column * factor + x // side, tile.row * factor + y // side)
            finer = self.read(child) or (self._make(child) if level else None)  # the other thread may be at it
            if finer is None:
                return None
            samples[y : y + side, x : x + side] = linear.shrunk(linear.array(finer), factor)
        return linear.from_array(samples)

    def _ending_with(self, face: int, row: int) -> Iterator[Tile]:
        """The coarser tiles to store whose last row of finest ones this is, finer first."""
        for level in self._levels[1:]:
            first = Tile(level, face, 0, row >> level)
            if self.rows([first]).stop <= (row + 1) * TILE and self._needs(first):
                yield from (first._replace(column=column) for column in range(self.grid(level)[0]))

    def _decoded(self, strips: Iterator[Pixels]) -> Bands:
        """The two threads have a band's memory in turn. Fresh memory would cost half as much again as the decoding."""
        rows, (whole, rest) = self.strip_rows, divmod(self.size[0], TILE)
        memory = itertools.cycle([np.empty((whole + bool(rest), TILE, TILE, 3), self._type) for _ in range(2)])
        for box in Box(0, 0, self.size[0], self._rows.stop).strips(TILE):
            tiles = next(memory)[:, : box.height]
            for top in range(0, box.height, rows):
                strip, into = linear.array(next(strips)), tiles[:, top : top + rows]
                if box.y >= self._rows.start:
                    into[:whole] = strip[:, : whole * TILE].reshape(len(strip), whole, TILE, 3).swapaxes(0, 1)
                    into[whole:, :, :rest] = strip[:, whole * TILE :]
            yield tiles[:whole], tiles[whole:, :, :rest]
        if self._rows.stop == self.size[1]:
            next(strips, None)  # a decoder may learn of damage only at the end

    def _needs(self, tile: Tile) -> bool:
        rows = self.rows([tile])
        return self._rows.start <= rows.start and rows.stop <= self._rows.stop


@contextmanager
def _ahead(bands: Bands) -> Iterator[Bands]:
    """The same bands, each made on another thread while the one before is in use."""

    def taken() -> Bands:
        coming = thread.submit(next, bands, None)
        while (band := coming.result()) is not None:
            coming = thread.submit(next, bands, None)
            yield band

    with ThreadPoolExecutor(1, "pyramid") as thread:
        yield taken()


@contextmanager
def _helpers() -> Iterator[ThreadPoolExecutor]:
    threads = ThreadPoolExecutor(2, "coarser")
    try:
        yield threads
    finally:
        threads.shutdown(cancel_futures=True)
