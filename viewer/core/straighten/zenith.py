"""Finds "up" as the vanishing point of a picture's upright edges, and decides whether to believe it.

The arcs vote on a grid of candidate points, and the winner is refined by robust least squares. It is believed only if
far more arcs pass exactly through it than chance explains. That tells buildings from landscapes: trees also point at
the zenith, but only roughly, and they may all lean one way.
"""

import numpy as np

from viewer.core.straighten.edges import DEGREE, Arcs, Floats, tangents, unit

LARGEST_TILT = 40 * DEGREE  # how far from the picture's own zenith to look
LARGEST_ERROR = 0.3 * DEGREE  # the largest standard error to answer with, so that three of them stay under 1°
BUILT_LEAN = 0.35 * DEGREE  # how far a built edge strays from upright
NATURAL_LEAN = 6 * DEGREE  # how far trunks and stalks do

# Voting.
LARGEST_SLANT_ERROR = 2 * DEGREE
MOST_ARCS = 1000  # the most exact ones are used
GRID_POINTS = 55  # each way, which puts them about 1.4° apart
UPRIGHT_ODDS = 0.15  # about one arc in six is upright, and the rest lie anyhow
LARGEST_EXPONENT = 40  # a larger squared miss gives no vote either, and would underflow
NEAREST_ARC = 0.1  # the squared sine of 18°; see `_misses`

# Refining.
ANNEALING = np.repeat([3, 2, 1.5, 1], 4)  # the lean that each round allows, in multiples of BUILT_LEAN
OUTLIER_DEVIATIONS = 3.5  # an arc that misses by more gets no weight
SECTORS = 18
SECTOR_ERROR = 0.4 * DEGREE  # the error that edges in one sector share: a leaning wall, a lens, a stitch

# Believing. `_significance` gives the two measures.
HIT_DEVIATIONS = 1.5  # an arc that misses a point by less hits it
LEAST_SIGNIFICANCE = 7.0  # chance does not reach this: the best point of a landscape has up to about 5
LEAST_HIT_SHARE = 0.25
LEAST_PRODUCT = 3.3  # of the two: a few straight trunks can have either by luck, but seldom both
UNEXPLAINED_DEVIATIONS = 3  # arcs that miss the winner by more may meet at a rival point
STRONGEST_RIVAL = 0.8  # as a share of the winner's significance


def up_from_uprights(arcs: Arcs) -> Floats | None:
    """Return the unit vector at which the upright arcs meet, or None if there is no such point to be sure of."""
    arcs = arcs.only((arcs.slant_error < LARGEST_SLANT_ERROR) & (abs(arcs.normal[:, 1]) < np.sin(LARGEST_TILT)))
    arcs = arcs.only(np.argsort(arcs.slant_error, kind="stable")[:MOST_ARCS])
    candidates = _candidates()
    votes = _votes(arcs, candidates)
    up, error = _refine(arcs, candidates[np.argmax(votes.sum(1))])
    significance, hit_share = _significance(arcs, up)
    if error > LARGEST_ERROR or up[1] < np.cos(LARGEST_TILT):
        return None
    if significance < LEAST_SIGNIFICANCE or hit_share < max(LEAST_HIT_SHARE, LEAST_PRODUCT / significance):
        return None

    # The edges left over may meet nearly as well elsewhere, as those of a vehicle on a hill do.
    miss, variance = _misses(arcs, up, BUILT_LEAN)
    unexplained = miss * miss > UNEXPLAINED_DEVIATIONS**2 * variance
    other_arcs = arcs.only(unexplained)
    rival, _ = _refine(other_arcs, candidates[np.argmax(votes @ unexplained.astype(np.float32))])
    rival_significance, _ = _significance(other_arcs, rival)
    return up if rival_significance < STRONGEST_RIVAL * significance else None


def _candidates() -> Floats:
    """Return a grid of unit vectors within LARGEST_TILT of the picture's own zenith."""
    steps = np.linspace(-1, 1, GRID_POINTS) * np.sin(LARGEST_TILT)
    x, z = np.meshgrid(steps, steps)
    grid = np.stack([x, np.sqrt(1 - x * x - z * z), z], -1)
    return np.asarray(grid[np.hypot(x, z) < np.sin(LARGEST_TILT)], np.float32)


def _votes(arcs: Arcs, candidates: Floats) -> Floats:
    """Return the log odds that each arc (a column) points at each candidate (a row)."""
    single_precision = Arcs(*(field.astype(np.float32) for field in arcs))  # for speed
    miss, variance = _misses(single_precision, candidates, lean=DEGREE)  # wide enough for the grid's spacing
    exponent = np.minimum(miss * miss / variance, LARGEST_EXPONENT)
    return np.asarray(np.log1p(UPRIGHT_ODDS / np.sqrt(variance) * np.exp(-0.5 * exponent)))


def _misses(arcs: Arcs, points: Floats, lean: float) -> tuple[Floats, Floats]:
    """Return how far each arc's circle passes from each point, and the variance of that for an upright arc.

    `lean` is how far a real upright may be from plumb.
    """
    squared_distance = np.maximum(1 - (points @ arcs.middle.T) ** 2, 0)
    # An arc close to a point passes it however it lies, and is more likely a spoke or a ray than an upright. So it
    # counts as a complete miss.
    miss = np.where(squared_distance > NEAREST_ARC, points @ arcs.normal.T, 1)
    return miss, arcs.slant_error**2 * squared_distance + lean**2


def _refine(arcs: Arcs, point: Floats) -> tuple[Floats, float]:
    """Return where the arcs that pass near a point meet, and the standard error of that in its worst direction.

    This is iteratively reweighted least squares, with Tukey's biweight.
    """
    for lean in BUILT_LEAN * ANNEALING:
        miss, variance = _misses(arcs, point, lean)
        weight = np.maximum(1 - miss * miss / (OUTLIER_DEVIATIONS**2 * variance), 0) ** 2 / variance
        # Many arcs in one sector are worth little more than a few, since they err together.
        basis = tangents(point)
        x, y = basis @ arcs.middle.T
        sector = np.floor(np.arctan2(y, x) / (2 * np.pi) * SECTORS).astype(np.intp) % SECTORS
        weight /= 1 + SECTOR_ERROR**2 * np.bincount(sector, weight)[sector]
        jacobian = basis @ arcs.normal.T
        covariance = np.linalg.inv(jacobian * weight @ jacobian.T + np.eye(2))
        point = unit(point - covariance @ jacobian @ (weight * miss) @ basis)
    return point, float(np.sqrt(np.linalg.eigvalsh(covariance)[-1]))


def _significance(arcs: Arcs, point: Floats) -> tuple[float, float]:
    """Of the arcs that roughly aim at a point, measure how many more hit it exactly than chance would have.

    Returns that excess in standard deviations, and as a share of the most that it could be. Trees aim roughly at the
    zenith too, but only built edges hit it.
    """
    miss, variance = _misses(arcs, point, BUILT_LEAN)
    chance = HIT_DEVIATIONS * np.sqrt(variance) / NATURAL_LEAN  # that an arc with a rough aim hits by luck
    counted = (abs(miss) < NATURAL_LEAN) & (chance < 0.5)  # a vaguer arc hits more often than not, and proves nothing
    hit = (abs(miss) < chance * NATURAL_LEAN)[counted]
    chance = chance[counted]
    weight = -np.log(chance)  # an unlikely hit counts for more
    excess = float(weight @ (hit - chance))
    largest_excess = float(weight @ (1 - chance))
    # Adding 1 to each divisor keeps a handful of arcs from scoring well.
    deviation = np.sqrt(weight**2 @ (chance * (1 - chance)) + 1)
    return excess / deviation, excess / (largest_excess + 1)
