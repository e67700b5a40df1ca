"""The two clocks of playback: where the playhead is, and how much of its sound a device has played."""

from collections import deque
from collections.abc import Callable

# Gives the present in seconds, from any origin. It is `time.perf_counter`, except in tests.
Now = Callable[[], float]

_FILLING_SECONDS = 0.5  # a device has filled its buffer by then
_MEMORY_SECONDS = 0.5  # long enough to hold one prompt request, and short enough to follow a device that drifts


class PlayheadClock:
    """The playhead's position, in seconds from a video's first frame. It either stands, or runs with the present."""

    def __init__(self, position: float, now: Now) -> None:
        self._now = now
        self._position = position  # where it stands, or where it was at `_runs_from`
        self._runs_from: float | None = None

    @property
    def time(self) -> float:
        if self._runs_from is None:
            return self._position
        return self._position + max(0.0, self._now() - self._runs_from)

    def stop_at(self, position: float) -> None:
        self._position = position
        self._runs_from = None

    def run(self, position: float, moment: float) -> None:
        """Run so as to pass `position` at `moment`. If that is still to come, stand at `position` until then."""
        self._position = position
        self._runs_from = moment


class DeviceClock:
    """Works out when a sound device played its first sample, from the times at which it asks for more.

    No device says how late its sound is. But each fills its buffer at the start and then keeps it that full, so the
    first requests show the buffer's length, and each later one shows how much has been played.
    """

    def __init__(self, asks_early: bool = False) -> None:
        """`asks_early` is for a device that asks for each buffer while the one before it plays, even the first."""
        self._asks_early = asks_early
        self._first_request: float | None = None
        self._buffer_seconds = 0.0
        self._early_seconds = 0.0
        self._recent = deque[tuple[float, float]]()  # each request's time, and that less the seconds written by then

    def written(self, seconds: float, now: float) -> float:
        """Note that the device has been given `seconds` of sound in all. Returns when the first of it is heard."""
        if self._first_request is None:
            self._first_request = now
            if self._asks_early:
                self._early_seconds = seconds
        elapsed = now - self._first_request
        if elapsed < _FILLING_SECONDS:
            self._buffer_seconds = max(self._buffer_seconds, seconds - elapsed)

        self._recent.append((now, now - seconds))
        while self._recent[0][0] < now - _MEMORY_SECONDS:
            self._recent.popleft()
        # A request can come late but never early, so the earliest of the last few tells the truth.
        earliest = min(offset for _, offset in self._recent)
        return earliest + self._buffer_seconds + self._early_seconds
