"""Telling an equi-angular cube from a plain one whose faces lie the same way, and so join just as well.

Towards a face's edge, an equi-angular cube squeezes the scene and a plain one stretches it. So the detail across a
face, compared with the detail down it, grows towards the left and right edges in the first and shrinks in the second.
"""

import logging

import numpy as np
from numpy.typing import NDArray
from PIL import Image

log = logging.getLogger(__name__)

_BLOCKS = 20  # along each side of a face
_MARGIN = 3  # pixels left out at each edge, where there may be padding
_LEAST_SQUEEZE = 0.02


def is_equi_angular(sheet: Image.Image) -> bool:
    """Say whether the faces of a 3×2 sheet are squeezed towards their edges."""
    side = min(sheet.width // 3, sheet.height // 2)
    corners = [(x, y) for y in (0, side) for x in (0, side, 2 * side)]
    faces = [sheet.crop((x + _MARGIN, y + _MARGIN, x + side - _MARGIN, y + side - _MARGIN)) for x, y in corners]
    ratios = np.array([_across_against_down(face) for face in faces])
    outward = np.linspace(-0.95, 0.95, _BLOCKS) ** 2  # the square of each block's way from the middle to the edge
    all_faces = _slope(ratios, outward - outward[:, None])
    # The upper row counts again by itself: a scene changes less along the horizon than from floor to sky.
    upper_row = _slope(ratios[:3], outward - outward.mean())
    squeeze = (all_faces + upper_row) / 2
    log.info("its faces are squeezed by %.2f; from %.2f they are equi-angular", squeeze, _LEAST_SQUEEZE)
    return squeeze >= _LEAST_SQUEEZE


def _across_against_down(face: Image.Image) -> NDArray[np.float32]:
    """Return, for each block, the logarithm of the detail across it against the detail down it."""
    pixels = np.asarray(face, np.int16)
    first, second = (np.log(_detail(pixels, order, axis=1) / _detail(pixels, order, axis=0)) for order in (1, 2))
    return np.asarray((first + second) / 2, np.float32)


def _detail(pixels: NDArray[np.int16], order: int, axis: int) -> NDArray[np.float32]:
    """Return each block's mean first or second difference along an axis. Half a level more keeps it above zero."""
    changes = abs(np.diff(pixels, order, axis))
    summed = Image.fromarray((changes[..., 0] + changes[..., 1] + changes[..., 2]).astype(np.float32))
    return np.asarray(summed.resize((_BLOCKS, _BLOCKS), Image.Resampling.BOX), np.float32) + np.float32(0.5)


def _slope(values: NDArray[np.float32], trend: NDArray[np.float64]) -> float:
    """Return the least-squares slope of values against a trend whose mean is zero."""
    return float((values * trend).mean() / (trend**2).mean())
