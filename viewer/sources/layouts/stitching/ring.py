"""Smoothing of values that lie round the seam, where the last is next to the first."""

import math
from typing import NamedTuple

import numpy as np

from viewer.sources.layouts.stitching.sampler import Array

_RUN_UP = 1 / 6  # of the ring; by then a chain has forgotten where it began
_TINY = 1e-30  # no state is ever ruled out altogether
_STEPS_UNSCALED = 8  # odds can't shrink past what a float holds in so few, and scaling them is most of a step's time


class Jumps(NamedTuple):
    """A second way for the state to change between neighbours, whose cost is the sum of these two."""

    place_costs: Array  # between each place and the one before it
    change_costs: Array  # a symmetric table, by the two states


def state_probabilities(costs: Array, change_costs: Array, jumps: Jumps | None = None) -> Array:
    """Return how likely each state is at each place round a ring, given what all the places say.

    All costs are negative logarithms of odds. `costs` is by place and state, and `change_costs` is a symmetric table by
    the states of two neighbours. This is the forward-backward algorithm for a hidden Markov model.

    Dynamic programming would give the one cheapest path instead. But that jumps when noise tips the balance between two
    paths, and a video would flicker. Probabilities change only as much as the costs do.
    """
    count, states = costs.shape
    odds = np.exp(costs.min(axis=1, keepdims=True) - costs, dtype=float) + _TINY
    run_up = round(_RUN_UP * count)
    forwards = np.arange(-run_up, count) % count
    backwards = count - 1 - forwards
    place_odds = np.stack([odds[forwards], odds[backwards]], axis=1)  # by step, way round and state
    change_odds = np.exp(-change_costs, dtype=float)
    jump_odds = np.exp(-jumps.change_costs, dtype=float) if jumps else None
    jump_places = np.exp(-jumps.place_costs, dtype=float) if jumps else np.zeros(count)
    jump_steps = np.stack([jump_places[forwards], np.roll(jump_places, -1)[backwards]], axis=1)[..., None]

    expected = np.empty_like(place_odds)  # what the places before each one say about it
    belief = np.ones((2, states))
    for step, (step_odds, step_jumps, step_expected) in enumerate(zip(place_odds, jump_steps, expected, strict=True)):
        belief.dot(change_odds, out=step_expected)
        if jump_odds is not None:
            step_expected += step_jumps * belief.dot(jump_odds)
        belief = step_expected * step_odds
        if step % _STEPS_UNSCALED == 0:
            belief = _normalised(belief)

    expected = _normalised(expected[run_up:])
    return _normalised(expected[:, 0] * odds * expected[::-1, 1])


def _normalised(odds: Array) -> Array:
    return odds / odds.sum(axis=-1, keepdims=True)


def blurred(values: Array, degrees: float | Array) -> Array:
    """Blur values round the ring, which is their last axis, by a Gaussian with this standard deviation.

    With a column of deviations, there is a row for each.
    """
    count = values.shape[-1]
    harmonics = np.arange(count // 2 + 1)
    damping = np.exp(-0.5 * (harmonics * (degrees * math.pi / 180)) ** 2)
    return np.fft.irfft(np.fft.rfft(values) * damping, count)


def with_neighbours(values: Array) -> Array:
    """Return the mean of each value along the last axis and its two neighbours, which count half as much."""
    wrapped = np.concatenate([values[..., -1:], values, values[..., :1]], axis=-1)
    pairs = wrapped[..., 1:] + wrapped[..., :-1]
    return (pairs[..., 1:] + pairs[..., :-1]) / 4


def least_of_neighbours(values: Array, reach: int) -> Array:
    """Return the least value within so many places of each."""
    places = np.arange(len(values))[:, None] + np.arange(-reach, reach + 1)
    return values.take(places, mode="wrap").min(axis=1)
