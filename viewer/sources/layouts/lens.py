"""What the fisheye layouts share: a lens's axes, and its circle in the picture.

Places and lengths are in heights of the picture, from its top left corner, so they hold for a copy of any size.
"""

import math
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.projections import Vector

if TYPE_CHECKING:
    from PIL.Image import Image

Axes = tuple[Vector, Vector, Vector]  # a lens's right, up and ahead
AHEAD: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
BEHIND: Axes = ((-1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, -1.0))

_PATCHES_ALONG_A_SIDE = 40  # which sets the size of the patch that is looked at in each corner
# Limits on those patches' grey values. One may be far from black, since the sun lights up the barrel on its own side.
_BRIGHTEST_DARK_CORNER = 110
_BRIGHTEST_USUAL_DARK_CORNER = 70
_DARKEST_WHITE_CORNER = 235


class LensArea(NamedTuple):
    """The columns of the picture that are one lens's."""

    left: float
    right: float


class Circle(NamedTuple):
    """The circle that a fisheye lens casts in the picture."""

    x: float
    y: float
    radius: float

    def room(self, area: LensArea) -> float:
        """Return the radius up to which no edge of the lens's area cuts this circle."""
        return min(self.radius, self.x - area.left, area.right - self.x, self.y, 1 - self.y)

    def uniform(self, field: float, aspect: float) -> tuple[float, float, float, float]:
        """Return the centre's u and v, and how far u and v move for a radian, for a lens of `field` degrees."""
        scale = self.radius / math.radians(field / 2)
        return self.x / aspect, self.y, scale / aspect, -scale


def inscribed(area: LensArea) -> Circle:
    """Return the largest circle that fits in the middle of a lens's area."""
    return Circle(x=(area.left + area.right) / 2, y=0.5, radius=min(area.right - area.left, 1) / 2)


def surround(image: "Image", count: int) -> int | None:
    """Return the grey value round the circles of `count` lenses side by side: 0, 255, or None if there is no surround.

    Only the corners of each lens's area are looked at. It is a quick test that few ordinary photos pass.
    """
    area_width = image.width // count
    side = min(area_width, image.height) // _PATCHES_ALONG_A_SIDE
    if side < 1:
        return None
    inset = side // 2
    corners = sorted(
        _mean_grey(image, lens * area_width + x, y, side)
        for lens in range(count)
        for x in (inset, area_width - side - inset)
        for y in (inset, image.height - side - inset)
    )
    if corners[-1] < _BRIGHTEST_DARK_CORNER and corners[len(corners) // 2] < _BRIGHTEST_USUAL_DARK_CORNER:
        return 0
    if corners[0] > _DARKEST_WHITE_CORNER:
        return 255
    return None


def _mean_grey(image: "Image", left: int, top: int, side: int) -> int:
    patch = image.crop((left, top, left + side, top + side)).convert("L")
    return patch.reduce(side).tobytes()[0]
