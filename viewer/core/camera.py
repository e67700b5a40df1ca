"""Eqs. 1–8 of Matthew Petroff's Pannellum Equirectangular Projection Reference, for the CPU's few points.

Points are in pixels from the picture's centre, y up. Directions are (longitude, latitude) in degrees.
"""

import math
from typing import Any

from viewer.core.projections import PROJECTIONS, Point, Size, Vector, focal_length
from viewer.core.view import View

Direction = tuple[float, float]

_SMALLEST_DIVISOR = 1e-9  # at or below this, a direction has no place on the screen: it is behind the camera, say


class Camera:
    """Converts between points on the screen and directions on the sphere, for one view at one size."""

    def __init__(self, view: View, size: Size) -> None:
        self.view = view
        self._size = size
        self.focal = focal_length(view.projection, view.hfov, size[0])
        self._projection = PROJECTIONS[view.projection]
        self._sin_pitch = math.sin(math.radians(view.pitch))
        self._cos_pitch = math.cos(math.radians(view.pitch))

    def ray(self, point: Point) -> Vector | None:
        """Return the unit ray through a point, before pitch and yaw are applied. It is None off the sphere."""
        x, y = _rotated(point, self.view.roll)
        ray = self._projection.ray(x / self.focal, y / self.focal)
        if ray is None:
            return None
        length = math.hypot(*ray)
        return ray[0] / length, ray[1] / length, ray[2] / length

    def direction(self, point: Point) -> Direction | None:
        """Return the direction that a point shows (eqs. 7–8), or None if the point is off the sphere."""
        ray = self.ray(point)
        if ray is None:
            return None
        x, y, f = ray
        depth = f * self._cos_pitch - y * self._sin_pitch
        latitude = math.atan2(y * self._cos_pitch + f * self._sin_pitch, math.hypot(x, depth))
        return math.degrees(math.atan2(x, depth)) + self.view.yaw, math.degrees(latitude)

    def point(self, direction: Direction) -> Point | None:
        """Return the point that shows a direction (eqs. 1–6), or None if the projection has no place for it."""
        x, y, divisor = self.project(unit_vector(direction), math)
        return (x / divisor, y / divisor) if divisor > _SMALLEST_DIVISOR else None

    def sees(self, direction: Direction, share: float = 1.0) -> bool:
        """Return whether a direction falls within the middle `share` of the picture's width and height."""
        point = self.point(direction)
        return point is not None and all(abs(point[axis]) <= share / 2 * self._size[axis] for axis in (0, 1))

    def project(self, vector: Any, maths: Any) -> Any:
        """Project a unit vector of the world to (x, y, divisor). Its point is at x and y over the divisor, in pixels.

        The divisor is not positive where there is no such point. `maths` supplies hypot and atan2, so that the vector's
        three parts can be numbers or arrays.
        """
        x, y, z = vector
        x, z = _rotated((x, z), self.view.yaw)
        up = y * self._cos_pitch - z * self._sin_pitch
        ahead = y * self._sin_pitch + z * self._cos_pitch
        x, y, divisor = self._projection.point(x, up, ahead, maths)
        x, y = _rotated((x * self.focal, y * self.focal), -self.view.roll)
        return x, y, divisor


def unit_vector(direction: Direction) -> Vector:
    """Return a direction as a unit vector, with x to the right, y up and z ahead."""
    longitude, latitude = map(math.radians, direction)
    return math.sin(longitude) * math.cos(latitude), math.sin(latitude), math.cos(longitude) * math.cos(latitude)


def _rotated(point: Point, degrees: float) -> Point:
    """Rotate a point anticlockwise about the origin."""
    sin, cos = math.sin(math.radians(degrees)), math.cos(math.radians(degrees))
    return point[0] * cos - point[1] * sin, point[0] * sin + point[1] * cos
