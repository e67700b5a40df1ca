"""How a picture lies on the sphere."""

import math
from typing import NamedTuple

from viewer.core.projections import Size

LAYOUT_NAMES = {
    "auto": "Automatic",
    "equirectangular": "Equirectangular",
    "cylindrical": "Cylindrical",
    "flat": "Ordinary photo",
    "stereo-tb": "Stereo, top and bottom",
    "stereo-sbs": "Stereo, side by side",
    "cube": "Cube map",
}
LAYOUTS = tuple(LAYOUT_NAMES)
_CUBE_SHAPES = (4 / 3, 3 / 4, 6, 1 / 6, 3 / 2)

# An ordinary photo stands far away, so that panning over it shows no perspective.
FLAT_DEGREES = 12.0


class Layout(NamedTuple):
    """A mapping and what it covers, in degrees. `top` and `bottom` are latitudes on the centre line."""

    mapping: str = "equirectangular"  # or cylindrical, flat, cube
    haov: float = 360.0
    top: float = 90.0
    bottom: float = -90.0
    yaw: float = 0.0  # of the picture's middle
    stereo: str = ""  # "tb" or "sbs" when the file holds two eyes
    back_turned: bool = False  # a vertical cross stores the cube's back face upside down

    @property
    def name(self) -> str:
        return f"stereo-{self.stereo}" if self.stereo else self.mapping

    @property
    def vaov(self) -> float:
        return self.top - self.bottom

    @property
    def voffset(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def wraps(self) -> bool:
        return self.haov >= 360

    @property
    def whole(self) -> bool:
        return self.wraps and self.top >= 90 and self.bottom <= -90

    def pixels_per_radian(self, size: Size) -> float:
        """How finely a picture (or a cube's face) of this size resolves the scene, at its middle."""
        if self.mapping == "cube":
            return size[0] / 2
        if self.mapping == "flat":
            return size[0] / 2 / math.tan(math.radians(self.haov / 2))
        return max(size[0] / math.radians(self.haov), size[1] / math.radians(self.vaov) / 2)


def near(size: Size, aspect: float) -> bool:
    return abs(size[0] / size[1] / aspect - 1) <= 0.02


def fitting_layouts(size: Size) -> list[str]:
    """Those that a picture of this shape could have."""
    cube = any(near(size, aspect) for aspect in _CUBE_SHAPES)
    return ["auto", *["cube"] * cube, *(name for name in LAYOUTS if name not in ("auto", "cube"))]


def cylinder(size: Size, radius: float, above: float | None = None, yaw: float = 0.0) -> Layout:
    """A picture on a cylinder whose radius is in pixels, with `above` rows (else half) over the horizon."""
    width, height = size
    above = height / 2 if above is None else above
    top, bottom = (math.degrees(math.atan(rows / radius)) for rows in (above, above - height))
    return Layout("cylindrical", snapped(math.degrees(width / radius)), top, bottom, yaw)


def flat(size: Size) -> Layout:
    distance = max(size) / 2 / math.tan(math.radians(FLAT_DEGREES / 2))
    right, top = (math.degrees(math.atan(side / 2 / distance)) for side in size)
    return Layout("flat", 2 * right, top, -top)


def snapped(haov: float) -> float:
    """Sizes get rounded to pixels; a sliver missing from the full circle would show as a black line."""
    return 360.0 if haov > 359.8 else haov
