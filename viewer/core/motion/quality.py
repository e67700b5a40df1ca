"""How much work a frame in motion may take, chosen from measured times alone."""

from typing import NamedTuple

from viewer.core.projections import Size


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
_PATIENCE, _MOST_PATIENCE, _STILL_COUNTS = 20, 640, 5  # in good judgements, before a rung is tried again


class Governor:
    def __init__(self, refresh_rate: float = 60, software: bool = False) -> None:
        self._software = software  # where fewer pixels always help, whatever a noisy measure says
        self._rung, self._setting = _PLAIN, (refresh_rate, (0, 0))
        self._forget()

    def _forget(self) -> None:
        self._intervals: list[float] = []
        self._earned = 0  # the highest rung that the last still's cost allows
        self._fell_to, self._wait, self._patience = 0, _PATIENCE, _PATIENCE
        self._full_size_took = 0.0  # the frame time that made us give up pixels
        self._fewer_pixels_help = True

    @property
    def quality(self) -> Quality:
        return _LADDER[self._rung]

    def for_a_moment(self, texels_per_pixel: float) -> Quality:
        """For a first frame, or one during a load. An enlarged picture needs few pixels, and a decoder the time."""
        spare = self._software and self._rung >= _PLAIN and texels_per_pixel <= _LADDER[-1].scale
        return _LADDER[-1] if spare else self.quality

    def set_display(self, refresh_rate: float, size: Size) -> None:
        """What was learnt holds only for one rate and one size, and frames during a resize say nothing."""
        if (refresh_rate, size) != self._setting:
            self._setting, self._rung = (refresh_rate, size), min(self._rung, _PLAIN)
            self._forget()

    def still_took(self, seconds: float) -> None:
        """The cost of a whole picture at the best quality says how high a driver can climb."""
        self._earned = sum(seconds * self._setting[0] >= periods for periods in _STILL_PERIODS)
        if self._rung > _PLAIN and self._full_size_took > 1.5 * _JERKY:
            return  # it would only fall again
        self._wait -= _STILL_COUNTS
        self._rung = min(self._rung, max(self._earned, self._fell_to if self._wait > 0 else 0))
        self._intervals.clear()

    def frame_took(self, seconds: float, loading: bool) -> None:
        """The time between two frames of an unbroken motion. What is learnt while `loading` doesn't last."""
        self._intervals.append(seconds)
        count = len(self._intervals)
        if count < 3 or (count < _JUDGED_FRAMES and sum(self._intervals) < _JUDGED_SECONDS):
            return
        typical = sorted(self._intervals)[count // 2]
        periods = typical * self._setting[0]
        self._intervals.clear()
        self._fewer_pixels_help |= typical > 1.4 * self._full_size_took  # that was judged under another load
        if self._rung <= _PLAIN and periods < 1.1:
            self._wait -= 1
            if self._wait <= 0 and self._rung > self._earned:
                self._rung, self._wait = self._rung - 1, _STILL_COUNTS
        elif self._rung < _PLAIN:
            if periods > 1.3:
                self._rung += 1
                if not loading:  # each fall doubles the wait, so that a slow driver stumbles ever more rarely
                    self._fell_to, self._wait = self._rung, self._patience
                    self._patience = min(2 * self._patience, _MOST_PATIENCE)
        elif (
            self._rung == len(_LADDER) - 1
            and not (loading or self._software)
            and typical > 0.85 * self._full_size_took > 0
        ):
            self._rung, self._fewer_pixels_help = _PLAIN, False
        elif typical > _JERKY and self._fewer_pixels_help and self._rung < len(_LADDER) - 1:
            if self._rung == _PLAIN:
                self._full_size_took = 0.0 if loading else typical
            self._rung += 1
        elif self._rung > _PLAIN and typical < 0.6 * _JERKY:
            self._rung -= 1
