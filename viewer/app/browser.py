"""Where the user is among their files and scenes, and where they have asked to go.

There is at most one request, and a new one cancels it. A request ends when the session reports that its picture is on
show (`arrived`) or can't be shown (`failed`). Only then does the playlist move, so a failure leaves the user where they
were.
"""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from viewer.app.arrival import Arrival, Route
from viewer.app.loader import Loader
from viewer.app.messages import Listed
from viewer.app.playlist import Playlist
from viewer.app.prefetch import Prefetcher
from viewer.core.options import Options
from viewer.core.panorama import Item, Panorama
from viewer.core.tour import HotSpot
from viewer.core.view import View
from viewer.sources.job import Job


class Request(NamedTuple):
    """A picture that the user has asked for, and that isn't on show yet."""

    job: Job
    since: float
    arrival: Arrival
    playlist: Playlist  # as it will be once the picture is on show
    item: Item | None  # None until the paths have been listed
    fallbacks: int = 0  # how many more of the playlist's items to try if this one is broken

    @property
    def options(self) -> Options:
        """The command line's options, if they were given for this item."""
        if self.arrival.by_playlist and self.item in self.playlist.named:
            return self.playlist.options
        return Options()


class Browser:
    """Holds the playlist, the way back through a tour, and the one request."""

    def __init__(self, loader: Loader, prefetcher: Prefetcher) -> None:
        self._loader = loader
        self._prefetcher = prefetcher
        self.playlist = Playlist()  # at the picture on show
        self.request: Request | None = None
        self.history: list[tuple[Item, View]] = []  # the scenes that led here, each with the view that it was left at
        self._folder_job: Job | None = None  # lists the folder that the playlist is waiting for

    @property
    def intended_playlist(self) -> Playlist:
        """The playlist at the item that was last asked for. Steps count from here, so that quick ones add up."""
        if self.request and self.request.item:
            return self.request.playlist
        return self.playlist

    # What the user asks for

    def open(self, paths: Sequence[Path], options: Options | None = None) -> None:
        """Ask for the first item of some files or folders, which replace the playlist once it is on show."""
        self.cancel()
        self._prefetcher.user_opens_files()
        self.request = Request(
            job=self._loader.open(paths, options, self._prefetcher.cached),
            since=time.perf_counter(),
            arrival=Arrival(Route.OPEN),
            playlist=Playlist(options=options or Options()),
            item=None,
        )

    def step(self, steps: int) -> bool:
        """Ask for the item so many steps forward, or backward if negative. Returns False if there is nowhere to go."""
        request = self.request
        intended = self.intended_playlist
        if intended.awaits_folder and request and request.item and request.arrival.route is Route.OPEN:
            self.request = request._replace(playlist=intended.deferring(steps))
        elif intended.awaits_folder and self.playlist.awaits_folder:
            self.playlist = self.playlist.deferring(steps)
        elif len(intended.items) > 1:
            target = intended.moved(steps)
            self._ask(target.current, Arrival(Route.STEP), target, fallbacks=self._fallbacks_after(target))
        else:
            return False
        return True

    def go_to(self, position: int) -> None:
        """Ask for the playlist's item at a position."""
        if position < len(self.intended_playlist.items):
            target = self.intended_playlist._replace(position=position)
            self._ask(target.current, Arrival(Route.STEP), target)

    def follow(self, item: Item, spot: HotSpot, view: View) -> None:
        """Ask for the scene that a hot spot of `item` leads to. `view` is the one that going back will return to."""
        self._ask(Item(item.path, spot.scene), Arrival(Route.HOT_SPOT, spot=spot, view=view), self.playlist)

    def back(self) -> None:
        """Ask for the scene that led to this one, if any did."""
        if self.history:
            item, view = self.history[-1]
            self._ask(item, Arrival(Route.BACK, view=view), self.playlist)

    def reload(self, item: Item, video_time: float | None = None, replaces_pinned: bool = False) -> None:
        """Ask again for an item that is on show."""
        self._ask(item, Arrival(Route.RELOAD, replaces_pinned=replaces_pinned), self.playlist, video_time=video_time)

    def cancel(self) -> None:
        """Cancel the request, and any prefetch."""
        self._prefetcher.stop()
        if self.request:
            self.request.job.cancel()
        self.request = None

    # What the session reports

    def listed(self, job: Job, message: Listed) -> None:
        """Take in the items of the paths that are being opened, or of the folder that the playlist waits for."""
        request = self.request
        items = message.items
        if request and job is request.job:
            playlist = request.playlist._replace(items=items, named=items, awaits_folder=message.single_picture)
            self.request = request._replace(playlist=playlist, item=items[0], fallbacks=len(items) - 1)
        elif job is self._folder_job:
            deferred_steps = self.playlist.deferred_steps
            self.playlist = self.playlist.with_folder(items)
            if deferred_steps and not request:
                self.step(deferred_steps)

    def failed(self) -> None:
        """End the request, whose item can't be shown, and ask for the next item if it has fallbacks."""
        request = self._end_request()
        request.job.cancel()
        if request.fallbacks:
            target = request.playlist.moved(request.playlist.direction)
            self._ask(target.current, request.arrival, target, fallbacks=request.fallbacks - 1)
        elif not self.playlist.items:
            self._adopt(request.playlist)  # so that the user can step on from a broken first file

    def arrived(self, previous: Item | None, panorama: Panorama) -> None:
        """End the request, whose picture has replaced `previous` on show. Its job is that pane's from now on."""
        request = self._end_request()
        assert request.item
        match request.arrival.route:
            case Route.OPEN | Route.STEP:
                self.history = []
                if panorama.scene:  # a tour's file doesn't bring its folder: its scenes are what is stepped through
                    self._adopt(request.playlist._replace(awaits_folder=False, deferred_steps=0))
                else:
                    self._adopt(request.playlist)
            case Route.HOT_SPOT:
                if previous and request.arrival.view:
                    self.history.append((previous, request.arrival.view))
            case Route.BACK:
                self.history.pop()
            case Route.RELOAD:
                pass
        way_back = [item for item, _ in self.history[-1:]]
        self._prefetcher.user_arrived(panorama, self.playlist, also_keep=[request.item, *way_back])

    def _ask(
        self, item: Item, arrival: Arrival, playlist: Playlist, fallbacks: int = 0, video_time: float | None = None
    ) -> None:
        self.cancel()
        self._prefetcher.user_goes_to(item)
        self.request = Request(
            job=self._loader.load(item, self._prefetcher.cached, video_time),
            since=time.perf_counter(),
            arrival=arrival,
            playlist=playlist,
            item=item,
            fallbacks=fallbacks,
        )

    def _end_request(self) -> Request:
        request = self.request
        assert request
        self.request = None
        return request

    def _fallbacks_after(self, target: Playlist) -> int:
        """How many items a step may try after its own. It passes broken files, but stops short of the one on show."""
        count = len(target.items)
        steps_to_shown = (self.playlist.position - target.position) * target.direction % count
        if target.items is self.playlist.items and steps_to_shown:
            return steps_to_shown - 1
        return count - 1

    def _adopt(self, playlist: Playlist) -> None:
        """Make a playlist the current one. Its folder is listed only now, so that a large one doesn't slow opening."""
        self.playlist = playlist
        self._folder_job = self._loader.list_folder(playlist.current) if playlist.awaits_folder else None
