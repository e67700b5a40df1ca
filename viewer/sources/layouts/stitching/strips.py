"""Places the grid for matching on a GoPro's sheet, whose seam is four strips that each lens has its own copy of."""

import numpy as np

from viewer.core.tiles import FACES
from viewer.sources.layouts.sheet import CLEAN_STRIP, FACE_DEGREES, EquiAngular
from viewer.sources.layouts.stitching.band import COLUMNS, OFFSETS, ROW_DEGREES, BandPlaces

# The faces that the seam crosses, anticlockwise from the right. For each, as it is stored: 1 if the front is to the
# right and that way round is downwards, or -1 if both are the other way.
_CROSSED_FACES = (("r", -1), ("u", 1), ("l", 1), ("d", -1))


def strip_places(sheet: EquiAngular) -> BandPlaces:
    """Return where the grid's points lie in a sheet with repeated strips."""
    quarters = (np.arange(COLUMNS) + 0.5) * len(_CROSSED_FACES) / COLUMNS + 0.5  # from the bottom of the right face
    crossed = quarters.astype(int) % len(_CROSSED_FACES)
    left, top, width, height = np.array([sheet.cells[FACES.index(face)] for face, _ in _CROSSED_FACES])[crossed].T
    sign = np.array([sign for _, sign in _CROSSED_FACES])[crossed]
    v = top + height * (0.5 + sign * (quarters % 1 - 0.5))

    reach = CLEAN_STRIP * sheet.repeated / 2  # in faces, as are the offsets
    behind = OFFSETS[:, None] / FACE_DEGREES
    x = 0.5 - sign * behind
    front_x = x + np.where(sign > 0, sheet.repeated, 0)  # the half on the right is stored a strip's width further on
    back_x = x + np.where(sign > 0, 0, sheet.repeated)
    u = left + width * np.stack([front_x, back_x])
    seen = np.stack([behind <= reach, behind >= -reach])
    step = float(height[0]) * ROW_DEGREES / FACE_DEGREES
    return BandPlaces(u, np.broadcast_to(v, u.shape), np.broadcast_to(seen, u.shape).copy(), step)
