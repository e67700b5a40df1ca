"""Where the user is among their files and scenes, and where they have asked to go. The latest request wins."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from viewer.app.arrival import Arrival, Way
from viewer.app.loader import Loader
from viewer.app.messages import Listed
from viewer.app.playlist import Playlist
from viewer.core.options import Options
from viewer.core.panorama import Item, Panorama
from viewer.core.tour import HotSpot
from viewer.core.view import View
from viewer.sources.job import Job

_SCENES_AHEAD = 4


class Request(NamedTuple):
    job: Job
    since: float
    visit: Arrival
    playlist: Playlist  # as it will be
    item: Item | None  # None until the paths have been listed
    tries: int = 0  # how many more of the playlist's items may stand in for a broken one

    @property
    def options(self) -> Options:
        named = self.visit.way in (Way.OPEN, Way.STEP) and self.item in self.playlist.named
        return self.playlist.options if named else Options()


class Browser:
    def __init__(self, loader: Loader) -> None:
        self._loader = loader
        self.playlist = Playlist()  # at the picture on show
        self.request: Request | None = None
        self.history: list[tuple[Item, View]] = []  # the scenes that led here
        self._listing: Job | None = None  # of the folder that the playlist is waiting for

    @property
    def aim(self) -> Playlist:
        """Where the user takes themselves to be."""
        return self.request.playlist if self.request and self.request.item else self.playlist

    def open(self, paths: Sequence[Path], options: Options | None = None) -> None:
        self._ask(self._loader.open(paths, options), Arrival(Way.OPEN), Playlist(options=options or Options()), None)

    def step(self, steps: int) -> bool:
        """Returns False if there is nowhere to go."""
        aim = self.aim
        if (
            aim.owed is not None
            and self.request
            and self.request.playlist is aim
            and self.request.visit.way is Way.OPEN
        ):
            self.request = self.request._replace(playlist=aim._replace(owed=aim.owed + steps))
        elif self.playlist.owed is not None and aim.owed is not None:
            self.playlist = self.playlist._replace(owed=self.playlist.owed + steps)
        elif len(aim.items) > 1:
            moved, count = aim.moved(steps), len(aim.items)
            # Past broken files, but not round to the picture on show.
            ahead = (self.playlist.position - moved.position) * moved.direction % count
            self._go(Arrival(Way.STEP), moved, (ahead if aim.items is self.playlist.items and ahead else count) - 1)
        else:
            return False
        return True

    def go_to(self, position: int) -> None:
        if position < len(self.aim.items):
            self._go(Arrival(Way.STEP), self.aim._replace(position=position))

    def follow(self, item: Item, spot: HotSpot, view: View) -> None:
        self._go(Arrival(Way.SPOT, spot, view), self.playlist, item=Item(item.path, spot.scene))

    def back(self) -> None:
        if self.history:
            item, view = self.history[-1]
            self._go(Arrival(Way.BACK, view=view), self.playlist, item=item)

    def reload(self, item: Item, time: float | None = None, pinned: bool = False) -> None:
        self.close()
        self._ask(self._loader.load(item, time=time), Arrival(Way.AGAIN, pinned=pinned), self.playlist, item)

    def listed(self, job: Job, message: Listed) -> None:
        items, request = message.items, self.request
        if request and job is request.job:
            playlist = request.playlist._replace(items=items, named=items, owed=0 if message.alone else None)
            self.request = request._replace(playlist=playlist, item=items[0], tries=len(items) - 1)
        elif job is self._listing:
            old = self.playlist
            self.playlist = old._replace(items=items, position=items.index(old.items[0]), owed=None)
            if old.owed and not request:
                self.step(old.owed)

    def failed(self) -> None:
        """The request's item can't be shown."""
        request, self.request = self.request, None
        assert request
        request.job.cancel()
        if request.tries:
            self._go(request.visit, request.playlist.moved(request.playlist.direction), request.tries - 1)
        elif not self.playlist.items:
            self._adopt(request.playlist)  # so that a walk can start from a broken file

    def arrived(self, left: Item | None, panorama: Panorama) -> None:
        """The request's picture is on show, and its job is that pane's from now on."""
        request, self.request = self.request, None
        assert request and request.item
        match request.visit.way:
            case Way.OPEN | Way.STEP:
                self.history = []
                self._adopt(request.playlist._replace(owed=None) if panorama.scene else request.playlist)
            case Way.SPOT:
                self.history += [(left, request.visit.view)] if left and request.visit.view else []
            case Way.BACK:
                self.history.pop()
            case Way.AGAIN:
                pass
        near = [*(item for item, _ in self.history[-1:]), self.playlist.neighbour(-1)]
        self._loader.keep_only([request.item, *self.likely(panorama), *near])

    def likely(self, panorama: Panorama) -> list[Item]:
        """Where the user may go next."""
        spots = panorama.scene.hot_spots if panorama.scene else ()
        linked = dict.fromkeys(Item(panorama.item.path, spot.scene) for spot in spots if spot.scene)
        return [*list(linked)[:_SCENES_AHEAD], *[self.playlist.neighbour(1)] * (len(self.playlist.items) > 1)]

    def close(self) -> None:
        self._loader.stop()
        if self.request:
            self.request.job.cancel()
        self.request = None

    def _go(self, visit: Arrival, playlist: Playlist, tries: int = 0, item: Item | None = None) -> None:
        item = item or playlist.neighbour(0)
        self.close()
        self._ask(self._loader.load(item), visit, playlist, item, tries)

    def _ask(self, job: Job, visit: Arrival, playlist: Playlist, item: Item | None, tries: int = 0) -> None:
        self.close()
        self.request = Request(job, time.perf_counter(), visit, playlist, item, tries)

    def _adopt(self, playlist: Playlist) -> None:
        """A single picture brings its folder, listed only now so that a large one doesn't slow the opening."""
        self.playlist = playlist
        self._listing = None if playlist.owed is None else self._loader.list_folder(playlist.items[0])
