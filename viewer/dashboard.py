"""Keeps the panels informed. They, their fonts and the icon load after the first picture, and off the main thread."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.core.projections import Point
from viewer.core.sprite import Sprite
from viewer.gallery import Gallery
from viewer.loader import Mailbox
from viewer.resources import resource, sample
from viewer.stage import Stage
from viewer.terminal import say
from viewer.thumbnails import Thumbnails
from viewer.ui.controls import Controls, Target
from viewer.ui.status import Panels, Progress, Status
from viewer.ui.window import Window

if TYPE_CHECKING:
    from viewer.ui.canvas import Canvas
    from viewer.ui.hud import Hud

_ICON = (48, 48)


class Dashboard:
    def __init__(self, window: Window, panels: Panels, stage: Stage, gallery: Gallery, mailbox: Mailbox) -> None:
        self._window, self._panels, self._stage = window, panels, stage
        self._gallery, self._mailbox = gallery, mailbox
        self.thumbnails = Thumbnails(mailbox)
        self.started = False
        self._hud: Hud | None = None
        self._canvas: Canvas | None = None
        self._sample = sample()

    @property
    def next_change(self) -> float | None:
        return self._canvas.next_change if self._canvas else None

    def start(self, controls: Controls) -> None:
        self.started, status = True, self._status(controls)

        def prepare() -> tuple["Hud", bytes, bool]:
            from PIL import Image

            from viewer.desktop.launcher import is_installed
            from viewer.ui.hud import Hud, rehearse

            rehearse(status)
            with Image.open(resource("assets", "icon.png"), formats=["PNG"]) as icon:
                return Hud(self._panels), icon.resize(_ICON, Image.Resampling.BOX).tobytes(), is_installed()

        def ready(result: tuple["Hud", bytes, bool] | PanoramaError) -> None:
            if isinstance(result, PanoramaError):
                return say(f"the toolbar can't be shown: {result}")
            self._hud, icon, self._panels.installed = result
            self._window.set_icon(_ICON, icon)

        self._mailbox.background(prepare, ready)

    def sprites(self, controls: Controls, now: float) -> Sequence[Sprite]:
        if self._hud is None:
            return []
        self._canvas = self._hud.compose(self._status(controls), now)
        self.thumbnails.want(self._hud.strip.visible if "thumbnails" in self._panels.open else ())
        target = controls.pointer and self._canvas.target_at(controls.pointer)
        resting = self._hud.resting and self._window.fullscreen and not self._panels.open
        self._window.set_cursor("hand" if target and target.click else "none" if resting else "arrow")
        return self._canvas.sprites

    def target_at(self, point: Point) -> Target | None:
        return self._canvas.target_at(point) if self._canvas else None

    def _status(self, controls: Controls) -> Status:
        viewing, gallery = self._stage.viewing, self._gallery
        active = {
            "fullscreen": self._window.fullscreen,
            "levelling": controls.levelling,
            "back": gallery.history,
            "dragging": viewing and viewing.navigator.dragging,
            "rotate": viewing and viewing.rotating,
            "slideshow": viewing and viewing.slideshow,
            "planet": viewing and viewing.on_planet,
        }
        status = Status(
            *self._window.metrics,
            controls.pointer,
            controls.pointer_moved_at,
            items=gallery.playlist.items,
            position=gallery.playlist.index,
            thumbnails=self.thumbnails.made,
            progress=self._progress(),
            failure=self._stage.failure,
            active=frozenset(name for name, on in active.items() if on),
            installed=self._panels.installed,
        )
        if viewing is None:
            return status
        is_sample = viewing.panorama.item.path == self._sample
        return status._replace(
            panorama=viewing.panorama, view=viewing.view, exposure=viewing.exposure, sample=is_sample
        )

    def _progress(self) -> Progress | None:
        loader, saving = self._gallery.loader, self._stage.saving
        if loader.busy:
            return Progress("Loading full detail" if self._gallery.improving else "Opening", loader.share, loader.since)
        return Progress("Saving", saving.share, saving.since - 1) if saving else None  # said at once
