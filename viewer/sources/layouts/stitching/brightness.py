"""Evening out two lenses' exposures, colours and dark rims."""

from dataclasses import replace

import numpy as np

from viewer.sources.layouts.rig import HARMONICS, Rig
from viewer.sources.layouts.stitching.overlap import around, band
from viewer.sources.layouts.stitching.sampler import Array, Sampler, median
from viewer.sources.pixels.linear import from_srgb

_MOST_GAIN, _STRETCHES = 4.0, 36
_RIMS = np.mgrid[0:1.01:0.025, 0:2.01:0.05].reshape(2, -1).T


def evened(plane: Sampler, rig: Rig) -> Rig:
    """Only ever by brightening, since a clipped white that was darkened would be grey."""
    reach = min(max(0.97 * rig.degrees / 2 - 90, 0.0), 8.0)
    offsets = np.linspace(-reach, reach, 9)
    front, back, seen = band(plane, rig, offsets, 360)
    both = np.concatenate([front, back], 2)
    usable = (both.max(2) < 248) & (both.mean(2) > 20) & (seen | (seen.mean() < 0.1))
    usable &= usable[::-1]  # so that a row and its opposite are of the same things
    if usable.sum(1).max() < 20:
        return rig
    rows = usable.sum(1) >= 20
    everywhere = np.log(_linear(front) / _linear(back))
    if not reach:  # the two rims show different things, which can tell no more than the exposure
        everywhere[:] = median(everywhere[usable].ravel())
    ratios = np.array([median(row[mask]) for row, mask in zip(everywhere[rows], usable[rows], strict=True)])

    # A difference of exposure is the same on both sides of the seam, and that of the rims changes sign.
    radii = (90 + offsets[rows]) / (rig.degrees / 2)
    lifts = np.log1p(_RIMS @ [radii**4, radii**32])
    uneven = ratios.mean(1) - ratios.mean() + lifts - lifts[:, ::-1]
    rim = _RIMS[((uneven**2).mean(1) + 2e-4 * lifts.mean(1)).argmin()]
    level, *flare = _series(everywhere[rows] - ratios[:, None], usable[rows])
    ratio = np.clip(np.exp(ratios.mean(0) + level), 1 / _MOST_GAIN, _MOST_GAIN)
    gains: Array = tuple(tuple(np.maximum(each, 1).tolist()) for each in (1 / ratio, ratio))
    return replace(rig, gains=gains, rim=tuple(rim.tolist()), flare=tuple(tuple(each.tolist()) for each in flare))


def _series(ratios: Array, usable: Array) -> Array:
    """What varies round the seam, as the sun's flare does. Plain stretches count most, since a step shows there."""
    angle = around(_STRETCHES)
    terms = np.array([angle * 0 + 1, *(wave(n * angle) for n in range(1, HARMONICS + 1) for wave in (np.cos, np.sin))])
    values, weights = np.zeros((_STRETCHES, 3)), np.zeros(_STRETCHES)
    for index, (part, mask) in enumerate(
        zip(np.split(ratios, _STRETCHES, 1), np.split(usable, _STRETCHES, 1), strict=True)
    ):
        if mask.mean() > 0.3:
            values[index] = median(part[mask])
            weights[index] = 1 / (1 + (abs(part[mask] - values[index]).mean() / 0.05) ** 2)
    weighted = terms * weights
    return np.linalg.solve(weighted @ terms.T + 0.3 * np.eye(len(terms)), weighted @ np.clip(values, -0.4, 0.4))


def _linear(colours: Array) -> Array:
    return from_srgb(np.maximum(colours, 1) / 255)
