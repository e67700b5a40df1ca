"""Where the user is among their files and scenes, and the loading that takes them elsewhere."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, takewhile
from pathlib import Path
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.options import Options
from viewer.core.panorama import Item, Panorama
from viewer.core.tour import HotSpot
from viewer.core.view import View
from viewer.fetcher import Fetcher
from viewer.loader import Loader, Mailbox
from viewer.playlist import Playlist
from viewer.resources import sample
from viewer.sources.job import Job

_SCENES_AHEAD = 4


class Visit(NamedTuple):
    """How a picture is reached, which decides the view it starts with."""

    way: str  # "open", "step", "spot", "back" or "again"
    options: Options | None = None  # for a file named on the command line
    spot: HotSpot | None = None
    view: View | None = None  # to go back to


class Arrived(NamedTuple):
    panorama: Panorama
    visit: Visit | None  # None for a better version of the picture on show


class Failed(NamedTuple):
    item: Item
    reason: str


class _Stage(NamedTuple):
    playlist: Playlist
    position: int
    item: Item
    outcome: Arrived | Failed


class Gallery:
    def __init__(self, mailbox: Mailbox, fetcher: Fetcher) -> None:
        self._mailbox, self._fetcher = mailbox, fetcher
        self.loader = Loader(mailbox)
        self.playlist = Playlist()
        self.news: list[Arrived | Failed] = []  # for the app to take
        self.history: list[tuple[Item, View]] = []  # the scenes that led here
        self._shown: Panorama | None = None  # without its pixels
        self._shown_index = 0
        self._unfinished: Item | None = None  # on show, but only as a preview so far
        self.improving = False  # whether the load under way is for its full detail
        self._named: dict[Item, Options] = {}
        self._scanning: Playlist | None = None  # a single file, whose folder is being listed
        self._steps_owed = 0
        self.must_finish: Callable[[], bool] = lambda: False  # whether something waits for the load under way
        self._deferred: Callable[[Job], Iterator[_Stage]] | None = None

    def open(self, paths: Sequence[Path], options: Options | None = None) -> None:
        def work(job: Job) -> Iterator[_Stage]:
            from viewer.sources.listing import items_for

            items = items_for(paths or [sample()])
            if options:
                items = [item._replace(scene=options.scene) for item in items]
                for item in items:
                    self._fetcher.set_flags(item, options.overrides)
                    self._named[item] = options
            playlist = Playlist(items)
            self._scanning = playlist if len(paths) == 1 and items[0] == Item(paths[0]) else None
            yield from self._first_that_opens(playlist, playlist.walk(0), Visit("open"), job)

        self._start(work)

    def step(self, direction: int) -> bool:
        """Returns False if there is nowhere to go."""
        if self._scanning is self.playlist:
            self._steps_owed += direction
            return True
        if len(self.playlist.items) < 2:
            return False
        self.playlist.direction = 1 if direction > 0 else -1
        self.go_to((self.playlist.index + direction) % len(self.playlist.items), walk_on=True)
        return True

    def go_to(self, index: int, walk_on: bool = False) -> None:
        playlist = self.playlist
        playlist.index = index
        walk, shown = playlist.walk(index), self._shown_index
        # Past broken files, but not all the way round.
        places = chain([next(walk)], takewhile(lambda place: walk_on and place[0] != shown, walk))
        self._start(lambda job: self._first_that_opens(playlist, places, Visit("step"), job))

    def follow(self, spot: HotSpot, view: View) -> None:
        if self._shown:
            self._visit(Item(self._shown.item.path, spot.scene), Visit("spot", spot=spot, view=view))

    def back(self) -> None:
        if self.history:
            item, view = self.history[-1]
            self._visit(item, Visit("back", view=view))

    def reload(self) -> None:
        if self._shown:
            self._visit(self._shown.item, Visit("again"))

    def close(self) -> None:
        self.loader.cancel()
        self._fetcher.stop()

    def _visit(self, item: Item, visit: Visit) -> None:
        playlist, index = self.playlist, self._shown_index
        self._start(lambda job: self._first_that_opens(playlist, [(index, item)], visit, job))

    def _start(self, work: Callable[[Job], Iterator[_Stage]]) -> None:
        if self.must_finish() and self.loader.busy:
            self._deferred = work
            return
        self._fetcher.stop()
        self.improving = False
        self.loader.start(self._fetcher.job(), work, self._receive, self._finished)

    def _first_that_opens(
        self, playlist: Playlist, places: Iterable[tuple[int, Item]], visit: Visit, job: Job
    ) -> Iterator[_Stage]:
        for index, item in places:
            options = self._named.get(item) if visit.way in ("open", "step") else None
            first: Visit | None = visit._replace(options=options)
            try:
                for panorama in self._fetcher.stages(item, job):
                    yield _Stage(playlist, index, item, Arrived(panorama, first))
                    first = None
                    del panorama
            except PanoramaError as error:
                reason = str(error) if first else f"showing only a preview: {error}"
                yield _Stage(playlist, index, item, Failed(item, reason))
            if first is None:
                return

    def _full_detail(self, playlist: Playlist, index: int, item: Item, job: Job) -> Iterator[_Stage]:
        try:
            *_, panorama = self._fetcher.stages(item, job)
        except PanoramaError as error:
            yield _Stage(playlist, index, item, Failed(item, f"showing only a preview: {error}"))
        else:
            yield _Stage(playlist, index, item, Arrived(panorama, None))

    def _receive(self, stage: _Stage) -> None:
        playlist, index, item, outcome = stage
        self.news.append(outcome)
        if isinstance(outcome, Arrived):
            self._unfinished, self.improving = None if outcome.panorama.final else item, not outcome.panorama.final
        if isinstance(outcome, Failed):
            if self.improving:
                self._unfinished = None  # trying again would fail again
            if self._shown is None and playlist is not self.playlist:
                self._adopt(playlist)  # so that the walk can start from a broken file
            return
        if outcome.visit is None:
            return
        way = outcome.visit.way
        if way == "spot" and self._shown and outcome.visit.view:
            self.history.append((self._shown.item, outcome.visit.view))
        elif way != "again":
            self.history = self.history[:-1] if way == "back" else []
        self._shown = outcome.panorama._replace(picture=None)
        if way == "open":
            self._adopt(playlist)
        if playlist is self.playlist:
            self._shown_index = playlist.index = index
        self._fetcher.remember(item, outcome.panorama)
        self._fetcher.keep_only(
            [item, *self._likely(), *(item for item, _ in self.history[-1:]), self.playlist.neighbour(-1)]
        )

    def _finished(self) -> None:
        work, self._deferred = self._deferred, None
        if work:
            return self._start(work)
        self.playlist.index = self._shown_index
        if self._unfinished:  # a request that failed had interrupted it
            self._start(partial(self._full_detail, self.playlist, self._shown_index, self._unfinished))
            self.improving = True
        else:
            self._fetcher.fetch_ahead(self._likely())

    def _likely(self) -> list[Item]:
        """Where the user may go next."""
        if self._shown is None:
            return []
        path, scene = self._shown.item.path, self._shown.scene
        linked = dict.fromkeys(Item(path, spot.scene) for spot in (scene.hot_spots if scene else ()) if spot.scene)
        return [*list(linked)[:_SCENES_AHEAD], *[self.playlist.neighbour(1)] * (len(self.playlist.items) > 1)]

    def _adopt(self, playlist: Playlist) -> None:
        """A single picture brings its folder, listed only now so that a large one doesn't slow the opening."""
        self.playlist, self._shown_index, self._steps_owed = playlist, 0, 0
        if self._shown and self._shown.scene:
            self._scanning = None
        if self._scanning is not playlist:
            return
        opened = playlist.items[0]

        def scan() -> list[Item]:
            from viewer.sources.listing import folder_of

            return folder_of(opened)

        def listed(items: list[Item] | PanoramaError) -> None:
            if self._scanning is playlist:
                self._scanning = None
            if self.playlist is playlist and isinstance(items, list):
                playlist.items = items
                self._shown_index = playlist.index = items.index(opened)
                if self._steps_owed:
                    self.step(self._steps_owed)
                elif not self.loader.busy:
                    self._finished()

        self._mailbox.background(scan, listed)
