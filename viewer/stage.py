"""Putting loaded pictures on show, and saving from them."""

import time
from collections.abc import Callable
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.options import Options
from viewer.core.panorama import Item, Panorama
from viewer.core.projections import PROJECTIONS, Size
from viewer.core.text import printable
from viewer.core.tour import arrival
from viewer.core.view import ViewHint
from viewer.core.viewing import Viewing
from viewer.gallery import Arrived, Failed, Visit
from viewer.gpu.renderer import Renderer
from viewer.gpu.screen import Screen
from viewer.keeping import Saving
from viewer.loader import Mailbox
from viewer.terminal import say
from viewer.ui.status import Panels

_FADE_SECONDS = 0.5
_WORK_SECONDS = 0.016


class Stage:
    def __init__(self, renderer: Renderer, screen: Screen, panels: Panels, mailbox: Mailbox) -> None:
        self._renderer, self._screen, self._panels, self._mailbox = renderer, screen, panels, mailbox
        self.viewing: Viewing | None = None
        self.saving: Saving | None = None
        self._preparing: Arrived | None = None
        self._save_next = False
        self.keep_view = False
        self.failure = ""  # why there has been no picture yet
        self.on_entered: Callable[[Viewing], None] = lambda viewing: None

    @property
    def needs_picture(self) -> bool:
        """Whether a save has yet to be drawn from the picture on show."""
        return self.saving is not None and not self.saving.drawn

    def take(self, news: list[Arrived | Failed], size: Size, now: float) -> None:
        """A new picture stays at the head of the news until the GPU has it, so that it and its view change together."""
        pictures = self._screen.pictures
        while news and not (self.saving and self.saving.drawing):
            happened = news[0]
            if isinstance(happened, Failed):
                self.fail(happened.item, happened.reason)
            elif happened.visit is None:
                self._improve(happened.panorama)
            elif self.needs_picture and self.viewing and self.viewing.panorama.final:
                return
            elif happened.panorama.picture:
                if happened is not self._preparing:
                    self._preparing = happened
                    pictures.prepare(happened.panorama.picture, better=False)
                if not pictures.ready:
                    return
                self._preparing = None
                self._enter(happened.panorama, happened.visit, size, now)
            news.pop(0)

    def upload_failed(self, news: list[Arrived | Failed], reason: str) -> None:
        if self._preparing:
            news[0], self._preparing = Failed(self._preparing.panorama.item, reason), None
            self._save_next = False
        elif self.viewing:
            self.viewing.improve(self.viewing.panorama._replace(final=False))
            self.fail(self.viewing.panorama.item, f"showing only a preview: {reason}")

    def fail(self, item: Item, reason: str) -> None:
        say(reason, item.path)
        text = f"{printable(item.path.name or item.path)}: {reason}"
        if self.viewing:
            self._panels.say(text, error=True)
        else:
            self.failure = text

    def save(self) -> None:
        self._save_next = self._preparing is not None  # the picture on show is about to go, so the next is meant
        if self.viewing and not self.saving and not self._save_next:
            self.saving = Saving(self.viewing, self._mailbox, self._saved)

    def work_on_save(self, loading: bool) -> bool:
        """Returns whether there is more to draw. A save waits for full detail."""
        saving, pictures = self.saving, self._screen.pictures
        if not (saving and self.viewing and pictures.current) or saving.drawn:
            return False
        if not saving.drawing and (pictures.busy or (loading and not self.viewing.panorama.final)):
            return False
        try:
            if not self.viewing.panorama.final:
                raise PanoramaError("not saved: only a preview of this photo could be loaded")
            saving.work(self._renderer, pictures.current, time.perf_counter() + _WORK_SECONDS)
        except (PanoramaError, MemoryError, OSError) as error:
            self._saved(PanoramaError(str(error) or "not saved: there is not enough memory"))
        return True

    def _saved(self, result: Path | PanoramaError) -> None:
        size, self.saving = self.saving.shot.size if self.saving else (0, 0), None
        failed = isinstance(result, PanoramaError)
        text = str(result) if failed else f"Saved {size[0]:,} × {size[1]:,} pixels to {result}"
        say(text)
        self._panels.say(text, "save", failed)

    def _improve(self, panorama: Panorama) -> None:
        if self.viewing and panorama.picture and panorama.item == self.viewing.panorama.item:
            self._screen.pictures.prepare(panorama.picture, better=True)
            self._tell(panorama, [note for note in panorama.notes if note not in self.viewing.panorama.notes])
            self.viewing.improve(panorama._replace(pose=self.viewing.panorama.pose))  # it may have been levelled since

    def _enter(self, panorama: Panorama, visit: Visit, size: Size, now: float) -> None:
        old = self.viewing
        if old and visit.way in ("spot", "back"):
            fade = old.panorama.scene.fade if old.panorama.scene else None
            self._screen.fade_out(_FADE_SECONDS if fade is None else fade, now)
        elif old and old.slideshow:
            self._screen.fade_out(_FADE_SECONDS, now)
        self._screen.pictures.switch()
        if self.needs_picture:
            self._saved(PanoramaError("not saved: the photo was left before its full detail had loaded"))
        if self.failure:
            self._panels.say(self.failure, error=True)
        self.viewing = viewing = old or Viewing(panorama, size, now)
        self.failure, self._panels.spot, self._panels.strip_shift = "", None, 0.0
        self._arrive(viewing, panorama, visit, first=old is None)
        self._panels.withdraw("file")
        self._panels.withdraw_old_errors()
        self._tell(panorama, list(panorama.notes))
        self.on_entered(viewing)
        if self._save_next:
            self.save()

    def _arrive(self, viewing: Viewing, panorama: Panorama, visit: Visit, first: bool) -> None:
        old, view, options = viewing.panorama, viewing.view, visit.options or Options()
        stops = viewing.exposure - old.light.exposure
        alike = not first and viewing.flat == (panorama.layout.mapping == "flat")
        hint = ViewHint()
        if alike and not viewing.flat and not viewing.on_planet and view.projection != "rectilinear":
            hint = ViewHint(hfov=PROJECTIONS[view.projection].usual, projection=view.projection)
        if visit.spot:
            aimed = arrival(visit.spot, view, old.heading, panorama.heading)
            viewing.enter(panorama, options, aimed._replace(hfov=aimed.hfov or hint.hfov, projection=hint.projection))
        elif visit.way == "back":
            viewing.enter(panorama, options, hint, visit.view)
        elif alike and visit.way == "again":
            viewing.enter(panorama, viewing.options._replace(exposure=viewing.exposure), hint, view)
            viewing.navigator.jump(viewing.allowed(view))
        elif alike and self.keep_view:
            viewing.enter(panorama, options._replace(exposure=panorama.light.exposure + stops), hint, view)
            if not panorama.layout.whole:
                viewing.navigator.jump(viewing.allowed(view))
        else:
            viewing.enter(panorama, options, ViewHint() if options.view.projection else hint)

    def _tell(self, panorama: Panorama, notes: list[str]) -> None:
        for note in notes:
            say(note, panorama.item.path)
        if notes:
            guessed = any("guessed" in note or "ordinary photo" in note for note in notes)
            words = "; ".join(notes) + ". Press L if that is wrong" * guessed
            self._panels.say(f"{panorama.item.path.name}: {words}", "file")
