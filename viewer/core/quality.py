"""How much work a frame in motion may take, chosen from measured times alone."""

from typing import NamedTuple


class Quality(NamedTuple):
    grid: int  # at most grid × grid samples a pixel
    scale: float = 1.0  # the share of the window's width and height that is computed


BEST = Quality(8)
QUICK = Quality(1)
_LADDER = (BEST, Quality(2), QUICK, Quality(1, 0.7), Quality(1, 0.5))
_FRAMES = 9  # judged together, so that one hiccup changes nothing
_JERKY = 1 / 24  # only frames slower than this are worth losing pixels for


class Governor:
    def __init__(self, refresh_rate: float) -> None:
        self._period = 1 / refresh_rate
        self._rung = _LADDER.index(QUICK)
        self._best, self._worst = 0, len(_LADDER) - 1  # the rungs not yet found wanting
        self._intervals: list[float] = []
        self._before = 0.0  # the frame time that made us give up pixels

    @property
    def quality(self) -> Quality:
        return _LADDER[self._rung]

    def still_took(self, seconds: float) -> None:
        """The cost of a whole picture at the best quality says how high a driver can climb."""
        rung = 0 if seconds < 1.5 * self._period else 1 if seconds < 4 * self._period else self._rung
        self._rung = min(self._rung, max(rung, self._best))

    def frame_took(self, seconds: float) -> None:
        """The time between two frames of an unbroken motion."""
        self._intervals.append(seconds)
        if len(self._intervals) < _FRAMES:
            return
        typical = sorted(self._intervals)[_FRAMES // 2]
        self._intervals.clear()
        if self.quality.grid > 1:
            if typical > 1.3 * self._period:
                self._best = self._rung = self._rung + 1
        elif self.quality.scale < 1 and typical > 0.9 * self._before:
            self._worst = self._rung = self._rung - 1  # fewer pixels didn't help
        elif typical > _JERKY and self._rung < self._worst:
            self._before, self._rung = typical, self._rung + 1
        elif self.quality.scale < 1 and typical < _JERKY / 2:
            self._rung -= 1
