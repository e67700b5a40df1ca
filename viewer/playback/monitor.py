"""Sharing a `PlaybackMachine` between the window, the decoders' threads and the sound's.

One lock guards the machine and its queues, and nobody decodes or touches a device while holding it. Whoever leaves the
lock wakes those that its changes concern, so the machine needs no listeners, and refers to nothing that refers to it.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from viewer.playback.frame_queue import DecodeRequest, FrameQueue, QueueState
from viewer.playback.machine import PlaybackMachine

_Answer = TypeVar("_Answer")

_SHORTEST_WAIT = 0.001  # seconds; a change that rounding leaves just out of reach must not make a thread spin
_LONGEST_WAIT = 60.0  # a damaged frame's time can be too far off for the system's timers


class Monitor:
    """Hands out the machine under its lock, brought up to date, and lets threads wait for it to change."""

    def __init__(self, machine: PlaybackMachine, wake_window: Callable[[], None]) -> None:
        self._machine = machine
        self._wake_window: Callable[[], None] | None = wake_window  # None once closed
        self._changed = threading.Condition()

    @property
    def closed(self) -> bool:
        return self._wake_window is None

    @contextmanager
    def for_window(self) -> Iterator[PlaybackMachine]:
        """Lock the machine for the window's thread, which needs no waking for what it does itself."""
        with self._changed:
            before = self._state_for_workers()
            self._machine.tick()
            yield self._machine
            self._machine.tick()
            if self._state_for_workers() != before:
                self._changed.notify_all()

    @contextmanager
    def for_worker(self) -> Iterator[PlaybackMachine]:
        """Lock the machine for another thread, and wake the window if there is then something new for it."""
        with self._changed:
            before = self._state_for_window()
            with self.for_window() as machine:
                yield machine
            if self._state_for_window() != before:
                self.wake_window()

    def wake_window(self) -> None:
        with self._changed:  # so that no call is still under way once `close` has returned
            if self._wake_window:
                self._wake_window()

    def wait_for_request(self, queue: FrameQueue) -> DecodeRequest | None:
        """Wait until a queue wants a frame decoded, or return None once it is closed.

        The waiting decoder also keeps the machine's time, since the window may be slow or hidden.
        """
        with self._changed:
            while queue.state is not QueueState.CLOSED:
                before = self._state_for_workers()
                with self.for_worker() as machine:
                    request = machine.next_request(queue)
                if request:
                    return request
                if self._state_for_workers() != before or queue.state is QueueState.STALE:
                    continue  # the tick after the question changed its answer, and nobody notifies their own thread
                wait = self._machine.seconds_until_tick()
                self._changed.wait(None if wait is None else min(max(wait, _SHORTEST_WAIT), _LONGEST_WAIT))
            return None

    def wait_for(self, ask: Callable[[PlaybackMachine], _Answer], timeout: float | None = None) -> _Answer | None:
        """Wait until `ask` gives a true answer or time is up, and return its last answer. None once closed."""
        with self._changed:
            self._changed.wait_for(lambda: self.closed or ask(self._machine), timeout)
            return None if self.closed else ask(self._machine)

    def close(self) -> None:
        """Free every frame, and end every wait. The window is not woken again."""
        with self._changed:
            self._wake_window = None
            self._machine.pause()
            for queue in self._machine.queues:
                queue.close()
            self._changed.notify_all()

    def _state_for_workers(self) -> object:
        """All that a waiting decoder or the sound's thread depends on."""
        machine = self._machine
        return machine.state, machine.audible_seek, [(queue.state, len(queue)) for queue in machine.queues]

    def _state_for_window(self) -> object:
        """All that the window draws, or times its next drawing by."""
        machine = self._machine
        frames = [(queue.state, queue.next_time_to_show) for queue in machine.queues]
        return machine.state, machine.stopped_short_at, frames
