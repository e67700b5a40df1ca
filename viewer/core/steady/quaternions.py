"""Arrays of rotations, as unit quaternions whose last axis holds w, x, y and z."""

import math
from typing import Any, NamedTuple

import numpy as np

Array = Any  # of floats

IDENTITY = np.array([1.0, 0.0, 0.0, 0.0])
RIGHT, DOWN, AHEAD = np.eye(3)
_HALF_TURN_ABOUT_Z = np.array([0.0, 0.0, 0.0, 1.0])
_TINY = 1e-12


class Rotations(NamedTuple):
    """A rotation that changes with time. Times rise, and each quaternion has the sign that is nearer the last."""

    times: Array
    quaternions: Array

    def at(self, times: Array) -> Array:
        """Interpolate the rotation at some times. Before the first sample and after the last, it stands still."""
        last = len(self.times) - 1
        before = np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, last)
        after = np.minimum(before + 1, last)
        interval = np.maximum(self.times[after] - self.times[before], _TINY)
        share = np.clip((times - self.times[before]) / interval, 0, 1)[..., None]
        return unit(self.quaternions[before] * (1 - share) + self.quaternions[after] * share)

    def turns(self, starts: Array, ends: Array) -> Array:
        """Return the rotation vector from each start to its end, in the axes of the thing that turns."""
        return to_vectors(multiply(inverse(self.at(starts)), self.at(ends)))


def unit(vectors: Array) -> Array:
    return vectors / np.maximum(length(vectors), _TINY)[..., None]


def length(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))


def multiply(second: Array, first: Array) -> Array:
    """Return the rotations that do `first` and then `second`, as a product of matrices would."""
    aw, ax, ay, az = (second[..., part] for part in range(4))
    bw, bx, by, bz = (first[..., part] for part in range(4))
    product = np.empty(np.broadcast_shapes(second.shape, first.shape), np.result_type(second, first))
    product[..., 0] = aw * bw - ax * bx - ay * by - az * bz
    product[..., 1] = aw * bx + ax * bw + ay * bz - az * by
    product[..., 2] = aw * by - ax * bz + ay * bw + az * bx
    product[..., 3] = aw * bz + ax * by - ay * bx + az * bw
    return product


def inverse(quaternions: Array) -> Array:
    return quaternions * np.array([1, -1, -1, -1], quaternions.dtype)


def rotate(quaternions: Array, vectors: Array) -> Array:
    """Return vectors, each turned by its rotation."""
    axes = quaternions[..., 1:]
    doubled = 2 * np.cross(axes, vectors)
    return vectors + quaternions[..., :1] * doubled + np.cross(axes, doubled)


def from_vectors(vectors: Array) -> Array:
    """Convert from rotation vectors, which point along the axis and are as long as the angle."""
    angles = length(vectors)[..., None]
    return np.concatenate([np.cos(angles / 2), vectors * (np.sin(angles / 2) / np.maximum(angles, _TINY))], axis=-1)


def to_vectors(quaternions: Array) -> Array:
    """Convert to rotation vectors, each the shorter way round."""
    quaternions = np.where(quaternions[..., :1] < 0, -quaternions, quaternions)
    axes = quaternions[..., 1:]
    return unit(axes) * 2 * np.arctan2(length(axes), quaternions[..., 0])[..., None]


def to_matrix(quaternion: Array) -> Array:
    """Return the matrix that turns column vectors as one quaternion does."""
    w, x, y, z = quaternion.tolist()
    cross_product = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * (w * cross_product + cross_product @ cross_product)


def from_matrix(matrix: Array) -> Array:
    """Return the quaternion of one rotation matrix."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = matrix
    # Each row is the quaternion times one of its own parts. The largest of those loses the least to rounding.
    multiples = np.array(
        [
            [1 + xx + yy + zz, zy - yz, xz - zx, yx - xy],
            [zy - yz, 1 + xx - yy - zz, xy + yx, xz + zx],
            [xz - zx, xy + yx, 1 - xx + yy - zz, yz + zy],
            [yx - xy, xz + zx, yz + zy, 1 - xx - yy + zz],
        ]
    )
    return unit(multiples[np.argmax(np.diag(multiples))])


def between(sources: Array, targets: Array) -> Array:
    """Return the smallest rotations that take unit vectors to others. Opposite ones must be at right angles to z."""
    cosines = np.sum(sources * targets, axis=-1, keepdims=True)
    halfway = np.concatenate([1 + cosines, np.cross(sources, targets)], axis=-1)
    return unit(np.where(1 + cosines < _TINY, _HALF_TURN_ABOUT_Z, halfway))


def with_continuous_signs(quaternions: Array) -> Array:
    """Return the same rotations with signs that can be interpolated, since q and −q are one rotation."""
    flips = np.einsum("ij,ij->i", quaternions[1:], quaternions[:-1]) < 0
    is_flipped = np.concatenate([[False], np.cumsum(flips) % 2 == 1])
    return np.where(is_flipped[:, None], -quaternions, quaternions)


def accumulate(steps: Array) -> Array:
    """Return the running product of rotations, each of which is in the axes that those before it have led to.

    The steps are laid out as a square. All rows are run through at once, and then each is joined to the one before. So
    a million steps take two thousand calls of numpy.
    """
    side = math.isqrt(len(steps)) + 1
    products = np.tile(IDENTITY, (side * side, 1))
    products[: len(steps)] = steps
    square = products.reshape(side, side, 4)
    for column in range(1, side):
        square[:, column] = multiply(square[:, column - 1], square[:, column])
    for row in range(1, side):
        square[row] = unit(multiply(square[row - 1, -1], square[row]))
    return products[: len(steps)]
