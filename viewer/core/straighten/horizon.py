"""Finds "up" from a sea horizon, which is a long, exact circle around the zenith.

Each of the longest level arcs seeds a circle, which is then fitted to all the edge points near it. The circle counts
only if it is long and smooth, and the colours on its two sides look like sky and sea.
"""

from typing import NamedTuple

import numpy as np

from viewer.core.straighten.edges import DEGREE, Arcs, Floats, Mask, dot, tangents, unit
from viewer.core.straighten.zenith import LARGEST_ERROR, LARGEST_TILT

# The horizon dips below level: by 0.05° from a beach, and by 1° from a kilometre up.
USUAL_DIP = 0.3 * DEGREE
DIP_DEVIATION = 0.4 * DEGREE
LARGEST_DIP = 2 * DEGREE
SEEDS = 8
SHORTEST_SEED = 10 * DEGREE
BANDS = DEGREE * np.array([1.5, 1, 0.7, 0.5, 0.4, 0.3, 0.3])  # how near the circle a point must be, in each round
SHORTEST_RUN_DEGREES = 8  # only unbroken runs count, because any circle crosses edges all the way round
SHORTEST_HORIZON = 0.25  # of the whole circle
LARGEST_SCATTER = 0.1 * DEGREE  # about the circle; skylines on land have more
SECTORS = 36
SECTOR_ERROR = 0.1 * DEGREE  # the error that all points in one sector share

LEAST_CONTRAST = 10  # levels, between just above the horizon and just below it
ROUGHEST_SKY = 0.1  # as a share of its brightness
LONGER_THAN_ANY_LINE = 0.55  # of the whole circle; a straight edge spans less than half


class _HorizonFit(NamedTuple):
    """A circle fitted to edge points."""

    up: Floats  # its axis
    dip: float  # how far it lies below level, in radians
    points: Floats
    covariance: Floats  # of the axis's two angles, and the dip


def up_from_horizon(colours: Floats, points: Floats, arcs: Arcs) -> Floats | None:
    """Return the up that a sea horizon gives, or None if there is none, or there are several that disagree.

    `points` lie along the edges of the small picture `colours`, and `arcs` are their straight stretches.
    """
    arcs = arcs.only((abs(arcs.normal[:, 1]) > np.cos(LARGEST_TILT)) & (arcs.length > SHORTEST_SEED))
    width = colours.shape[1]
    after_gap = dot(points, np.roll(points, 1, 0)) < np.cos(4 * np.pi / width)  # over two pixels from the last point
    found = []
    for normal in arcs.normal[np.argsort(-arcs.length, kind="stable")[:SEEDS]]:
        circle = _fit_circle(points, after_gap, normal * np.sign(normal[1]), width)
        if _is_exact(circle, width) and _is_sea(colours, circle):
            found.append(circle.up)
    if found and min(dot(np.array(found), found[0])) > np.cos(DEGREE):
        return found[0]
    return None


def _fit_circle(points: Floats, after_gap: Mask, up: Floats, width: int) -> _HorizonFit:
    """Refine a first guess at up by least squares, on the points in an ever narrower band around its horizon."""
    dip = USUAL_DIP
    weight = SECTORS / width / SECTOR_ERROR**2  # of one point
    prior = np.diag([1, 1, DIP_DEVIATION**-2])
    for band in BANDS:
        near = abs(points @ up + dip) < band
        run = np.cumsum(~near | after_gap)  # neighbours in the band get the same number
        run_length = np.bincount(run, near)[run]
        inliers = points[near & (run_length > width * SHORTEST_RUN_DEGREES / 360)]
        jacobian = np.column_stack([inliers @ tangents(up).T, np.ones(len(inliers))])
        covariance = np.linalg.inv(weight * jacobian.T @ jacobian + prior)
        step = covariance @ (weight * jacobian.T @ (inliers @ up + USUAL_DIP))
        up = unit(up - step[:2] @ tangents(up))
        dip = USUAL_DIP - step[2]
    return _HorizonFit(up, dip, inliers, covariance)


def _is_exact(circle: _HorizonFit, width: int) -> bool:
    """Return whether a circle is as long, smooth and low as a sea horizon, and fixes its axis well enough."""
    return bool(
        len(circle.points) > SHORTEST_HORIZON * width
        and np.std(circle.points @ circle.up) < LARGEST_SCATTER
        and -USUAL_DIP < circle.dip < LARGEST_DIP
        and np.linalg.eigvalsh(circle.covariance[:2, :2])[-1] < LARGEST_ERROR**2
    )


def _is_sea(colours: Floats, circle: _HorizonFit) -> bool:
    """Return whether the colours along a circle look like sky above it and sea below."""
    height, width = colours.shape[:2]

    def above(degrees: float) -> Floats:
        """Return the colour this far above each of the circle's points."""
        x, y, z = unit(circle.points + degrees * DEGREE * circle.up).T
        row = np.arccos(y) / np.pi * height
        column = (np.arctan2(x, z) / (2 * np.pi) + 0.5) * width
        return np.asarray(colours[row.astype(np.intp), column.astype(np.intp) % width])

    contrast = above(2) - above(-2)
    if np.median(abs(contrast).max(1)) < LEAST_CONTRAST:
        return False  # a wire or a contrail has the same sky on both sides
    sky = np.array([above(degrees).mean(1) for degrees in range(2, 14, 2)])
    roughness = abs(np.diff(sky, n=2, axis=0)).max(0)
    if np.median(roughness) > ROUGHEST_SKY * np.median(sky):
        return False
    if len(circle.points) > LONGER_THAN_ANY_LINE * width:
        return True
    # A shorter stretch could be a roof or a dyke, unless what lies below it is blue, and darker than the sky.
    red, _, blue = np.median(np.concatenate([above(-2), above(-5), above(-8)]), axis=0)
    is_blue = blue > 1.25 * red + 5
    return bool(is_blue and np.median(contrast) > 0)
