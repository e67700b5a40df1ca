"""Telling a damaged file from a bug of ours, where a third-party library fails.

A library's failure is blamed on the file only at the call to that library. Any other exception travels on to
`load.versions`, which has it logged and called a bug.
"""

import logging
import traceback
from types import TracebackType

from viewer.core.errors import PanoramaError

log = logging.getLogger(__name__)


class DamagedFile(PanoramaError):
    """A library couldn't make sense of a file, or of a part of it such as its EXIF block."""


class LibraryCall:
    """A context manager that turns a library's failure on bad input into DamagedFile.

    The error's message is `description`, followed by the library's own words in brackets. `failures` are the exceptions
    by which the library reports bad input. Leave it out only for parsers that fail in unlisted ways, as Pillow's do.

    The block must hold nothing but calls to the library. An exception that comes out of a function of ours, such as the
    `read` method that the library calls back, is never blamed on the file. On Python 3.11 a comprehension counts as
    such a function.
    """

    def __init__(self, description: str, failures: tuple[type[Exception], ...] = (Exception,)) -> None:
        self._description = description
        self._failures = failures

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        if not isinstance(error, self._failures) or isinstance(error, MemoryError) or _came_out_of_our_code(error):
            return
        if error.__cause__ and _came_out_of_our_code(error.__cause__):  # Pillow wraps some errors in its own
            raise error.__cause__ from None
        log.info("%s: the library raised %r", self._description, error)
        raise DamagedFile(f"{self._description} ({error})") from None


def _came_out_of_our_code(error: BaseException) -> bool:
    """Return whether an exception passed through a function of ours, below the one that caught it."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    return any(frame.f_globals.get("__name__", "").startswith("viewer.") for frame in frames[1:])
