"""A motion record: what a camera's sensors say about how it turned, in a form that is the same for every maker."""

import math
from typing import NamedTuple

import numpy as np

from viewer.core.steady import quaternions
from viewer.core.steady.quaternions import Array, Rotations

_NORM_TOLERANCE = 0.02  # a stored quaternion that is further from unit length is damaged
_FASTEST_TURN = math.radians(4000)  # a second; it is beyond any gyro's range
_LONGEST_GAP_SECONDS = 0.5
_MARGIN_SECONDS = 5.0  # cameras record for a moment before the first frame and after the last


class MotionRecord(NamedTuple):
    """How a camera's sensor turned. Times count from the video's first frame, as far as the file says."""

    source: str  # for the user, such as "GoPro's motion data"
    rotations: Rotations  # from the sensor's axes to some fixed ones, which may drift
    downs: Array | None  # gravity in the sensor's axes at each of those times, noisy and of any length; None if unknown
    mount: Array | None = None  # the matrix from the sensor's axes to the picture's, if that is known for sure
    may_be_inverted: bool = False  # whether nobody has confirmed that `downs` point down, rather than up

    def covers(self, duration: float) -> bool:
        """Return whether there are samples all through a video, with no long gap and no impossible jump."""
        times, turned = self.rotations
        within = times[(times > 0) & (times < duration)]
        if len(times) < 2 or np.diff(within, prepend=0, append=duration).max() > _LONGEST_GAP_SECONDS:
            return False
        angles = 2 * quaternions.length(np.diff(turned, axis=0))  # which is close enough for small ones
        return bool(np.all(angles <= _FASTEST_TURN * np.diff(times)))

    def mirrored(self) -> "MotionRecord":
        """Return the record as it would be if its maker's axes were left-handed, which no rotation can put right."""
        times, turned = self.rotations
        steps_back = quaternions.multiply(quaternions.inverse(turned[1:]), turned[:-1])
        steps = np.concatenate([turned[:1], steps_back])
        rotations = Rotations(times, quaternions.accumulate(steps).astype(np.float32))
        return MotionRecord(self.source, rotations, None if self.downs is None else -self.downs, may_be_inverted=True)


def from_orientations(
    source: str, times: Array, orientations: Array, downs: Array | None, duration: float
) -> MotionRecord:
    """Make a record from a camera's own quaternions. Samples that are plainly damaged are left out."""
    sound = abs(quaternions.length(orientations) - 1) < _NORM_TOLERANCE
    kept = _usable(times, duration, sound, downs)
    turned = quaternions.unit(orientations[kept]).astype(np.float32)
    if len(turned):
        turned = quaternions.with_continuous_signs(turned)
    return MotionRecord(source, Rotations(times[kept], turned), None if downs is None else downs[kept])


def from_gyro(source: str, times: Array, rates: Array, accelerations: Array | None, duration: float) -> MotionRecord:
    """Make a record by integrating a gyro's rates, in radians a second. A resting accelerometer points up."""
    kept = _usable(times, duration, quaternions.length(rates) < _FASTEST_TURN, accelerations)
    times = times[kept]
    rates = rates[kept].astype(np.float32, copy=False)
    steps = np.zeros_like(rates)
    steps[1:] = (rates[1:] + rates[:-1]) * (np.diff(times) / 2).astype(np.float32)[:, None]
    turned = quaternions.accumulate(quaternions.from_vectors(steps)).astype(np.float32)
    return MotionRecord(source, Rotations(times, turned), None if accelerations is None else -accelerations[kept])


def resampled(times: Array, values: Array, new_times: Array) -> Array:
    """Interpolate one sensor's columns at another sensor's times."""
    return np.stack([np.interp(new_times, times, column) for column in values.T], axis=-1)


def _usable(times: Array, duration: float, sound: Array, vectors: Array | None) -> Array:
    """Return the indices of the sound samples that lie in the video, in order of time, and whose vector is finite."""
    sound = sound & (times > -_MARGIN_SECONDS) & (times < duration + _MARGIN_SECONDS)
    if vectors is not None:
        sound &= np.isfinite(quaternions.length(vectors))
    indices = np.flatnonzero(sound)
    latest_so_far = np.maximum.accumulate(times[indices])
    return indices[np.diff(latest_so_far, prepend=-np.inf) > 0]
