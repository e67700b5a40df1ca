"""Samples the band round the seam, where both lenses see the same things."""

import math
from functools import cache

import numpy as np

from viewer.sources.layouts.lens import Circle, LensArea
from viewer.sources.layouts.rig import Rig, halves
from viewer.sources.layouts.stitching.sampler import Array, Sampler

CLEAN_RADIUS = 0.985  # as a share of a circle's radius; past this, the surround is mixed into the picture
_SHADOW_OFFSET = 16  # of 255; added before a logarithm, which would otherwise magnify the noise in shadows


@cache
def seam_angles(count: int) -> Array:
    """Return evenly spaced angles round the seam in radians, anticlockwise as the front lens sees them."""
    return ((np.arange(count) + 0.5) * math.tau / count).astype(np.float32)


def sample_circle(
    picture: Sampler, circle: Circle, area: LensArea, radius: Array, cos: Array, sin: Array
) -> tuple[Array, Array]:
    """Return the colours at places in a lens's circle, and a mask of the places that the lens really sees.

    A place is given by its share of the circle's radius, and the cosine and sine of its angle from the right.
    """
    distance = np.minimum(radius, CLEAN_RADIUS) * circle.radius
    x = circle.x + distance * cos
    y = circle.y - distance * sin
    pixel = 1 / picture.height
    left = area.left + pixel
    right = area.right - pixel
    seen = (radius <= CLEAN_RADIUS) & (x > left) & (x < right) & (y > pixel) & (y < 1 - pixel)
    return picture.at(np.clip(x, left, right), y), seen


def sample_band(picture: Sampler, rig: Rig, offsets: Array, count: int) -> tuple[Array, Array, Array]:
    """Return the front lens's colours round the seam, the back lens's, and a mask of the places that both see.

    There is a row for each offset, which is in degrees behind the seam, and a column for each of `count` angles.
    """
    angle = seam_angles(count)
    behind = np.radians(offsets).astype(np.float32)[:, None]
    components = np.cos(behind) * np.cos(angle), np.cos(behind) * np.sin(angle), -np.sin(behind)
    directions = np.stack(np.broadcast_arrays(*components))
    views = []
    for circle, area, axes in zip(rig.circles, halves(picture.aspect), rig.axes, strict=True):
        x, y, z = np.einsum("ij,jrc->irc", np.array(axes, np.float32), directions)  # in the lens's own axes
        off_axis = np.hypot(x, y)
        radius = np.arctan2(off_axis, z) / math.radians(rig.degrees / 2)
        views.append(sample_circle(picture, circle, area, radius, x / off_axis, y / off_axis))
    (front, front_sees), (back, back_sees) = views
    return front, back, front_sees & back_sees


def log_colours(colours: Array) -> Array:
    """Return the colours' logarithms, in which a difference of exposure is nearly a constant."""
    return np.log(colours + _SHADOW_OFFSET)
