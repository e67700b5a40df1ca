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
    """Any thread may read and write."""

    def __init__(self, total: int) -> None:
        self._lock = threading.Lock()
        self._places: dict[Tile, tuple[int, int]] = {}  # length and offset
        self._end = 0
        self._file: BinaryIO = io.BytesIO()
        self.memory = total  # bytes held
        if total > IN_MEMORY_BYTES:
            self._file, self.memory = scratch_file(total), 0

    def __del__(self, finalizing: Callable[[], bool] = sys.is_finalizing) -> None:  # by then, `sys` may be gone
        # Giving gigabytes back takes the system a while, and the last to let go may be the main thread.
        if not self.memory and not finalizing():
            _thread.start_new_thread(_close, (self._file,))  # unlike Thread.start, it takes no lock, so is safe here

    def __contains__(self, tile: Tile) -> bool:
        return tile in self._places

    def write(self, tiles: Sequence[Tile], data: memoryview) -> None:
        """Tiles of one size, end to end. The system takes one long write for far less than many short ones."""
        length = data.nbytes // len(tiles)
        with writing_scratch(), self._lock:
            if self.memory or sys.platform == "win32":  # where reading moves the position
                self._file.seek(self._end)
            self._file.write(data)
            self._file.flush()
            for tile in tiles:
                self._places[tile] = length, self._end
                self._end += length

    def read(self, tile: Tile) -> bytes:
        length, offset = self._places[tile]
        if sys.platform != "win32" and not self.memory:  # forked processes would share one position in the file
            return os.pread(self._file.fileno(), length, offset)
        with self._lock:
            self._file.seek(offset)
            return self._file.read(length)


def _close(file: BinaryIO) -> None:
    with suppress(OSError):  # closing flushes, which fails again on a full disk
        file.close()
