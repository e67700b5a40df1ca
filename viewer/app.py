"""The wiring, and a loop that draws only when something changed."""

import math
import time

from viewer.core.errors import PanoramaError
from viewer.core.viewing import Viewing
from viewer.dashboard import Dashboard
from viewer.desktop.state import State
from viewer.fetcher import Fetcher
from viewer.gallery import Gallery
from viewer.gpu.graphics import Graphics
from viewer.gpu.renderer import Renderer
from viewer.gpu.screen import Screen
from viewer.loader import Mailbox
from viewer.picture_actions import PictureActions
from viewer.resources import sample
from viewer.stage import Stage
from viewer.terminal import say
from viewer.ui.controls import Command, Controls
from viewer.ui.events import Dropped, Event, Notice
from viewer.ui.status import Panels
from viewer.ui.window import Window
from viewer.window_actions import WindowActions

_SHORTEST_FRAME = 1 / 360  # for drivers that don't wait for the display
_BLANK_SECONDS = 0.1  # a picture that is nearly there shouldn't wait for an empty frame to be drawn
_PATIENCE_SECONDS = 0.5  # how long a first picture may keep the panels waiting
_LONG_LOAD_SECONDS = 2.0


class App:
    def __init__(
        self, window: Window, graphics: Graphics, mailbox: Mailbox, gallery: Gallery, fetcher: Fetcher, state: State
    ) -> None:
        self._window, self._mailbox, self._state = window, mailbox, state
        self._gallery, self._fetcher = gallery, fetcher
        renderer = Renderer(graphics)
        self._screen = Screen(renderer, window.wake, window.refresh_rate, window.largest)
        self._panels = Panels(time.perf_counter)
        self._stage = Stage(renderer, self._screen, self._panels, mailbox)
        self._dashboard = Dashboard(window, self._panels, self._stage, gallery, mailbox)
        self._controls = Controls(self._do, self._dashboard.target_at)
        self._window_actions = WindowActions(window, self._panels, self._stage, gallery, mailbox, state)
        self._picture_actions: PictureActions | None = None
        self._began = time.perf_counter()
        self._stage.on_entered = self._entered
        gallery.must_finish = lambda: self._stage.needs_picture
        window.on_resizing = lambda: self._draw(time.perf_counter())

    def run(self) -> int:
        """The exit code: 1 if the files asked for failed, and nothing was ever shown."""
        timeout: float | None = 0.0
        try:
            while not self._window.closing or self._stage.saving:  # quitting shouldn't lose a view being saved
                began = time.perf_counter()
                events = self._window.wait(timeout)
                now = time.perf_counter()
                if timeout != 0 and now - began > 0.004:
                    self._screen.paused()
                self._update(events, now)
                timeout = self._show(now)
        finally:
            self._window_actions.remember_size(math.inf)
            self._dashboard.thumbnails.want(())
            self._screen.pictures.release()
            if self._window_actions.dialog:
                self._window_actions.dialog.close()
        return int(bool(self._stage.failure))

    def _update(self, events: list[Event], now: float) -> None:
        self._controls.advance(now)
        for event in events:
            if isinstance(event, Dropped):
                self._window_actions.drop(event.paths)
            elif isinstance(event, Notice) and event.what == "exposed":
                self._screen.expose()
            else:
                self._controls.handle(event, now)
        self._mailbox.deliver()
        self._stage.take(self._gallery.news, self._window.metrics.size, now)
        for note in self._state.take_notes():
            say(note)
            self._panels.say(note, error=True)
        if viewing := self._stage.viewing:
            viewing.advance(now)
            if viewing.slide_over and not self._gallery.loader.busy:
                viewing.restart_slide()
                self._gallery.step(1)

    def _show(self, now: float) -> float | None:
        """Draw, and do a moment's other work. Returns how long to wait for the next event; None is for ever."""
        viewing, age = self._stage.viewing, now - self._began
        if self._window.hidden and not self._stage.saving:
            return None
        blank = not (viewing or self._stage.failure)
        if blank and self._gallery.news:
            self._work(False, now)
            return 0.0
        if blank and age < _BLANK_SECONDS:
            return _BLANK_SECONDS - age

        drew = self._draw(now)
        moving = bool(viewing and viewing.navigator.moving)
        waits = [self._dashboard.next_change, self._work(moving, now), self._window_actions.remember_size(now)]
        if blank and age < _PATIENCE_SECONDS:
            waits.append(_PATIENCE_SECONDS - age)
        elif not self._dashboard.started:
            self._dashboard.start(self._controls)
        if self._gallery.news and self._screen.pictures.ready:
            waits.append(0.0)
        if moving or (viewing and viewing.slideshow):
            waits.append(max(0.0, now + _SHORTEST_FRAME - time.perf_counter()) if drew else 1 / 60)
        return min((wait for wait in waits if wait is not None), default=None)

    def _draw(self, now: float) -> bool:
        (size, self._controls.scale), viewing = self._window.metrics, self._stage.viewing
        if viewing and viewing.navigator.size != size:
            viewing.navigator.resize(size)
        loading = self._gallery.loader.busy or self._fetcher.busy or self._stage.saving is not None
        sprites = self._dashboard.sprites(self._controls, now)
        drew = self._screen.draw(viewing.shot() if viewing else None, sprites, size, now, loading)
        if drew:
            self._window.present()
        return drew

    def _work(self, moving: bool, now: float) -> float | None:
        loader = self._gallery.loader
        if self._stage.work_on_save(loader.busy):
            return 0.0
        # Polishing a preview would only slow the full picture down, unless that is far off.
        soon = loader.busy and now - loader.since < _LONG_LOAD_SECONDS
        try:
            wait = self._screen.work(moving, may_settle=not soon)
        except PanoramaError as error:
            self._stage.upload_failed(self._gallery.news, str(error))
            return 0.0
        return 0.02 if wait is None and self._stage.needs_picture else wait

    def _entered(self, viewing: Viewing) -> None:
        scene, path = viewing.panorama.scene, viewing.panorama.item.path
        names = [] if path == sample() else [scene.title[:200] if scene else "", path.name]
        self._window.set_title(" – ".join(filter(None, [*names, "Equiview"])))
        self._dashboard.thumbnails.want(())  # so that they are checked against their files again
        if self._picture_actions is None:
            self._picture_actions = PictureActions(
                viewing, self._stage, self._window, self._panels, self._gallery, self._fetcher
            )
            self._controls.take_over(viewing.navigator, time.perf_counter())

    def _do(self, command: Command) -> None:
        for actions in (self._window_actions, self._picture_actions):
            if action := getattr(actions, command.action, None):
                action(*command.arguments)
