"""Finds the straight edges of an equirectangular picture, as arcs of great circles.

It goes in three steps. Edge pixels are found as in Canny's detector: blur, take the gradient, and keep its ridges.
They are linked into chains. The chains are cut at their corners, and a great circle is fitted to each piece.

For speed, each step works on all pixels or chains at once in numpy. So the chains lie end to end in one array of
points, and a chain is a start in that array and a count.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

DEGREE = np.pi / 180
FAINTEST_GRADIENT = 1.5  # grey levels per pixel
HIGHEST_LATITUDE = 70 * DEGREE  # nearer the poles lie tripods and logos, and pixels are too narrow
SHORTEST_ARC_PIXELS = 10
LONGEST_ARC = 2  # radians; toward half a circle, an arc's two ends no longer fix its plane
LARGEST_BEND_PIXELS = 0.8  # how far an edge may stray from its chord
LINK_COSINE = 0.9  # neighbours are linked only if their tangents agree this well, which is within 26°
# The steps (right, down) to a pixel's eight neighbours, in order of angle.
NEIGHBOURS = np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)], np.int8).T

# Chains are followed by pointer jumping, in which n rounds go 2**n pixels back.
_SHORT_CHAIN_ROUNDS = 3  # chains within this reach are texture, and most are
_LONG_CHAIN_ROUNDS = 12  # enough for a chain that goes twice around the picture
_CORRELATED_PIXELS = 4  # blurring makes about this many neighbours err alike
_LEAST_SCATTER_PIXELS = 0.04  # no edge is placed better than this, however clean it looks


class Arcs(NamedTuple):
    """Arcs of great circles. Each field has one row for each arc."""

    normal: Floats  # of the arc's plane
    middle: Floats  # a unit vector
    length: Floats  # radians
    slant_error: Floats  # the standard error of the way that it points, in radians

    def only(self, chosen: Indices | Mask) -> "Arcs":
        return Arcs(*(field[chosen] for field in self))


def unit(vectors: Floats) -> Floats:
    """Scale vectors to length 1. A zero vector stays zero."""
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12))


def dot(a: Floats, b: Floats) -> Floats:
    """Return the dot products of vectors, row by row."""
    return np.asarray(np.einsum("...i,...i", a, b))


def tangents(up: Floats) -> Floats:
    """Return two unit vectors at right angles to `up` and to each other."""
    right = unit(np.array([up[1], -up[0], 0]))
    return np.stack([right, np.cross(right, up)])


def trace_edges(grey: Floats, blank: Mask) -> tuple[Floats, Indices]:
    """Return unit vectors along the picture's edges, one chain after another, and the index where each chain starts.

    `blank` marks the pixels that the photo doesn't cover. Their border is no edge.
    """
    height, width = grey.shape
    polar_rows = int(height * (0.5 - HIGHEST_LATITUDE / np.pi))
    grey = grey[polar_rows : height - polar_rows]
    blank = blank[polar_rows : height - polar_rows].copy()
    blank[[0, -1]] = True  # np.roll wraps, which is right for columns but not for rows
    for axis in (0, 1, 0, 1):
        grey = (np.roll(grey, 1, axis) + np.roll(grey, -1, axis) + 2 * grey) / 4
    for axis, step in ((0, 1), (1, 1), (0, 3), (1, 3)):  # widen it as far as the blur and the gradient reach
        blank |= np.roll(blank, step, axis) | np.roll(blank, -step, axis)

    # An edge pixel has a stronger gradient than its two neighbours across the edge.
    across, down = ((np.roll(grey, -1, axis) - np.roll(grey, 1, axis)) / 2 for axis in (1, 0))
    gradient = np.sqrt(across * across + down * down)
    upright = abs(across) > abs(down)
    before, after = (np.where(upright, np.roll(gradient, step, 1), np.roll(gradient, step, 0)) for step in (1, -1))
    on_edge = np.flatnonzero((gradient > FAINTEST_GRADIENT) & (gradient > before) & (gradient >= after) & ~blank)

    # From here on, each array has one entry for each edge pixel.
    across, down, gradient, before, after = (each.take(on_edge) for each in (across, down, gradient, before, after))
    upright = upright.take(on_edge)
    row, column = np.divmod(on_edge, width)
    order, starts = _order_chains(_link(row, column, -down / gradient, across / gradient, grey.shape))

    # The edge itself lies at the top of a parabola through the three gradients.
    shift = (after - before) / (2 * ((gradient - before) + (gradient - after)))
    x = column + 0.5 + np.where(upright, shift, 0)
    y = row + polar_rows + 0.5 + np.where(upright, 0, shift)
    longitude = (x[order] / width - 0.5) * 2 * np.pi
    latitude = (0.5 - y[order] / height) * np.pi
    radius = np.cos(latitude)
    return np.stack([np.sin(longitude) * radius, np.sin(latitude), np.cos(longitude) * radius], -1), starts


def _link(row: Indices, column: Indices, x: Floats, y: Floats, shape: tuple[int, ...]) -> Indices:
    """Return the index of each edge pixel's predecessor: the pixel whose tangent (x, y) leads to it, or else itself."""
    height, width = shape
    own = np.arange(len(row))
    index_at = np.full(height * width, -1, np.int32)
    index_at[row * width + column] = own

    # Each pixel picks its successor among the three neighbours that lie most nearly along its tangent.
    octant = np.rint(np.arctan2(y, x) * 4 / np.pi).astype(np.intp)
    successor = own
    best_score = np.zeros_like(x)
    for turn in (0, -1, 1):
        right, down = np.roll(NEIGHBOURS, -turn, 1).take(octant, 1)
        other = index_at[(row + down) * width + (column + right) % width].astype(np.intp)
        alike = (other >= 0) & (x * x[other] + y * y[other] > LINK_COSINE)
        score = np.where(alike, (x * right + y * down) / (right * right + down * down), 0)
        successor = np.where(score > best_score, other, successor)
        best_score = np.maximum(score, best_score)

    # Where several pixels picked the same successor, the first of them wins.
    nobody = len(own)
    predecessor = np.full(len(own), nobody)
    np.minimum.at(predecessor, successor[best_score > 0], own[best_score > 0])
    return np.where(predecessor < nobody, predecessor, own)


def _order_chains(predecessor: Indices) -> tuple[Indices, Indices]:
    """Return the pixels of the long chains in order, and where in that list each chain starts.

    A chain's head is the pixel that is its own predecessor.
    """
    # Drop the short chains, and number the remaining pixels afresh.
    head = predecessor
    for _ in range(_SHORT_CHAIN_ROUNDS):
        head = head[head]
    is_long = (predecessor[head] != head) | (np.bincount(head)[head] > 2**_SHORT_CHAIN_ROUNDS)
    kept = np.flatnonzero(is_long)
    predecessor = (np.cumsum(is_long) - 1)[predecessor[kept]]
    own = np.arange(len(kept))

    # A loop has no head, so cut each one at its lowest index.
    head, lowest = predecessor, own
    for _ in range(_LONG_CHAIN_ROUNDS):
        lowest = np.minimum(lowest, lowest[head])
        head = head[head]
    in_loop = predecessor[head] != head
    head = np.where(in_loop & (lowest == own), own, predecessor)

    # Count each pixel's steps from its head. Then sort by head, and within a chain by that count.
    rank = (head != own).astype(np.intp)
    for _ in range(_LONG_CHAIN_ROUNDS):
        rank = rank + rank[head]
        head = head[head]
    above_any_rank = 2 ** (_LONG_CHAIN_ROUNDS + 1)
    order = np.argsort(head * above_any_rank + rank, kind="stable")
    return kept[order], np.flatnonzero(rank[order] == 0)


def fit_arcs(points: Floats, starts: Indices, pixel_angle: float) -> Arcs:
    """Cut the chains from `trace_edges` where they bend, and fit a great circle to each piece.

    `pixel_angle` is the height of one pixel, in radians.
    """
    starts, counts = _straight_pieces(points, starts, pixel_angle)
    starts, counts = starts + 1, counts - 2  # the ends curl
    members, _, offsets = _expand_ranges(starts, counts)
    # The best plane's normal is the axis along which a piece's points spread least.
    spread, axes = np.linalg.eigh(np.add.reduceat(points[members, :, None] * points[members, None], offsets))
    scatter = abs(spread[:, 0]) / (counts - _CORRELATED_PIXELS) + (_LEAST_SCATTER_PIXELS * pixel_angle) ** 2
    first, last = points[starts], points[starts + counts - 1]
    return Arcs(
        normal=axes[..., 0],
        middle=unit(first + last),
        length=np.arccos(np.minimum(dot(first, last), 1)),
        slant_error=np.sqrt(_CORRELATED_PIXELS * scatter / spread[:, 1]),
    )


def _straight_pieces(points: Floats, starts: Indices, pixel_angle: float) -> tuple[Indices, Indices]:
    """Split chains at the point furthest from their chord until all are straight, as Douglas and Peucker do.

    Returns the start and the count of each piece that is long enough to use.
    """
    counts = np.diff(starts, append=len(points))
    straight_starts = [starts[:0]]
    straight_counts = [counts[:0]]
    while (long_enough := counts >= SHORTEST_ARC_PIXELS).any():
        starts, counts = starts[long_enough], counts[long_enough]
        members, piece, offsets = _expand_ranges(starts, counts)
        chord_normal = unit(np.cross(points[starts], points[starts + counts - 1]))
        distance = abs(dot(points[members], chord_normal[piece]))
        furthest = np.maximum.reduceat(distance, offsets)
        too_long = counts * pixel_angle > LONGEST_ARC
        split = (furthest > LARGEST_BEND_PIXELS * pixel_angle) | too_long
        straight_starts.append(starts[~split])
        straight_counts.append(counts[~split])

        corner = np.maximum.reduceat(np.where(distance == furthest[piece], members, 0), offsets) - starts
        corner = np.where(too_long, counts // 2, corner)
        starts = np.concatenate([starts[split], (starts + corner + 1)[split]])
        counts = np.concatenate([corner[split], (counts - corner - 1)[split]])
    return np.concatenate(straight_starts), np.concatenate(straight_counts)


def _expand_ranges(starts: Indices, counts: Indices) -> tuple[Indices, Indices, Indices]:
    """Return every index in some ranges, the range that each is in, and where in that list each range begins."""
    owner = np.repeat(np.arange(len(starts)), counts)
    offsets = np.cumsum(counts) - counts
    return np.arange(len(owner)) + (starts - offsets)[owner], owner, offsets
