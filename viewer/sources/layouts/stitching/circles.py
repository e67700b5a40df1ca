"""Finding a lens's circle in its frame."""

import math

import numpy as np
from PIL import Image, ImageChops, ImageOps

from viewer.sources.layouts.lens import Circle, LensArea
from viewer.sources.layouts.stitching.sampler import Array, Sampler, median

_RAYS = 180
_ANGLES = (np.arange(_RAYS) + 0.5) * math.tau / _RAYS
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)
_SMALLEST = 0.37  # radius, against the frame's shorter side
_SLACK = 0.012  # how far from the circle a point of the rim may be, against the radius
_ENOUGH = 0.4  # of the rim must show. At night much of it is as dark as the surround


def find_circle(
    image: Image.Image, aspect: float, frame: LensArea, surround: int, enough: float = _ENOUGH
) -> Circle | None:
    """One that about fills the frame, with a sharp rim and nothing outside it."""
    red, green, blue = (ImageOps.invert(image) if surround else image).split()
    plane = Sampler(ImageChops.lighter(red, ImageChops.lighter(green, blue)), aspect)
    points = _rim(plane, frame)
    circle = _consensus(points, frame, max(_SLACK * _short(frame) / 2, 0.7 / plane.height))
    if circle is None:
        return None
    slack = max(_SLACK * circle.radius, 0.7 / plane.height)
    for _ in range(3):
        near = abs(np.hypot(*(points - circle[:2]).T) - circle.radius) < slack
        if near.sum() < 16:
            return None
        circle = _fitted(points[near])
    framed = _ring(circle, 1 + 2 * _SLACK, frame)[2].sum()
    x, y, outside = _ring(circle, 1.06, frame)
    if near.sum() < enough * framed or outside.sum() < 12 or not _plausible(*circle, frame):
        return None
    inner = plane.at(*_ring(circle, 0.95, frame)[:2])[outside, 0]
    outer = np.sort(plane.at(x, y)[outside, 0])
    blank = outer[int(0.9 * len(outer))] < (25 if surround else 110) and median(outer) < 0.6 * inner.mean()
    return circle if blank else None


def _short(frame: LensArea) -> float:
    return min(frame.right - frame.left, 1.0)


def _ring(circle: Circle, scale: float, frame: LensArea) -> tuple[Array, Array, Array]:
    x, y = circle.x + scale * circle.radius * _COS, circle.y + scale * circle.radius * _SIN
    return x, y, (x > frame.left) & (x < frame.right) & (y > 0) & (y < 1)


def _rim(plane: Sampler, frame: LensArea) -> Array:
    """Coming in along each ray, where the picture first becomes much brighter than all that lay outside."""
    middle, pixel = (frame.left + frame.right) / 2, 1 / plane.height
    radii = np.arange(0.25 * _short(frame), math.hypot(frame.right - middle, 0.5) + 8 * pixel, pixel)
    # A ray stops at the frame's edge, short of the next lens.
    ends = np.minimum((frame.right - middle - pixel) / abs(_COS), (0.5 - pixel / 2) / abs(_SIN))
    along = np.minimum(radii, ends[:, None])
    values = plane.at(middle + along * _COS[:, None], 0.5 + along * _SIN[:, None])[..., 0]
    brightest = np.maximum.accumulate(values[:, ::-1], 1)[:, ::-1]
    level, reach = np.log(brightest + 12), max(2, round(0.008 * _short(frame) / pixel))
    rise = level[:, : -2 * reach] - level[:, 2 * reach :]
    # The middle of the step, which unlike the steepest part of its logarithm doesn't depend on how bright it is.
    window = np.clip(rise.argmax(1)[:, None] + np.arange(-1, 2 * reach + 1), 0, len(radii) - 2)
    steps = np.take_along_axis(brightest[:, :-1] - brightest[:, 1:], window, 1) + 1e-6
    distance = (steps * (radii[window] + pixel / 2)).sum(1) / steps.sum(1)
    return np.stack([middle + distance * _COS, 0.5 + distance * _SIN], 1)[rise.max(1) > 0.25]


def _plausible(x: Array, y: Array, radius: Array, frame: LensArea) -> Array:
    width, short = frame.right - frame.left, _short(frame)
    centred = (abs(x - frame.left - width / 2) < 0.1 * width) & (abs(y - 0.5) < 0.5 - 0.4 * short)
    return centred & (radius > _SMALLEST * short) & (radius < 0.47 * math.hypot(width, 1))


def _consensus(points: Array, frame: LensArea, slack: float) -> Circle | None:
    """Of the circles through three points far apart, the one that most of the others lie on."""
    count = len(points)
    if count < 16:
        return None
    first = np.arange(count)
    triples = np.concatenate([(first[:, None] + [0, count // part, 2 * count // part]) % count for part in (3, 5, 8)])
    a, b, c = (points[:, 0] + 1j * points[:, 1])[triples].T
    with np.errstate(all="ignore"):  # three in a line have no circle
        ratio = (c - a) / (b - a)
        centres = a + (b - a) * (ratio - abs(ratio) ** 2) / (2j * ratio.imag)
        radii = abs(a - centres)
        misses = abs(
            np.hypot(points[:, 0] - centres.real[:, None], points[:, 1] - centres.imag[:, None]) - radii[:, None]
        )
        votes = np.where(_plausible(centres.real, centres.imag, radii, frame), (misses < slack).sum(1), 0)
    best = votes.argmax()
    return Circle(centres[best].real, centres[best].imag, radii[best]) if votes[best] else None


def _fitted(points: Array) -> Circle:
    terms = np.column_stack([2 * points, np.ones(len(points))])
    x, y, rest = map(float, np.linalg.lstsq(terms, (points**2).sum(1), rcond=None)[0])
    return Circle(x, y, math.sqrt(max(rest + x * x + y * y, 0)))


def alike(image: Image.Image, aspect: float, circles: tuple[Circle, Circle]) -> bool:
    """Two eyes differ far less than one does from the other's mirror image, which lenses back to back don't."""
    plane, grid = Sampler(image.reduce(2), aspect), np.linspace(-0.95, 0.95, 48)
    x, y = np.meshgrid(grid, grid)
    inside = np.hypot(x, y) < 0.95
    first, second = (plane.at(each.x + x * each.radius, each.y + y * each.radius) for each in circles)
    same, mirrored = (abs(first - other)[inside].mean() for other in (second, second[:, ::-1]))
    return bool(same < 0.6 * mirrored - 0.5)
