"""Finds a fisheye lens's circle in its area of the picture.

Rays from the middle of the area each find a point where the picture gives way to the surround. The circle that most of
those points agree on is then fitted to them by least squares, and is accepted if all outside it is blank.
"""

import math
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageChops, ImageOps

from viewer.sources.layouts.lens import Circle, LensArea
from viewer.sources.layouts.stitching.sampler import Array, Sampler, median

_RAYS = 180
_ANGLES = (np.arange(_RAYS) + 0.5) * math.tau / _RAYS
_COS = np.cos(_ANGLES)
_SIN = np.sin(_ANGLES)

# Finding the rim along a ray. Lengths are shares of the area's shorter side.
_RAY_START = 0.25
_RIM_HALF_WIDTH = 0.008
_SHADOW_OFFSET = 12  # of 255; added before a logarithm, which would otherwise magnify the noise in the surround
_LEAST_RISE = 0.25  # in the logarithm of the brightness, across the rim

# Fitting a circle to the rim's points.
_FEWEST_POINTS = 16
_SLACK = 0.012  # how far from the circle a point of the rim may be, as a share of the radius
_LEAST_SLACK_PIXELS = 0.7
_FITS = 3  # each is to the points near the circle before
_ENOUGH = 0.4  # of the rim must show. At night much of it is as dark as the surround

# Where a circle may lie.
_MOST_OFF_CENTRE = 0.1  # sideways, as a share of the area's width
_LEAST_CENTRE_HEIGHT = 0.4  # from the top or the bottom, as a share of the area's shorter side
_SMALLEST_RADIUS = 0.37  # as a share of the same
_LARGEST_RADIUS = 0.47  # as a share of the area's diagonal, so that its corners are outside

# Checking the surround, on one ring just inside the circle and one just outside.
_INNER_RING = 0.95
_OUTER_RING = 1.06
_FEWEST_OUTSIDE = 12  # points of the outer ring within the area
_MOST_FROM_BLACK = 110  # of 255, for nine tenths of the outer ring; the sun may light up the lens's barrel
_MOST_FROM_WHITE = 25
_MOST_OUTER_TO_INNER = 0.6

# Telling a stereo pair from lenses back to back.
_COMPARED_ACROSS = 48  # samples
_MOST_SAME_TO_MIRRORED = 0.6
_LEAST_DIFFERENCE = 0.5  # of 255, so that two blank circles are not a pair


class Rim(NamedTuple):
    """A circle that was found, and how well."""

    circle: Circle
    share: float  # of the whole rim, that shows and lies on that circle


def find_circle(
    image: Image.Image, aspect: float, area: LensArea, surround: int, enough: float = _ENOUGH
) -> Circle | None:
    """Return a circle that about fills the area, with a sharp rim and nothing outside it, or None if there is none.

    `surround` is 0 for black or 255 for white. `enough` is the share of the rim within the area that must show.
    """
    rim = find_rim(image, aspect, area, surround, enough)
    return rim.circle if rim else None


def find_rim(image: Image.Image, aspect: float, area: LensArea, surround: int, enough: float = _ENOUGH) -> Rim | None:
    """Do as `find_circle` does, and also say how much of the rim bears the circle out."""
    # In this copy the surround is dark, and a pixel is as bright as its brightest channel.
    red, green, blue = (ImageOps.invert(image) if surround else image).split()
    picture = Sampler(ImageChops.lighter(red, ImageChops.lighter(green, blue)), aspect)
    least_slack = _LEAST_SLACK_PIXELS / picture.height

    points = _rim_points(picture, area)
    circle = _consensus(points, area, slack=max(_SLACK * _shorter_side(area) / 2, least_slack))
    if circle is None:
        return None
    slack = max(_SLACK * circle.radius, least_slack)
    for _ in range(_FITS):
        distances = np.hypot(points[:, 0] - circle.x, points[:, 1] - circle.y)
        on_circle = abs(distances - circle.radius) < slack
        if on_circle.sum() < _FEWEST_POINTS:
            return None
        circle = _least_squares_circle(points[on_circle])

    could_show = _in_area(*_ring(circle, 1 + 2 * _SLACK), area)
    if on_circle.sum() < enough * could_show.sum() or not _plausible(circle.x, circle.y, circle.radius, area):
        return None
    most_outside = _MOST_FROM_WHITE if surround else _MOST_FROM_BLACK
    if not _is_blank_outside(picture, circle, area, most_outside):
        return None
    return Rim(circle, share=float(on_circle.sum() / _RAYS))


def alike(image: Image.Image, aspect: float, circles: tuple[Circle, Circle]) -> bool:
    """Whether two circles show nearly the same scene, as the eyes of a stereo pair do.

    Two eyes differ far less than one does from the other's mirror image. Lenses back to back don't.
    """
    picture = Sampler(image.reduce(2), aspect)
    steps = np.linspace(-_INNER_RING, _INNER_RING, _COMPARED_ACROSS)
    x, y = np.meshgrid(steps, steps)
    inside = np.hypot(x, y) < _INNER_RING
    first, second = (picture.at(circle.x + x * circle.radius, circle.y + y * circle.radius) for circle in circles)
    difference = abs(first - second)[inside].mean()
    mirrored_difference = abs(first - second[:, ::-1])[inside].mean()
    return bool(difference < _MOST_SAME_TO_MIRRORED * mirrored_difference - _LEAST_DIFFERENCE)


def _shorter_side(area: LensArea) -> float:
    return min(area.right - area.left, 1.0)


def _ring(circle: Circle, scale: float) -> tuple[Array, Array]:
    """Return the x and y of points round a circle, at `scale` times its radius."""
    return circle.x + scale * circle.radius * _COS, circle.y + scale * circle.radius * _SIN


def _in_area(x: Array, y: Array, area: LensArea) -> Array:
    return (x > area.left) & (x < area.right) & (y > 0) & (y < 1)


def _is_blank_outside(picture: Sampler, circle: Circle, area: LensArea, brightest: int) -> bool:
    """Whether the picture is dark just outside a circle, both in itself and beside what is just inside."""
    x, y = _ring(circle, _OUTER_RING)
    visible = _in_area(x, y, area)
    if visible.sum() < _FEWEST_OUTSIDE:
        return False
    outer = np.sort(picture.at(x, y)[visible, 0])
    inner = picture.at(*_ring(circle, _INNER_RING))[visible, 0]
    ninth_decile = outer[int(0.9 * len(outer))]
    return bool(ninth_decile < brightest and median(outer) < _MOST_OUTER_TO_INNER * inner.mean())


def _rim_points(picture: Sampler, area: LensArea) -> Array:
    """Return rows of x and y: on each ray, coming inwards, where the picture gets much brighter than all outside it.

    A ray with no such place gives no point.
    """
    middle = (area.left + area.right) / 2
    pixel = 1 / picture.height
    past_the_corner = math.hypot(area.right - middle, 0.5) + 8 * pixel
    radii = np.arange(_RAY_START * _shorter_side(area), past_the_corner, pixel)
    # A ray stops at the area's edge, short of the next lens, and repeats its last value from there on.
    ray_lengths = np.minimum((area.right - middle - pixel) / abs(_COS), (0.5 - pixel / 2) / abs(_SIN))
    distances = np.minimum(radii, ray_lengths[:, None])
    values = picture.at(middle + distances * _COS[:, None], 0.5 + distances * _SIN[:, None])[..., 0]  # by ray, radius

    brightest_beyond = np.maximum.accumulate(values[:, ::-1], axis=1)[:, ::-1]
    log_brightest = np.log(brightest_beyond + _SHADOW_OFFSET)
    rim_width = 2 * max(2, round(_RIM_HALF_WIDTH * _shorter_side(area) / pixel))  # in pixels
    rises = log_brightest[:, :-rim_width] - log_brightest[:, rim_width:]

    # The rim is the middle of the greatest rise. Unlike the logarithm's steepest part, that is the same however bright
    # the picture is. It is found as the mean of the radii there, weighted by the step in brightness at each.
    window = np.clip(rises.argmax(axis=1)[:, None] + np.arange(-1, rim_width + 1), 0, len(radii) - 2)
    steps = np.take_along_axis(brightest_beyond[:, :-1] - brightest_beyond[:, 1:], window, axis=1) + 1e-6
    rim = (steps * (radii[window] + pixel / 2)).sum(axis=1) / steps.sum(axis=1)
    points = np.stack([middle + rim * _COS, 0.5 + rim * _SIN], axis=1)
    return points[rises.max(axis=1) > _LEAST_RISE]


def _plausible(x: Array, y: Array, radius: Array, area: LensArea) -> Array:
    """Whether a lens could cast this circle in its area. The numbers may be arrays, for many circles."""
    width = area.right - area.left
    shorter_side = _shorter_side(area)
    centred_across = abs(x - area.left - width / 2) < _MOST_OFF_CENTRE * width
    centred_down = abs(y - 0.5) < 0.5 - _LEAST_CENTRE_HEIGHT * shorter_side
    fills_area = (radius > _SMALLEST_RADIUS * shorter_side) & (radius < _LARGEST_RADIUS * math.hypot(width, 1))
    return centred_across & centred_down & fills_area


def _consensus(points: Array, area: LensArea, slack: float) -> Circle | None:
    """Of the plausible circles through three points far apart, return the one that most points are within `slack` of.

    It is RANSAC with fixed samples: each point with two more, at steps of a third, a fifth and an eighth of the list.
    """
    count = len(points)
    if count < _FEWEST_POINTS:
        return None
    firsts = np.arange(count)[:, None]
    steps = [np.array([0, count // part, 2 * count // part]) for part in (3, 5, 8)]
    triples = np.concatenate([(firsts + step) % count for step in steps])
    a, b, c = (points[:, 0] + 1j * points[:, 1])[triples].T  # as complex numbers, which make the centre's formula short
    with np.errstate(all="ignore"):  # three points in a line have no circle
        ratio = (c - a) / (b - a)
        centres = a + (b - a) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
        radii = abs(a - centres)
        distances = np.hypot(points[:, 0] - centres.real[:, None], points[:, 1] - centres.imag[:, None])
        points_on_circle = (abs(distances - radii[:, None]) < slack).sum(axis=1)
        votes = np.where(_plausible(centres.real, centres.imag, radii, area), points_on_circle, 0)
    best = votes.argmax()
    if votes[best] == 0:
        return None
    return Circle(centres[best].real, centres[best].imag, radii[best])


def _least_squares_circle(points: Array) -> Circle:
    """Fit a circle to points. Written as 2ax + 2by + c = x² + y², its equation is linear in the centre (a, b) and c."""
    terms = np.column_stack([2 * points, np.ones(len(points))])
    solution = np.linalg.lstsq(terms, (points**2).sum(axis=1), rcond=None)[0]
    x, y, constant = map(float, solution)
    return Circle(x, y, math.sqrt(max(constant + x * x + y * y, 0)))
