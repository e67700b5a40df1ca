"""The lenses' field and the back one's rotation, from what both see: a coarse search, then least squares."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from viewer.sources.layouts.rig import Rig, halves
from viewer.sources.layouts.stitching.overlap import EDGE, SECTORS, around, band, logarithm, polar
from viewer.sources.layouts.stitching.sampler import Array, Sampler

# The search counts radii in hundredths, about a degree each. A thing's radii in the two add up to 36000 / field.
_SUMS = np.arange(152, 205)
_MOST_TILT, _MOST_ROLL = 4, 5
_INNERMOST, _OUTERMOST = 70, int(100 * EDGE)
_NOISE = 0.01**2
_DAMPING = (0.3, 0.3, 0.3, 0.3, 10.0, 10.0)  # the rims have already told the centres well
_CONVINCING = 0.3  # how far the best mean cost must be below the usual one


def aligned(coarse: Sampler, fine: Sampler, usual: Rig) -> Rig | None:
    """None if the overlap is blank, or matches nowhere. The planes are two sizes of one picture."""
    for roll in (0, 180):  # the back lens may be upside down
        start = _moved(usual, np.array([0, 0, 0, roll, 0, 0])) if roll else usual
        if rough := _searched(coarse, usual, roll):
            rig = _refined(fine, _refined(coarse, rough, 5), 4)
            # Circles of just 180° share nothing, though their rims are alike enough to be found.
            edge_to_edge = replace(start, degrees=180.0)
            return min(rig, edge_to_edge, key=partial(_step, coarse)) if rig.degrees < 188 else rig
    return None


def _step(plane: Sampler, rig: Rig) -> float:
    front, back, _ = band(plane, rig, np.zeros(1), 720)
    difference = logarithm(front) - logarithm(back)
    return float(abs(difference - difference.mean()).mean())


def _searched(plane: Sampler, rig: Rig, roll: int) -> Rig | None:
    """To about a degree."""
    costs = _costs(plane, rig, roll)
    tilts = np.mgrid[-_MOST_TILT : _MOST_TILT + 1, -_MOST_TILT : _MOST_TILT + 1].reshape(2, -1).T
    shifts = np.rint(tilts @ [np.cos(around(SECTORS)), np.sin(around(SECTORS))]).astype(int)
    middles = np.arange(_MOST_TILT, len(_SUMS) - _MOST_TILT)
    totals = np.zeros((len(middles), len(tilts), costs.shape[2]), np.float32)
    for sector in range(SECTORS):
        totals += costs[:, sector].take(middles[:, None] + shifts[:, sector], 0, mode="clip") / SECTORS
    totals += 0.002 * ((tilts**2).sum(1)[:, None] + np.arange(-_MOST_ROLL, _MOST_ROLL + 1) ** 2)  # makers aim straight
    middle, tilt, turn = np.unravel_index(totals.argmin(), totals.shape)
    # A level horizon matches at any field, so the best must stand out from the other fields' best.
    others = np.sort(totals.min((1, 2)))[len(middles) * 2 // 3]
    if totals.min() > min(others, 0) - _CONVINCING:
        return None
    degrees = 36000 / float(_SUMS[middles[middle]])
    rolled = _moved(replace(rig, degrees=degrees), np.array([0, 0, 0, roll + turn - _MOST_ROLL, 0, 0]))
    return _moved(rolled, np.array([0, *tilts[tilt] * degrees / 200, 0, 0, 0]))


def _costs(plane: Sampler, rig: Rig, roll: int) -> Array:
    """For each sum of radii, sector and degree of roll: the logarithm of the mismatch, against unrelated pictures'."""
    angle, radius = around(360), (np.arange(_INNERMOST, _OUTERMOST + 1, dtype=np.float32) / 100)[:, None]
    frames, behind = halves(plane.aspect), angle + math.radians(roll)
    front, front_sees = polar(plane, rig.circles[0], frames[0], radius, np.cos(angle), np.sin(angle))
    back, back_sees = polar(plane, rig.circles[1], frames[1], radius, -np.cos(behind), np.sin(behind))
    turned = (np.arange(360) + np.arange(-_MOST_ROLL, _MOST_ROLL + 1)[:, None]) % 360
    # By sector, row, roll and place. Each row loses its own brightness, and with it the exposure and the dark rim.
    count = len(radius)
    front = logarithm(front).reshape(count, SECTORS, 1, -1).swapaxes(0, 1)
    back = logarithm(back).take(turned, 1).reshape(count, len(turned), SECTORS, -1).transpose(2, 0, 1, 3)
    front, back = (each - each.mean(3, keepdims=True) for each in (front, back))
    front_sees, back_sees = (each.reshape(count, SECTORS, -1).all(2).T for each in (front_sees, back_sees))
    front_detail, back_detail = (_detail(each) for each in (front, back[:, :, _MOST_ROLL, None]))

    # Every front row against every back one: by sector, the two rows, and roll.
    places, seen = front.shape[3], (front_sees[:, :, None] & back_sees[:, None])[..., None].astype(np.float32)
    products = (front[:, :, 0] @ back.reshape(SECTORS, -1, places).swapaxes(1, 2)).reshape(SECTORS, count, count, -1)
    front_power, back_power = (np.einsum("srtp,srtp->srt", each, each) for each in (front, back))
    mismatch, unrelated, rows = (
        _pairs() @ (each * seen).reshape(SECTORS, count * count, -1)
        for each in (
            (front_power[:, :, None] + back_power[:, None] - 2 * products) / places,
            front_detail[:, :, None] + back_detail[:, None],
            1,
        )
    )
    floor = _NOISE * np.maximum(rows, 1) + 0.03 * unrelated
    return np.minimum(np.log((mismatch + floor) / (unrelated + floor)), 0.5).swapaxes(0, 1)


@cache
def _pairs() -> Array:
    """For each sum of radii, which pairs of rows are compared: those near the seam."""
    front, back = np.mgrid[_INNERMOST : _OUTERMOST + 1, _INNERMOST : _OUTERMOST + 1].reshape(2, -1)
    # Lenses of 180° share nothing, but their rims still look alike.
    sums = np.minimum(_SUMS, 2 * _OUTERMOST)[:, None]
    return ((front + back == sums) & (abs(front - back) <= 8)).astype(np.float32)


def _detail(rows: Array) -> Array:
    """The variance along each row of a sector, not counting that between its channels."""
    return rows.reshape(*rows.shape[:3], -1, 3).var(3).mean(3)


def _refined(plane: Sampler, rig: Rig, rounds: int) -> Rig:
    """Gauss–Newton. Sectors count by how well they match, so that a near thing spoils only its own."""
    step = rig.degrees / (2 * rig.circles[0].radius * plane.height)  # a pixel, in degrees
    count = SECTORS * round(300 / step / SECTORS)
    offsets = np.arange(-6, 7) * min(step, 0.6)
    cos, sin = np.cos(around(count))[:, None], np.sin(around(count))[:, None]
    for _ in range(rounds):
        front, back, seen = band(plane, rig, offsets, count)
        front, back = logarithm(front), logarithm(back)
        both = (front + back) / 2
        outward = (both[2:] - both[:-2]) / (offsets[2] - offsets[0]).astype(np.float32)
        along = (np.roll(both, -1, 1) - np.roll(both, 1, 1))[1:-1] * (count / 720)
        slopes = [outward, outward * cos, outward * sin, along, along * cos, along * sin, (back - front)[1:-1]]
        terms = np.stack(slopes).reshape(7, len(outward), SECTORS, -1)
        usable = (seen[2:] & seen[:-2]).reshape(len(outward), SECTORS, -1).all(2)
        terms = (terms - terms.mean(3, keepdims=True)) * usable[..., None]
        terms = terms.transpose(2, 0, 1, 3).reshape(SECTORS, 7, -1)
        products = np.einsum("sip,sjp->sij", terms, terms).astype(float)
        samples = np.maximum(usable.sum(0), 1) * count * 3 / SECTORS
        # Neighbouring samples and channels err together, so a sector is worth only a few.
        normal = (products * (10 / samples / (products[:, 6, 6] / samples + _NOISE))[:, None, None]).sum(0)
        change = np.linalg.solve(normal[:6, :6] + np.diag(_DAMPING), -normal[:6, 6])
        rig = _moved(rig, np.clip(change, -1.5, 1.5))
        if abs(change).max() < 0.1 * step:
            break
    return rig


def _moved(rig: Rig, change: Array) -> Rig:
    """Read the back lens further from the front's axis, and further round it: each by a + b cos + c sin, in degrees."""
    outward, outward_cos, outward_sin, along, along_cos, along_sin = map(float, change)
    # Only a shifted centre moves things along the seam unevenly. It moves them across it too, which a tilt undoes.
    shift = np.array([along_sin, -along_cos, 0.0]) * math.pi / 2
    outward_cos, outward_sin = outward_cos - shift[0], outward_sin - shift[1]
    axes, circle = np.array(rig.axes[1]), rig.circles[1]
    right, up, _ = axes @ -shift * circle.radius / (rig.degrees / 2)
    turn = _rotation(np.radians([-outward_sin, outward_cos, along]))
    back_axes: Array = tuple(map(tuple, (axes @ turn).tolist()))
    return replace(
        rig,
        degrees=min(max(rig.degrees * 180 / (180 - outward), 180.0), 240.0),
        circles=(rig.circles[0], circle._replace(x=circle.x + float(right), y=circle.y - float(up))),
        axes=(rig.axes[0], back_axes),
    )


def _rotation(vector: Array) -> Array:
    """Rodrigues's formula."""
    angle = math.hypot(*vector)
    cross = np.cross(np.eye(3), vector / (angle or 1))
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
