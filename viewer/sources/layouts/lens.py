"""What the fisheye layouts share. Lengths are in heights of the picture."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from viewer.core.projections import Vector

if TYPE_CHECKING:
    from PIL.Image import Image

Axes = tuple[Vector, Vector, Vector]  # a lens's right, up and ahead
AHEAD: Axes = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
BEHIND: Axes = ((-1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, -1.0))


class LensArea(NamedTuple):
    """The columns of the picture that are one lens's."""

    left: float
    right: float


class Circle(NamedTuple):
    x: float
    y: float
    radius: float

    def room(self, frame: LensArea) -> float:
        """The radius of the largest circle about the centre that the frame doesn't cut."""
        return min(self.radius, self.x - frame.left, frame.right - self.x, self.y, 1 - self.y)

    def uniform(self, field: float, aspect: float) -> Any:
        """The centre in uv, and how far uv moves for a radian."""
        scale = self.radius / math.radians(field / 2)
        return self.x / aspect, self.y, scale / aspect, -scale


def inscribed(frame: LensArea) -> Circle:
    return Circle((frame.left + frame.right) / 2, 0.5, min(frame.right - frame.left, 1) / 2)


def surround(image: "Image", count: int) -> int | None:
    """0 or 255, if the corners of `count` frames side by side are all dark or all white. Few photos get past this."""
    width, side = image.width // count, min(image.width // count, image.height) // 40
    if side < 1:
        return None
    corners = [
        image.crop((frame * width + x, y, frame * width + x + side, y + side)).convert("L").reduce(side).tobytes()[0]
        for frame in range(count)
        for x in (side // 2, width - side - side // 2)
        for y in (side // 2, image.height - side - side // 2)
    ]
    # The sun lights up the barrel on its own side.
    if max(corners) < 110 and sorted(corners)[len(corners) // 2] < 70:
        return 0
    return 255 if min(corners) > 235 else None
