"""Where the viewer looks."""

import math
from typing import NamedTuple

from viewer.core.projections import PROJECTIONS

_SMALLEST_HFOV = 1e-6  # degrees; the focal length grows without bound toward zero


class View(NamedTuple):
    """A direction and a zoom, in degrees. Yaw is positive to the right, pitch upward, and hfov spans the width."""

    yaw: float = 0.0
    pitch: float = 0.0
    roll: float = 0.0
    hfov: float = 100.0
    projection: str = "rectilinear"

    def check(self) -> None:
        """Raise ValueError if the view can't be drawn."""
        if self.projection not in PROJECTIONS:
            raise ValueError(f"projection must be one of {', '.join(PROJECTIONS)}, not {self.projection!r}")
        if not all(map(math.isfinite, (self.yaw, self.pitch, self.roll))):
            raise ValueError("yaw, pitch and roll must be finite numbers")
        limit = PROJECTIONS[self.projection].limit
        if not _SMALLEST_HFOV < self.hfov < limit:
            raise ValueError(f"hfov must be above 0 and below {limit:g} in the {self.projection} projection")


class ViewHint(NamedTuple):
    """The parts of a view that a flag, a tag or a config sets."""

    yaw: float | None = None
    pitch: float | None = None
    roll: float | None = None
    hfov: float | None = None
    projection: str | None = None


def wrap(degrees: float) -> float:
    """Return the same angle in the range from −180 up to 180."""
    return degrees if -180 <= degrees < 180 else (degrees + 180) % 360 - 180


def clamp(value: float, low: float, high: float) -> float:
    return max(low, min(high, value))
