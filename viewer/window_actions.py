"""The actions that need no picture, which keys and panels call by name."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.desktop.state import State
from viewer.gallery import Gallery
from viewer.loader import Mailbox
from viewer.resources import sample
from viewer.stage import Stage
from viewer.ui.status import Panels
from viewer.ui.window import Window

if TYPE_CHECKING:
    from viewer.desktop.dialog import FileDialog

_RESIZE_SECONDS = 0.4


class WindowActions:
    def __init__(
        self, window: Window, panels: Panels, stage: Stage, gallery: Gallery, mailbox: Mailbox, state: State
    ) -> None:
        self._panels, self._say = panels, panels.answer
        self._window, self._gallery, self._mailbox, self._state = window, gallery, mailbox, state
        self._stored_size = self._seen_size = window.own_size
        self._resized_at = 0.0
        self._stage = stage
        self.dialog: FileDialog | None = None

    def open(self) -> None:
        from viewer.desktop.dialog import FileDialog

        def chosen(paths: list[Path] | PanoramaError) -> None:
            if isinstance(paths, PanoramaError):
                self._say(paths)
            elif paths:
                self._gallery.open(paths)

        dialog = self.dialog = self.dialog or FileDialog()
        playlist = self._gallery.playlist
        current = playlist.neighbour(0).path if playlist.items else sample()
        self._mailbox.background(
            lambda: dialog.choose(None if current == sample() else current.absolute().parent), chosen
        )

    def drop(self, paths: list[Path]) -> None:
        if any(str(path).lower().startswith(("http:", "https:")) for path in paths):
            self._say(PanoramaError("that is a web address; save the picture first, then drop the file"))
        elif paths:
            self._gallery.open(paths)

    def next(self) -> None:
        self._step(1)

    def previous(self) -> None:
        self._step(-1)

    def go_to(self, index: float) -> None:
        if index < len(self._gallery.playlist.items):
            self._gallery.go_to(int(index))

    def thumbnails(self) -> None:
        self._panels.toggle("thumbnails")

    def help(self) -> None:
        self._panels.toggle("help")

    def scroll_help(self, notches: float) -> None:
        self._panels.help_scroll -= 2 * notches

    def scroll_strip(self, notches: float) -> None:
        self._panels.strip_shift -= notches

    def fullscreen(self) -> None:
        self._window.set_fullscreen(not self._window.fullscreen)

    def escape(self) -> None:
        if self._panels.open:
            self._panels.open.pop()
        elif self._panels.spot is not None:
            self._panels.spot = None
        else:
            self._window.set_fullscreen(False)
            if self._stage.viewing:
                self._stage.viewing.slideshow = False

    def usual_size(self) -> None:
        self._window.reset_size()
        self._state.set_window_size(None)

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

    def install(self) -> None:
        self._change_launcher(True)

    def uninstall(self) -> None:
        self._change_launcher(False)

    def quit(self) -> None:
        self._window.ask_to_close()

    def _step(self, direction: int) -> None:
        if not self._gallery.step(direction):
            self._say("There are no other photos here")

    def _change_launcher(self, install: bool) -> None:
        from viewer.desktop import launcher

        def changed(result: str | PanoramaError) -> None:
            self._panels.installed = launcher.is_installed()
            self._say(result)

        self._panels.installed = install
        self._mailbox.background(launcher.install if install else launcher.uninstall, changed)
