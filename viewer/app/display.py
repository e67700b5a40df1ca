"""Shows the session in the window. The panels and their fonts load after the first picture, and off the main thread."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from viewer.app.actions.correct import layouts_for
from viewer.app.messages import Message, PanelsReady
from viewer.app.pane import Pane
from viewer.app.playback import Playback
from viewer.app.session import Session
from viewer.app.thumbnails import Thumbnails
from viewer.app.workers import Lane, Workers
from viewer.core.motion.autoplay import Auto
from viewer.core.motion.moves import on_planet
from viewer.core.sprite import Sprite
from viewer.gpu.screen import Layer, Screen
from viewer.resources import resource, sample
from viewer.sources.job import Job
from viewer.ui.actions import Action, Browse, Compare, Look, Panel, Play
from viewer.ui.controls import Controls
from viewer.ui.regions import Regions
from viewer.ui.status import Progress, Side, Status
from viewer.ui.window.window import Cursor, Window

if TYPE_CHECKING:
    from viewer.ui.panels.hud import Hud

_ICON = (48, 48)


class Display:
    def __init__(
        self, window: Window, screen: Screen, session: Session, playback: Playback, controls: Controls, workers: Workers
    ) -> None:
        self._window, self._screen, self._session, self._playback = window, screen, session, playback
        self._controls, self._workers = controls, workers
        self.thumbnails = Thumbnails(workers)
        self.installed = True  # whether the launcher is; if not, the panels offer it
        self.regions = Regions()
        self.next_change: float | None = None  # seconds until the panels would look different
        self._preparing: Job | None = None
        self._hud: Hud | None = None
        self._sample = sample()

    @property
    def layers(self) -> list[Layer]:
        view = self._session.navigator.view
        return [Layer(pane.surface, pane.spec(view), pane.box, pane.part) for pane in self._session.stage.panes]

    def prepare_panels(self) -> None:
        if self._preparing is None:
            status = self._status()
            self._preparing = self._workers.start(lambda job: _prepare(status), lane=Lane.BACKGROUND)

    def start_panels(self, ready: PanelsReady) -> None:
        from viewer.ui.panels.hud import Hud

        self._hud, self.installed = Hud(self._session.panels), ready.installed
        self._window.set_icon(*ready.icon)

    def draw(self, now: float) -> bool:
        """Returns whether there was anything new to draw."""
        session, size = self._session, self._window.metrics.size
        session.stage.resize(size)
        boxes = [pane.box for pane in session.stage.panes]
        self.regions = self.regions._replace(pictures=boxes, video=self._playback.playhead is not None)
        self._screen.governor.set_display(self._window.refresh_rate, size)
        self._window.set_title(self._title(session.stage.panes))
        drew = self._screen.draw(self.layers, self._sprites(now), size, now, bool(session.loading or session.tasks))
        if drew:
            self._window.present()
        return drew

    def _title(self, panes: list[Pane]) -> str:
        names = [
            " – ".join(filter(None, [each.scene and each.scene.title[:200], each.item.path.name]))
            for each in (pane.panorama for pane in panes)
            if each.item.path != self._sample
        ]
        return " – ".join(filter(None, [" | ".join(names), "Equiview"]))

    def _sprites(self, now: float) -> Sequence[Sprite]:
        if self._hud is None:
            return []
        status, panels = self._status(), self._session.panels
        canvas = self._hud.compose(status, now)
        self.regions = self.regions._replace(targets=canvas.targets, scale=status.scale)
        self.next_change = canvas.next_change
        self.thumbnails.want(self._hud.strip.visible if Panel.THUMBNAILS in panels.open else (), status.shelf.position)
        target = status.pointer and self.regions.target_at(status.pointer)
        resting = self._hud.resting and status.fullscreen and not panels.open
        self._window.set_cursor(
            Cursor.HAND if target and (target.click or target.drag) else Cursor.NONE if resting else Cursor.ARROW
        )
        return canvas.sprites

    def _status(self) -> Status:
        session, controls, pane = self._session, self._controls, self._session.pane
        stage, view = session.stage, session.navigator.view
        switches: dict[Action, bool] = {
            Look.ROTATE: session.autoplay.mode in (Auto.ROTATING, Auto.SCENE),
            Look.PLANET: on_planet(session.navigator.destination),
            Browse.SLIDESHOW: session.autoplay.mode is Auto.SLIDESHOW,
            Browse.KEEP_VIEW: session.keep_view,
            Compare.HALVES: stage.pinned is not None,
            Compare.DIVIDER: stage.divider is not None,
            Play.MUTE: self._playback.muted,
            Play.LOOP: self._playback.loop,
            controls.next_gesture: True,
        }
        return Status(
            *self._window.metrics,
            controls.pointer,
            controls.pointer_moved_at,
            sides=[Side(each.panorama, each.view(view), each.box, each.part) for each in stage.panes],
            focus=stage.panes.index(stage.focus) if stage.focus else 0,
            exposure=stage.focus.exposure if stage.focus else 0.0,
            layouts=layouts_for(stage.focus) if stage.focus and session.panels.menu else {},
            playhead=self._playback.playhead,
            shelf=session.shelf,
            thumbnails=self.thumbnails.made,
            progress=self._progress(),
            failure=session.failure,
            spot=pane.spot if pane else None,
            gesture=controls.gesture,
            lit=frozenset([*(action for action, on in switches.items() if on), *session.panels.open]),
            fullscreen=self._window.fullscreen,
            can_go_back=bool(session.browser.history),
            sample=[each.panorama.item.path for each in stage.panes] == [self._sample],
            installed=self.installed,
        )

    def _progress(self) -> Progress | None:
        loading, task = self._session.loading, next(iter(self._session.tasks), None)
        if loading:
            what = "Loading full detail" if isinstance(loading, Pane) else "Opening"
            return Progress(what, loading.job.steady_share, loading.since)
        return Progress(task.what, task.job.steady_share, task.since - 1) if task else None  # said at once


def _prepare(status: Status) -> Iterator[Message]:
    from PIL import Image

    from viewer.desktop.launcher.install import is_installed
    from viewer.ui.panels.hud import rehearse

    rehearse(status)
    with Image.open(resource("assets", "icon.png"), formats=["PNG"]) as icon:
        yield PanelsReady((_ICON, icon.resize(_ICON, Image.Resampling.BOX).tobytes()), is_installed())
