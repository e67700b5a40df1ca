"""Tells the lenses' own errors from parallax, so that the lenses can be fitted to the far things.

A wrong field adds the same to the shift at every angle round the seam, and a tilt adds a sine wave. Parallax adds more,
and never less. So the lenses' error is a wave that lies just under the shifts, and what touches it is far away.

Far things may fill too little of the seam to settle the tilt, as under a clear sky. But a near thing tells of it too,
since its own shift is about the same from one end of it to the other.
"""

from typing import NamedTuple

import numpy as np

from viewer.sources.layouts.stitching.overlap import seam_angles
from viewer.sources.layouts.stitching.parallax import MOST_SHIFT, Parallax
from viewer.sources.layouts.stitching.sampler import Array

_LEAST_SUPPORT = 0.3  # a shift with less may be only its neighbours'
_SAME_DISTANCE = 0.3  # degrees of shift
_FEWEST_ANGLES = 6  # that must be at another distance, or the lenses are left as they are

# The search.
_TILT_STEPS = np.arange(-4, 4.01, 0.25, dtype=np.float32)  # degrees
_LEVEL_DEGREES = 0.125
_LEVELS = np.arange(-12, 14, _LEVEL_DEGREES, dtype=np.float32)
_TOUCHING = 0.18  # degrees; the standard deviation of far things' shifts about the wave
_OUT_OF_REACH_COST = 20.0  # of a shift well under the wave, or too far over it to undo. One that touches it earns 1
_TOUCHING_WORTH = 0.3  # in choosing the tilt. It is low, as a wrong tilt can bring two distances to touch one wave
_SPAN = 15  # angles apart, of two shifts that may belong to one thing
_SAME_THING = 0.06  # degrees; the standard deviation of their difference if they do. Such a pair earns 1
# Makers aim their lenses straight. These are shares of all the support, for a degree of tilt and for a square degree.
_TILT_COST = 0.08
_SQUARED_TILT_COST = 0.06
_DAMPING = 0.5  # of the last, least-squares step


class Wave(NamedTuple):
    """The shift of far things in degrees, which at the angle a is constant + cos × cos a + sin × sin a."""

    constant: float
    cos: float
    sin: float

    def at(self, angles: Array) -> Array:
        return self.constant + self.cos * np.cos(angles) + self.sin * np.sin(angles)


class _Equations(NamedTuple):
    """Weighted equations for a wave's three numbers: wave @ terms = values."""

    terms: Array  # by number and equation
    values: Array
    weights: Array

    def without_unweighted(self) -> "_Equations":
        kept = self.weights > 0
        return _Equations(self.terms[:, kept], self.values[kept], self.weights[kept])

    def thinned(self) -> "_Equations":
        """Return every other equation, which is enough for a search."""
        return _Equations(self.terms[:, ::2], self.values[::2], self.weights[::2])


def far_wave(parallax: Parallax, straight: tuple[float, float]) -> Wave | None:
    """Return the shift of the far things, or None if all that shows is at the distance that the lenses are fitted to.

    `straight` is the wave's cos and sin that would leave the back lens facing exactly backwards.
    """
    alone, paired = _equations(parallax)
    if np.count_nonzero(abs(alone.values) > _SAME_DISTANCE) < _FEWEST_ANGLES:
        return None
    return _refined(_search(alone.thinned(), paired.thinned(), straight), alone, paired)


def remaining_wave(parallax: Parallax) -> Wave:
    """Return the small shift that far things still have, once the lenses have been fitted to them."""
    return _refined(np.zeros(3), *_equations(parallax))


def _equations(parallax: Parallax) -> tuple[_Equations, _Equations]:
    """Return the equations that hold for a far thing's shift, and those that hold for two shifts of any one thing."""
    shifts = parallax.shifts.astype(np.float32)
    weights = np.where(parallax.support > _LEAST_SUPPORT, parallax.support, 0)
    angles = seam_angles(len(shifts))
    terms = np.array([np.ones_like(angles), np.cos(angles), np.sin(angles)])
    alone = _Equations(terms, shifts, weights)
    paired = _Equations(
        terms=terms - np.roll(terms, _SPAN, axis=1),
        values=shifts - np.roll(shifts, _SPAN),
        weights=np.minimum(weights, np.roll(weights, _SPAN)),
    )
    return alone.without_unweighted(), paired.without_unweighted()


def _refined(wave: Array, alone: _Equations, paired: _Equations) -> Wave:
    """Improve a wave by least squares on the equations that nearly hold for it."""
    normal = _DAMPING * np.eye(len(wave))
    pull = np.zeros(len(wave))
    for equations, deviation in ((alone, _TOUCHING), (paired, _SAME_THING)):
        residuals = equations.values - wave @ equations.terms
        weights = equations.weights * (abs(residuals) < 2.5 * deviation) * (_TOUCHING / deviation) ** 2
        normal += (equations.terms * weights) @ equations.terms.T
        pull += (equations.terms * weights) @ residuals
    return Wave(*(wave + np.linalg.solve(normal, pull)).tolist())


def _search(alone: _Equations, paired: _Equations, straight: tuple[float, float]) -> Array:
    """Try every wave, and return the three numbers of the best."""
    tilts = np.stack(np.meshgrid(_TILT_STEPS, _TILT_STEPS), axis=-1).reshape(-1, 2)
    tilts = tilts[np.hypot(*tilts.T) <= _TILT_STEPS[-1]]

    # For each tilt, a histogram of the shifts less that tilt's wave. One product then scores every constant.
    levels = np.rint((alone.values - tilts @ alone.terms[1:] - _LEVELS[0]) / _LEVEL_DEGREES).astype(np.intp)
    bins = np.clip(levels, 0, len(_LEVELS) - 1) + len(_LEVELS) * np.arange(len(tilts))[:, None]
    histograms = np.bincount(bins.ravel(), np.tile(alone.weights, len(tilts)), len(tilts) * len(_LEVELS))
    constants = _LEVELS[abs(_LEVELS) < MOST_SHIFT]
    by_constant = histograms.reshape(len(tilts), -1).astype(np.float32) @ _worth(_LEVELS[:, None] - constants)

    unevenness = (paired.values - tilts @ paired.terms[1:]) / _SAME_THING
    askew = np.hypot(*(tilts - straight).T)
    scores = _TOUCHING_WORTH * by_constant.max(axis=1) + np.maximum(1 - unevenness**2 / 4, 0) @ paired.weights
    scores -= (_TILT_COST * askew + _SQUARED_TILT_COST * askew**2) * alone.weights.sum()
    best = scores.argmax()
    return np.array([constants[by_constant[best].argmax()], *tilts[best]])


def _worth(above: Array) -> Array:
    """Return what a shift earns for a wave that it is so many degrees above."""
    out_of_reach = np.clip(np.maximum(-above - 2 * _SAME_DISTANCE, above - MOST_SHIFT + 1), 0, 1)
    return (np.exp(-0.5 * (above / _TOUCHING) ** 2) - _OUT_OF_REACH_COST * out_of_reach).astype(np.float32)
