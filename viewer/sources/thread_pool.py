"""A pool of threads for decoding, which loses no exception."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from viewer.core.errors import explain

_Result = TypeVar("_Result")


class ThreadPool:
    """Runs functions on threads, and logs the bugs of those whose result nobody asks for.

    A plain future keeps its exception to itself, so work that is abandoned would hide its bugs. Read every result
    through `result`, on the thread that owns the pool, and close the pool afterwards.
    """

    def __init__(self, threads: int, name: str) -> None:
        self._executor = ThreadPoolExecutor(threads, name)
        self._unread: set[Future[Any]] = set()

    def submit(self, function: Callable[..., _Result], *arguments: object) -> Future[_Result]:
        future = self._executor.submit(function, *arguments)
        self._unread.add(future)
        return future

    def result(self, future: Future[_Result]) -> _Result:
        """Wait for a submitted function, and return its result or raise its exception."""
        self._unread.discard(future)
        return future.result()

    def close(self) -> None:
        """Drop the work that has not started, wait for the rest, and log the bugs that nobody has seen."""
        self._executor.shutdown(cancel_futures=True)
        errors = [future.exception() for future in self._unread if not future.cancelled()]
        self._unread.clear()
        one_of_each_type = {type(error): error for error in errors}  # one bug may fail hundreds of tiles
        for error in one_of_each_type.values():
            if isinstance(error, Exception):
                explain(error)
