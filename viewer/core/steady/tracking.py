"""Following a camera's rotation through a run of frames, from their pixels alone.

Each frame is aligned with a recent reference rather than with the frame before, so that errors add up more slowly.
Whatever is fixed to the camera, such as a helmet or a stick, would say that it never turns. It is found as the edges
that stay put while most of the scene moves, and is left out.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from viewer.core.steady import quaternions
from viewer.core.steady.alignment import Reference, differences, pyramid
from viewer.core.steady.quaternions import IDENTITY, Array

_FRAMES_PER_REFERENCE = 6  # with more, a walk has changed the scene too much
_FIXED_COHERENCE = 0.85  # the share of an edge's energy that is left in the mean of the frames, if it stays put
_FAINTEST_ENERGY = 1.0  # a squared slope; below it there is no edge to judge by
_NEIGHBOURHOOD = 1  # pixels each way, over which an edge is judged
_FIXED_MARGIN = 2  # pixels round a fixed edge that are left out with it


class Step(NamedTuple):
    """How the camera turned from one frame to the next."""

    rotation: Array  # the quaternion from the later frame's axes to the earlier one's
    measured: bool  # if not, the frames are blank or a cut lies between them, and the rotation is none


_UNMEASURED = Step(IDENTITY, measured=False)


class Tracker:
    """Measures the steps between frames, a second or so at a time. It remembers what is fixed to the camera."""

    def __init__(self) -> None:
        self._fixed: Array | None = None

    def steps(self, pictures: Sequence[Array]) -> list[Step]:
        """Return the step to each of some consecutive pictures but the first. `alignment` says what a picture is."""
        found = _fixed_to_camera(pictures)
        if found is not None:
            self._fixed = found
        if self._fixed is not None:
            steps = _steps([np.where(self._fixed, np.float32("nan"), picture) for picture in pictures])
            if 2 * sum(step.measured for step in steps) >= len(steps):
                return steps
            self._fixed = None  # what moved was no solid scene: it was water, say, round a camera that stands still
        return _steps(pictures)


def _steps(pictures: Sequence[Array]) -> list[Step]:
    steps = []
    previous = pyramid(pictures[0])
    reference = Reference(previous)
    age = 0  # frames from the reference to the previous frame
    previous_rotation = IDENTITY  # from the previous frame's axes to the reference's
    for picture in pictures[1:]:
        levels = pyramid(picture)
        rotation = reference.rotation_of(levels, previous_rotation) if age < _FRAMES_PER_REFERENCE else None
        if rotation is None and age > 0:
            reference = Reference(previous)
            age = 0
            previous_rotation = IDENTITY
            rotation = reference.rotation_of(levels, IDENTITY)
        if rotation is None:
            steps.append(_UNMEASURED)
            age = _FRAMES_PER_REFERENCE
        else:
            steps.append(Step(quaternions.multiply(quaternions.inverse(previous_rotation), rotation), measured=True))
            previous_rotation = rotation
            age += 1
        previous = levels
    # One match among frames that don't match is more likely luck than motion.
    for index in range(1, len(steps) - 1):
        if not (steps[index - 1].measured or steps[index + 1].measured):
            steps[index] = _UNMEASURED
    return steps


def _fixed_to_camera(pictures: Sequence[Array]) -> Array | None:
    """Return which pixels show something fixed to the camera, or None if the camera moves too little to tell.

    The scene is taken to be whatever covers more of the sphere: the edges that move, or those that stay put.
    """
    across, down = differences(np.stack(pictures))
    energy = _local_mean(np.nan_to_num(np.mean(across**2 + down**2, axis=0)), _NEIGHBOURHOOD)
    lasting = _local_mean(np.nan_to_num(across.mean(axis=0) ** 2 + down.mean(axis=0) ** 2), _NEIGHBOURHOOD)
    has_edge = energy > _FAINTEST_ENERGY
    stays_put = has_edge & (lasting > _FIXED_COHERENCE * energy)
    fixed = _local_mean(stays_put.astype(np.float32), _FIXED_MARGIN) > 0

    rows = len(energy)
    pixel_areas = np.sin((np.arange(rows) + 0.5) / rows * np.pi)
    fixed_area = pixel_areas @ stays_put.sum(axis=1)
    moving_area = pixel_areas @ (has_edge & ~fixed).sum(axis=1)
    return fixed if moving_area > fixed_area else None


def _local_mean(picture: Array, radius: int) -> Array:
    shifts = range(-radius, radius + 1)
    for axis in (0, 1):
        picture = np.mean([np.roll(picture, shift, axis) for shift in shifts], axis=0)
    return picture
