"""Work off the main thread, and the one queue by which it answers."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from enum import Enum, auto

from viewer.app.messages import Failed, Message
from viewer.core.errors import explain
from viewer.sources.job import Cancelled, Job, give_way

Work = Callable[[Job], Iterable[Message]]


class Lane(Enum):
    LOAD = auto()
    BACKGROUND = auto()  # nobody is waiting for it
    OTHER = auto()


class Workers:
    def __init__(self, wake: Callable[[], None]) -> None:
        self._wake = wake
        self.first_picture = threading.Event()  # set once it is up, for work that would delay it
        self._queue: deque[tuple[Job, Message]] = deque()
        # Some decoders can't be interrupted. The next file needn't wait for one, but a held key mustn't pile them up.
        self._room: dict[Lane, AbstractContextManager[object]] = {
            Lane.LOAD: threading.Semaphore(3),
            Lane.BACKGROUND: threading.Semaphore(2),
            Lane.OTHER: nullcontext(),
        }

    def start(self, work: Work, job: Job | None = None, lane: Lane = Lane.OTHER) -> Job:
        job = job or Job()
        threading.Thread(target=self._run, args=(work, job, lane), name=lane.name, daemon=True).start()
        return job

    def post(self, job: Job, message: Message) -> None:
        self._queue.append((job, message))
        self._wake()

    def messages(self) -> Iterator[tuple[Job, Message]]:
        """Those that have come, but for any of a cancelled job."""
        while self._queue:
            job, message = self._queue.popleft()
            if not job.cancelled:
                yield job, message

    def _run(self, work: Work, job: Job, lane: Lane) -> None:
        if lane is Lane.BACKGROUND:
            give_way()
        with self._room[lane]:
            for message in answers(work, job):
                self.post(job, message)
                del message  # a preview's pixels needn't wait here for the full picture


def answers(work: Work, job: Job) -> Iterator[Message]:
    try:
        job.check()
        for message in work(job):
            yield message
            del message
            job.check()
    except Cancelled:
        pass
    except Exception as error:  # somebody is waiting for an answer, whatever went wrong
        yield Failed(explain(error))
