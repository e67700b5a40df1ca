"""Keeping the view on the picture, and inside what a config allows."""

import math
from collections.abc import Callable
from functools import lru_cache

from viewer.core.camera import Camera
from viewer.core.layout import Layout
from viewer.core.panorama import Panorama
from viewer.core.pose import Pose, to_image
from viewer.core.projections import PROJECTIONS, Size, field_of_view, focal_length
from viewer.core.tour import Bounds
from viewer.core.view import View, clamp, wrap

MAX_MAGNIFICATION = 32  # screen pixels for each of the photo's
_PIXELS_PER_RADIAN_WHEN_EMPTY = 1000  # any value will do while there is no picture
_LEAST_ZOOM_RANGE = 8  # even a tiny picture can be zoomed into this many times
_LARGEST_TILT = 45.0  # degrees; at about this roll a window needs the most room
_CORRECTION_ROUNDS = 6  # yaw's range depends on pitch, and a pose mixes the two, so one round is not enough
_PITCH_FIRST_DEGREES = 0.5  # yaw is corrected only once pitch is this near to its range
_ROUNDING_DEGREES = 1e-6
_CAP_PITCH = 60  # a picture that faces further up or down than this may be a cap around the pole
_CAP_FOV = 90  # it is one if it is also at least this wide each way
_BISECTION_STEPS = 28  # enough to find an angle to a millionth of a degree
# Points around the window's border, as shares of its width and height from the centre.
_STEPS = [step / 8 for step in range(-4, 5)]
_BORDER = [(x, y) for x in _STEPS for y in _STEPS if 0.5 in (abs(x), abs(y))]
_UPRIGHT_BORDER = [(x, y) for x, y in _BORDER if x in (0, 0.5) and abs(y) == 0.5]  # with no roll, these reach furthest


class Limits:
    """The directions and zooms that the view may have, for the one or two panoramas on show.

    With two, the view can go wherever either has something to show. If both are partial, the first sets the limits.
    """

    def __init__(self, *panoramas: Panorama) -> None:
        self._partial: Layout | None = None  # what the picture covers, unless that is the whole sphere
        self._pose = Pose()
        if panoramas and not any(panorama.layout.whole for panorama in panoramas):
            self._partial, self._pose = coverage(panoramas[0])
        self._bounds = Bounds()
        if len(panoramas) == 1 and panoramas[0].scene:
            self._bounds = panoramas[0].scene.bounds
        finest = max((panorama.pixels_per_radian for panorama in panoramas), default=_PIXELS_PER_RADIAN_WHEN_EMPTY)
        self._longest_focal = MAX_MAGNIFICATION * finest

    def hfov_range(self, projection: str, size: Size) -> tuple[float, float]:
        """Return the narrowest and the widest hfov that the user can zoom to."""
        shortest_focal = focal_length(projection, PROJECTIONS[projection].widest, max(size))
        widest = field_of_view(projection, shortest_focal, size[0])
        if projection == "rectilinear" and self._partial:
            tilt = min(_LARGEST_TILT, math.hypot(self._pose.pitch, self._pose.roll))
            widest = min(widest, fitting_hfov(self._partial, size, tilt))
        narrowest = min(field_of_view(projection, self._longest_focal, size[0]), widest / _LEAST_ZOOM_RANGE)
        low, high = configured_hfov_range(self._bounds, projection)
        return clamp(narrowest, low, high), clamp(widest, low, high)

    def allowed(self, view: View, size: Size) -> View:
        """Return the nearest view whose zoom and direction are both within the limits."""
        hfov = clamp(view.hfov, *self.hfov_range(view.projection, size))
        return self.clamp_direction(view._replace(hfov=hfov), size)

    def clamp_direction(self, view: View, size: Size, before: View | None = None) -> View:
        """Return the nearest view whose direction is within the limits. The zoom is left as it is.

        A flag can start the view outside them. So that it never jumps, it may stay as far out as `before` was.
        """
        spare_yaw, spare_pitch = self._excess(before, size) if before else (0.0, 0.0)
        for _ in range(_CORRECTION_ROUNDS):
            excess_yaw, excess_pitch = self._excess(view, size)
            excess_yaw -= clamp(excess_yaw, min(spare_yaw, 0), max(spare_yaw, 0))
            excess_pitch -= clamp(excess_pitch, min(spare_pitch, 0), max(spare_pitch, 0))
            if max(abs(excess_yaw), abs(excess_pitch)) < _ROUNDING_DEGREES:
                break
            if abs(excess_pitch) >= _PITCH_FIRST_DEGREES:
                excess_yaw = 0
            view = view._replace(yaw=view.yaw - excess_yaw, pitch=view.pitch - excess_pitch)
        return view

    def _excess(self, view: View, size: Size) -> tuple[float, float]:
        """Return how far yaw and pitch are beyond their ranges: the config's first, then the picture's."""
        yaw, pitch = configured_excess(self._bounds, view, size)
        if self._partial:
            off_yaw, off_pitch = _excess_over_picture(self._partial, to_image(view, self._pose), size)
            yaw, pitch = yaw or off_yaw, pitch or off_pitch
        return yaw, pitch or _beyond(view.pitch, -90, 90)


def coverage(panorama: Panorama) -> tuple[Layout, Pose]:
    """Return what a picture covers, and its tilt.

    A wide picture that faces up or down, as a dome's does, is treated as a level cap around that pole.
    """
    layout = panorama.layout
    pose = panorama.orientation.at(panorama.time)
    if abs(pose.pitch) < _CAP_PITCH or layout.wraps or min(layout.haov, layout.vaov) < _CAP_FOV:
        return layout, pose
    edge = 90 - layout.haov / 2
    top, bottom = (90, edge) if pose.pitch > 0 else (-edge, -90)
    return layout._replace(haov=360, top=top, bottom=bottom), Pose()


def configured_hfov_range(bounds: Bounds, projection: str) -> tuple[float, float]:
    """Return the narrowest and widest hfov that a config allows and the projection can draw."""
    most = PROJECTIONS[projection].limit - 1
    low = clamp(bounds.min_hfov or 0, 1e-4, most)
    return low, clamp(bounds.max_hfov or most, low, most)


def configured_excess(bounds: Bounds, view: View, size: Size) -> tuple[float, float]:
    """Return how far yaw and pitch are beyond a config's limits.

    This is Pannellum's rule: half the field of view must fit between the centre and each limit.
    """
    yaw = pitch = 0.0
    left = -180.0 if bounds.min_yaw is None else bounds.min_yaw
    right = 180.0 if bounds.max_yaw is None else bounds.max_yaw
    if right - left < 360:
        reach = max(0.0, (right - left - view.hfov) / 2)
        yaw = _beyond(wrap(view.yaw - (left + right) / 2), -reach, reach)
    if bounds.min_pitch is not None or bounds.max_pitch is not None:
        half = field_of_view(view.projection, Camera(view, size).focal, size[1]) / 2
        low = -90.0 if bounds.min_pitch is None else bounds.min_pitch + half
        high = 90.0 if bounds.max_pitch is None else bounds.max_pitch - half
        pitch = _beyond(view.pitch, low, high)
    return yaw, pitch


@lru_cache(maxsize=16)
def fitting_hfov(layout: Layout, size: Size, tilt: float = 0.0) -> float:
    """Return the widest hfov that a partial panorama fills, when the view is rolled by `tilt` degrees.

    For a flat photo, return the narrowest hfov that shows it whole.
    """
    if layout.flat:
        right = math.tan(math.radians(layout.haov / 2))
        top = math.tan(math.radians(layout.top))
        return math.degrees(2 * math.atan(max(right, top * size[0] / size[1])))

    def fills(hfov: float) -> bool:
        view = View(pitch=clamp(layout.voffset, -90, 90), roll=tilt, hfov=hfov)
        low, high = _pitch_range(layout, view, size)
        return low <= view.pitch <= high and (layout.wraps or _half_yaw_span(view, size) <= layout.haov / 2)

    return _bisect(fills, low=1e-3, high=170.0)


def _excess_over_picture(layout: Layout, view: View, size: Size) -> tuple[float, float]:
    """Return how far yaw and pitch must come back for a partial picture to fill the window."""
    # The wide projections are for seeing it all, so only their centre is kept on the picture.
    whole_window = view.projection == "rectilinear"
    low, high = _pitch_range(layout, view, size) if whole_window else (layout.bottom, layout.top)
    pitch = _beyond(view.pitch, low, high)
    if layout.wraps:
        return 0.0, pitch
    room = max(0.0, layout.haov / 2 - (_half_yaw_span(view, size) if whole_window else 0.0))
    return _beyond(wrap(view.yaw - layout.yaw), -room, room), pitch


def _pitch_range(layout: Layout, view: View, size: Size) -> tuple[float, float]:
    """Solve eq. 8 for the pitches at which the window's border touches the picture's bottom and top."""
    camera = Camera(view, size)
    low, high = -90.0, 90.0
    for x, y in _BORDER if view.roll else _UPRIGHT_BORDER:
        ray = camera.ray((x * size[0], y * size[1]))
        if ray is None:
            continue
        # Eq. 8 can be written as sin(latitude) = length × sin(pitch + ray_elevation).
        length = math.hypot(ray[1], ray[2])
        ray_elevation = math.degrees(math.atan2(ray[1], ray[2]))
        top, bottom = (math.sin(math.radians(edge)) / length for edge in (layout.top, layout.bottom))
        if layout.top < 90 and top < 1:
            high = min(high, math.degrees(math.asin(max(top, -1))) - ray_elevation)
        if layout.bottom > -90 and bottom > -1:
            low = max(low, math.degrees(math.asin(min(bottom, 1))) - ray_elevation)
    return low, high


def _half_yaw_span(view: View, size: Size) -> float:
    """Return how many degrees of longitude the window's furthest corner is from its centre."""
    camera = Camera(view, size)
    directions = (camera.direction((x * size[0], y * size[1])) for x in (-0.5, 0.5) for y in (-0.5, 0.5))
    return max(abs(direction[0] - view.yaw) for direction in directions if direction)


def _beyond(value: float, low: float, high: float) -> float:
    """Return how far a value is outside a range, with its sign. If the range is empty, measure from its middle."""
    if low > high:
        return value - (low + high) / 2
    return value - clamp(value, low, high)


def _bisect(holds: Callable[[float], bool], low: float, high: float) -> float:
    """Return the largest value for which `holds` is true, given that it is true of all smaller ones."""
    for _ in range(_BISECTION_STEPS):
        middle = (low + high) / 2
        if holds(middle):
            low = middle
        else:
            high = middle
    return low
