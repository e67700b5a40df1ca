"""One fisheye circle."""

import math
from dataclasses import dataclass
from typing import Any

from viewer.core.layout import Layout, Mapping
from viewer.core.pose import Pose
from viewer.core.projections import Size
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, guessed
from viewer.sources.layouts.lens import Circle, LensArea, inscribed, surround

_AHEAD, _UP = Pose(), Pose(pitch=90.0)
# A part of the camera's name, its field and its pose. The first that matches counts.
_CAMERAS = (("sp360 4k", 235.0, _UP), ("sp360", 214.0, _UP), ("gopro fusion", 190.0, _AHEAD))


@dataclass(frozen=True)
class Fisheye(Mapping):
    name, label = "fisheye", "One fisheye circle"
    aspect: float
    circle: Circle
    degrees: float
    pose: Pose = _AHEAD

    @property
    def field(self) -> float:
        return self.degrees

    def shader(self, layout: Layout) -> str:
        return "fisheye"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        return {"lens": self.circle.uniform(self.degrees, self.aspect), "halfField": math.radians(self.degrees / 2)}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return self.circle.radius * size[1] / math.radians(self.degrees / 2)


def fisheye(clues: Clues, circle: Circle) -> Layout:
    """It covers what the frame leaves of the circle."""
    known = ((field, pose) for name, field, pose in _CAMERAS if name in clues.exif.camera.lower())
    usual, pose = next(known, (180.0, _AHEAD))
    field, aspect = clues.overrides.haov or clues.declared.field or usual, clues.size[0] / clues.size[1]
    across, top, bottom = (
        # A sliver off the rim is no reason to keep the view from it.
        field / 2 * (1.0 if room > 0.97 * circle.radius else room / circle.radius)
        for room in (min(circle.x, aspect - circle.x), circle.y, 1 - circle.y)
    )
    return Layout(Fisheye(aspect, circle, field, pose), 2 * across, min(top, 90.0), -min(bottom, 90.0))


def circle_of(clues: Clues) -> Circle | None:
    image, aspect = clues.thumbnail(), clues.size[0] / clues.size[1]
    if (colour := surround(image, 1)) is None:
        return None
    from viewer.sources.layouts.stitching.circles import find_circle

    return find_circle(image, aspect, LensArea(0.0, aspect), colour, enough=0.55)


def _fits(size: Size) -> bool:
    return 0.45 < size[0] / size[1] < 2.2


def _recognise(clues: Clues) -> Arrangement | None:
    if clues.stitched or clues.overrides.vaov or not _fits(clues.size) or not (circle := circle_of(clues)):
        return None
    layout = fisheye(clues, circle)
    facing = "ahead" if layout.mapping.pose.level else "up"
    field = "" if clues.overrides.haov else f" of {layout.mapping.field:.0f}°"
    return guessed(layout, f"guessed a fisheye{field}, facing {facing}")


def _assume(clues: Clues) -> Arrangement:
    aspect = clues.size[0] / clues.size[1]
    # With no surround, a square is filled to its sides, and an oblong to its corners.
    whole = inscribed(LensArea(0.0, aspect))
    if not 0.8 < aspect < 1.25 and surround(clues.thumbnail(), 1) is None:
        whole = whole._replace(radius=math.hypot(aspect, 1) / 2)
    return Arrangement(fisheye(clues, circle_of(clues) or whole))


READING = Reading(Fisheye.name, Fisheye.label, _recognise, _assume, _fits)
