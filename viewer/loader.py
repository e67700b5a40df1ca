"""Work off the main thread. Results and errors travel back as values, and are handled on the main thread."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

from viewer.core.errors import PanoramaError
from viewer.sources.job import Cancelled, Job

Value = TypeVar("Value")


class Mailbox:
    def __init__(self) -> None:
        self.wake: Callable[[], None] = lambda: None  # set once there is a window
        self._letters: deque[Callable[[], None]] = deque()

    def post(self, letter: Callable[[], None]) -> None:
        self._letters.append(letter)
        self.wake()

    def deliver(self) -> None:
        while self._letters:
            self._letters.popleft()()

    def background(self, work: Callable[[], Value], then: Callable[[Value | PanoramaError], None]) -> None:
        def run() -> None:
            try:
                self.post(partial(then, work()))
            except PanoramaError as error:
                self.post(partial(then, error))
            except (OSError, MemoryError) as error:
                self.post(partial(then, PanoramaError(str(error) or "there is not enough memory")))

        threading.Thread(target=run, daemon=True).start()


class Loader:
    """One piece of work at a time; the latest request wins."""

    def __init__(self, mailbox: Mailbox, humble: bool = False) -> None:
        """Humble work is what nobody is waiting for."""
        self._mailbox, self._humble = mailbox, humble
        self._job: Job | None = None
        # Some decoders can't be interrupted. The next file needn't wait for one, but a held key mustn't pile them up.
        self._running = threading.Semaphore(2)
        self.share = self.since = 0.0

    @property
    def busy(self) -> bool:
        return self._job is not None

    def start(
        self,
        job: Job,
        work: Callable[[Job], Iterator[Value]],
        receive: Callable[[Value], None],
        then: Callable[[], None] = lambda: None,
    ) -> None:
        self.cancel()
        self._job, self.share, self.since = job, 0.0, time.perf_counter()

        def listen(share: float) -> None:
            if job is self._job:
                self.share = max(self.share, share)

        def hand_over(value: Value) -> None:
            if job is self._job:
                receive(value)

        def finish() -> None:
            if job is self._job:
                self._job = None
                then()

        def run() -> None:
            if self._humble and sys.platform == "linux":  # where each thread has its own priority
                with suppress(OSError):
                    os.nice(5)
            try:
                with self._running, suppress(Cancelled):
                    job.check()
                    for value in work(job):
                        self._mailbox.post(partial(hand_over, value))
                        del value
                        job.check()
            finally:
                self._mailbox.post(finish)

        job.listener = listen
        threading.Thread(target=run, name="loader", daemon=True).start()

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled = True
        self._job = None
