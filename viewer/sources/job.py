"""What a load is told, and how it reports back."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto

from viewer.core.pixels import Pixels

PREVIEW_PIXELS = 2048 * 1100
_SHARE_SECONDS = 0.5  # each new share costs the window a frame, and the load would pay for it


class Want(Enum):
    FACTS = auto()
    FULL = auto()
    PREVIEW_THEN_FULL = auto()


class Cancelled(BaseException):
    """Not an Exception, so that no decoder's error handling swallows it."""


class Job:
    def __init__(
        self,
        texture_limit: Callable[[], int] = lambda: 16384,  # a callable: loading starts before there is a GL context
        preview_pixels: int = PREVIEW_PIXELS,
        forgiving: bool = False,  # show something else, with a note, rather than fail
        listener: Callable[[float], None] = lambda share: None,
        early: bool = False,  # hand the full picture over as it starts to grow, as well as when it is done
    ) -> None:
        self.texture_limit, self.preview_pixels, self.forgiving = texture_limit, preview_pixels, forgiving
        self._listener, self.early = listener, early
        self.preview: Pixels | None = None  # of the whole file, if one was made before
        self.cancelled = False
        self.share = 0.0  # that is done
        self.steady_share = 0.0  # the same, changing seldom enough to draw
        self._shared_at = 0.0
        self._start, self._end = 0.0, 1.0

    def cancel(self) -> None:
        self.cancelled = True

    def phase(self, start: float, end: float) -> None:
        """Progress from now on fills this part of the whole."""
        self._start, self._end = start, end

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def report(self, share: float) -> None:
        self.share = max(self.share, self._start + (self._end - self._start) * min(share, 1.0))
        self._listener(self.share)
        if (now := time.monotonic()) - self._shared_at >= _SHARE_SECONDS:
            self.steady_share, self._shared_at = self.share, now

    def progress(self, share: float) -> None:
        self.check()
        self.report(share)


def give_way() -> None:
    """Put this thread's priority below the main thread's, for good."""
    if sys.platform == "linux" and threading.get_native_id() != os.getpid():  # only there has each its own
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, os.getpid()) + 10)
