"""How the view moves: drags, coasting, keys, zoom and glides. Time is passed in, in seconds.

These motions can run together, and add up:
- a drag, which keeps the direction that was grabbed under the cursor;
- coasting, which follows a flick and slows to a stop;
- turning by held keys, which eases in and out;
- auto-rotation (`spin`), which pauses during a drag;
- a zoom, which eases toward a focal length and keeps one direction at one point.

A glide is an animation to a given view. Nothing else moves during one, and any input interrupts it.

Each method that takes `now` first advances to that time, so input acts on the view as it was when the input came.
Points are in pixels from the picture's centre, y up.
"""

import math
from collections import deque
from typing import NamedTuple

from viewer.core.camera import Camera, Direction
from viewer.core.navigation.anchor import anchored
from viewer.core.navigation.limits import Limits
from viewer.core.projections import PROJECTIONS, Point, Size, field_of_view, focal_length
from viewer.core.view import View, clamp, wrap

# Time constants: each is the time for an exponential change to get 63% of the way.
COAST_SECONDS = 0.35
KEY_SECONDS = 0.09
ZOOM_SECONDS = 0.07

GLIDE_SECONDS = 0.45
FLICK_SECONDS = 0.1  # this much of the end of a drag sets the coasting speed
REST_SECONDS = 0.07  # a pause this long before letting go is no flick
FLICK_PIXELS_PER_SECOND = 120.0  # anything slower is placing, not flicking
KEY_SPEED = 0.8  # fields of view a second
FASTEST_HFOV = 140  # turning speeds grow with the field of view, up to this one
DOUBLE_CLICK_ZOOM = 3.0

_DRAG_SAMPLES = 256  # enough for FLICK_SECONDS of a fast mouse
_SHORTEST_FLICK_SECONDS = 0.02  # events that arrive in a bunch would otherwise give a huge speed
_FASTEST_COAST = 6  # fields of view a second
# Exponential motions never quite end, so each is stopped once it is too small to see.
_SLOWEST_COAST = 0.006  # fields of view a second
_SLOWEST_KEY_SPEED = 0.01  # as a share of the full speed
_ZOOM_DONE_PIXELS = 0.5

_STILL = (0.0, 0.0)


class _Zoom(NamedTuple):
    """A zoom under way: the focal length that it ends at, and the direction that it keeps at `point`."""

    focal: float
    point: Point
    direction: Direction | None


class _Glide(NamedTuple):
    """A glide under way, and the time at which it began."""

    start: View
    end: View
    began: float


class _DragSample(NamedTuple):
    """One moment of a drag. The last few give the speed of a flick."""

    time: float
    cursor: Point
    yaw_turned: float  # since the drag began, so it doesn't wrap
    pitch: float


class Navigator:
    """Owns the view, and moves it within its limits as input comes and time passes."""

    def __init__(self, view: View, size: Size, limits: Limits, now: float) -> None:
        self.view = view
        self.size = size
        self.limits = limits
        self.spin = 0.0  # auto-rotation, in degrees a second
        self._time = now
        self._cursor: Point | None = None  # set while dragging
        self._grabbed: Direction | None = None  # what a drag keeps under the cursor; None off the sphere
        self._drag_samples: deque[_DragSample] = deque(maxlen=_DRAG_SAMPLES)
        self._coast = _STILL  # of yaw and pitch, in degrees a second
        self._keys = _STILL  # the keys held, to the right and up: −1, 0 or 1 each
        self._key_speed = _STILL  # eases toward `_keys`
        self._zoom: _Zoom | None = None
        self._glide: _Glide | None = None
        self._hfov_before_close_up: float | None = None  # where the next double-click zooms back out to

    @property
    def moving(self) -> bool:
        """Whether the view will change as time passes, with no more input."""
        turning = any(self._coast) or any(self._keys) or any(self._key_speed)
        spinning = self.spin and self._cursor is None
        return bool(turning or spinning or self._zoom or self._glide)

    @property
    def destination(self) -> View:
        """The view that a glide will end at, or else the current one."""
        return self._glide.end if self._glide else self.view

    def advance(self, now: float) -> None:
        """Move the view to where it is at `now`.

        Every motion is integrated in closed form, so the path is the same at any frame rate.
        """
        elapsed = max(0.0, now - self._time)
        self._time = max(now, self._time)
        if self._glide:
            self._advance_glide(self._glide, self._time)
        elif elapsed and self.moving:
            self._advance_zoom(elapsed)
            self._advance_turn(elapsed)

    def jump(self, view: View) -> None:
        """Show a view at once, whatever the limits. Held keys and a held mouse button carry on from there."""
        self.view = view
        self._coast = _STILL
        self._key_speed = self._keys
        self._zoom = None
        self._glide = None
        self._hfov_before_close_up = None
        self._grabbed = self._camera().direction(self._cursor) if self._cursor else None

    def resize(self, size: Size) -> None:
        """Change the window's size. A view within the limits stays so: a partial picture goes on filling the window."""
        old_size = self.size
        self.size = size
        self._zoom = None
        view = self.view
        _, old_widest = self.limits.hfov_range(view.projection, old_size)
        _, widest = self.limits.hfov_range(view.projection, size)
        # The tolerances are in degrees, and allow for rounding in the limits.
        held = self.limits.clamp_direction(view, old_size)
        was_allowed = view.hfov <= old_widest + 1e-6 and math.dist((held.yaw, held.pitch), (view.yaw, view.pitch)) < 0.5
        if not was_allowed:
            return
        hfov = view.hfov
        if hfov > old_widest - 1e-3:  # it showed as much as it could, so it goes on doing so, up to the default
            hfov = max(hfov, View().hfov)
        self.view = self.limits.clamp_direction(view._replace(hfov=min(hfov, widest)), size)

    def grab(self, point: Point, now: float) -> None:
        """Start a drag."""
        self.advance(now)
        self._interrupt()
        self._cursor = point
        self._grabbed = self._camera().direction(point)
        if self._zoom:
            self._zoom = _Zoom(self._zoom.focal, point, self._grabbed)
        self._drag_samples.clear()
        self._drag_samples.append(_DragSample(now, point, yaw_turned=0.0, pitch=self.view.pitch))

    def drag(self, point: Point, now: float) -> None:
        """Turn the view so that what was grabbed follows the cursor to `point`."""
        if self._cursor is None or point == self._cursor:
            return
        self.advance(now)
        yaw_before = self.view.yaw
        self._cursor = point
        self._grabbed = self._move_anchored(self.view, self._grabbed, point)
        if self._zoom:
            self._zoom = _Zoom(self._zoom.focal, point, self._grabbed)
        yaw_turned = self._drag_samples[-1].yaw_turned + wrap(self.view.yaw - yaw_before)
        self._drag_samples.append(_DragSample(now, point, yaw_turned, self.view.pitch))

    def release(self, now: float, coast: bool = True) -> None:
        """End a drag. If it ended in a flick, and `coast` allows, the view coasts on."""
        if self._cursor is None:
            return
        self.advance(now)
        self._cursor = None
        last = self._drag_samples[-1]
        first = next(sample for sample in self._drag_samples if last.time - sample.time <= FLICK_SECONDS)
        seconds = max(now - first.time, _SHORTEST_FLICK_SECONDS)
        cursor_speed = math.dist(first.cursor, last.cursor) / seconds
        if coast and now - last.time < REST_SECONDS and cursor_speed > FLICK_PIXELS_PER_SECOND:
            fastest = _FASTEST_COAST * self.view.hfov
            self._coast = (
                clamp((last.yaw_turned - first.yaw_turned) / seconds, -fastest, fastest),
                clamp((last.pitch - first.pitch) / seconds, -fastest, fastest),
            )

    def steer(self, right: float, up: float, now: float) -> None:
        """Say which turning keys are held: ±1 along each axis, or 0 for none."""
        self.advance(now)
        self._keys = right, up
        if right or up:
            self._interrupt()

    def turn(self, pixels: float, now: float) -> None:
        """Turn to the right at once, by the angle that this many pixels span at the centre."""
        self.advance(now)
        self._interrupt()
        self._move(self.view._replace(yaw=self.view.yaw + math.degrees(pixels / self._camera().focal)))
        if self._zoom:
            self._zoom = self._zoom._replace(direction=self._camera().direction(self._zoom.point))

    def zoom(self, factor: float, point: Point, now: float) -> None:
        """Start zooming in by `factor` about `point`. It adds to a zoom that is under way."""
        self.advance(now)
        self._interrupt()
        camera = self._camera()
        focal = self._zoom.focal if self._zoom else camera.focal
        self._zoom = _Zoom(self._allowed_focal(focal * factor), point, camera.direction(point))
        self._hfov_before_close_up = None

    def glide(self, view: View, now: float) -> None:
        """Start a glide to a view, whatever the limits."""
        self.advance(now)
        self.jump(self.view)  # which stops every other motion
        self._glide = _Glide(start=self.view, end=view, began=now)

    def glide_within(self, view: View, now: float) -> None:
        """Start a glide to the nearest view that the limits allow."""
        self.glide(self.limits.allowed(view, self.size), now)

    def toggle_close_up(self, point: Point, now: float) -> None:
        """Answer a double-click: glide to the point and zoom in or, the next time, zoom back out."""
        camera = self._camera()
        if self._hfov_before_close_up:
            direction = camera.direction((0, 0))
            hfov = self._hfov_before_close_up
            hfov_to_return_to = None
        else:
            direction = camera.direction(point)
            focal = self._allowed_focal(camera.focal * DOUBLE_CLICK_ZOOM)
            hfov = field_of_view(self.view.projection, focal, self.size[0])
            hfov_to_return_to = self.destination.hfov
        if direction is None:
            return
        target = self.view._replace(yaw=direction[0], pitch=direction[1], hfov=hfov)
        self.glide(self.limits.clamp_direction(target, self.size), now)
        self._hfov_before_close_up = hfov_to_return_to

    def _camera(self) -> Camera:
        return Camera(self.view, self.size)

    def _interrupt(self) -> None:
        """Stop coasting or gliding, as the user takes over. A glide's change of zoom or projection still finishes."""
        self._coast = _STILL
        if self._glide is None:
            return
        end = self._glide.end
        self._glide = None
        hfov = field_of_view(end.projection, self._camera().focal, self.size[0])
        hfov = min(hfov, PROJECTIONS[end.projection].limit - 1)
        self.view = self.view._replace(roll=end.roll, hfov=hfov, projection=end.projection)
        self._zoom = _Zoom(Camera(end, self.size).focal, point=(0, 0), direction=(self.view.yaw, self.view.pitch))

    def _allowed_focal(self, focal: float) -> float:
        """Clamp a focal length to the limits, which stretch to the current zoom if that is outside them."""
        view = self.view
        narrowest, widest = self.limits.hfov_range(view.projection, self.size)
        shortest = focal_length(view.projection, max(widest, view.hfov), self.size[0])
        longest = focal_length(view.projection, min(narrowest, view.hfov), self.size[0])
        return clamp(focal, shortest, longest)

    def _move(self, view: View) -> None:
        """Move as near to a view as the limits allow."""
        view = self.limits.clamp_direction(view, self.size, before=self.view)
        self.view = view._replace(yaw=wrap(view.yaw))

    def _move_anchored(self, view: View, direction: Direction | None, point: Point) -> Direction | None:
        """Move to `view`, turned so that `direction` is at `point`. Return the direction to keep there from now on.

        A limit or a pole can make the direction slip. What is at the point then takes its place, so nothing snaps back.
        """
        wanted, exact = anchored(view, self.size, direction, point) if direction else (view, False)
        self._move(wanted)
        if exact and (self.view.yaw, self.view.pitch) == (wrap(wanted.yaw), wanted.pitch):
            return direction
        return self._camera().direction(point)

    def _advance_zoom(self, elapsed: float) -> None:
        if self._zoom is None:
            return
        focal, point, direction = self._zoom
        # Zoom is eased as the logarithm of the focal length, so that it feels the same at every scale.
        remaining = math.log(self._camera().focal / focal) * math.exp(-elapsed / ZOOM_SECONDS)
        done = abs(remaining) * self.size[0] < _ZOOM_DONE_PIXELS
        if done:
            remaining = 0
        hfov = field_of_view(self.view.projection, focal * math.exp(remaining), self.size[0])
        direction = self._move_anchored(self.view._replace(hfov=hfov), direction, point)
        self._zoom = None if done else _Zoom(focal, point, direction)

    def _advance_turn(self, elapsed: float) -> None:
        """Turn by the sum of coasting, the keys and auto-rotation."""
        coast_yaw, coast_pitch = self._advance_coast(elapsed)
        key_yaw, key_pitch = self._advance_keys(elapsed)
        yaw = coast_yaw + key_yaw
        pitch = coast_pitch + key_pitch
        spin = self.spin * elapsed if self._cursor is None else 0.0
        if not (yaw or pitch or spin):
            return
        before = self.view
        self._move(before._replace(yaw=before.yaw + yaw + spin, pitch=before.pitch + pitch))
        if spin and not yaw and abs(wrap(self.view.yaw - before.yaw)) < abs(spin) / 2:
            self.spin = -self.spin  # at the end of a partial panorama, sweep back
        # Other directions are now under the zoom's point and the cursor.
        camera = self._camera()
        if self._zoom:
            self._zoom = self._zoom._replace(direction=camera.direction(self._zoom.point))
        if self._cursor:
            self._grabbed = camera.direction(self._cursor)

    def _advance_coast(self, elapsed: float) -> tuple[float, float]:
        """Slow the coasting, and return the yaw and pitch that it covered meanwhile."""
        decay = math.exp(-elapsed / COAST_SECONDS)
        yaw, pitch = (speed * COAST_SECONDS * (1 - decay) for speed in self._coast)
        self._coast = self._coast[0] * decay, self._coast[1] * decay
        if math.hypot(*self._coast) < self.view.hfov * _SLOWEST_COAST:
            self._coast = _STILL
        return yaw, pitch

    def _advance_keys(self, elapsed: float) -> tuple[float, float]:
        """Ease the speed toward what the held keys ask for, and return the yaw and pitch that it covered meanwhile."""
        decay = math.exp(-elapsed / KEY_SECONDS)
        full_speed = KEY_SPEED * min(self.view.hfov, FASTEST_HFOV)
        axes = list(zip(self._keys, self._key_speed, strict=True))
        # On each axis the speed is key + (speed − key) × decay, and the distance is the integral of that.
        yaw, pitch = (full_speed * (key * elapsed + (speed - key) * KEY_SECONDS * (1 - decay)) for key, speed in axes)
        right, up = (key + (speed - key) * decay for key, speed in axes)
        if any(self._keys) or math.hypot(right, up) > _SLOWEST_KEY_SPEED:
            self._key_speed = right, up
        else:
            self._key_speed = _STILL
        return yaw, pitch

    def _advance_glide(self, glide: _Glide, now: float) -> None:
        start, end, began = glide
        progress = max(0.0, now - began) / GLIDE_SECONDS
        if progress >= 1:
            self.view = end
            self._glide = None
            return
        progress = progress * progress * (3 - 2 * progress)  # smoothstep
        start_focal = Camera(start, self.size).focal
        end_focal = Camera(end, self.size).focal
        # Projections differ least when zoomed in, so change from one to the other at that end of the way.
        projection = start.projection if start_focal < end_focal else end.projection
        self.view = View(
            yaw=start.yaw + wrap(end.yaw - start.yaw) * progress,
            pitch=start.pitch + (end.pitch - start.pitch) * progress,
            roll=start.roll + wrap(end.roll - start.roll) * progress,
            hfov=field_of_view(projection, start_focal * (end_focal / start_focal) ** progress, self.size[0]),
            projection=projection,
        )
