"""Samples the band round the seam, where both lenses see the same things."""

import math
from functools import cache

import numpy as np

from viewer.sources.layouts.lens import Circle, LensArea
from viewer.sources.layouts.rig import Rig, halves
from viewer.sources.layouts.stitching.band import COLUMNS, OFFSETS, ROW_DEGREES, BandPlaces
from viewer.sources.layouts.stitching.sampler import Array, Sampler

CLEAN_RADIUS = 0.985  # as a share of a circle's radius; past this, the surround is mixed into the picture
_EDGE_MARGIN = 0.002  # in heights: how far inside its area a lens's picture is clean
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
    x, y, seen = _in_circle(circle, area, radius, cos, sin, margin=1 / picture.height)
    return picture.at(x, y), seen


def sample_band(
    picture: Sampler, rig: Rig, offsets: Array, count: int, shifts: Array | None = None
) -> tuple[Array, Array, Array]:
    """Return the front lens's colours round the seam, the back lens's, and a mask of the places that both see.

    There is a row for each offset, which is in degrees behind the seam, and a column for each of `count` angles.
    `shifts` is the parallax to undo, at any number of even angles.
    """
    half_shift = 0.0
    if shifts is not None:
        half_shift = np.interp(seam_angles(count), seam_angles(len(shifts)), shifts / 2, period=math.tau)
    margin = 1 / picture.height
    front_x, front_y, front_sees = _in_lens(rig, 0, _directions(rig, offsets[:, None] + half_shift, count), margin)
    back_x, back_y, back_sees = _in_lens(rig, 1, _directions(rig, offsets[:, None] - half_shift, count), margin)
    return picture.at(front_x, front_y), picture.at(back_x, back_y), front_sees & back_sees


def band_places(rig: Rig) -> BandPlaces:
    """Return where the points of the grid for matching lie in a rig's picture."""
    directions = _directions(rig, OFFSETS[:, None], COLUMNS)
    lenses = []
    for lens in range(2):
        x, y, seen = _in_lens(rig, lens, directions, _EDGE_MARGIN)
        lenses.append((*rig.to_uv(lens, x, y), seen))
    u, v, seen = map(np.stack, zip(*lenses, strict=True))
    return BandPlaces(u, v, seen, step=rig.v_per_radian * math.radians(ROW_DEGREES))


def _directions(rig: Rig, offsets: Array, count: int) -> Array:
    """Return the directions that lie so many degrees behind the seam at `count` angles, by axis, row and column."""
    cos = np.cos(seam_angles(count))
    sin = np.sin(seam_angles(count))
    # The seam is halfway between the lenses, so it leans by half as much as the back one does.
    x, y, z = np.subtract(rig.axes[0][2], rig.axes[1][2]).tolist()
    behind = np.radians(offsets).astype(np.float32) + np.arctan((x * cos + y * sin) / z)
    return np.stack([np.cos(behind) * cos, np.cos(behind) * sin, -np.sin(behind)])


def _in_lens(rig: Rig, lens: int, directions: Array, margin: float) -> tuple[Array, Array, Array]:
    """Return the x and y at which a lens shows some directions, and a mask of those that it really sees."""
    x, y, z = np.einsum("ij,jrc->irc", np.array(rig.axes[lens], np.float32), directions)  # in the lens's own axes
    off_axis = np.sqrt(x * x + y * y)
    radius = np.arctan2(off_axis, z) / math.radians(rig.degrees / 2)
    return _in_circle(rig.circles[lens], halves(rig.aspect)[lens], radius, x / off_axis, y / off_axis, margin)


def _in_circle(
    circle: Circle, area: LensArea, radius: Array, cos: Array, sin: Array, margin: float
) -> tuple[Array, Array, Array]:
    """Return the x and y of places in a circle, kept `margin` inside its area, and a mask of those that were."""
    distance = np.minimum(radius, CLEAN_RADIUS) * circle.radius
    x = circle.x + distance * cos
    y = circle.y - distance * sin
    left = area.left + margin
    right = area.right - margin
    seen = (radius <= CLEAN_RADIUS) & (x > left) & (x < right) & (y > margin) & (y < 1 - margin)
    return np.clip(x, left, right), np.clip(y, margin, 1 - margin), seen


def log_colours(colours: Array) -> Array:
    """Return the colours' logarithms, in which a difference of exposure is nearly a constant."""
    return np.log(colours + _SHADOW_OFFSET)
