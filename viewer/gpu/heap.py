"""Giving freed memory back to the system.

A software driver keeps its textures on the C heap, and glibc leaves the holes in that heap resident until it is asked
to give them back.
"""

import ctypes
import os
import sys
from functools import cache


def trim_heap() -> None:
    """Return the heap's free pages to the system. It changes no setting of malloc, and does nothing without glibc."""
    if library := _glibc():
        library.malloc_trim(0)


@cache
def _glibc() -> ctypes.CDLL | None:
    if sys.platform != "linux":
        return None
    try:
        version = os.confstr("CS_GNU_LIBC_VERSION")
    except (ValueError, OSError):  # another C library, such as musl, doesn't know the name
        return None
    return ctypes.CDLL(None) if version else None
