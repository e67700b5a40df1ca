"""Evens out two lenses' brightness, from the ratio of their light where both see the same things.

Only those stretches of the seam count in which the lenses do seem to see the same thing: a finger or a sleeve in front
of one lens would otherwise tint its whole half.

The ratio is explained in three steps. What changes sign across the seam is the lenses' vignetting. What varies round
the seam is flare. What is left is a difference of exposure and white balance.
"""

from dataclasses import replace

import numpy as np

from viewer.sources.layouts.rig import HARMONICS, Rig
from viewer.sources.layouts.stitching.overlap import log_colours, sample_band, seam_angles
from viewer.sources.layouts.stitching.sampler import Array, Sampler, median
from viewer.sources.pixels.linear import from_srgb

# The band that is compared.
_OUTERMOST_RADIUS = 0.97  # as a share of a circle's
_WIDEST_REACH = 8.0  # degrees on each side of the seam
_ROWS = 9
_COLUMNS = 360
_CLIPPED = 248  # of 255; a channel this bright may have been cut off
_TOO_DARK = 20  # of 255; a ratio of darker colours is mostly noise
_LEAST_SEEN = 0.1  # if both lenses see less of the band than this, their rims are compared instead
_FEWEST_IN_ROW = 20  # usable places

# What two lenses of one camera can differ by. A tint is a channel's log ratio less the mean of all three.
_MOST_GAIN = 4.0  # some cameras expose each lens by itself
_MOST_TINT = 0.2

# Which stretches of the seam show the same thing in both lenses. Detail is the variance of log colours along the seam.
_STRETCHES = 36
_LEAST_DETAIL = 2 * 0.03**2  # of both lenses together; with less, a stretch is plain
_MOST_MISMATCH = 0.5  # the detail of the lenses' difference, as a share of that
_PLAIN_WORTH = 0.15  # of a stretch whose detail matches, since two plain things need not be the same thing
_USUAL_DIFFERENCE = 0.5  # of log ratio; a plain stretch is believed less, the further it is beyond this
_MOST_PLAIN_GAIN = 2.0  # that plain stretches are believed about, when no detail matches
_AGREEING = 0.15  # two stretches' log ratios that are this close in every channel

# Every vignetting that is tried, as pairs of factors for the 4th and the 32nd power of the radius.
_VIGNETTINGS = np.mgrid[0:1.01:0.025, 0:2.01:0.05].reshape(2, -1).T
_VIGNETTING_PENALTY = 2e-4  # of two that fit about as well, the milder wins

# Flare is fitted to the median log ratios of those stretches.
_LEAST_USABLE_IN_STRETCH = 0.3
_HALF_WEIGHT_SCATTER = 0.05  # a stretch whose log ratios scatter this much counts half
_MOST_FLARE = 0.4  # a larger log ratio is more likely a near thing that only one lens sees
_FLARE_DAMPING = 0.3  # pulls the series towards none, where few stretches are usable


def evened(picture: Sampler, rig: Rig, shifts: Array) -> Rig:
    """Return the rig with the gains, vignetting and flare that make its lenses match, or as it is if too little shows.

    `shifts` is the parallax round the seam. A lens is only ever brightened, since a clipped white that was darkened
    would be grey.
    """
    reach = min(max(_OUTERMOST_RADIUS * rig.degrees / 2 - 90, 0.0), _WIDEST_REACH)
    offsets = np.linspace(-reach, reach, _ROWS)
    front, back, seen = sample_band(picture, rig, offsets, _COLUMNS, shifts)
    log_ratios = np.log(_linear(front) / _linear(back))  # by row, column and channel
    usable = _usable(front, back, seen)
    usable &= np.repeat(_same_things(front, back, log_ratios, usable), _COLUMNS // _STRETCHES)
    good_rows = usable.sum(axis=1) >= _FEWEST_IN_ROW
    if not good_rows.any():
        return rig

    if reach == 0:  # the two rims show different things, which can tell no more than the exposure
        log_ratios[:] = median(log_ratios[usable].ravel())
    log_ratios = log_ratios[good_rows]
    usable = usable[good_rows]
    row_ratios = np.array([median(row[mask]) for row, mask in zip(log_ratios, usable, strict=True)])

    vignetting = _fit_vignetting(row_ratios, front_radii=(90 + offsets[good_rows]) / (rig.degrees / 2))
    constant, *flare = _fit_flare(log_ratios - row_ratios[:, None], usable)
    overall = row_ratios.mean(axis=0) + constant
    overall = overall.mean() + np.clip(overall - overall.mean(), -_MOST_TINT, _MOST_TINT)
    front_over_back = np.clip(np.exp(overall), 1 / _MOST_GAIN, _MOST_GAIN)
    front_gain = np.maximum(1 / front_over_back, 1)
    back_gain = np.maximum(front_over_back, 1)
    return replace(
        rig,
        gains=(tuple(front_gain.tolist()), tuple(back_gain.tolist())),
        rim=tuple(vignetting.tolist()),
        flare=tuple(tuple(term.tolist()) for term in flare),
    )


def _usable(front: Array, back: Array, seen: Array) -> Array:
    """Return a mask of the places in the band whose ratio can be trusted."""
    channels = np.concatenate([front, back], axis=2)
    usable = (channels.max(axis=2) < _CLIPPED) & (channels.mean(axis=2) > _TOO_DARK)
    if seen.mean() >= _LEAST_SEEN:
        usable &= seen
    return usable & usable[::-1]  # so that a row and its opposite across the seam are of the same things


def _same_things(front: Array, back: Array, log_ratios: Array, usable: Array) -> Array:
    """Return a mask of the stretches in which both lenses seem to see the same thing.

    Their detail must match, or both be plain. Their ratio must be one that lenses can have, and be within what flare
    explains of the ratio that most such stretches agree on.
    """
    mask = usable.reshape(_ROWS, _STRETCHES, -1, 1)
    counts = mask.sum(axis=(0, 2))

    def by_stretch(values: Array) -> Array:
        return values.reshape(_ROWS, _STRETCHES, -1, values.shape[-1]) * mask

    def detail(logs: Array) -> Array:
        values = by_stretch(logs)
        row_means = values.sum(axis=2, keepdims=True) / np.maximum(mask.sum(axis=2, keepdims=True), 1)
        return (((values - row_means * mask) ** 2).sum(axis=(0, 2)) / np.maximum(counts, 1)).mean(axis=1)

    front_logs = log_colours(front)
    back_logs = log_colours(back)
    both_details = detail(front_logs) + detail(back_logs)
    plain = both_details < _LEAST_DETAIL
    matching = ~plain & (detail(front_logs - back_logs) < _MOST_MISMATCH * both_details)

    ratios = by_stretch(log_ratios).sum(axis=(0, 2)) / np.maximum(counts, 1)  # by stretch and channel
    exposures = ratios.mean(axis=1)
    tints = ratios - exposures[:, None]
    possible = (counts[:, 0] >= _FEWEST_IN_ROW) & (abs(tints).max(axis=1) < _MOST_TINT + _AGREEING / 2)
    plain_worth = _PLAIN_WORTH * np.exp(-0.5 * (exposures / _USUAL_DIFFERENCE) ** 2)
    worth = np.select([matching, plain & (abs(exposures) < np.log(_MOST_PLAIN_GAIN))], [1.0, plain_worth]) * possible
    if not worth.any():
        return worth > 0
    agreeing = abs(ratios[:, None] - ratios).max(axis=2) < _AGREEING
    usual = np.argmax((agreeing @ worth) * (worth > 0))
    like_usual = (abs(exposures - exposures[usual]) < _MOST_FLARE + _AGREEING) & (
        abs(tints - tints[usual]).max(axis=1) < _AGREEING
    )
    return possible & like_usual & (matching | plain)


def _fit_vignetting(row_ratios: Array, front_radii: Array) -> Array:
    """Return the vignetting that leaves the rows' log ratios most alike.

    The rows lie evenly about the seam, so the back lens sees them at the same radii in reverse order.
    """
    front_lifts = np.log1p(_VIGNETTINGS @ [front_radii**4, front_radii**32])  # by vignetting and row
    back_lifts = front_lifts[:, ::-1]
    unevenness = row_ratios.mean(axis=1) - row_ratios.mean() + front_lifts - back_lifts
    costs = (unevenness**2).mean(axis=1) + _VIGNETTING_PENALTY * front_lifts.mean(axis=1)
    return _VIGNETTINGS[costs.argmin()]


def _fit_flare(log_ratios: Array, usable: Array) -> Array:
    """Return the Fourier series of the log ratios round the seam: RGB factors of 1, cos a, sin a, cos 2a and so on.

    Plain stretches count most, since that is where a step in brightness shows.
    """
    values = np.zeros((_STRETCHES, 3))
    weights = np.zeros(_STRETCHES)
    stretches = zip(np.split(log_ratios, _STRETCHES, axis=1), np.split(usable, _STRETCHES, axis=1), strict=True)
    for index, (stretch, mask) in enumerate(stretches):
        if mask.mean() > _LEAST_USABLE_IN_STRETCH:
            values[index] = median(stretch[mask])
            scatter = abs(stretch[mask] - values[index]).mean()
            weights[index] = 1 / (1 + (scatter / _HALF_WEIGHT_SCATTER) ** 2)

    angle = seam_angles(_STRETCHES)
    waves = [np.ones_like(angle)]
    for harmonic in range(1, HARMONICS + 1):
        waves += [np.cos(harmonic * angle), np.sin(harmonic * angle)]
    terms = np.array(waves)
    # Weighted least squares, by the normal equations.
    weighted = terms * weights
    normal = weighted @ terms.T + _FLARE_DAMPING * np.eye(len(terms))
    return np.linalg.solve(normal, weighted @ np.clip(values, -_MOST_FLARE, _MOST_FLARE))


def _linear(colours: Array) -> Array:
    """Return linear light from sRGB values of 0 to 255. It is never 0, so it can be divided by."""
    return from_srgb(np.maximum(colours, 1) / 255)
