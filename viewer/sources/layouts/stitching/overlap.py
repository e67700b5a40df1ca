"""The band round the seam, as each lens sees it."""

import math
from functools import cache

import numpy as np

from viewer.sources.layouts.lens import Circle, LensArea
from viewer.sources.layouts.rig import Rig, halves
from viewer.sources.layouts.stitching.sampler import Array, Sampler

SECTORS = 24
EDGE = 0.985  # of the radius; past this the surround is mixed in


@cache
def around(count: int) -> Array:
    """Angles round the seam, anticlockwise in the front lens."""
    return ((np.arange(count) + 0.5) * math.tau / count).astype(np.float32)


def polar(
    plane: Sampler, circle: Circle, frame: LensArea, radius: Array, cos: Array, sin: Array
) -> tuple[Array, Array]:
    """The colours at these shares of the radius, and whether the lens sees there."""
    held = np.minimum(radius, EDGE) * circle.radius
    x, y, pixel = circle.x + held * cos, circle.y - held * sin, 1 / plane.height
    seen = (radius <= EDGE) & (x > frame.left + pixel) & (x < frame.right - pixel) & (y > pixel) & (y < 1 - pixel)
    return plane.at(np.clip(x, frame.left + pixel, frame.right - pixel), y), seen


def band(plane: Sampler, rig: Rig, offsets: Array, count: int) -> tuple[Array, Array, Array]:
    """Each lens's colours, and where both see: a row for each offset, in degrees behind the seam."""
    angle, past = around(count), np.radians(offsets).astype(np.float32)[:, None]
    directions = np.stack(
        np.broadcast_arrays(np.cos(past) * np.cos(angle), np.cos(past) * np.sin(angle), -np.sin(past))
    )
    views = []
    for circle, frame, axes in zip(rig.circles, halves(plane.aspect), rig.axes, strict=True):
        x, y, z = np.einsum("ij,jrc->irc", np.array(axes, np.float32), directions)
        aside = np.hypot(x, y)
        radius = np.arctan2(aside, z) / math.radians(rig.degrees / 2)
        views.append(polar(plane, circle, frame, radius, x / aside, y / aside))
    (front, front_sees), (back, back_sees) = views
    return front, back, front_sees & back_sees


def logarithm(colours: Array) -> Array:
    """In which a difference of exposure is nearly a constant, and noise in the shadows is small."""
    return np.log(colours + 16)
