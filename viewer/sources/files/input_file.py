"""Users' files, each opened once; and scratch space."""

import io
import os
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from viewer.core.errors import PanoramaError

_HEAD = 4096
_RESERVE = 256 << 20  # left free, so that a huge photo never takes a disk's last bytes


class HeldFile(type(Path())):  # type: ignore[misc]
    """The path of a file that is only in memory, such as a picture embedded in a page."""

    data: bytes | None = None


class InputFile:
    """Any number of readers share its one handle, so they all see the same file."""

    def __init__(self, path: Path) -> None:
        self.path, self._lock = path, threading.Lock()
        self._failure: str | None = None
        if isinstance(path, HeldFile) and path.data is not None:
            self._handle: io.FileIO | io.BytesIO = io.BytesIO(path.data)
            self.length, self.head = len(path.data), path.data[:_HEAD]
            return
        try:
            mode = path.stat().st_mode
            if not stat.S_ISREG(mode):  # opening a pipe could wait for ever
                raise PanoramaError(
                    "a folder with no pictures or tours in it" if stat.S_ISDIR(mode) else "not a regular file"
                )
            self._handle = io.FileIO(path)
        except (FileNotFoundError, NotADirectoryError):
            raise PanoramaError("no such file") from None
        except (OSError, ValueError) as error:
            raise PanoramaError(f"can't be read: {getattr(error, 'strerror', None) or error}") from None
        self._opened = os.fstat(self._handle.fileno())
        self.length = self._opened.st_size
        self.head = self.read(0, _HEAD)
        self.check()

    def __enter__(self) -> "InputFile":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self._handle.close()
        if error is None or isinstance(error, Exception):
            self.check()  # the true cause of whatever a decoder made of it

    def check(self) -> None:
        """Decoders take a failed read for the file's end, so ask this before trusting what they give."""
        if self._failure:
            raise PanoramaError(self._failure)

    def read(self, offset: int = 0, count: int = -1) -> bytes:
        return self.reader(offset).read(self.length if count < 0 else min(count, self.length))

    def reader(self, offset: int = 0) -> BinaryIO:
        return io.BufferedReader(_Cursor(self, offset))

    def read_into(self, offset: int, buffer: Any) -> int:
        """Never by mapping: a file that shrinks, or a card that is pulled, would then kill the process."""
        with self._lock:
            try:
                self._handle.seek(offset)
                if isinstance(self._handle, io.BytesIO):
                    return self._handle.readinto(buffer)
                count, now = self._handle.readinto(buffer) or 0, os.fstat(self._handle.fileno())
            except (OSError, ValueError) as error:
                self._failure = f"can't be read: {getattr(error, 'strerror', None) or error}"
                return 0
            if (now.st_size, now.st_mtime_ns) != (self._opened.st_size, self._opened.st_mtime_ns):
                self._failure = "it changed while it was being read; open it again"
            return 0 if self._failure else count


class _Cursor(io.RawIOBase):
    def __init__(self, file: InputFile, offset: int) -> None:
        self._file, self._offset = file, offset

    def readable(self) -> bool:
        return True

    seekable = readable

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._offset = max(0, offset + (0, self._offset, self._file.length)[whence])
        return self._offset

    def readinto(self, buffer: Any) -> int:
        count = self._file.read_into(self._offset, buffer) if self._offset < self._file.length else 0
        self._offset += count
        return count


def stamp(path: Path) -> object:
    """Changes when the file does."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return object()  # equal to nothing
    return status.st_mtime_ns, status.st_size


def scratch_file(size: int) -> BinaryIO:
    """Space that the system takes back when it is closed, or when the process dies however it dies."""
    import shutil
    import tempfile

    from platformdirs import user_cache_path

    # /tmp is often held in memory.
    folder = user_cache_path("equiview", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.gettempdir())
    if not os.access(folder, os.W_OK):
        folder = Path(tempfile.gettempdir())
    with writing_scratch():
        free = shutil.disk_usage(folder).free
        if free < size + _RESERVE:
            raise PanoramaError(
                f"full detail needs {(size + _RESERVE) / 1e9:.1f} GB of disk space in {folder}, "
                f"and {free / 1e9:.1f} GB is free"
            )
        return tempfile.TemporaryFile(dir=folder)


@contextmanager
def writing_scratch() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PanoramaError(f"full detail needs more disk space in the cache folder ({error.strerror})") from None
