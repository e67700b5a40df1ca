"""Decides how the two halves of a sphere are joined, and writes that into the table that shaders/seam.glsl reads.

Each half is moved by half of the parallax. Where they still differ, as when a near thing stands before a far one, the
cut between them goes round the place if it can, and the blend is narrowed so that less shows twice.
"""

from typing import NamedTuple

import numpy as np

from viewer.core.layout import LayoutTexture
from viewer.core.video import Frame
from viewer.sources.layouts.seam_table import CHANNELS, FADE_DEGREES, NARROWEST_BLEND, WIDEST_BLEND
from viewer.sources.layouts.stitching.band import ANGLES, ROW_DEGREES, Band, BandPlaces, band_of_frame
from viewer.sources.layouts.stitching.parallax import WINDOW_ROWS, Parallax, by_angle, measure_parallax, shifted
from viewer.sources.layouts.stitching.ring import blurred, least_of_neighbours, state_probabilities
from viewer.sources.layouts.stitching.sampler import Array

# The cut's course.
_CUT_ROWS = 9  # the furthest that it strays, on either side
_CUTS = np.arange(-_CUT_ROWS, _CUT_ROWS + 1) * ROW_DEGREES
_BLEND_SPREAD = 0.8  # degrees; the standard deviation of the stretch across a cut in which a difference shows
_HARMLESS_DIFFERENCE = 0.05  # of log brightness; noise and compression leave this much between halves that match
_GLARING_DIFFERENCE = 0.18  # a larger one is little worse
_DIFFERENCE_COST = 2.0  # at each angle, of a glaring one
_STRAYING_COST = 0.04  # at each angle, for a square degree. Away from the middle one lens is near its soft, dark rim
_TURNING_COST = 1.0  # for a square degree between neighbours
_BLEND_AT_A_DIFFERENCE = 0.6  # degrees on each side of the cut
_RIM_MARGIN = 0.5  # degrees that are kept between the blend and a lens's rim, where there is room

# The table's rows, from the seam outwards.
_TABLE_ROWS = 16
_FULL_SHIFT_DEGREES = 4.0  # so far from the seam the shift is whole, which covers any blend
_BLUR_PER_DEGREE = 0.6  # further out it is blurred round the seam, so that a near thing's edge leaves no crease


class Seam(NamedTuple):
    """How two halves are joined, in degrees, by angle round the seam."""

    shifts: Array  # the parallax to undo
    cuts: Array  # how far behind the seam one half gives way to the other
    blends: Array  # how far on each side of the cut they are blended


def seam_of_frame(places: BandPlaces, frame: Frame) -> LayoutTexture:
    """Return the table for a video's frame. No other frame has a say, so it is the same however it was reached."""
    band = band_of_frame(places, frame)
    return seam_table(find_seam(band, measure_parallax(band)))


def find_seam(band: Band, parallax: Parallax) -> Seam:
    """Decide how to join a band's two halves, without reading either past what its lens sees."""
    reach = blurred(np.stack([least_of_neighbours(lens, 2) for lens in band.reach]), 1.5)
    most_shift = np.maximum(reach.sum(axis=0) - 2 * NARROWEST_BLEND, 0)
    shifts = np.minimum(parallax.shifts, most_shift)
    front_room, back_room = reach - shifts / 2  # how far past the seam each lens sees, once it is shifted
    cuts, blends = _cut(_differences(band, shifts), front_room, back_room)
    return Seam(shifts, cuts, blends)


def seam_table(seam: Seam) -> LayoutTexture:
    """Lay a seam out for the shader, as seam_table.py describes it."""
    sines = (np.arange(_TABLE_ROWS) + 0.5) / _TABLE_ROWS * np.sin(np.radians(FADE_DEGREES))
    beyond = np.maximum(np.degrees(np.arcsin(sines)) - _FULL_SHIFT_DEGREES, 0)[:, None]
    left = 1 - beyond / beyond[-1]
    fade = left * left * (3 - 2 * left)

    table = np.zeros((_TABLE_ROWS, ANGLES, CHANNELS), np.float32)
    table[..., 0] = np.radians(blurred(seam.shifts / 2, _BLUR_PER_DEGREE * beyond) * fade)
    table[..., 1] = np.radians(seam.cuts)
    table[..., 2] = 1 / np.radians(seam.blends)
    return LayoutTexture((ANGLES, _TABLE_ROWS), channels=CHANNELS, data=table.tobytes(), wraps=True)


def _differences(band: Band, shifts: Array) -> Array:
    """Return how much the shifted halves differ round each place that the cut may take, by angle and cut: 0 to 1."""
    front, back, seen = shifted(band, shifts)
    difference = seen * (front - back)
    # What stays the same over a long stretch is exposure or flare, which is evened out apart from this.
    exposure = blurred(np.clip(difference, -1, 1).sum(axis=0), 20.0) / (blurred(seen.sum(axis=0), 20.0) + 1e-3)
    excess = np.maximum(abs(difference - exposure.astype(np.float32)) - _HARMLESS_DIFFERENCE, 0) ** 2
    badness = by_angle(seen * excess / (excess + _GLARING_DIFFERENCE**2))

    rows = np.arange(-WINDOW_ROWS, WINDOW_ROWS + 1) * ROW_DEGREES
    weights = np.exp(-0.5 * ((rows[:, None] - _CUTS) / _BLEND_SPREAD) ** 2)  # by row and cut
    return (badness.T @ weights) / (by_angle(seen.astype(np.float32)).T @ weights + 1e-3)


def _cut(differences: Array, front_room: Array, back_room: Array) -> tuple[Array, Array]:
    """Return the cut's degrees behind the seam at each angle, and the degrees on each side of it that are blended."""
    widest = np.clip((front_room + back_room) / 2, NARROWEST_BLEND, WIDEST_BLEND)
    middle = (front_room - back_room) / 2
    leeway = np.maximum((front_room + back_room) / 2 - widest - _RIM_MARGIN, 0)
    outside = np.maximum(abs(_CUTS - middle[:, None]) - leeway[:, None], 0)
    costs = _DIFFERENCE_COST * differences + _STRAYING_COST * _CUTS**2 + (outside / ROW_DEGREES) ** 2
    # The cut turns gently, so it is enough to decide it for every two angles together, which takes half the time.
    turning_costs = _TURNING_COST / 2 * (_CUTS[:, None] - _CUTS) ** 2
    probabilities = state_probabilities(costs[0::2] + costs[1::2], turning_costs).repeat(2, axis=0)
    cuts = np.clip(blurred(probabilities @ _CUTS, 1.2), middle - leeway, middle + leeway)

    left_over = np.clip(2 * blurred((probabilities * differences).sum(axis=1), 2.0), 0, 1)
    blends = np.minimum(WIDEST_BLEND + left_over * (_BLEND_AT_A_DIFFERENCE - WIDEST_BLEND), widest)
    return cuts, blends
