"""Finding "up" in a crooked panorama, from its upright edges or a sea horizon.

`edges` finds the picture's straight edges. `zenith` looks for the point where the upright ones meet, and `horizon` for
a sea horizon. Each declines unless it is sure, because a wrong answer is worse than none.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from viewer.core.straighten.edges import DEGREE, Floats, fit_arcs, trace_edges
from viewer.core.straighten.horizon import up_from_horizon
from viewer.core.straighten.zenith import up_from_uprights

SIZE = (2048, 1024)  # of the picture that the thresholds were chosen for
SMALLEST_TILT = DEGREE  # a smaller tilt may be our own error, or the lean of old walls in a level picture
HORIZON_ROWS = 256  # in a copy this small, even a hazy horizon is an edge
LARGEST_DISAGREEMENT = 1.5 * DEGREE  # between the two methods, when both answer


def find_up(picture: NDArray[np.uint8]) -> tuple[float, float, float] | None:
    """Return the world's up in the axes of an equirectangular sphere (x right, y up, z ahead), or None if unsure.

    Pure black stands for what the photo doesn't cover. A picture within 1° of level gets exactly (0, 1, 0).
    """
    red, green, blue = np.moveaxis(picture, -1, 0)
    grey = np.float32(0.3) * red + np.float32(0.5) * green + np.float32(0.2) * blue
    blank = grey == 0
    points, starts = trace_edges(grey, blank)
    by_uprights = up_from_uprights(fit_arcs(points, starts, pixel_angle=np.pi / len(grey)))

    factor = max(1, len(grey) // HORIZON_ROWS)
    colours = np.stack([_shrink(channel, factor) for channel in (red, green, blue)], -1)
    points, starts = trace_edges(_shrink(grey, factor), _shrink(blank, factor) > 0)
    by_horizon = up_from_horizon(colours, points, fit_arcs(points, starts, pixel_angle=np.pi / len(colours)))

    up = by_horizon if by_uprights is None else by_uprights
    if up is None:
        return None
    if by_horizon is not None and up @ by_horizon < np.cos(LARGEST_DISAGREEMENT):
        return None  # either may be the wrong one: a boat heels, and a blue roof passes for the sea
    x, y, z = (0, 1, 0) if up[1] > np.cos(SMALLEST_TILT) else up
    return float(x), float(y), float(z)


def _shrink(channel: NDArray[Any], factor: int) -> Floats:
    """Shrink one channel of a 2:1 picture by averaging blocks of `factor` × `factor` pixels."""
    rows = len(channel) // factor
    columns = 2 * rows
    row_sums = channel[: rows * factor, : columns * factor].reshape(rows, factor, -1).sum(1, np.float32)
    return np.asarray(row_sums.reshape(rows, columns, factor) @ np.full(factor, factor**-2.0, np.float32))
