"""The errors that users are shown, and the one place that tells a bug from a bad file."""

import logging

from viewer.core.text import printable

log = logging.getLogger(__name__)

FORKED = (
    "this process was forked from one that had already used Equiview, whose threads don't survive that; "
    'start processes with multiprocessing.get_context("spawn")'
)


class PanoramaError(Exception):
    """A file or a machine that fails. The message is one line, fit to show as it is."""


class OutOfVideoMemory(PanoramaError):
    """The graphics driver refused to allocate a texture or a frame buffer. A smaller one may still succeed."""


def explain(error: Exception) -> str:
    """Return one line that tells the user what went wrong.

    Call it wherever an exception of any kind is caught so that the program can go on. An exception that neither a file
    nor the machine accounts for is a bug: it is logged with its traceback, and the line says that it is ours.
    """
    if isinstance(error, PanoramaError):
        return str(error)
    if isinstance(error, MemoryError):
        return "there is not enough memory"
    if isinstance(error, OSError) and error.strerror:
        return printable(f"{error.filename}: {error.strerror}" if error.filename else error.strerror)
    summary = f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
    log.error("unexpected %s", summary, exc_info=error)
    return printable(f"Equiview ran into a bug of its own ({summary})")
