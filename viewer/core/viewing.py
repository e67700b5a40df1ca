"""The picture on show, and how it is being looked at."""

import math

from viewer.core.camera import Camera
from viewer.core.limits import Limits
from viewer.core.navigator import Navigator
from viewer.core.opening import opening_view
from viewer.core.options import MAX_EXPOSURE, Options
from viewer.core.panorama import Panorama
from viewer.core.pose import tilted
from viewer.core.projections import PROJECTIONS, Size, field_of_view
from viewer.core.shot import Shot, shoot
from viewer.core.view import View, ViewHint, clamp

_SPIN = 0.07  # fields of view a second
_SLIDE_SPEED = 18.0  # degrees a second
_SHORTEST_SLIDE = 5.0
_PLANET = 250.0  # degrees across the window's shorter side
_ROLL_PER_WINDOW = 60.0  # degrees, for a levelling drag across the whole width


class Viewing:
    def __init__(self, panorama: Panorama, size: Size, now: float) -> None:
        self.navigator = Navigator(View(), size, Limits(panorama), now)
        self.panorama = panorama
        self.options = Options()
        self.exposure = 0.0
        self.rotating = self.slideshow = False
        self._slide_left = 0.0
        self._time = now
        self._before_planet: View | None = None

    @property
    def view(self) -> View:
        return self.navigator.view

    @property
    def flat(self) -> bool:
        return self.panorama.layout.mapping == "flat"

    @property
    def on_planet(self) -> bool:
        view = self.navigator.destination
        return view.projection == "stereographic" and view.pitch < -45 and view.hfov > 180

    @property
    def slide_over(self) -> bool:
        return self.slideshow and self._slide_left <= 0

    def shot(self) -> Shot:
        return shoot(self.panorama, self.view, self.navigator.size, self.exposure, self.options.tonemap)

    def enter(self, panorama: Panorama, options: Options, arrival: ViewHint, view: View | None = None) -> None:
        """Start on a picture, at `view` if that is given."""
        own_spin = bool(self.panorama.scene and self.panorama.scene.auto_rotate)
        self.improve(panorama)
        self.options, self._before_planet = options, view and self._before_planet
        self.exposure = panorama.light.exposure if options.exposure is None else options.exposure
        self.navigator.jump(view or opening_view(panorama, self.navigator.size, options.view, arrival))
        # A scene's own rotation ends with the scene; the user's goes on.
        self.rotating = bool(panorama.scene and panorama.scene.auto_rotate) or (self.rotating and not own_spin)
        self.navigator.spin = 0.0
        self.restart_slide()

    def improve(self, panorama: Panorama) -> None:
        self.panorama = panorama._replace(picture=None)
        self.navigator.limits = Limits(panorama)

    def advance(self, now: float) -> None:
        """Sets the spin for the time to come."""
        elapsed, self._time = now - self._time, now
        if self.slideshow:
            self._slide_left -= elapsed
        scene = self.panorama.scene
        speed = 0.0
        if self.slideshow:
            speed = _SLIDE_SPEED if self.panorama.layout.wraps else _SLIDE_SPEED / 3
        elif self.rotating:
            speed = (scene and scene.auto_rotate) or _SPIN * min(self.view.hfov, 140)
        self.navigator.spin = 0.0 if self.flat else math.copysign(speed, self.navigator.spin or speed)

    def restart_slide(self) -> None:
        self._slide_left = max(_SHORTEST_SLIDE, self.panorama.layout.haov / _SLIDE_SPEED)

    def go_home(self, now: float) -> None:
        self._before_planet = None
        self.navigator.glide(opening_view(self.panorama, self.navigator.size, self.options.view), now)

    def face(self, yaw: float, pitch: float, now: float) -> None:
        self._glide(self.navigator.destination._replace(yaw=yaw, pitch=clamp(pitch, -90, 90)), now)

    def next_projection(self, now: float) -> None:
        view, names = self.navigator.destination, list(PROJECTIONS)
        name = names[(names.index(view.projection) + 1) % len(names)]
        hfov = PROJECTIONS[name].usual
        if view.hfov < PROJECTIONS[view.projection].usual / 2:  # looking at a detail: keep its size
            hfov = field_of_view(name, Camera(view, self.navigator.size).focal, self.navigator.size[0])
        elif name == "equirectangular":
            layout, (width, height) = self.panorama.layout, self.navigator.size
            hfov = min(hfov, max(layout.haov, layout.vaov * width / height))
            view = view._replace(yaw=view.yaw if layout.wraps else layout.yaw, pitch=0.0)
        self._before_planet = None
        self._glide(view._replace(projection=name, hfov=hfov), now)

    def toggle_planet(self, now: float) -> None:
        view, size = self.navigator.destination, self.navigator.size
        if self.on_planet:
            self._glide((self._before_planet or View())._replace(yaw=view.yaw), now)
            self._before_planet = None
            return
        self._before_planet = view
        hfov = field_of_view("stereographic", min(size) / 4 / math.tan(math.radians(_PLANET / 4)), size[0])
        self._glide(View(view.yaw, -90, 0, hfov, "stereographic"), now)

    def expose(self, stops: float) -> None:
        self.exposure = clamp(round(self.exposure + stops, 2), -MAX_EXPOSURE, MAX_EXPOSURE)

    def tilt(self, right: float, up: float) -> None:
        """Level the picture by a drag of this many pixels."""
        rise = math.degrees(up / Camera(self.view, self.navigator.size).focal)
        clockwise = right / self.navigator.size[0] * _ROLL_PER_WINDOW
        pose, yaw = tilted(self.panorama.pose, self.view.yaw, rise, clockwise)
        self.improve(self.panorama._replace(pose=pose))
        self.navigator.jump(self.view._replace(yaw=yaw))

    def allowed(self, view: View) -> View:
        limits, size = self.navigator.limits, self.navigator.size
        return limits.hold(view._replace(hfov=clamp(view.hfov, *limits.hfov_range(view.projection, size))), size)

    def _glide(self, view: View, now: float) -> None:
        self.navigator.glide(self.allowed(view), now)
