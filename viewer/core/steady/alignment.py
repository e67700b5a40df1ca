"""Measuring the rotation between two pictures of one scene.

A picture here is a small grey equirectangular sphere, with NaN wherever nothing is to be used. One picture is the
reference. Its strongest edges are looked up in the other, and Gauss-Newton steps turn them until the two agree, from
coarse copies to fine. Each step also fits a gain and an offset, for a change of exposure, and gives little weight to
edges that disagree, such as those of things that move.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from viewer.core.steady import quaternions
from viewer.core.steady.quaternions import Array

SIZE = (256, 128)
_EDGE_COUNTS = (3000, 1000, 600, 400)  # at each level, from the finest
_MOST_STEPS = 8  # at each level
_SMALL_STEP = 0.02  # of a pixel; it ends a level
_HIGHEST_LATITUDE = math.radians(72)  # nearer the poles, pixels are too narrow to give a slope
_FAINTEST_SLOPE = 1.0  # grey levels a pixel; less is noise
_STRONG_SLOPE = 6.0  # a stronger edge counts for little more than this one, so that no one object decides
_FEWEST_EDGES = 30
_LEAST_MISS = 0.02  # of a pixel; the weights allow for this much even where most edges agree exactly
_OUTLIER_MISSES = 2.0  # an edge that misses by this many times the median gets a quarter of the weight
_NUDGE = quaternions.from_vectors(np.radians([2.0, 2.0, 2.0]))  # about two pixels
_LARGEST_MISS_SHARE = 0.55  # of what the edges miss by once they are nudged
_GAINS = (0.5, 2.0)

Pyramid = list[Array]  # a picture, and copies of half the size of the one before


class _Edges(NamedTuple):
    """The pixels of one level of a reference that are looked up in other pictures."""

    directions: Array
    terms: Array  # for each: its grey's rate of change with a turn about x, y and z; its grey; and 1
    slopes: Array  # grey levels a pixel, raised a little so that they can be divided by


def pyramid(picture: Array) -> Pyramid:
    """Return a picture with its coarser copies. A coarse pixel is NaN only if most of its parts are."""
    levels = [picture]
    for _ in _EDGE_COUNTS[1:]:
        known = np.isfinite(levels[-1])
        share = _halved(known.astype(np.float32))
        total = _halved(np.where(known, levels[-1], np.float32(0)))
        levels.append(total / np.where(share > 0.5, share, np.float32("nan")))
    return levels


class Reference:
    """A picture that others are aligned with."""

    def __init__(self, levels: Pyramid) -> None:
        self._edges = [_strongest_edges(level, count) for level, count in zip(levels, _EDGE_COUNTS, strict=True)]

    def rotation_of(self, levels: Pyramid, guess: Array) -> Array | None:
        """Return the quaternion from another picture's axes to the reference's, or None if the two don't match."""
        rotation = guess
        gain = 1.0
        for edges, level in zip(reversed(self._edges), reversed(levels), strict=True):
            rotation, gain = _refined(edges, level, rotation, gain)
        return rotation if _is_sharp_match(self._edges[0], levels[0], rotation, gain) else None


def directions(size: tuple[int, int]) -> Array:
    """Return the direction of each pixel of a sphere of this size, as rows of columns."""
    width, height = size
    longitudes = ((np.arange(width, dtype=np.float32) + 0.5) / width - 0.5) * 2 * np.pi
    depressions = ((np.arange(height, dtype=np.float32)[:, None] + 0.5) / height - 0.5) * np.pi
    parts = np.sin(longitudes) * np.cos(depressions), np.sin(depressions), np.cos(longitudes) * np.cos(depressions)
    return np.stack(np.broadcast_arrays(*parts), axis=-1)


def differences(picture: Array) -> tuple[Array, Array]:
    """Return the change of grey from one pixel to the next, to the right and downwards."""
    across = (np.roll(picture, -1, axis=-1) - np.roll(picture, 1, axis=-1)) / 2
    return across, np.gradient(picture, axis=-2)


@cache
def _pixel_directions(height: int) -> Array:
    return directions((2 * height, height)).reshape(-1, 3)


def _halved(picture: Array) -> Array:
    """Shrink a sphere by half, with the weights 1, 3, 3, 1 each way."""
    padded = np.concatenate([picture[:1], picture, picture[-1:]])
    rows = padded[:-3:2] + 3 * (padded[1:-2:2] + padded[2:-1:2]) + padded[3::2]
    padded = np.concatenate([rows[:, -1:], rows, rows[:, :1]], axis=1)
    return (padded[:, :-3:2] + 3 * (padded[:, 1:-2:2] + padded[:, 2:-1:2]) + padded[:, 3::2]) / 64


def _strongest_edges(picture: Array, count: int) -> _Edges:
    every_direction = _pixel_directions(len(picture))
    widths = np.hypot(every_direction[:, 0], every_direction[:, 2])  # of pixels, against those on the equator
    across, down = (each.ravel() for each in differences(picture))
    across = across / widths
    slopes = np.hypot(across, down)
    usable = (slopes > _FAINTEST_SLOPE) & (widths > math.cos(_HIGHEST_LATITUDE)) & np.isfinite(picture.ravel())
    chosen = np.flatnonzero(usable)
    if len(chosen) > count:
        chosen = chosen[np.argpartition(-slopes[chosen] * widths[chosen], count)[:count]]

    towards = every_direction[chosen]
    east = np.cross(quaternions.DOWN, towards) / widths[chosen, None]
    south = np.cross(towards, east)
    per_radian = len(picture) / np.pi
    turning = (across[chosen, None] * south - down[chosen, None] * east) * per_radian
    terms = np.column_stack([turning, picture.ravel()[chosen], np.ones(len(chosen))])
    return _Edges(towards, terms, np.hypot(slopes[chosen], _STRONG_SLOPE / 2))


def _refined(edges: _Edges, picture: Array, rotation: Array, gain: float) -> tuple[Array, float]:
    """Improve a rotation and a gain at one level."""
    for _ in range(_MOST_STEPS):
        seen, errors = _errors(edges, picture, rotation, gain)
        if len(errors) < _FEWEST_EDGES:
            break
        terms, slopes = edges.terms[seen], edges.slopes[seen]
        misses = abs(errors) / slopes  # in pixels
        agreement = 1 / (1 + (misses / (_OUTLIER_MISSES * max(_median(misses), _LEAST_MISS))) ** 2)
        weighted = terms.T * (agreement / slopes) ** 2
        solution = np.linalg.lstsq(weighted @ terms, weighted @ errors, rcond=None)[0]
        gain = min(max(gain + solution[3], _GAINS[0]), _GAINS[1])
        step = solution[:3] / gain
        rotation = quaternions.multiply(quaternions.from_vectors(step), rotation)
        if quaternions.length(step) < _SMALL_STEP * np.pi / len(picture):
            break
    return rotation, gain


def _is_sharp_match(edges: _Edges, picture: Array, rotation: Array, gain: float) -> bool:
    """Return whether the edges agree far better at a rotation than just beside it. Noise and other scenes don't."""

    def median_miss(tried: Array) -> float:
        seen, errors = _errors(edges, picture, tried, gain)
        return _median(abs(errors) / edges.slopes[seen]) if len(errors) >= _FEWEST_EDGES else math.inf

    return median_miss(rotation) < _LARGEST_MISS_SHARE * median_miss(quaternions.multiply(_NUDGE, rotation))


def _errors(edges: _Edges, picture: Array, rotation: Array, gain: float) -> tuple[Array, Array]:
    """Return which edges a picture shows at a rotation, and how its greys differ there, apart from an offset."""
    greys = _greys_towards(picture, edges.directions @ quaternions.to_matrix(rotation).astype(np.float32))
    seen = np.isfinite(greys)
    errors = greys[seen] - gain * edges.terms[seen, 3]
    return seen, errors - _median(errors) if len(errors) else errors


def _greys_towards(picture: Array, towards: Array) -> Array:
    """Look directions up in a sphere, bilinearly."""
    height, width = picture.shape
    x = (np.arctan2(towards[:, 0], towards[:, 2]) / (2 * np.pi) + 0.5) * width - 0.5
    y = np.clip((np.arcsin(np.clip(towards[:, 1], -1, 1)) / np.pi + 0.5) * height - 0.5, 0, height - 1.001)
    left, top = np.floor(x), np.floor(y)
    rightward, downward = x - left, y - top
    row_starts = top.astype(np.intp) * width
    lefts = row_starts + left.astype(np.intp) % width
    rights = row_starts + (left.astype(np.intp) + 1) % width
    upper = picture.take(lefts) * (1 - rightward) + picture.take(rights) * rightward
    lower = picture.take(lefts + width) * (1 - rightward) + picture.take(rights + width) * rightward
    return upper * (1 - downward) + lower * downward


def _median(values: Array) -> float:
    """Return the middle value. `np.median` takes several times as long over so few."""
    middle = len(values) // 2
    return float(np.partition(values, middle)[middle])
