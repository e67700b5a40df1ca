"""Loading items on workers, with previews kept so that a step shows something at once.

Once the user has taken a step, and has only one way to go on, that item is fetched at full size too.
"""

import math
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from viewer.app.corrections import Corrections
from viewer.app.messages import Listed, Loaded, Message
from viewer.app.workers import Lane, Workers
from viewer.core.errors import PanoramaError
from viewer.core.options import Options
from viewer.core.panorama import Item, Picture
from viewer.core.pixels import Pixels
from viewer.resources import sample
from viewer.sources.files.input_file import stamp
from viewer.sources.job import Job, Want, give_way
from viewer.sources.limits import STREAM_ABOVE

_FIRST_PICTURE_SECONDS = 0.2
_AHEAD_PIXELS = 4096 * 2050  # with time to spare, a preview can be sharp enough to pass for the photo
_AHEAD_BYTES = 150 << 20  # bounds what is held, and the files that are read, on a mere guess


class Loader:
    """Each method starts a job, whose messages are Loaded unless it says otherwise."""

    def __init__(self, workers: Workers, corrections: Corrections, texture_limit: Callable[[], int]) -> None:
        self._workers, self._corrections, self._texture_limit = workers, corrections, texture_limit
        self._kept: dict[Item, Loaded] = {}
        self._next: Loaded | None = None  # at full size, and so let go of as soon as the user moves
        self._likely: Item | None = None  # the one way to go on, before the user has taken a step
        self._stepping = False
        self._ahead = Job()

    def open(self, paths: Sequence[Path], options: Options | None) -> Job:
        """Listed comes first. The first item follows without being asked for, as the window may not be up yet."""

        def work(job: Job) -> Iterator[Message]:
            from viewer.sources.files.listing import items_for
            from viewer.sources.tours.finding import at_scene

            items = items_for(paths or [sample()])
            alone = (
                len(paths) == len(items) == 1 and not items[0].scene and paths[0] in (items[0].path, *items[0].parts)
            )
            if options:
                items = at_scene(items, options.scene)
                for item in items:
                    self._corrections.set_flags(item, options.overrides)
            yield Listed(items, alone)
            yield from self._versions(items[0], Want.PREVIEW_THEN_FULL, job)

        self._stepping, self._next, self._likely = False, None, None
        return self._start(work)

    def load(self, item: Item, want: Want = Want.PREVIEW_THEN_FULL, time: float | None = None) -> Job:
        """`time` is where a video is to go on from."""
        self._stepping |= want is Want.PREVIEW_THEN_FULL
        if self._next and self._next.item != item:
            self._next = None
        return self._start(partial(self._versions, item, want, time=time))

    def list_folder(self, item: Item) -> Job:
        """Answers with Listed."""

        def work(job: Job) -> Iterator[Message]:
            from viewer.sources.files.listing import folder_of

            yield Listed(folder_of(item))

        return self._workers.start(work)

    def fetch_ahead(self, items: Sequence[Item]) -> None:
        """What comes of it is for `keep`."""

        def work(job: Job) -> Iterator[Message]:
            room = _AHEAD_BYTES
            for item in items:
                with suppress(PanoramaError, OSError, ValueError):  # a failure is reported if the user goes there
                    if room > 0 and os.path.getsize(item.path) < _AHEAD_BYTES:
                        versions = self._versions(item, Want.PREVIEW_THEN_FULL, job)
                        yield (loaded := next(versions))
                        first = loaded.panorama
                        room -= first.picture.memory if first.picture else 0
                        if sure and not (first.final or first.clip) and math.prod(first.file_size) <= STREAM_ABOVE:
                            yield from versions

        sure = self._stepping and len(items) == 1
        self._likely = items[0] if len(items) == 1 and not sure else None
        self._ahead.cancel()
        self._ahead = self._workers.start(
            work, Job(self._texture_limit, _AHEAD_PIXELS, forgiving=True), Lane.BACKGROUND
        )

    @property
    def next_picture(self) -> Picture | None:
        """The one worth uploading ahead."""
        loaded = self._next or (self._kept.get(self._likely) if self._likely else None)
        return loaded.panorama.picture if loaded else None

    def keep(self, loaded: Loaded) -> None:
        kept = self._kept.get(loaded.item)
        if loaded.panorama.final and kept and not kept.panorama.final and kept.stamp == loaded.stamp:
            self._next = loaded
        else:
            self._kept[loaded.item] = loaded

    def keep_only(self, items: Sequence[Item]) -> None:
        self._kept = {item: kept for item, kept in self._kept.items() if item in items}
        self._next = self._likely = None

    def stop(self) -> None:
        self._ahead.cancel()

    def _start(self, work: Callable[[Job], Iterator[Message]]) -> Job:
        self.stop()
        return self._workers.start(work, Job(self._texture_limit, forgiving=True, early=True), Lane.LOAD)

    def _versions(self, item: Item, want: Want, job: Job, time: float | None = None) -> Iterator[Loaded]:
        from viewer.sources.load import versions

        overrides, kept = self._corrections.overrides(item), self._next
        kept = kept if kept and kept.item == item else self._kept.get(item)
        overrides = overrides if time is None else overrides._replace(time=time)
        current = stamp(item.path), overrides
        if want is Want.PREVIEW_THEN_FULL and kept and kept.stamp == current:
            yield self._posed(kept)
            if kept.panorama.final:
                return
            want = Want.FULL
            if isinstance(kept.panorama.picture, Pixels) and kept.panorama.size == kept.panorama.file_size:
                job.preview = kept.panorama.picture
        del kept
        for panorama in versions(item, overrides, job, want):
            job.preview = None
            yield self._posed(Loaded(item, panorama, current))
            del panorama
            self._workers.first_picture.wait(_FIRST_PICTURE_SECONDS)  # the next decoder's import holds Python's lock
            give_way()  # showing what has come matters more than what is to come

    def _posed(self, loaded: Loaded) -> Loaded:
        """Which scene a config opens with is known only once it has loaded."""
        item = loaded.panorama.item
        pose = None if item == loaded.item else self._corrections.overrides(item).pose
        return loaded._replace(panorama=loaded.panorama.corrected(pose)) if pose else loaded
