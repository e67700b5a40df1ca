"""How much work a frame in motion may take, chosen from measured times alone."""

from typing import NamedTuple


class Quality(NamedTuple):
    grid: int  # at most grid × grid samples a pixel
    one_level: bool = False  # one mip level for the whole frame, instead of a blend of two for each pixel
    scale: float = 1.0  # the share of the window's width and height that is computed


BEST = Quality(8)
PLAIN = Quality(1, one_level=True)
_LADDER = (BEST, Quality(2), Quality(1), PLAIN, PLAIN._replace(scale=0.7), PLAIN._replace(scale=0.5))
_PLAIN = _LADDER.index(PLAIN)
_STILL_PERIODS = (1.5, 4.0, 10.0)  # the most that a still may take, in display frames, for each rung above PLAIN
_JUDGED_FRAMES, _JUDGED_SECONDS = 9, 0.2  # together, so that one hiccup changes nothing
_JERKY = 1 / 24  # only frames slower than this are worth losing pixels for


class Governor:
    def __init__(self, refresh_rate: float) -> None:
        self._period = 1 / refresh_rate
        self._rung = _PLAIN
        self._best = 0  # the rungs above this one have proved too slow
        self._intervals: list[float] = []
        self._full_size_took = 0.0  # the frame time that made us give up pixels
        self._fewer_pixels_help = True

    @property
    def quality(self) -> Quality:
        return _LADDER[self._rung]

    def still_took(self, seconds: float) -> None:
        """The cost of a whole picture at the best quality says how high a driver can climb."""
        if self._rung > _PLAIN and self._full_size_took > 1.5 * _JERKY:
            return  # it would only fall again
        earned = sum(seconds >= periods * self._period for periods in _STILL_PERIODS)
        self._rung = min(self._rung, max(earned, self._best))
        self._intervals.clear()

    def frame_took(self, seconds: float, loading: bool) -> None:
        """The time between two frames of an unbroken motion. What is learnt while `loading` doesn't last."""
        self._intervals.append(seconds)
        count = len(self._intervals)
        if count < 3 or (count < _JUDGED_FRAMES and sum(self._intervals) < _JUDGED_SECONDS):
            return
        typical = sorted(self._intervals)[count // 2]
        self._intervals.clear()
        if self._rung < _PLAIN:
            if typical > 1.3 * self._period:
                self._rung += 1
                self._best = self._best if loading else self._rung
        elif self._rung == len(_LADDER) - 1 and not loading and typical > 0.85 * self._full_size_took > 0:
            self._rung, self._fewer_pixels_help = _PLAIN, False
        elif typical > _JERKY and self._fewer_pixels_help and self._rung < len(_LADDER) - 1:
            if self._rung == _PLAIN:
                self._full_size_took = 0.0 if loading else typical
            self._rung += 1
        elif self._rung > _PLAIN and typical < 0.6 * _JERKY:
            self._rung -= 1
