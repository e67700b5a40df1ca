"""Eqs. 1–8 of Matthew Petroff's Pannellum Equirectangular Projection Reference, for the CPU's few points.

Points are in pixels from the picture's centre, y up. Directions are (longitude, latitude) in degrees.
"""

import math
from typing import Any

from viewer.core.projections import PROJECTIONS, Point, Size, Vector, focal_length
from viewer.core.view import View

Direction = tuple[float, float]


class Camera:
    def __init__(self, view: View, size: Size) -> None:
        self.view, self._size = view, size
        self.focal = focal_length(view.projection, view.hfov, size[0])
        self._projection = PROJECTIONS[view.projection]
        self._sin, self._cos = math.sin(math.radians(view.pitch)), math.cos(math.radians(view.pitch))

    def ray(self, point: Point) -> Vector | None:
        """The unit ray through a point, before pitch and yaw."""
        x, y = _turned(point, self.view.roll)
        ray = self._projection.ray(x / self.focal, y / self.focal)
        if ray is None:
            return None
        length = math.hypot(*ray)
        return ray[0] / length, ray[1] / length, ray[2] / length

    def direction(self, point: Point) -> Direction | None:
        """Eqs. 7–8: screen to sphere."""
        ray = self.ray(point)
        if ray is None:
            return None
        x, y, f = ray
        depth = f * self._cos - y * self._sin
        latitude = math.atan2(y * self._cos + f * self._sin, math.hypot(x, depth))
        return math.degrees(math.atan2(x, depth)) + self.view.yaw, math.degrees(latitude)

    def point(self, direction: Direction) -> Point | None:
        """Eqs. 1–6: sphere to screen."""
        x, y, divisor = self.project(unit_vector(direction), math)
        return (x / divisor, y / divisor) if divisor > 1e-9 else None

    def sees(self, direction: Direction, share: float = 1.0) -> bool:
        """Whether it falls within the middle `share` of the picture's width and height."""
        point = self.point(direction)
        return point is not None and all(abs(point[axis]) <= share / 2 * self._size[axis] for axis in (0, 1))

    def project(self, vector: Any, maths: Any) -> Any:
        """As `Projection.point`, but from the world's unit vectors and to pixels."""
        x, y, z = vector
        x, z = _turned((x, z), self.view.yaw)
        x, y, divisor = self._projection.point(x, y * self._cos - z * self._sin, y * self._sin + z * self._cos, maths)
        return *_turned((x * self.focal, y * self.focal), -self.view.roll), divisor


def unit_vector(direction: Direction) -> Vector:
    longitude, latitude = map(math.radians, direction)
    return math.sin(longitude) * math.cos(latitude), math.sin(latitude), math.cos(longitude) * math.cos(latitude)


def _turned(point: Point, degrees: float) -> Point:
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return point[0] * cos - point[1] * sin, point[0] * sin + point[1] * cos
