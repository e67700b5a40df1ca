"""The actions on the picture on show. Each public method is one that a key, a gesture or a panel names."""

import time

from viewer.core.camera import Camera
from viewer.core.errors import PanoramaError
from viewer.core.layout import LAYOUT_NAMES, fitting_layouts
from viewer.core.viewing import Viewing
from viewer.desktop.state import Correction
from viewer.fetcher import Fetcher
from viewer.gallery import Gallery
from viewer.keeping import view_command
from viewer.stage import Stage
from viewer.ui.status import Panels
from viewer.ui.window import Window

_ZOOM_STEP = 1.35
_EXPOSURE_STEP = 0.5


class PictureActions:
    def __init__(
        self, viewing: Viewing, stage: Stage, window: Window, panels: Panels, gallery: Gallery, fetcher: Fetcher
    ) -> None:
        self._panels, self._say = panels, panels.answer
        self._viewing, self._stage, self._window, self._gallery, self._fetcher = (
            viewing,
            stage,
            window,
            gallery,
            fetcher,
        )
        self._tilted = False

    def take_hold(self) -> None:
        self._viewing.rotating = self._viewing.slideshow = False

    def zoom_in(self) -> None:
        self._viewing.navigator.zoom(_ZOOM_STEP, (0, 0), time.perf_counter())

    def zoom_out(self) -> None:
        self._viewing.navigator.zoom(1 / _ZOOM_STEP, (0, 0), time.perf_counter())

    def home(self) -> None:
        self._viewing.go_home(time.perf_counter())

    def face_north(self) -> None:
        self._viewing.face(-(self._viewing.panorama.heading or 0.0), self._viewing.view.pitch, time.perf_counter())

    def rotate(self) -> None:
        viewing = self._viewing
        viewing.rotating, viewing.slideshow = not (viewing.rotating or viewing.slideshow), False

    def slideshow(self) -> None:
        viewing = self._viewing
        if len(self._gallery.playlist.items) < 2:
            return self._say("A slideshow needs more than one photo")
        viewing.slideshow, viewing.rotating = not viewing.slideshow, False
        viewing.restart_slide()
        self._say("Slideshow on" if viewing.slideshow else "Slideshow off")

    def projection(self) -> None:
        if self._is_panorama():
            self._viewing.next_projection(time.perf_counter())
            self._say(f"{self._viewing.navigator.destination.projection} projection")

    def planet(self) -> None:
        if self._is_panorama():
            self._viewing.toggle_planet(time.perf_counter())

    def info(self) -> None:
        self._panels.toggle("info")

    def keep(self) -> None:
        self._stage.keep_view = not self._stage.keep_view
        self._say("Keeping the view between photos" if self._stage.keep_view else "Each photo opens at its own view")

    def brighter(self) -> None:
        self._expose(_EXPOSURE_STEP)

    def darker(self) -> None:
        self._expose(-_EXPOSURE_STEP)

    def layout(self) -> None:
        panorama = self._viewing.panorama
        item = panorama.item
        if panorama.scene or item.faces:
            return self._say("A config sets its own layout" if panorama.scene else "Six faces can only be a cube")
        names, current = fitting_layouts(panorama.file_size), self._fetcher.overrides(item).layout
        # The first press should change something, so pass over the layout that was guessed.
        later = names[names.index(current) + 1 :] if current in names else names
        name = next((name for name in later if current != "auto" or name != panorama.layout.name), "auto")
        self._fetcher.correct(item, self._fetcher.correction(item)._replace(layout=None if name == "auto" else name))
        self._gallery.reload()
        self._say(f"Layout: {LAYOUT_NAMES[name].lower()}")

    def tilt(self, right: float, up: float) -> None:
        if self._is_panorama():
            self._viewing.tilt(right, up)
            self._tilted, pose = True, self._viewing.panorama.pose
            self._say(f"Drag sideways to turn, up and down to tilt: pitch {pose.pitch:z.1f}°, roll {pose.roll:z.1f}°")

    def levelled(self) -> None:
        if self._tilted:
            self._tilted, item, pose = False, self._viewing.panorama.item, self._viewing.panorama.pose
            self._fetcher.correct(item, self._fetcher.correction(item)._replace(pose=(pose.pitch, pose.roll)))
            self._say("Levelled, and remembered for this photo. Shift+Home undoes it")

    def forget(self) -> None:
        self._fetcher.correct(self._viewing.panorama.item, Correction())
        self._gallery.reload()
        self._say("Forgot this photo's corrections")

    def save(self) -> None:
        self._stage.save()

    def copy(self) -> None:
        from viewer.desktop.shell import quote_command

        overrides = self._fetcher.overrides(self._viewing.panorama.item)
        self._window.copy(quote_command(view_command(self._viewing, overrides)))
        self._say("Copied a command that opens this view")

    def next_spot(self) -> None:
        self._choose_spot(1)

    def previous_spot(self) -> None:
        self._choose_spot(-1)

    def follow(self, clicked: float | None = None) -> None:
        scene, index = self._viewing.panorama.scene, self._panels.spot if clicked is None else int(clicked)
        if scene is None or index is None or index >= len(scene.hot_spots):
            return
        spot = scene.hot_spots[index]
        if spot.url:
            from viewer.desktop.browser import open_link

            try:
                open_link(spot.url)
                self._say("Opening the link in your browser")
            except PanoramaError as error:
                self._say(error)
        elif spot.scene:
            self._gallery.follow(spot, self._viewing.view)
        elif clicked is not None:
            self._panels.spot = None if self._panels.spot == index else index

    def back(self) -> None:
        self._gallery.back()

    def _is_panorama(self) -> bool:
        if self._viewing.flat:
            self._say("This is shown as an ordinary photo; L changes that")
        return not self._viewing.flat

    def _expose(self, stops: float) -> None:
        self._viewing.expose(stops)
        self._say(f"Exposure {self._viewing.exposure:+z.1f} EV")

    def _choose_spot(self, direction: int) -> None:
        scene, navigator = self._viewing.panorama.scene, self._viewing.navigator
        if not scene or not scene.hot_spots:
            return
        chosen = self._panels.spot
        self._panels.spot = (min(direction, 0) if chosen is None else chosen + direction) % len(scene.hot_spots)
        spot = scene.hot_spots[self._panels.spot]
        self._viewing.rotating = False
        point = Camera(navigator.destination, navigator.size).point((spot.yaw, spot.pitch))
        if point is None or any(abs(point[axis]) > 0.35 * navigator.size[axis] for axis in (0, 1)):
            self._viewing.face(spot.yaw, spot.pitch, time.perf_counter())
