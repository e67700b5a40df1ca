"""The actions that reach the window or the desktop around it."""

import math
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.app.actions.look import ONLY_FOR_PANORAMAS
from viewer.app.actions.view_command import view_command
from viewer.app.corrections import Corrections
from viewer.app.messages import Chosen, LauncherChanged, Message
from viewer.app.session import Session
from viewer.app.workers import Lane, Workers
from viewer.core.motion.autoplay import Auto
from viewer.desktop.state import StateStore
from viewer.resources import sample
from viewer.sources.job import Job
from viewer.ui.actions import Desktop
from viewer.ui.window.window import Window

if TYPE_CHECKING:
    from viewer.desktop.dialog import FileDialog

_RESIZE_SECONDS = 0.4
_launcher = threading.Lock()  # a double-click asks twice


class DesktopActions:
    def __init__(
        self, window: Window, session: Session, workers: Workers, corrections: Corrections, state: StateStore
    ) -> None:
        self._window, self._session, self._workers = window, session, workers
        self._corrections, self._state = corrections, state
        self._stored_size = self._seen_size = window.own_size
        self._resized_at = 0.0
        self._dialog: FileDialog | None = None

    def do(self, action: Desktop, now: float) -> None:
        window, session, pane = self._window, self._session, self._session.stage.focus
        match action:
            case Desktop.OPEN:
                self._choose()
            case Desktop.SAVE:
                session.save()
            case Desktop.SAVE_SPHERE if pane and pane.panorama.layout.flat:
                session.panels.say(ONLY_FOR_PANORAMAS)
            case Desktop.SAVE_SPHERE:
                from viewer.app.tasks.sphere_saving import SaveSphere

                if pane:
                    session.start(pane, SaveSphere)
            case Desktop.COPY:
                from viewer.desktop.shell import quote_command

                if pane:
                    overrides = self._corrections.overrides(pane.panorama.item)
                    words = view_command(session.stage, session.navigator.view, overrides)
                    window.copy(quote_command(words))
                    both = "both side by side, without corrections or a lining up by hand"
                    session.panels.say(f"Copied a command that opens {both if '--compare' in words else 'this view'}")
            case Desktop.FULLSCREEN:
                window.set_fullscreen(not window.fullscreen)
            case Desktop.ESCAPE:
                self._escape(now)
            case Desktop.USUAL_SIZE:
                window.reset_size()
                self._state.set_window_size(None)
            case Desktop.INSTALL | Desktop.UNINSTALL:
                self._workers.start(lambda job: _change_launcher(action is Desktop.INSTALL))
            case Desktop.QUIT:
                window.ask_to_close()

    def drop(self, paths: list[Path]) -> None:
        if any(str(path).lower().startswith(("http:", "https:")) for path in paths):
            self._session.panels.complain("that is a web address; save the picture first, then drop the file")
        elif paths:
            self._session.browser.open(paths)

    def remember_size(self, now: float) -> float | None:
        """Store a new size once it has held for a moment. Returns the seconds until that is due."""
        size = self._window.own_size
        if size != self._seen_size and math.isfinite(now):
            self._seen_size, self._resized_at = size, now
        if size == self._stored_size:
            return None
        if now < self._resized_at + _RESIZE_SECONDS:
            return self._resized_at + _RESIZE_SECONDS - now
        self._stored_size = size
        self._state.set_window_size(size)
        return None

    def tidy_state(self) -> None:
        def work(job: Job) -> list[Message]:
            self._state.upgrade()
            return []

        self._workers.start(work, lane=Lane.BACKGROUND)

    def close(self) -> None:
        self.remember_size(math.inf)
        if self._dialog:
            self._dialog.close()

    def _escape(self, now: float) -> None:
        session = self._session
        if session.panels.menu:
            session.panels.menu = None
        elif session.panels.open:
            session.panels.open.pop()
        elif session.pane and session.pane.spot is not None:
            session.pane.spot = None
        else:
            self._window.set_fullscreen(False)
            if session.autoplay.mode is Auto.SLIDESHOW:
                session.autoplay.start(Auto.OFF, now)

    def _choose(self) -> None:
        from viewer.desktop.dialog import FileDialog

        dialog = self._dialog = self._dialog or FileDialog()
        playlist = self._session.browser.playlist
        current = playlist.neighbour(0).path if playlist.items else sample()

        def work(job: Job) -> Iterator[Message]:
            yield Chosen(dialog.choose(None if current == sample() else current.absolute().parent))

        self._workers.start(work)


def _change_launcher(install: bool) -> Iterator[Message]:
    from viewer.desktop.launcher import install as launcher

    with _launcher:
        yield LauncherChanged(launcher.install() if install else launcher.uninstall(), install)
