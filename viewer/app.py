"""The wiring, and a loop that draws only when something changed."""

import math
import time
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.core.projections import Point
from viewer.core.viewing import Viewing
from viewer.desktop.state import State
from viewer.fetcher import Fetcher
from viewer.gallery import Gallery
from viewer.gpu.graphics import Graphics
from viewer.gpu.renderer import Renderer
from viewer.gpu.screen import Screen
from viewer.loader import Mailbox
from viewer.picture_actions import PictureActions
from viewer.resources import resource, sample
from viewer.stage import Stage
from viewer.terminal import say
from viewer.thumbnails import Thumbnails
from viewer.ui.controls import Command, Controls, Target
from viewer.ui.events import Dropped, Notice
from viewer.ui.status import Panels, Progress, Status
from viewer.ui.window import Window
from viewer.window_actions import WindowActions

if TYPE_CHECKING:
    from viewer.ui.canvas import Canvas
    from viewer.ui.hud import Hud

_SHORTEST_FRAME = 1 / 360  # for drivers that don't wait for the display
_BLANK_SECONDS = 0.1  # a picture that is nearly there shouldn't wait for an empty frame to be drawn
_PATIENCE_SECONDS = 0.5  # how long a first picture may keep the panels waiting
_ICON = (64, 64)


class App:
    def __init__(
        self, window: Window, graphics: Graphics, mailbox: Mailbox, gallery: Gallery, fetcher: Fetcher, state: State
    ) -> None:
        self._window, self._mailbox, self._gallery, self._fetcher, self._state = (
            window,
            mailbox,
            gallery,
            fetcher,
            state,
        )
        renderer = Renderer(graphics)
        self._screen = Screen(renderer, window.wake, window.refresh_rate, window.largest)
        self._panels = Panels(time.perf_counter)
        self._stage = Stage(renderer, self._screen, self._panels, mailbox)
        self._stage.on_entered = self._entered
        gallery.must_finish = lambda: self._stage.saving is not None and not self._stage.saving.writer
        self._controls = Controls(self._do, self._target_at)
        self._thumbnails = Thumbnails(mailbox)
        self._window_actions = WindowActions(window, self._panels, gallery, mailbox, state)
        self._picture_actions: PictureActions | None = None
        self._hud: Hud | None = None
        self._hud_asked = False
        self._canvas: Canvas | None = None
        self._began = time.perf_counter()
        self._sample = sample()
        window.on_resizing = lambda: self._draw(time.perf_counter())

    def run(self) -> int:
        """The exit code: 1 if the files asked for failed, and nothing was ever shown."""
        timeout: float | None = 0.0
        try:
            while not self._window.closing or self._stage.saving:  # quitting shouldn't lose a view being saved
                timeout = self._turn(timeout)
        finally:
            self._window_actions.remember_size(math.inf)
            self._thumbnails.want(())
            if self._window_actions.dialog:
                self._window_actions.dialog.close()
        return int(bool(self._stage.failure))

    def _turn(self, timeout: float | None) -> float | None:
        """Returns how long to wait for the next event; None is for ever."""
        began = time.perf_counter()
        events = self._window.wait(timeout)
        now = time.perf_counter()
        if timeout != 0 and now - began > 0.004:
            self._screen.paused()
        self._controls.advance(now)
        for event in events:
            if isinstance(event, Dropped):
                self._drop(event)
            elif isinstance(event, Notice) and event.what == "exposed":
                self._screen.expose()
            else:
                self._controls.handle(event, now)
        self._mailbox.deliver()
        self._stage.take(self._gallery.news, self._window.metrics.size, now)
        for note in self._state.take_notes():
            say(note)
            self._panels.say(note, error=True)
        viewing, loader = self._stage.viewing, self._gallery.loader
        if viewing:
            viewing.advance(now)
            if viewing.slide_over and not loader.busy:
                viewing.restart_slide()
                self._gallery.step(1)
        if self._window.hidden and not self._stage.saving:
            return None
        if not (viewing or self._stage.failure):
            if self._gallery.news:
                self._work(False, now)
                return 0.0
            if now < self._began + _BLANK_SECONDS:
                return self._began + _BLANK_SECONDS - now

        drew = self._draw(now)
        moving = bool(viewing and viewing.navigator.moving)
        waits = [self._canvas.next_change if self._canvas else None, self._work(moving, now), self._ask_for_hud(now)]
        waits.append(self._window_actions.remember_size(now))
        if self._gallery.news and self._screen.pictures.ready:
            waits.append(0.0)
        if moving or (viewing and viewing.slideshow):
            waits.append(max(0.0, now + _SHORTEST_FRAME - time.perf_counter()) if drew else 1 / 60)
        return min((wait for wait in waits if wait is not None), default=None)

    def _work(self, moving: bool, now: float) -> float | None:
        loader = self._gallery.loader
        if self._stage.work_on_save(loader.busy):
            return 0.0
        # Polishing a preview would only slow the full picture down, unless that is far off.
        soon = loader.busy and now - loader.since < 2
        try:
            wait = self._screen.work(moving, may_settle=not soon)
            return 0.02 if wait is None and self._stage.saving else wait
        except PanoramaError as error:
            self._stage.upload_failed(self._gallery.news, str(error))
            return 0.0

    def _draw(self, now: float) -> bool:
        (size, self._controls.scale), viewing = self._window.metrics, self._stage.viewing
        if viewing and viewing.navigator.size != size:
            viewing.navigator.resize(size)
        if self._hud:
            self._canvas = self._hud.compose(self._status(), now)
            self._thumbnails.want(self._hud.strip.visible if "thumbnails" in self._panels.open else ())
            pointer = self._controls.pointer
            target = pointer and self._canvas.target_at(pointer)
            resting = self._hud.resting and self._window.fullscreen and not self._panels.open
            self._window.set_cursor("hand" if target and target.click else "none" if resting else "arrow")
        loading = self._gallery.loader.busy or self._fetcher.busy or self._stage.saving is not None
        sprites = self._canvas.sprites if self._canvas else []
        drew = self._screen.draw(viewing.shot() if viewing else None, sprites, size, now, loading)
        if drew:
            self._window.present()
        return drew

    def _status(self) -> Status:
        viewing, controls, gallery, saving = self._stage.viewing, self._controls, self._gallery, self._stage.saving
        active = {
            "fullscreen": self._window.fullscreen,
            "levelling": controls.levelling,
            "back": gallery.history,
            "dragging": viewing and viewing.navigator.dragging,
            "rotate": viewing and viewing.rotating,
            "slideshow": viewing and viewing.slideshow,
            "planet": viewing and viewing.on_planet,
        }
        progress = None
        if gallery.loader.busy:
            what = "Loading full detail" if viewing and not viewing.panorama.final else "Opening"
            progress = Progress(what, gallery.loader.share, gallery.loader.since)
        elif saving:
            progress = Progress("Saving", saving.share, saving.since - 1)  # said at once
        status = Status(
            *self._window.metrics,
            controls.pointer,
            controls.pointer_moved_at,
            items=gallery.playlist.items,
            position=gallery.playlist.index,
            thumbnails=self._thumbnails.made,
            progress=progress,
            failure=self._stage.failure,
            active=frozenset(name for name, on in active.items() if on),
            installed=self._window_actions.installed,
        )
        if viewing is None:
            return status
        panorama = viewing.panorama
        is_sample = panorama.item.path == self._sample
        return status._replace(panorama=panorama, view=viewing.view, exposure=viewing.exposure, sample=is_sample)

    def _ask_for_hud(self, now: float) -> float | None:
        """The panels, their fonts and the icon load after the first picture, and off this thread."""
        if self._hud_asked:
            return None
        if not (self._stage.viewing or self._stage.failure) and now < self._began + _PATIENCE_SECONDS:
            return self._began + _PATIENCE_SECONDS - now

        def prepare() -> tuple["Hud", bytes, bool]:
            from PIL import Image

            from viewer.desktop.launcher import is_installed
            from viewer.ui.hud import Hud

            with Image.open(resource("assets", "icon.png"), formats=["PNG"]) as icon:
                return Hud(self._panels), icon.resize(_ICON, Image.Resampling.BOX).tobytes(), is_installed()

        def ready(result: tuple["Hud", bytes, bool] | PanoramaError) -> None:
            if isinstance(result, PanoramaError):
                return say(f"the toolbar can't be shown: {result}")
            self._hud, icon, self._window_actions.installed = result
            self._window.set_icon(_ICON, icon)

        self._hud_asked = True
        self._mailbox.background(prepare, ready)
        return None

    def _entered(self, viewing: Viewing) -> None:
        panorama = viewing.panorama
        parts = [panorama.scene and panorama.scene.title[:200], panorama.item.path.name]
        self._window.set_title(
            " – ".join(part for part in (*parts * (panorama.item.path != self._sample), "Equiview") if part)
        )
        self._thumbnails.want(())  # so that they are checked against their files again
        if self._picture_actions is None:
            parts_needed = self._stage, self._window, self._panels, self._gallery, self._fetcher
            self._picture_actions = PictureActions(viewing, *parts_needed)
            self._controls.take_over(viewing.navigator, time.perf_counter())

    def _drop(self, event: Dropped) -> None:
        if any(str(path).lower().startswith(("http:", "https:")) for path in event.paths):
            self._panels.answer(PanoramaError("that is a web address; save the picture first, then drop the file"))
        elif event.paths:
            self._gallery.open(event.paths)

    def _do(self, command: Command) -> None:
        if command.action == "escape" and self._stage.viewing and not self._panels.open:
            self._stage.viewing.slideshow = False
        for actions in (self._window_actions, self._picture_actions):
            if action := getattr(actions, command.action, None):
                return action(*command.arguments)  # type: ignore[no-any-return]

    def _target_at(self, point: Point) -> Target | None:
        return self._canvas.target_at(point) if self._canvas else None
