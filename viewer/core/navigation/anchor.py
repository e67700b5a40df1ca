"""Turning the view so that a direction lies under the cursor, with the horizon kept level."""

import math

from viewer.core.camera import Camera, Direction
from viewer.core.projections import Point, Size
from viewer.core.view import View, clamp, wrap

# Within about this many pixels of a pole, holding a point exactly would whirl the picture.
CALM_PIXELS = 30.0
_NUDGE_DEGREES = 1e-5  # the step for a numerical derivative
_EXACT_PIXELS = 1e-6  # a smaller miss is rounding


def anchored(view: View, size: Size, direction: Direction, point: Point) -> tuple[View, bool]:
    """Turn the view to put `direction` at `point`. Return the new view, and whether the direction is exactly there.

    Near a pole there may be no such view, or only one that is far from this. The view then takes a damped step.
    """
    camera = Camera(view, size)
    current = camera.point(direction)
    exact = _solve_exactly(camera, direction, point)
    if current is None:
        return exact or view, exact is not None
    calm_pixels = min(CALM_PIXELS, camera.focal / 4)
    miss = point[0] - current[0], point[1] - current[1]
    if exact:
        turn = math.radians(math.hypot(exact.yaw - view.yaw, exact.pitch - view.pitch))
        if turn * calm_pixels <= math.hypot(*miss):  # the turn is in proportion to the cursor's move
            return exact, True
    return _damped_step(view, size, direction, current, miss, calm_pixels), math.hypot(*miss) < _EXACT_PIXELS


def _solve_exactly(camera: Camera, direction: Direction, point: Point) -> View | None:
    """Solve eq. 8 for pitch, and then eq. 7 for yaw. Return None if no view puts the direction at the point."""
    view = camera.view
    ray = camera.ray(point)
    if ray is None:
        return None
    x, y, f = ray
    # Eq. 8 can be written as sin(latitude) = length × sin(pitch + ray_elevation).
    length = math.hypot(y, f)
    ray_elevation = math.degrees(math.atan2(y, f))
    sin_latitude = math.sin(math.radians(direction[1]))
    if abs(sin_latitude) >= length:
        return None
    elevation = math.degrees(math.asin(sin_latitude / length))
    solutions = wrap(elevation - ray_elevation), wrap(180 - elevation - ray_elevation)
    pitch = min(solutions, key=lambda solution: abs(solution - view.pitch))
    if abs(pitch) > 90 + 1e-9:  # beyond a pole by more than rounding
        return None
    depth = f * math.cos(math.radians(pitch)) - y * math.sin(math.radians(pitch))
    yaw = direction[0] - math.degrees(math.atan2(x, depth))
    return view._replace(yaw=view.yaw + wrap(yaw - view.yaw), pitch=pitch)


def _damped_step(view: View, size: Size, direction: Direction, current: Point, miss: Point, calm_pixels: float) -> View:
    """Move a direction from its `current` point toward the cursor, which is `miss` away, by damped least squares.

    Yaw and pitch each make up for the part of the miss that lies along the way in which they move the direction.
    """
    damping = (3 * calm_pixels) ** 2

    def step_along(nudged: View) -> float:
        moved = Camera(nudged, size).point(direction) or current
        x, y = ((moved[axis] - current[axis]) / math.radians(_NUDGE_DEGREES) for axis in (0, 1))  # pixels a radian
        return math.degrees((x * miss[0] + y * miss[1]) / (x * x + y * y + damping))

    yaw = view.yaw + step_along(view._replace(yaw=view.yaw + _NUDGE_DEGREES))
    pitch = view.pitch + step_along(view._replace(pitch=view.pitch + _NUDGE_DEGREES))
    return view._replace(yaw=yaw, pitch=clamp(pitch, min(-90, view.pitch), max(90, view.pitch)))
