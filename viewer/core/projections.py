"""Screen projections: each is one way from a point on the image plane to a ray, and back.

All share one focal length f: pixels per radian at the centre. shaders/projection.glsl holds the same rays.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

Point = tuple[float, float]
Vector = tuple[float, float, float]
Size = tuple[int, int]


class Projection(NamedTuple):
    """The formulas and zoom limits of one screen projection. The three fields of view are in degrees."""

    radius: Callable[[float], float]  # an angle along the x axis → its distance from the centre, over f
    angle: Callable[[float], float]  # the inverse of `radius`
    ray: Callable[[float, float], Vector | None]  # (x, y) / f → a ray; None off the sphere
    # A unit ray → (x, y) / f as two numerators and a divisor, which is not positive where the ray has no place.
    # The last argument supplies hypot and atan2, for numbers or for arrays.
    point: Callable[[Any, Any, Any, Any], Any]
    limit: float  # hfov must stay below this
    widest: float  # how far the wheel zooms out, across the window's longer side
    usual: float  # the hfov at which the projection looks its best
    radial: bool = True  # whether it is the same all round its axis


def _half_tangent(angle: float) -> float:
    return 2 * math.tan(angle / 2)


def _half_tangent_angle(radius: float) -> float:
    return 2 * math.atan(radius / 2)


def _fisheye_ray(x: float, y: float) -> Vector | None:
    angle = math.hypot(x, y)
    if angle > math.pi:
        return None
    shrink = math.sin(angle) / angle if angle else 1.0
    return x * shrink, y * shrink, math.cos(angle)


def _fisheye_point(x: Any, y: Any, z: Any, maths: Any) -> Any:
    off_axis = maths.hypot(x, y) + 1e-12  # never zero, which would give 0 / 0 at the centre
    return x, y, off_axis / maths.atan2(off_axis, z)


def _equirectangular_ray(x: float, y: float) -> Vector | None:
    if abs(x) > math.pi or abs(y) > math.pi / 2:
        return None
    return math.sin(x) * math.cos(y), math.sin(y), math.cos(x) * math.cos(y)


def _equirectangular_point(x: Any, y: Any, z: Any, maths: Any) -> Any:
    return maths.atan2(x, z), maths.atan2(y, maths.hypot(x, z)), 1.0


def _identity(value: float) -> float:
    return value


PROJECTIONS: dict[str, Projection] = {
    "rectilinear": Projection(
        radius=math.tan,
        angle=math.atan,
        ray=lambda x, y: (x, y, 1.0),
        point=lambda x, y, z, _: (x, y, z),
        limit=180,
        widest=140,
        usual=100,
    ),
    "stereographic": Projection(
        radius=_half_tangent,
        angle=_half_tangent_angle,
        ray=lambda x, y: (x, y, 1 - (x * x + y * y) / 4),
        point=lambda x, y, z, _: (x, y, (1 + z) / 2),
        limit=360,
        widest=330,
        usual=170,
    ),
    "fisheye": Projection(
        radius=_identity,
        angle=_identity,
        ray=_fisheye_ray,
        point=_fisheye_point,
        limit=1000,
        widest=660,
        usual=200,
    ),
    "pannini": Projection(
        radius=_half_tangent,
        angle=_half_tangent_angle,
        ray=lambda x, y: (x, y, 1 - x * x / 4),
        point=lambda x, y, z, maths: (x, y, (maths.hypot(x, z) + z) / 2),
        limit=360,
        widest=230,
        usual=150,
        radial=False,
    ),
    "equirectangular": Projection(
        radius=_identity,
        angle=_identity,
        ray=_equirectangular_ray,
        point=_equirectangular_point,
        limit=1000,
        widest=360,
        usual=360,
        radial=False,
    ),
}


def focal_length(projection: str, hfov: float, width: float) -> float:
    """Return the focal length, in pixels, at which `hfov` degrees span `width` pixels."""
    return width / 2 / PROJECTIONS[projection].radius(math.radians(hfov) / 2)


def field_of_view(projection: str, focal: float, width: float) -> float:
    """Return the degrees that `width` pixels span at a focal length."""
    return math.degrees(2 * PROJECTIONS[projection].angle(width / 2 / focal))
