"""All that the window shows, moved on by messages and by moments of work. It needs no window and no GL."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from viewer.app.arrival import Way, first_view, keeps_view, kept_view
from viewer.app.browser import Browser, Request
from viewer.app.loader import Loader
from viewer.app.messages import Failed, Listed, Loaded, Saved
from viewer.app.pane import Detail, Pane
from viewer.app.stage import Stage
from viewer.app.tasks.saving import Save
from viewer.app.tasks.task import Task
from viewer.app.workers import Workers
from viewer.core.errors import PanoramaError
from viewer.core.motion.autoplay import Auto, Autoplay
from viewer.core.motion.limits import Limits
from viewer.core.motion.navigator import Navigator
from viewer.core.notes import Note, NoteKind
from viewer.core.panorama import Item, Picture
from viewer.core.text import printable
from viewer.core.view import View
from viewer.desktop.terminal import say
from viewer.sources.job import Job
from viewer.ui.status import Panels, Shelf

if TYPE_CHECKING:
    from viewer.gpu.surface import Surface

_FADE_SECONDS = 0.5


class Session:
    def __init__(
        self, browser: Browser, loader: Loader, workers: Workers, panels: Panels, new_surface: Callable[[], "Surface"]
    ) -> None:
        self.browser, self.panels = browser, panels
        self._loader, self._workers, self._new_surface = loader, workers, new_surface
        self.navigator = Navigator(View(), (1, 1), Limits(), 0.0)
        self.autoplay = Autoplay(self.navigator)
        self.keep_view = False
        self.failure = ""  # why there has been no picture yet
        self.stage = Stage(self.navigator)
        self.tasks: dict[Task, Pane] = {}
        self._open: list[Pane] = []  # those on show, the one that is arriving, and any that a task still needs
        self._fetched_ahead: list[Item] = []

    @property
    def pane(self) -> Pane | None:
        """The one that browsing replaces."""
        return self.stage.browsed or self.stage.pinned

    @property
    def loading(self) -> Request | Pane | None:
        return self.browser.request or next((pane for pane in self._open if pane.detail is Detail.PREVIEWING), None)

    @property
    def next_picture(self) -> Picture | None:
        return self._loader.next_picture

    @property
    def shelf(self) -> Shelf:
        scenes = self.pane.scenes if self.pane else Shelf()
        return scenes if scenes.items else Shelf(self.browser.aim.items, self.browser.aim.position)

    @property
    def held(self) -> list[Pane]:
        """Those that tasks have yet to draw."""
        return [pane for task in self.tasks for pane in task.panes]

    def start(self, pane: Pane, task: Callable[[Pane, Workers], Task]) -> None:
        self.tasks[task(pane, self._workers)] = pane

    def finish(self, job: Job) -> Pane:
        """End a job's task. Returns the pane that it was for."""
        task = next(task for task in self.tasks if task.job is job)
        task.close()
        return self.tasks.pop(task)

    def save(self) -> None:
        if self.pane:
            self.start(self.pane, lambda _, workers: Save(self.stage.panes, self.navigator.view, workers))

    def reload(self, pane: Pane) -> None:
        self.browser.reload(pane.panorama.item, pane.time, pinned=pane is not self.pane)

    def pin(self) -> None:
        """The right side starts as a second copy, unless another picture is on its way."""
        self.stage.pin()
        if self.pane and not self.browser.request:
            self.reload(self.pane)

    def handle(self, job: Job, message: Listed | Loaded | Saved | Failed) -> None:
        request = self.browser.request if self.browser.request and self.browser.request.job is job else None
        pane = next((pane for pane in self._open if pane.job is job), None)
        match message:
            case Listed():
                self.browser.listed(job, message)
            case Loaded() if pane:
                pane.receive(message.panorama)
            case Loaded():
                self._loader.keep(message)
                if request:
                    self._open.append(Pane(message.panorama, job, request.options, self._new_surface(), self._loader))
            case Saved(path, size):
                self._end(job, Note("Saved {:,} × {:,} pixels to {}".format(*size, path), NoteKind.SAVED))
            case Failed(reason) if any(task.job is job for task in self.tasks):
                self._end(job, Note(reason, NoteKind.ERROR))
            case Failed(reason) if pane:
                pane.fail(reason)
            case Failed(reason) if request:
                self._refuse(request, reason)
            case Failed(reason):
                self.panels.complain(reason)

    def advance(self, now: float, video_ended: bool = False) -> None:
        if self.pane:
            self.autoplay.steer(self.pane.panorama)
            if self.autoplay.slide_over(self.pane.panorama, now, video_ended) and not self.loading:
                self.autoplay.start(Auto.SLIDESHOW, now)
                self.browser.step(1)

    def work(self, now: float, deadline: float) -> bool:
        """Spend a moment on uploads and tasks. Returns whether there is more to do at once."""
        self._review()
        busy = any(self._work_on(pane, now, deadline) for pane in self._open[::-1])
        for task in list(self.tasks):
            try:
                busy = task.work(deadline) or busy
            except (PanoramaError, MemoryError) as error:
                self._end(task.job, Note(str(error) or "there is not enough memory", NoteKind.ERROR))
        self._review()
        return busy

    def close(self) -> None:
        """A program that called `show` goes on, and should get its threads, memory and scratch files back."""
        self.browser.close()
        for task in self.tasks:
            task.close()
        for pane in self._open:
            pane.become(Detail.CLOSED)

    def _review(self) -> None:
        """Load what is wanted, and close what is not."""
        request, needed = self.browser.request, self.held
        for pane in self._open[:]:
            if pane in self.stage.panes or pane in needed:
                pane.want_detail(pane in needed or not request or pane is not self._replaced_by(request))
            elif not (request and request.job is pane.job):
                pane.become(Detail.CLOSED)
                self._open.remove(pane)
        likely = self.browser.likely(self.pane.panorama) if self.pane and not self.loading else []
        if self.pane and likely and likely != self._fetched_ahead:
            if self.pane.surface.settling:  # this picture comes first
                return
            self._loader.fetch_ahead(likely)
        self._fetched_ahead = likely

    def _work_on(self, pane: Pane, now: float, deadline: float) -> bool:
        before, told, request = pane.detail, pane.panorama.notes, self.browser.request
        try:
            busy = pane.work(deadline)
        except PanoramaError as error:
            if before is Detail.LOADING and request:
                self._refuse(request, str(error))
            else:
                pane.become(Detail.STUCK)
                self._complain(pane.panorama.item, f"showing only a preview: {error}")
            return True
        if before is Detail.LOADING and pane.detail is not before and request:
            self._show(pane, request, now)
        elif pane in self.stage.panes:
            self._tell(pane.panorama.item, [note for note in pane.panorama.notes if note not in told])
        return busy

    def _replaced_by(self, request: Request) -> Pane | None:
        return self.stage.pinned if request.visit.pinned else self.stage.browsed

    def _show(self, pane: Pane, request: Request, now: float) -> None:
        stage, visit, new, old = self.stage, request.visit, pane.panorama, self._replaced_by(request)
        if visit.pinned and not old:  # the comparison ended meanwhile
            self.browser.close()
            return
        if old and (visit.way in (Way.SPOT, Way.BACK) or self.autoplay.mode is Auto.SLIDESHOW):
            fade = old.panorama.scene.fade if old.panorama.scene else None
            pane.surface.fade_from(old.surface, _FADE_SECONDS if fade is None else fade, now)
        before = old or stage.pinned
        kept = before is not None and keeps_view(visit, before.panorama, new, self.keep_view)
        if before and kept:
            pane.exposure = new.light.exposure + before.exposure - before.panorama.light.exposure
            pane.options = before.options if visit.way is Way.AGAIN else pane.options
        stage.show(pane, visit.pinned)
        self.browser.arrived(before.panorama.item if before else None, new)
        if visit.way is Way.OPEN and request.options.compare and request.playlist.position == 0:
            stage.pin()
            self.browser.step(1)
        view, size = self.navigator.view, self.navigator.size
        if len(stage.panes) > 1 and old and visit.way is Way.AGAIN:
            pane.turn = old.turn if len(stage.steered) > 1 else 0.0
        elif len(stage.panes) > 1:
            stage.line_up()
        elif kept:
            self.navigator.jump(kept_view(visit, new, view, size))
        else:
            self.navigator.jump(first_view(visit, old.panorama if old else None, new, view, size, pane.options))
        self.autoplay.enter(new, now)
        self.panels.turn_page()
        if visit.way is Way.OPEN and pane.hides_its_spots(self.navigator.view):
            self.panels.say("There are hot spots out of view; Tab turns to them")
        if self.failure:
            self.panels.say(self.failure, NoteKind.ERROR)
        self.failure = ""
        if old or visit.way is not Way.AGAIN:  # a second copy has nothing new to say
            self._tell(new.item, list(new.notes))

    def _refuse(self, request: Request, reason: str) -> None:
        self._complain(request.item, reason)
        self.browser.failed()
        if self.stage.pinned and not (self.stage.browsed or self.browser.request):
            self.stage.unpin()

    def _complain(self, item: Item | None, reason: str) -> None:
        say(reason, item and item.path)
        text = f"{printable(item.path.name or item.path)}: {reason}" if item else reason
        if self.pane:
            self.panels.say(text, NoteKind.ERROR)
        else:
            self.failure = text

    def _tell(self, item: Item, notes: list[Note]) -> None:
        for note in notes:
            say(note.text, item.path)
        if notes:
            hint = ". Press L if that is wrong" * any(note.kind is NoteKind.GUESS for note in notes)
            self.panels.say(f"{item.path.name}: {'; '.join(note.text for note in notes)}{hint}", NoteKind.FLAW)

    def _end(self, job: Job, note: Note) -> None:
        self.finish(job)
        say(note.text)
        self.panels.say(*note)
