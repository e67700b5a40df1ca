"""Smoothing a signal in time, with no lag."""

import numpy as np

from viewer.core.steady.quaternions import Array

REACH = 3  # in widths; a sample that is further away counts for nothing
_STEP_SECONDS = 0.05
_FADE_WIDTHS = 1.0  # samples fade in over this much of the start, and out at the end
_FAINTEST_WEIGHT = 1e-3
_SLOPE_DAMPING = 0.01  # in seconds squared; it keeps a fraction of a second of samples from giving a wild slope


def smoothed(times: Array, values: Array, width: float) -> tuple[Array, Array]:
    """Smooth the columns of `values` with a Gaussian of `width` seconds. Returns coarser times, and the values at them.

    Each value comes from a straight line that is fitted round its time. In the middle that is the same as a mean, but
    at the ends a mean would fall behind a steady turn or drift. The samples at the ends are faded out, or the line
    would follow the first and last swing of a shake.
    """
    steps = np.rint((times - times[0]) / _STEP_SECONDS).astype(np.intp)
    from_ends = np.minimum(times - times[0], times[-1] - times) / (_FADE_WIDTHS * width)
    weights = np.sin(np.pi / 2 * np.minimum(from_ends, 1)) ** 2 + _FAINTEST_WEIGHT
    past_the_end = steps[-1] + 1  # so that the coarse times reach the last sample, however it was rounded
    step_weights = np.bincount(steps, weights, past_the_end + 1)
    used = np.append(np.flatnonzero(step_weights), past_the_end)

    radius = round(REACH * width / _STEP_SECONDS)
    lags = np.arange(-radius, radius + 1) * _STEP_SECONDS
    bell = np.exp(-0.5 * (lags / width) ** 2)

    def moment(sums: Array, power: int) -> Array:
        return np.correlate(np.pad(sums, radius), bell * lags**power)[used]

    total = moment(step_weights, 0)
    mean_lag = moment(step_weights, 1) / total
    lag_variance = moment(step_weights, 2) / total - mean_lag**2
    columns = []
    for column in values.T:
        sums = np.bincount(steps, weights * column, past_the_end + 1)
        mean = moment(sums, 0) / total
        slope = (moment(sums, 1) / total - mean * mean_lag) / (lag_variance + _SLOPE_DAMPING)
        columns.append(mean - slope * mean_lag)
    return times[0] + used * _STEP_SECONDS, np.stack(columns, axis=-1)
