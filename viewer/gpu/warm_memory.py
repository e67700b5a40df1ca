"""Memory made ready ahead of a software driver's allocation.

Mesa's software drivers malloc a texture and clear it inside one GL call. For an 8K photo the page faults alone hold
the window up for over 100 ms. So another thread touches the pages first, and malloc is steered to hand out those.
"""

import ctypes
import mmap
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _MMAP_MAX = -1, -3, -4  # glibc's mallopt
_MADV_HUGEPAGE, _MADV_NOHUGEPAGE = 14, 15
_SLACK = 4 << 20  # for what else the driver allocates in that call


@cache
def _glibc() -> ctypes.CDLL | None:
    with suppress(ValueError, OSError):
        if sys.platform == "linux" and os.confstr("CS_GNU_LIBC_VERSION"):
            library = ctypes.CDLL(None)
            library.malloc.restype, library.malloc.argtypes = ctypes.c_void_p, [ctypes.c_size_t]
            library.free.argtypes = [ctypes.c_void_p]
            return library
    return None


class WarmMemory:
    """Does nothing, and is ready at once, for a size of 0 or without glibc."""

    def __init__(self, size: int, wake: Callable[[], None]) -> None:
        self._library = _glibc() if size else None
        self._block = 0
        if self._library:
            with _from_the_heap(self._library):
                self._block = self._library.malloc(size + _SLACK) or 0
        self.ready = not self._block
        if self._block:
            self._toucher = threading.Thread(target=self._touch, args=(size + _SLACK, wake), daemon=True)
            self._toucher.start()

    def __enter__(self) -> "WarmMemory":
        return self

    def __exit__(self, *error: object) -> None:
        with self.handed_over():  # to nobody, if the picture was abandoned
            pass

    def _touch(self, size: int, wake: Callable[[], None]) -> None:
        with suppress(OSError):
            os.nice(5)  # this thread only, so that frames come first
        assert self._library
        pages = ctypes.c_void_p(self._block - self._block % mmap.PAGESIZE), ctypes.c_size_t(size)
        self._library.madvise(*pages, _MADV_HUGEPAGE)  # a quarter of the time
        ctypes.memset(self._block, 0, size)
        self._library.madvise(*pages, _MADV_NOHUGEPAGE)  # or the system would fill in the holes that the heap leaves
        self.ready = True
        wake()

    @contextmanager
    def handed_over(self) -> Iterator[None]:
        """The next large allocation within this gets the memory."""
        if not (self._library and self._block):
            yield
            return
        self._toucher.join()
        with _from_the_heap(self._library):
            self._library.free(self._block)
            self._block = 0
            yield


def return_freed_memory() -> None:
    """Holes in the heap stay resident until malloc is asked to give them back."""
    if library := _glibc():
        library.malloc_trim(0)


@contextmanager
def _from_the_heap(library: ctypes.CDLL) -> Iterator[None]:
    library.mallopt(_MMAP_MAX, 0)
    library.mallopt(_TRIM_THRESHOLD, 2**31 - 1)
    try:
        yield
    finally:
        library.mallopt(_MMAP_MAX, 65536)
        library.mallopt(_MMAP_THRESHOLD, 4 << 20)
        library.mallopt(_TRIM_THRESHOLD, 8 << 20)
