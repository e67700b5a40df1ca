"""Deciding whether a motion record belongs to a video's pictures, and how its axes and its clock lie against them.

The evidence is some pairs of frames, with the turn that their pixels show. For each possible delay, the record gives
the same turns in the sensor's axes, and the rotation that best takes those to the picture's has a closed form (Kabsch's
algorithm). The record is believed only if that explains most of what the pixels show, and leaves less shake than there
was.
"""

import itertools
import math
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from viewer.core.steady.quaternions import Array, length
from viewer.core.steady.record import MotionRecord

_FEWEST_PAIRS = 6
_KEPT_SHARE = 0.85  # of the pairs; the worst are put down to things that moved in the scene
_LARGEST_ERROR = 0.35  # as a share of the turns; so steadying removes at least two thirds of the motion
_STEADY_SHARE = 0.2  # pictures that turn by less than this share of the record were steadied already
_UNSEEN_SHAKE = math.radians(0.03)  # about the pixels' own error

# A camera hardly moves if it turns by less than the pixels can show, or less than a gyro drifts.
_SMALLEST_TURN = math.radians(0.1)
_SLOWEST_TURN = math.radians(2)  # a second

_DELAYS = np.arange(-500, 501) / 1000  # seconds
# A regular shake fits as well one swing later, so a longer delay has to fit clearly better.
_DELAY_PENALTY = 2.0  # the share that is added to the error for each second
_ERROR_FLOOR = 0.05

# How well the mount must be known, as a standard error about the axis that is least sure.
_SURE_MOUNT = math.radians(1)
_ROUGH_MOUNT = math.radians(6)  # enough to choose among the square mounts, which are 90° apart
_BUILD_TOLERANCE = math.radians(0.4)  # by which a sensor may be off square
_KNOWN_MOUNT_MARGIN = 0.05  # a known mount holds unless the fitted one explains this share more of the turns


class Pairs(NamedTuple):
    """Pairs of frames, and the rotation vector from the first to the second of each, in the picture's axes."""

    starts: Array
    ends: Array
    turns: Array
    bursts: Array  # the number of the run of frames that each is from


class Agreement(Enum):
    """How a record and the pictures compare."""

    FITS = auto()
    BOTH_STILL = auto()  # so only a known mount can be used
    AXES_UNSURE = auto()  # they agree, but the camera turns about one axis only, which leaves the mount open
    ALREADY_STEADY = auto()  # the camera turned, and the pictures don't
    NO_EVIDENCE = auto()  # too few pairs could be measured
    DIFFERS = auto()


class Match(NamedTuple):
    """The outcome of a comparison."""

    agreement: Agreement
    mount: Array | None = None  # the matrix from the sensor's axes to the picture's; None unless the record can be used
    delay: float = 0.0  # seconds by which the record's clock reads later than the video's
    error: float = math.inf  # the share of the pictures' turning that the record doesn't explain


def match(record: MotionRecord, pairs: Pairs) -> Match:
    """Compare a record with what the pixels show."""
    if len(pairs.turns) < _FEWEST_PAIRS:
        return Match(Agreement.NO_EVIDENCE)
    seen = _typical(pairs.turns)
    recorded = _typical(record.rotations.turns(pairs.starts, pairs.ends))
    if not is_visible(max(seen, recorded), seconds=float(np.mean(pairs.ends - pairs.starts))):
        return Match(Agreement.BOTH_STILL, record.mount)
    if seen < _STEADY_SHARE * recorded:
        return Match(Agreement.ALREADY_STEADY)

    delay, sensed, fitted = _best_delay(record, pairs)
    misses = length(sensed @ fitted.T - pairs.turns)
    kept = np.argsort(misses)[: math.ceil(_KEPT_SHARE * len(misses))]
    pairs = Pairs(*(column[kept] for column in pairs))
    delay, sensed, fitted = _best_delay(record, pairs)

    def error_of(mount: Array) -> float:
        return _root_mean_square(sensed @ mount.T - pairs.turns) / max(_root_mean_square(pairs.turns), 1e-9)

    if error_of(fitted) > _LARGEST_ERROR:
        return Match(Agreement.DIFFERS, error=error_of(fitted))
    if _shake(sensed @ fitted.T - pairs.turns, pairs.bursts) > _shake(pairs.turns, pairs.bursts) + _UNSEEN_SHAKE:
        return Match(Agreement.ALREADY_STEADY, error=error_of(fitted))  # they share a long turn, and nothing else

    if record.mount is not None and error_of(record.mount) < error_of(fitted) + _KNOWN_MOUNT_MARGIN:
        mount = record.mount
    else:
        mount = _found_mount(fitted, _standard_error(sensed, pairs.turns, fitted))
    if mount is None:
        return Match(Agreement.AXES_UNSURE, error=error_of(fitted))
    if error_of(mount) > _LARGEST_ERROR:
        return Match(Agreement.DIFFERS, error=error_of(mount))
    return Match(Agreement.FITS, mount, delay, error_of(mount))


def is_visible(angle: float, seconds: float) -> bool:
    """Return whether a turn in so many seconds counts as motion."""
    return angle >= max(_SMALLEST_TURN, _SLOWEST_TURN * seconds)


def _best_delay(record: MotionRecord, pairs: Pairs) -> tuple[float, Array, Array]:
    """Return the delay that fits best, the record's turns at that delay, and the mount that is fitted to them."""
    sensed = record.rotations.turns(pairs.starts + _DELAYS[:, None], pairs.ends + _DELAYS[:, None])
    left, _, right = np.linalg.svd(pairs.turns.T @ sensed)
    left[..., 2] *= np.linalg.det(left @ right)[:, None]  # a mirror image is no mount
    mounts = left @ right
    misses = sensed @ mounts.transpose(0, 2, 1) - pairs.turns
    errors = np.sqrt(np.sum(misses**2, axis=(1, 2)) / max(np.sum(pairs.turns**2), 1e-18))
    best = np.argmin((errors + _ERROR_FLOOR) * (1 + _DELAY_PENALTY * abs(_DELAYS)))
    return float(_DELAYS[best]), sensed[best], mounts[best]


def _standard_error(sensed: Array, turns: Array, mount: Array) -> float:
    """Return how unsure a fitted mount is. Only the turns across the camera's main axis of turning pin it down."""
    noise = _root_mean_square(sensed @ mount.T - turns) / math.sqrt(3)
    strengths = np.linalg.svd(turns.T @ sensed, compute_uv=False)
    across = strengths[1] + strengths[2] - 2 * len(turns) * noise**2  # less what noise alone could give
    return noise / math.sqrt(across) if across > 0 else math.inf


def _shake(turns: Array, bursts: Array) -> float:
    """Return how unevenly a camera turns: the size of what is left of each turn, less its burst's mean."""
    uneven = [turns[bursts == burst] - turns[bursts == burst].mean(axis=0) for burst in set(bursts.tolist())]
    return _root_mean_square(np.concatenate(uneven))


def _found_mount(fitted: Array, standard_error: float) -> Array | None:
    """Return a square mount if the fit allows just one, or else the fit itself if that is sure."""
    allowance = 3 * standard_error
    square = min(_square_mounts(), key=lambda mount: _angle_between(mount, fitted))
    if standard_error < _ROUGH_MOUNT and _angle_between(square, fitted) < _BUILD_TOLERANCE + allowance:
        return square
    return fitted if standard_error < _SURE_MOUNT else None


def _square_mounts() -> list[Array]:
    """Return the 24 ways in which a sensor's axes can lie along the picture's."""
    orders = itertools.permutations(range(3))
    signs = list(itertools.product((1, -1), repeat=3))
    matrices = [np.eye(3)[list(order)] * sign for order in orders for sign in signs]
    return [matrix for matrix in matrices if np.linalg.det(matrix) > 0]


def _angle_between(first: Array, second: Array) -> float:
    return math.acos(np.clip((np.sum(first * second) - 1) / 2, -1, 1))


def _typical(turns: Array) -> float:
    """Return the size of some turns, leaving out the largest, which may be mistakes."""
    sizes = np.sort(length(turns))[: math.ceil(_KEPT_SHARE * len(turns))]
    return math.sqrt(np.mean(sizes**2))


def _root_mean_square(vectors: Array) -> float:
    return math.sqrt(np.mean(length(vectors) ** 2))
