"""Setting libvips up, and calling it safely. Importing this needs no numpy."""

import logging
import os
from collections.abc import Callable
from typing import Any, TypeVar

import pyvips

from viewer.core.errors import FORKED, PanoramaError

_Result = TypeVar("_Result")

FETCH_BYTES = 120_000  # asked for more of a streamed picture at once, libvips spends most of its time on page faults

logging.getLogger("pyvips").addHandler(logging.NullHandler())  # its warnings become our notes
pyvips.cache_set_max(0)  # the cache would keep files open and pictures in memory

_processes_with_threads: set[int] = set()


def _decode_leniently(text: Any) -> str:
    """Return one of libvips' C strings as text, with a replacement character for each byte that is not UTF-8."""
    return "NULL" if text == pyvips.ffi.NULL else str(pyvips.ffi.string(text).decode(errors="replace"))


# libvips' warnings and errors may quote bytes of a damaged file. pyvips decodes them strictly, so it would raise
# UnicodeDecodeError in place of its own error, or from inside its log handler. It has no setting for that.
pyvips._to_string = pyvips.error._to_string = _decode_leniently


class Callbacks:
    """The functions of ours that libvips calls for one picture, and the first exception that any of them raised.

    libvips calls them from C, often on its own threads. An exception can't cross that, and would look like the end of
    the file. So it is kept here: call `check` after using the picture, before its result or its error is believed.
    """

    def __init__(self) -> None:
        self._error: BaseException | None = None

    def source(self, read: Callable[[int], bytes], seek: Callable[[int, int], int]) -> Any:
        """Return a libvips source that reads through these functions. Keep it for as long as its image.

        Given a name or a descriptor instead, libvips would map the file, and crash if it shrank.
        """
        pyvips.vips_lib.vips_error_clear()  # or an earlier file's warnings would be taken for this one's
        source = pyvips.SourceCustom()
        source.on_read(self.guarded(read, on_error=b""))
        source.on_seek(self.guarded(seek, on_error=-1))
        return source

    def guarded(self, function: Callable[..., _Result], on_error: _Result) -> Callable[..., _Result]:
        """Wrap a function so that it returns `on_error` in place of raising, and `check` raises instead."""

        def call(*arguments: object) -> _Result:
            try:
                return function(*arguments)
            except BaseException as error:  # Ctrl-C and cancelling too
                self._error = self._error or error
                return on_error

        return call

    def check(self) -> None:
        """Raise the exception that a callback raised, if any did."""
        if self._error:
            raise self._error


def use_threads() -> None:
    """Record that libvips' pool of threads is about to be used.

    Raises PanoramaError in a process forked from one that used it, which would wait for those threads without end.
    """
    _processes_with_threads.add(os.getpid())
    if len(_processes_with_threads) > 1:
        raise PanoramaError(FORKED)


def reason(error: Any) -> str:
    """Return the first cause that a pyvips.Error gives, without the name of the function that failed."""
    lines = str(error.detail or error.message).strip().splitlines()
    return lines[0].rpartition(": ")[2] if lines else "unknown cause"
