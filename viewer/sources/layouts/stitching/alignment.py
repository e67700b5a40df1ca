"""Finds two lenses' field of view and the back one's rotation, from what both see round the seam.

A search over every likely field, tilt and roll comes within about a degree, and least squares does the rest. The seam
is cut into sectors, each with its own brightness and weight, so that flare or a near thing spoils only its own.

The search rests on one fact. A thing that is α from the front lens's axis is 180° − α from the back one's. So if radii
are counted in hundredths of a circle's, its two radii add up to 36000 / field, wherever in the overlap it is. A tilt of
the back lens raises that sum on one side of the seam and lowers it on the other. A roll shifts things along the seam.
"""

import math
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from viewer.sources.layouts.rig import Rig, halves
from viewer.sources.layouts.stitching.far_fit import Wave, far_wave
from viewer.sources.layouts.stitching.overlap import CLEAN_RADIUS, log_colours, sample_band, sample_circle, seam_angles
from viewer.sources.layouts.stitching.parallax import Parallax
from viewer.sources.layouts.stitching.sampler import Array, Sampler

_SECTORS = 24
_CHANNELS = 3
_NOISE_VARIANCE = 0.01**2  # of a log colour
_NARROWEST_FIELD = 180.0
_WIDEST_FIELD = 240.0
_LEAST_SURE_FIELD = 188.0  # a narrower one may be lenses of 180°, which share nothing but have rims that look alike

# The search. Its radii are in hundredths of a circle's, which are about a degree each.
_SUM_TIMES_FIELD = 36000
_RADIUS_SUMS = np.arange(152, 205)  # fields from 180° to 230°, and the most tilt on either side
_INNERMOST_RADIUS = 70
_OUTERMOST_RADIUS = int(100 * CLEAN_RADIUS)
_MOST_RADIUS_DIFFERENCE = 8  # between two rings that are compared, which keeps them near the seam
_RING_SAMPLES = 360  # one for each degree, so that a roll is a whole number of samples
_MOST_TILT = 4  # hundredths of the radius
_MOST_ROLL = 5  # degrees
_ROLLS = np.arange(-_MOST_ROLL, _MOST_ROLL + 1)
_ASKEW_PENALTY = 0.002  # for each square degree of tilt and roll, since makers aim their lenses straight
_CLOSEST_MATCH = 0.03  # of the mismatch of unrelated pictures; no sector earns more by matching better still
_WORST_COST = 0.5  # and none costs more than this, however badly it matches
_CONVINCING = 0.3  # how far the best mean cost must be below the usual one

# Least squares.
_COARSE_ROUNDS = 5
_FINE_ROUNDS = 4
_ROUNDS_WITHOUT_PARALLAX = 2
_BAND_ROWS_EACH_SIDE = 6
_WIDEST_ROW_DEGREES = 0.6
_SAMPLES_PER_PIXEL = 300 / 360  # along the seam
_SECTOR_WORTH = 10  # in independent samples, since neighbouring samples and channels err together
# For each field of _Adjustment. The last two move the circle's centre, which its rim has already told well.
_DAMPING = (0.3, 0.3, 0.3, 0.3, 10.0, 10.0)
_LARGEST_STEP = 1.5  # degrees in one round
_SETTLED_PIXELS = 0.1


class _Adjustment(NamedTuple):
    """A change in where the back lens is read, in degrees, at the angle a round the seam.

    It is read further from the front lens's axis by outward + outward_cos × cos a + outward_sin × sin a, and further
    along the seam likewise.
    """

    outward: float = 0.0  # a change of field
    outward_cos: float = 0.0  # a tilt
    outward_sin: float = 0.0
    along: float = 0.0  # a roll
    along_cos: float = 0.0  # a shift of the circle's centre
    along_sin: float = 0.0


def aligned(coarse: Sampler, fine: Sampler, usual: Rig) -> Rig | None:
    """Return the rig adjusted so that its lenses agree, or None if the overlap is blank or matches nowhere.

    `coarse` and `fine` are two sizes of one picture.
    """
    for roll in (0, 180):  # the back lens may be upside down
        rig = _search(coarse, usual, roll)
        if rig is None:
            continue
        rig = _refine(coarse, rig, _COARSE_ROUNDS)
        rig = _refine(fine, rig, _FINE_ROUNDS)
        if rig.degrees >= _LEAST_SURE_FIELD:
            return rig
        unaligned = _adjusted(usual, _Adjustment(along=roll)) if roll else usual
        edge_to_edge = replace(unaligned, degrees=_NARROWEST_FIELD)
        return min(rig, edge_to_edge, key=partial(_mismatch_at_seam, coarse))
    return None


def fitted_to_far(picture: Sampler, rig: Rig, parallax: Parallax) -> Rig | None:
    """Return the rig fitted to the furthest things on its seam, or None if all are at the distance it is fitted to.

    `parallax` is what was measured with this rig.
    """
    back_x, back_y, _ = rig.axes[1][2]
    wave = far_wave(parallax, straight=(math.degrees(back_x), math.degrees(back_y)))
    if wave is None:
        return None
    rig = without_wave(rig, wave)
    # With their parallax undone, the near things can have their say in the roll and the centre too.
    shifts = parallax.shifts - wave.at(seam_angles(len(parallax.shifts)))
    return _refine(picture, rig, _ROUNDS_WITHOUT_PARALLAX, shifts)


def without_wave(rig: Rig, wave: Wave) -> Rig:
    """Return the rig with the field and tilt that take a wave away from the shifts round its seam."""
    return _adjusted(rig, _Adjustment(outward=-wave.constant, outward_cos=-wave.cos, outward_sin=-wave.sin))


def _mismatch_at_seam(picture: Sampler, rig: Rig) -> float:
    """Return the mean difference between the lenses on the seam itself, apart from that of their exposures."""
    front, back, _ = sample_band(picture, rig, offsets=np.zeros(1), count=2 * _RING_SAMPLES)
    difference = log_colours(front) - log_colours(back)
    return float(abs(difference - difference.mean()).mean())


def _search(picture: Sampler, rig: Rig, base_roll: int) -> Rig | None:
    """Try every field, tilt and roll near `base_roll`. Returns the best, or None if it doesn't stand out."""
    costs = _sector_costs(picture, rig, base_roll)
    tilts = np.mgrid[-_MOST_TILT : _MOST_TILT + 1, -_MOST_TILT : _MOST_TILT + 1].reshape(2, -1).T  # rows of x and y
    angle = seam_angles(_SECTORS)
    sum_shifts = np.rint(tilts @ [np.cos(angle), np.sin(angle)]).astype(int)  # by tilt and sector
    fields = np.arange(_MOST_TILT, len(_RADIUS_SUMS) - _MOST_TILT)  # as indices in _RADIUS_SUMS

    totals = np.zeros((len(fields), len(tilts), len(_ROLLS)), np.float32)
    for sector in range(_SECTORS):
        sums = fields[:, None] + sum_shifts[:, sector]
        totals += costs[:, sector].take(sums, axis=0, mode="clip") / _SECTORS
    totals += _ASKEW_PENALTY * ((tilts**2).sum(axis=1)[:, None] + _ROLLS**2)

    # A level horizon matches at any field, so the best must stand out from what other fields can do at their best.
    best_for_each_field = np.sort(totals.min(axis=(1, 2)))
    usual_cost = best_for_each_field[len(fields) * 2 // 3]
    if totals.min() > min(usual_cost, 0) - _CONVINCING:
        return None

    field, tilt, roll = np.unravel_index(totals.argmin(), totals.shape)
    degrees = _SUM_TIMES_FIELD / float(_RADIUS_SUMS[fields[field]])
    tilt_x, tilt_y = (tilts[tilt] * degrees / 200).tolist()  # 200 hundredths of the radius span the field
    rolled = _adjusted(replace(rig, degrees=degrees), _Adjustment(along=float(base_roll + _ROLLS[roll])))
    return _adjusted(rolled, _Adjustment(outward_cos=tilt_x, outward_sin=tilt_y))


def _sector_costs(picture: Sampler, rig: Rig, base_roll: int) -> Array:
    """Return the cost of each sum of radii, in each sector, at each roll, as an array with those three axes.

    A cost is the logarithm of the lenses' mismatch over that of two unrelated pictures with as much detail. So it is 0
    for a sector that is blank or doesn't match, and negative for one that matches.
    """
    front, back, front_sees, back_sees = _sample_rings(picture, rig, base_roll)
    _, ring_count, _, value_count = front.shape

    # Every front ring against every back ring. These have the axes: sector, front ring, back ring, roll.
    # The squared differences are summed as f² + b² − 2fb, so that one matrix product does nearly all the work.
    products = front[:, :, 0] @ back.reshape(_SECTORS, -1, value_count).swapaxes(1, 2)
    products = products.reshape(_SECTORS, ring_count, ring_count, -1)
    front_squares = np.einsum("srtv,srtv->srt", front, front)
    back_squares = np.einsum("srtv,srtv->srt", back, back)
    pair_mismatch = (front_squares[:, :, None] + back_squares[:, None] - 2 * products) / value_count
    unrolled_back = back[:, :, _MOST_ROLL, None]
    pair_unrelated = _detail(front)[:, :, None] + _detail(unrolled_back)[:, None]
    pair_seen = (front_sees[:, :, None] & back_sees[:, None])[..., None].astype(np.float32)

    def for_each_sum(pair_values: Array) -> Array:
        return _ring_pairs() @ pair_values.reshape(_SECTORS, ring_count * ring_count, -1)

    mismatch = for_each_sum(pair_mismatch * pair_seen)
    unrelated = for_each_sum(pair_unrelated * pair_seen)
    floor = _NOISE_VARIANCE * np.maximum(for_each_sum(pair_seen), 1) + _CLOSEST_MATCH * unrelated
    costs = np.minimum(np.log((mismatch + floor) / (unrelated + floor)), _WORST_COST)
    return costs.swapaxes(0, 1)


def _sample_rings(picture: Sampler, rig: Rig, base_roll: int) -> tuple[Array, Array, Array, Array]:
    """Return each lens's log colours on rings near its rim, and for each a mask of what it sees, by sector and ring.

    The colours have the axes: sector, ring, roll, value. The front lens has only one roll. The values are every
    channel of every sample along that piece of a ring, less their mean, which takes away exposure and vignetting.
    """
    radii = (np.arange(_INNERMOST_RADIUS, _OUTERMOST_RADIUS + 1, dtype=np.float32) / 100)[:, None]
    ring_count = len(radii)
    front_area, back_area = halves(picture.aspect)
    angle = seam_angles(_RING_SAMPLES)
    back_angle = angle + math.radians(base_roll)
    front, front_sees = sample_circle(picture, rig.circles[0], front_area, radii, np.cos(angle), np.sin(angle))
    # The back lens faces the other way, so it sees the seam mirrored.
    back, back_sees = sample_circle(picture, rig.circles[1], back_area, radii, -np.cos(back_angle), np.sin(back_angle))

    front = log_colours(front).reshape(ring_count, _SECTORS, 1, -1).swapaxes(0, 1)
    rolled_samples = (np.arange(_RING_SAMPLES) + _ROLLS[:, None]) % _RING_SAMPLES
    back = log_colours(back).take(rolled_samples, axis=1)
    back = back.reshape(ring_count, len(_ROLLS), _SECTORS, -1).transpose(2, 0, 1, 3)
    return (
        front - front.mean(axis=3, keepdims=True),
        back - back.mean(axis=3, keepdims=True),
        front_sees.reshape(ring_count, _SECTORS, -1).all(axis=2).T,
        back_sees.reshape(ring_count, _SECTORS, -1).all(axis=2).T,
    )


@cache
def _ring_pairs() -> Array:
    """Return a matrix with a row for each sum of radii, and a 1 for each pair of rings that is compared for it."""
    radii = slice(_INNERMOST_RADIUS, _OUTERMOST_RADIUS + 1)
    front, back = np.mgrid[radii, radii].reshape(2, -1)
    # For lenses of about 180°, no clean rings add up to enough. Their outermost ones still look alike.
    sums = np.minimum(_RADIUS_SUMS, 2 * _OUTERMOST_RADIUS)[:, None]
    return ((front + back == sums) & (abs(front - back) <= _MOST_RADIUS_DIFFERENCE)).astype(np.float32)


def _detail(rings: Array) -> Array:
    """Return the variance along each sector's piece of each ring, not counting that between the channels."""
    by_sample_and_channel = rings.reshape(*rings.shape[:3], -1, _CHANNELS)
    return by_sample_and_channel.var(axis=3).mean(axis=3)


def _refine(picture: Sampler, rig: Rig, rounds: int, shifts: Array | None = None) -> Rig:
    """Improve a rig that is nearly right, by at most so many rounds of Gauss–Newton. `shifts` is the known parallax."""
    pixel_degrees = rig.degrees / (2 * rig.circles[0].radius * picture.height)
    columns = _SECTORS * round(_SAMPLES_PER_PIXEL * 360 / pixel_degrees / _SECTORS)
    offsets = np.arange(-_BAND_ROWS_EACH_SIDE, _BAND_ROWS_EACH_SIDE + 1) * min(pixel_degrees, _WIDEST_ROW_DEGREES)
    for _ in range(rounds):
        step = _gauss_newton_step(picture, rig, offsets, columns, shifts)
        rig = _adjusted(rig, _Adjustment(*np.clip(step, -_LARGEST_STEP, _LARGEST_STEP).tolist()))
        if abs(step).max() < _SETTLED_PIXELS * pixel_degrees:
            break
    return rig


def _gauss_newton_step(picture: Sampler, rig: Rig, offsets: Array, columns: int, shifts: Array | None) -> Array:
    """Return the fields of the _Adjustment that would best cancel the lenses' difference, were it linear."""
    front, back, seen = sample_band(picture, rig, offsets, columns, shifts)
    front = log_colours(front)
    back = log_colours(back)

    # The picture's slopes for a degree, by central differences, which use up the first and the last row.
    mean = (front + back) / 2
    outward = (mean[2:] - mean[:-2]) / (offsets[2] - offsets[0]).astype(np.float32)
    along = (np.roll(mean, -1, axis=1) - np.roll(mean, 1, axis=1))[1:-1] * (columns / (2 * 360))
    cos = np.cos(seam_angles(columns))[:, None]
    sin = np.sin(seam_angles(columns))[:, None]
    slopes = [outward, outward * cos, outward * sin, along, along * cos, along * sin]  # as _Adjustment has them
    residual = (back - front)[1:-1]

    # The residual goes after the slopes, so that one product gives both sides of the normal equations.
    row_count = len(residual)
    term_count = len(slopes) + 1
    terms = np.stack([*slopes, residual]).reshape(term_count, row_count, _SECTORS, -1)
    usable = (seen[2:] & seen[:-2]).reshape(row_count, _SECTORS, -1).all(axis=2)
    terms = (terms - terms.mean(axis=3, keepdims=True)) * usable[..., None]
    terms = terms.transpose(2, 0, 1, 3).reshape(_SECTORS, term_count, -1)
    products = np.einsum("siv,sjv->sij", terms, terms).astype(float)  # by sector, term and term

    # A sector counts by how well it matches already.
    value_counts = np.maximum(usable.sum(axis=0), 1) * columns * _CHANNELS / _SECTORS
    residual_variances = products[:, -1, -1] / value_counts
    weights = _SECTOR_WORTH / value_counts / (residual_variances + _NOISE_VARIANCE)
    normal = (products * weights[:, None, None]).sum(axis=0)
    return np.linalg.solve(normal[:-1, :-1] + np.diag(_DAMPING), -normal[:-1, -1])


def _adjusted(rig: Rig, change: _Adjustment) -> Rig:
    """Return the rig with the field, and the back lens's rotation and centre, that bring about a change."""
    # Only a shifted centre moves things along the seam unevenly. It moves them across it too, which the tilt undoes.
    shift = np.array([change.along_sin, -change.along_cos, 0.0]) * math.pi / 2
    tilt_cos = change.outward_cos - shift[0]
    tilt_sin = change.outward_sin - shift[1]

    axes = np.array(rig.axes[1])
    circle = rig.circles[1]
    right, up, _ = axes @ -shift * circle.radius / (rig.degrees / 2)
    rotation = _rotation(np.radians([-tilt_sin, tilt_cos, change.along]))
    back_right, back_up, back_ahead = (tuple(axis) for axis in (axes @ rotation).tolist())
    degrees = rig.degrees * 180 / (180 - change.outward)
    return replace(
        rig,
        degrees=min(max(degrees, _NARROWEST_FIELD), _WIDEST_FIELD),
        circles=(rig.circles[0], circle._replace(x=circle.x + float(right), y=circle.y - float(up))),
        axes=(rig.axes[0], (back_right, back_up, back_ahead)),
    )


def _rotation(vector: Array) -> Array:
    """Return the matrix that turns about a vector by its length in radians, from Rodrigues's formula."""
    angle = math.hypot(*vector)
    cross = np.cross(np.eye(3), vector / (angle or 1))
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
