"""How the view moves: drags, coasting, keys, zoom and glides. Time is passed in, in seconds."""

import math
from collections import deque
from typing import NamedTuple

from viewer.core.camera import Camera, Direction
from viewer.core.motion.anchor import anchored
from viewer.core.motion.limits import Limits
from viewer.core.projections import PROJECTIONS, Point, Size, field_of_view, focal_length
from viewer.core.view import View, clamp, wrap

COAST_SECONDS = 0.35  # each of these three is the time for a change to get 63% of the way
KEY_SECONDS = 0.09
ZOOM_SECONDS = 0.07
GLIDE_SECONDS = 0.45
FLICK_SECONDS = 0.1  # the end of a drag that sets the coasting speed
REST_SECONDS = 0.07  # a pause this long before letting go is no flick
FLICK_PIXELS = 120.0  # a second; anything slower is placing, not flicking
KEY_SPEED = 0.8  # fields of view a second
CLOSER = 3.0  # a double-click's zoom


class _Zoom(NamedTuple):
    focal: float
    point: Point
    direction: Direction | None


class _Glide(NamedTuple):
    start: View
    end: View
    began: float


class Navigator:
    def __init__(self, view: View, size: Size, limits: Limits, now: float) -> None:
        self.view, self.size, self.limits = view, size, limits
        self.spin = 0.0  # auto-rotation, in degrees a second
        self._time = now
        self._grabbed: Direction | None = None
        self._cursor: Point | None = None  # set while dragging
        self._trail: deque[tuple[float, Point, float, float]] = deque(maxlen=256)  # time, cursor, yaw turned, pitch
        self._coast = (0.0, 0.0)  # degrees a second
        self._keys = (0.0, 0.0)
        self._key_speed = (0.0, 0.0)  # eases toward `_keys`
        self._zoom: _Zoom | None = None
        self._glide: _Glide | None = None
        self._hfov_before_closer: float | None = None

    @property
    def moving(self) -> bool:
        turning = any(self._coast + self._keys + self._key_speed) or (self.spin and self._cursor is None)
        return bool(turning or self._zoom or self._glide)

    def advance(self, now: float) -> None:
        """Every motion is integrated in closed form, so the path is the same at any frame rate."""
        elapsed, self._time = max(0.0, now - self._time), max(now, self._time)
        if self._glide:
            self._advance_glide(self._glide, self._time)
        elif elapsed and self.moving:
            self._advance_zoom(elapsed)
            self._advance_turn(elapsed)

    def jump(self, view: View) -> None:
        """Held keys and a held mouse carry on from there."""
        self._coast, self._key_speed = (0.0, 0.0), self._keys
        self._zoom = self._glide = None
        self.view, self._hfov_before_closer = view, None
        self._grabbed = self._cursor and Camera(view, self.size).direction(self._cursor)

    def resize(self, size: Size) -> None:
        """Keep what was allowed, allowed: a partial picture goes on filling the window."""
        old, self.size, self._zoom = self.size, size, None
        was, widest = (self.limits.hfov_range(self.view.projection, each)[1] for each in (old, size))
        if self.view.hfov <= was + 1e-6 and math.dist(self.limits.hold(self.view, old)[:2], self.view[:2]) < 0.5:
            # A view that showed as much as it could goes on doing so.
            hfov = max(self.view.hfov, View().hfov) if self.view.hfov > was - 1e-3 else self.view.hfov
            self.view = self.limits.hold(self.view._replace(hfov=min(hfov, widest)), size)

    def grab(self, point: Point, now: float) -> None:
        self.advance(now)
        self._interrupt()
        self._cursor, self._grabbed = point, Camera(self.view, self.size).direction(point)
        if self._zoom:
            self._zoom = _Zoom(self._zoom.focal, point, self._grabbed)
        self._trail.clear()
        self._trail.append((now, point, 0.0, self.view.pitch))

    def drag(self, point: Point, now: float) -> None:
        if self._cursor is None or point == self._cursor:
            return
        self.advance(now)
        before, self._cursor = self.view, point
        self._grabbed = self._hold_under(self.view, self._grabbed, point)
        if self._zoom:
            self._zoom = _Zoom(self._zoom.focal, point, self._grabbed)
        self._trail.append((now, point, self._trail[-1][2] + wrap(self.view.yaw - before.yaw), self.view.pitch))

    def release(self, now: float, coast: bool = True) -> None:
        if self._cursor is None:
            return
        self.advance(now)
        self._cursor = None
        last = self._trail[-1]
        first = next(sample for sample in self._trail if last[0] - sample[0] <= FLICK_SECONDS)
        span = max(now - first[0], 0.02)
        if coast and now - last[0] < REST_SECONDS and math.dist(first[1], last[1]) / span > FLICK_PIXELS:
            fastest = 6 * self.view.hfov
            yaw, pitch = (clamp(turn / span, -fastest, fastest) for turn in (last[2] - first[2], last[3] - first[3]))
            self._coast = yaw, pitch

    def steer(self, right: float, up: float, now: float) -> None:
        """Hold keys down (±1) or let go (0)."""
        self.advance(now)
        self._keys = right, up
        if right or up:
            self._interrupt()

    def turn(self, pixels: float, now: float) -> None:
        """To the right."""
        self.advance(now)
        self._interrupt()
        self._move(self.view._replace(yaw=self.view.yaw + math.degrees(pixels / Camera(self.view, self.size).focal)))
        if self._zoom:
            self._zoom = self._zoom._replace(direction=Camera(self.view, self.size).direction(self._zoom.point))

    def zoom(self, factor: float, point: Point, now: float) -> None:
        self.advance(now)
        self._interrupt()
        camera = Camera(self.view, self.size)
        focal = self._allowed_focal((self._zoom.focal if self._zoom else camera.focal) * factor)
        self._zoom = _Zoom(focal, point, camera.direction(point))
        self._hfov_before_closer = None

    def glide(self, view: View, now: float) -> None:
        self.advance(now)
        self.jump(self.view)
        self._glide = _Glide(self.view, view, now)

    def glide_within(self, view: View, now: float) -> None:
        """To the nearest view that the limits allow."""
        self.glide(self.limits.allowed(view, self.size), now)

    @property
    def destination(self) -> View:
        return self._glide.end if self._glide else self.view

    def closer(self, point: Point, now: float) -> None:
        """Glide to a point and zoom in; the next time, back out."""
        camera, back = Camera(self.view, self.size), self._hfov_before_closer
        direction = camera.direction((0, 0) if back else point)
        if direction is None:
            return
        hfov = back or field_of_view(self.view.projection, self._allowed_focal(camera.focal * CLOSER), self.size[0])
        start = self.destination.hfov
        self.glide(
            self.limits.hold(self.view._replace(yaw=direction[0], pitch=direction[1], hfov=hfov), self.size), now
        )
        self._hfov_before_closer = None if back else start

    def _interrupt(self) -> None:
        """The user takes over the direction. A change of zoom or projection that was under way still finishes."""
        self._coast = 0.0, 0.0
        if self._glide:
            end, self._glide = self._glide.end, None
            hfov = field_of_view(end.projection, Camera(self.view, self.size).focal, self.size[0])
            hfov = min(hfov, PROJECTIONS[end.projection].limit - 1)
            self.view = self.view._replace(roll=end.roll, hfov=hfov, projection=end.projection)
            self._zoom = _Zoom(Camera(end, self.size).focal, (0, 0), (self.view.yaw, self.view.pitch))

    def _allowed_focal(self, focal: float) -> float:
        view = self.view
        low, high = self.limits.hfov_range(view.projection, self.size)
        shortest = focal_length(view.projection, max(high, view.hfov), self.size[0])
        return clamp(focal, shortest, focal_length(view.projection, min(low, view.hfov), self.size[0]))

    def _move(self, view: View) -> None:
        view = self.limits.hold(view, self.size, self.view)
        self.view = view._replace(yaw=wrap(view.yaw))

    def _hold_under(self, view: View, direction: Direction | None, point: Point) -> Direction | None:
        """Move so that `direction` is at `point`. Where it slipped, hold what is there now, so nothing snaps back."""
        wanted, exact = anchored(view, self.size, direction, point) if direction else (view, False)
        self._move(wanted)
        if exact and (self.view.yaw, self.view.pitch) == (wrap(wanted.yaw), wanted.pitch):
            return direction
        return Camera(self.view, self.size).direction(point)

    def _advance_zoom(self, elapsed: float) -> None:
        if self._zoom is None:
            return
        focal, point, direction = self._zoom
        left = math.log(Camera(self.view, self.size).focal / focal) * math.exp(-elapsed / ZOOM_SECONDS)
        done = abs(left) * self.size[0] < 0.5
        hfov = field_of_view(self.view.projection, focal * math.exp(0 if done else left), self.size[0])
        direction = self._hold_under(self.view._replace(hfov=hfov), direction, point)
        self._zoom = None if done else _Zoom(focal, point, direction)

    def _advance_turn(self, elapsed: float) -> None:
        coasting, easing = math.exp(-elapsed / COAST_SECONDS), math.exp(-elapsed / KEY_SECONDS)
        pace = KEY_SPEED * min(self.view.hfov, 140)
        yaw, pitch = (
            coast * COAST_SECONDS * (1 - coasting) + pace * (key * elapsed + (speed - key) * KEY_SECONDS * (1 - easing))
            for coast, key, speed in zip(self._coast, self._keys, self._key_speed, strict=True)
        )
        self._coast = self._coast[0] * coasting, self._coast[1] * coasting
        right, up = (key + (speed - key) * easing for key, speed in zip(self._keys, self._key_speed, strict=True))
        self._key_speed = (right, up) if any(self._keys) or math.hypot(right, up) > 0.01 else (0.0, 0.0)
        if math.hypot(*self._coast) < self.view.hfov * 0.006:
            self._coast = 0.0, 0.0
        spin = self.spin * elapsed if self._cursor is None else 0.0
        if not (yaw or pitch or spin):
            return
        before = self.view
        self._move(before._replace(yaw=before.yaw + yaw + spin, pitch=before.pitch + pitch))
        if spin and not yaw and abs(wrap(self.view.yaw - before.yaw)) < abs(spin) / 2:
            self.spin = -self.spin  # at the end of a partial panorama, sweep back
        camera = Camera(self.view, self.size)
        if self._zoom:
            self._zoom = self._zoom._replace(direction=camera.direction(self._zoom.point))
        if self._cursor:
            self._grabbed = camera.direction(self._cursor)

    def _advance_glide(self, glide: _Glide, now: float) -> None:
        start, end, began = glide
        share = max(0.0, now - began) / GLIDE_SECONDS
        if share >= 1:
            self.view, self._glide = end, None
            return
        share = share * share * (3 - 2 * share)
        first, last = (Camera(view, self.size).focal for view in (start, end))
        # Projections differ least when zoomed in, so change from one to the other at that end of the way.
        projection = start.projection if first < last else end.projection
        self.view = View(
            start.yaw + wrap(end.yaw - start.yaw) * share,
            start.pitch + (end.pitch - start.pitch) * share,
            start.roll + wrap(end.roll - start.roll) * share,
            field_of_view(projection, first * (last / first) ** share, self.size[0]),
            projection,
        )
