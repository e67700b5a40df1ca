"""Reads a pyramid's tiles on a thread of their own, so that the window never waits for the disk or a decoder."""

import logging
import threading
from collections import deque
from collections.abc import Callable

from viewer.core.errors import explain
from viewer.core.pixels import Pixels
from viewer.core.tiles import Pyramid, Tile

log = logging.getLogger(__name__)

_MOST_UNTAKEN = 32  # tiles that have been read but not taken, which bounds their memory
_TILES_FOR_A_WAKE = 8  # each wake may cost a frame, so tiles are handed over several at a time


class TileReader:
    """A thread that reads the tiles that were last asked for, in order, and calls `wake` when there are some to take.

    Every method is for the thread that draws. `_changed` guards all the fields that the two threads share.
    """

    def __init__(self, pyramid: Pyramid, wake: Callable[[], None]) -> None:
        self._pyramid = pyramid
        self._wake = wake
        self._changed = threading.Condition()
        self._queue: deque[Tile] = deque()
        self._reading: Tile | None = None
        self._results: dict[Tile, Pixels | None] = {}  # the oldest first
        self._closed = False
        threading.Thread(target=self._run, name="tiles", daemon=True).start()

    def want(self, tiles: list[Tile]) -> None:
        """Replace the queue of tiles to read."""
        with self._changed:
            self._queue = deque(tile for tile in tiles if tile not in self._results and tile != self._reading)
            self._changed.notify()

    def take(self) -> tuple[Tile, Pixels | None] | None:
        """Return a tile that has been read, if there is one, with its pixels or with None if it has none."""
        with self._changed:
            if not self._results:
                return None
            self._changed.notify()
            tile = next(iter(self._results))
            return tile, self._results.pop(tile)

    def close(self) -> None:
        """Tell the thread to end, once it has read the tile in hand. This doesn't wait for it."""
        with self._changed:
            self._closed = True
            self._changed.notify()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._closed or (self._queue and len(self._results) < _MOST_UNTAKEN))
                if self._closed:
                    return
                tile = self._queue.popleft()
                self._reading = tile
            pixels = self._read(tile)
            with self._changed:
                self._results[tile] = pixels
                self._reading = None
                worth_waking = not self._queue or len(self._results) % _TILES_FOR_A_WAKE == 0
            if worth_waking:
                self._wake()

    def _read(self, tile: Tile) -> Pixels | None:
        """Read a tile, or return None. The thread must outlive any failure, or the view would wait for it for ever."""
        try:
            return self._pyramid.read(tile)
        except Exception as error:
            log.info("a coarser tile stands in for %s: %s", tile, explain(error))
            return None
