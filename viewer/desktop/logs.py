"""Where log records go: errors to errors.log, and with --verbose, decisions to standard error.

Every module logs to `logging.getLogger(__name__)`. INFO says what was decided and why. ERROR is only for bugs, and
carries a traceback; `core.errors.explain` writes most of those.
"""

import logging
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from viewer.core.errors import explain
from viewer.core.text import printable
from viewer.desktop.folders import state_folder
from viewer.desktop.terminal import say
from viewer.version import VERSION

_LARGEST_LOG_BYTES = 1 << 20  # a larger log is started afresh

_viewer_log = logging.getLogger("viewer")


class ErrorLog(logging.Handler):
    """Appends errors to errors.log in the state folder, or to a temporary file if that can't be written."""

    def __init__(self) -> None:
        super().__init__(logging.ERROR)
        heading = f"%(asctime)s, Equiview {VERSION}, {sys.platform}, thread %(threadName)s"
        self.setFormatter(logging.Formatter(f"{heading}\n%(message)s"))
        self.path: Path | None = None  # of the file that the last error went to

    def emit(self, record: logging.LogRecord) -> None:
        entry = f"{self.format(record)}\n\n".encode(errors="replace")
        try:
            self.path = _append_to_log(entry)
        except OSError:
            with suppress(OSError):
                self.path = _write_temporary_log(entry)


class _VerboseLog(logging.Handler):
    """Prints each record as a line on standard error, with the seconds since the start and the part that wrote it."""

    def emit(self, record: logging.LogRecord) -> None:
        part = record.name.removeprefix("viewer.")
        say(printable(record.getMessage()), f"{record.relativeCreated / 1000:.3f} s, {part}")


@contextmanager
def logging_errors() -> Iterator[ErrorLog]:
    """Write Equiview's errors to errors.log meanwhile. It touches nothing that is a host program's."""
    for handler in _viewer_log.handlers:
        if isinstance(handler, ErrorLog):
            yield handler
            return
    error_log = ErrorLog()
    with _handled_by(error_log):
        yield error_log


@contextmanager
def logging_decisions() -> Iterator[None]:
    """Print what is decided, and why, on standard error meanwhile."""
    with ExitStack() as undo:
        undo.callback(_viewer_log.setLevel, _viewer_log.level)
        _viewer_log.setLevel(logging.INFO)
        undo.enter_context(_handled_by(_VerboseLog()))
        yield


def log_uncaught_errors() -> None:
    """Log the exceptions that end a thread, or that Python has to ignore, as in a callback from C.

    The hooks belong to the whole process, so only the command sets them.
    """

    def report(error: BaseException | None) -> None:
        if isinstance(error, Exception):
            say(explain(error))

    threading.excepthook = lambda failure: report(failure.exc_value)
    sys.unraisablehook = lambda failure: report(failure.exc_value)


@contextmanager
def _handled_by(handler: logging.Handler) -> Iterator[None]:
    _viewer_log.addHandler(handler)
    try:
        yield
    finally:
        _viewer_log.removeHandler(handler)


def _append_to_log(entry: bytes) -> Path:
    path = state_folder() / "errors.log"
    path.parent.mkdir(parents=True, exist_ok=True)
    too_large = path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES
    with path.open("wb" if too_large else "ab") as file:
        file.write(entry)
    return path


def _write_temporary_log(entry: bytes) -> Path:
    with tempfile.NamedTemporaryFile(prefix="equiview-", suffix=".log", delete=False) as file:
        file.write(entry)
        return Path(file.name)
