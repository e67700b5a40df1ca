"""The band round the seam, unrolled: each half of the sphere's brightness on one grid, for matching.

A row of the grid lies so many degrees behind the seam, and a column at one angle round it. The grid is the same for
every camera and size of picture. A layout says where its points lie in the picture, with `BandPlaces`, and the
brightness is read straight from a photo's grey copy or a video frame's first plane.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.video import Frame, Turn
from viewer.sources.layouts.stitching.sampler import Array

ROW_DEGREES = 1 / 3
MIDDLE_ROW = 30  # the seam's own
OFFSETS = (np.arange(2 * MIDDLE_ROW + 1) - MIDDLE_ROW) * ROW_DEGREES  # of each row, in degrees behind the seam
COLUMNS = 720
ANGLES = 360  # the places round the seam at which anything is decided, each of which is two columns

_TAP_SPREAD = 2 / 3  # of the distance between rows: how far apart the samples for one point are
_SHADOW_OFFSET = 16  # of 255; added before a logarithm, which would otherwise magnify the noise in shadows
_LIMITED_BLACK = 16
_LIMITED_SPAN = 219


@dataclass(frozen=True, eq=False)
class BandPlaces:
    """Where the grid's points lie in the picture. Each array is by lens (the front one first), row and column."""

    u: Array  # 0 to 1, from the top left
    v: Array
    seen: Array  # whether the lens sees the point
    step: float  # how far v moves for the distance between two rows, which is how large a point is


class Band(NamedTuple):
    """The logarithm of the brightness at the grid's points. Each array is by lens, row and column."""

    values: Array
    seen: Array

    @property
    def reach(self) -> Array:
        """The degrees past the seam that each lens sees, by lens and angle. It is negative if one falls short."""
        rows_seen = self.seen.sum(axis=1).reshape(2, ANGLES, -1).min(axis=2)
        return (rows_seen - MIDDLE_ROW - 1) * ROW_DEGREES


class _Storage(NamedTuple):
    """How one array holds a part of the picture."""

    box: Box  # the part, in the picture as it is stored
    stride: int  # samples from one row to the next


def band_of_grey(places: BandPlaces, grey: Array) -> Band:
    """Read the band from a picture's grey values, which are by row and column."""
    height, width = grey.shape
    storage = _Storage(Box(0, 0, width, height), stride=width)
    return _band(places, _read(places, _taps(places, (width, height), Turn(), (storage,)), [grey.ravel()]))


def band_of_frame(places: BandPlaces, frame: Frame) -> Band:
    """Read the band from a video frame's luma, touching no other pixels. Every decoder's frames give the same."""
    sampling = frame.sampling
    sample_type = np.uint8 if sampling.bits == 8 else np.uint16
    parts = frame.parts(0)
    arrays = [np.frombuffer(data, sample_type, len(data) // sampling.sample_bytes) for data, _, _ in parts]
    storages = tuple(_Storage(box, stride // sampling.sample_bytes) for _, stride, box in parts)
    grey = _read(places, _cached_taps(places, frame.size, frame.turn, storages), arrays)

    stored_bits = 8 * sampling.sample_bytes if sampling.paired else sampling.bits
    grey /= 2 ** (stored_bits - 8)
    if not frame.colour.full_range:
        grey = np.maximum(grey - _LIMITED_BLACK, 0) * (255 / _LIMITED_SPAN)
    return _band(places, grey)


def _band(places: BandPlaces, grey: Array) -> Band:
    return Band(np.log(grey + _SHADOW_OFFSET), places.seen)


class _Taps(NamedTuple):
    """The four samples of one array whose weighted sum is each of the points that lie in that array."""

    points: Array  # a mask of those, by lens, row and column
    indices: Array  # by tap and point
    weights: Array


def _read(places: BandPlaces, all_taps: list[_Taps], arrays: list[Array]) -> Array:
    grey = np.zeros(places.seen.shape, np.float32)
    for taps, array in zip(all_taps, arrays, strict=True):
        grey[taps.points] = np.einsum("tp,tp->p", array.take(taps.indices).astype(np.float32), taps.weights)
    return grey


def _taps(places: BandPlaces, size: Size, turn: Turn, storages: tuple[_Storage, ...]) -> list[_Taps]:
    """Work out the taps for each array of a picture. Points that a lens doesn't see get none.

    In a small picture they interpolate between the four nearest pixels. In a large one they are spread over the point,
    which averages out noise and detail that is finer than the grid.
    """
    spread = max(1, round(places.step * size[1] * _TAP_SPREAD))  # in pixels
    width, height = turn.size(size)
    u, v = (places.v, places.u) if turn.swap else (places.u, places.v)
    x = width * (1 - u if turn.reverse_x else u)
    y = height * (1 - v if turn.reverse_y else v)

    all_taps = []
    for box, stride in storages:
        points = places.seen & (x >= box.x) & (x <= box.x + box.width) & (y >= box.y) & (y <= box.y + box.height)
        columns, across = _two_taps(x[points] - box.x, box.width, spread)
        rows, down = _two_taps(y[points] - box.y, box.height, spread)
        indices = (rows[:, None] * stride + columns).reshape(4, -1)
        all_taps.append(_Taps(points, indices, weights=(down[:, None] * across).reshape(4, -1)))
    return all_taps


_cached_taps = lru_cache(maxsize=2)(_taps)  # for both videos of a comparison


def _two_taps(position: Array, length: int, spread: int) -> tuple[Array, Array]:
    """Return the pixels on either side of each position along one axis, and the weights that put their mean on it."""
    centre = position - 0.5
    first = np.floor(centre - (spread - 1) / 2)
    share = ((centre - first) / spread).astype(np.float32)
    pixels = np.clip(np.stack([first, first + spread]), 0, length - 1).astype(np.intp)
    return pixels, np.stack([1 - share, share])
