"""The base of the layouts that show one rectangle of a map of the sphere, as shaders/rectangle.glsl draws it."""

import math
from typing import Any

from viewer.core.layout import Layout, Mapping
from viewer.core.panorama import Overrides
from viewer.core.projections import Size
from viewer.core.view import clamp, wrap

VERY_WIDE = 2.5  # a ratio of width to height that is past any screen's, film's or camera's own
_NO_EDGE = 1e6  # in uv; stands for an edge that can't be reached
_NEARLY_FULL_CIRCLE = 359.8  # degrees


class Rectangle(Mapping):
    """A mapping from longitude and latitude to a map's x and y. Subclasses choose the map."""

    highest = math.inf  # the latitude that the map can reach

    def height(self, latitude: float) -> float:
        """Return the map's y at a latitude."""
        return math.tan(math.radians(latitude))

    def width(self, haov: float) -> float:
        """Return how much of the map's x a horizontal angle spans."""
        return haov / 180

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        top = self.height(layout.top)
        bottom = self.height(layout.bottom)
        left_edge, right_edge = (-_NO_EDGE, _NO_EDGE) if layout.wraps else (0.0, 1.0)
        top_edge = -_NO_EDGE if layout.top >= 90 else 0.0
        bottom_edge = _NO_EDGE if layout.bottom <= -90 else 1.0
        return {
            "origin": (wrap(layout.yaw) / 180, top),
            "stretch": (1 / self.width(layout.haov), 1 / (top - bottom)),
            "circle": 360 / layout.haov,
            "edges": (left_edge, top_edge, right_edge, bottom_edge),
        }

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return max(size[0] / math.radians(layout.haov), size[1] / math.radians(layout.vaov) / 2)


def with_angles(layout: Layout, overrides: Overrides) -> Layout:
    """Replace the angles that the user gives. As in Pannellum, a picture given its haov is centred on yaw 0."""
    if layout.flat or not isinstance(layout.mapping, Rectangle):
        return layout
    highest = layout.mapping.highest
    if overrides.haov is not None:
        layout = layout._replace(haov=overrides.haov, yaw=0.0)
    if overrides.vaov is None and overrides.voffset is None:
        return layout
    vaov = layout.vaov if overrides.vaov is None else overrides.vaov
    middle = layout.voffset if overrides.voffset is None else overrides.voffset
    top = clamp(middle + vaov / 2, 1 - highest, highest)
    bottom = clamp(middle - vaov / 2, -highest, highest - 1)
    return layout._replace(top=top, bottom=bottom)


def snapped(haov: float) -> float:
    """Round an angle up to the full circle if it lacks only a sliver, which would show as a black line."""
    return 360.0 if haov > _NEARLY_FULL_CIRCLE else haov
