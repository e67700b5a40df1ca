"""Where a pyramid's tiles are kept: in memory or, if they are many, in a scratch file."""

import _thread
import io
import os
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import BinaryIO

from viewer.core.tiles import Tile
from viewer.sources.files.input_file import scratch_file, writing_scratch

IN_MEMORY_BYTES = 160 << 20


class TileStore:
    """Holds the bytes of tiles, end to end, up to a total that is known beforehand. Any thread may read and write."""

    def __init__(self, total_bytes: int) -> None:
        self._lock = threading.Lock()
        self._places: dict[Tile, tuple[int, int]] = {}  # each tile's length and offset
        self._end = 0
        self._file: BinaryIO = io.BytesIO()
        self._on_disk = False
        if total_bytes > IN_MEMORY_BYTES:
            self._file = scratch_file(total_bytes)
            self._on_disk = True
        self.memory = 0 if self._on_disk else total_bytes  # bytes held in memory

    def __del__(self, finalizing: Callable[[], bool] = sys.is_finalizing) -> None:  # by then, `sys` may be gone
        # The file is closed on a thread: giving gigabytes back takes a while, and this may be the main thread.
        if self._on_disk and not finalizing():
            _thread.start_new_thread(_close, (self._file,))  # unlike Thread.start, it takes no lock, so is safe here

    def __contains__(self, tile: Tile) -> bool:
        return tile in self._places

    def write(self, tiles: Sequence[Tile], data: memoryview) -> None:
        """Store tiles of one size, given end to end. One long write costs far less than many short ones."""
        length = data.nbytes // len(tiles)
        with writing_scratch(), self._lock:
            if not self._on_disk or sys.platform == "win32":  # only there does `read` move the position
                self._file.seek(self._end)
            self._file.write(data)
            self._file.flush()
            for tile in tiles:
                self._places[tile] = length, self._end
                self._end += length

    def read(self, tile: Tile) -> bytes:
        length, offset = self._places[tile]
        if sys.platform != "win32" and self._on_disk:  # no seeking: forked processes share one position in the file
            return os.pread(self._file.fileno(), length, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(length)


def _close(file: BinaryIO) -> None:
    with suppress(OSError):  # closing flushes, which fails again on a full disk
        file.close()
