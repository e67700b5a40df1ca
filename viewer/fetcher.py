"""Items to panoramas, with the user's flags and corrections applied, and previews kept for instant steps."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.layout import LAYOUTS
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Pixels
from viewer.core.pose import Pose
from viewer.desktop.state import Correction, State
from viewer.loader import Loader, Mailbox
from viewer.sources.job import Job

_AHEAD_PIXELS = 4096 * 2050  # with time to spare, a preview can be sharp enough to pass for the photo
_AHEAD_BYTES = 150 << 20  # bounds what is held, and the files that are read, on a mere guess


class _Kept(NamedTuple):
    stamp: object
    panorama: Panorama


class Fetcher:
    def __init__(self, mailbox: Mailbox, state: State, texture_limit: Callable[[], int]) -> None:
        self._state, self._texture_limit = state, texture_limit
        self._ahead = Loader(mailbox, humble=True)
        self._flags: dict[Item, Overrides] = {}
        self._corrections: dict[Item, Correction] = {}  # this run's, which hold even if they can't be stored
        self._kept: dict[Item, _Kept] = {}

    @property
    def busy(self) -> bool:
        return self._ahead.busy

    def job(self, preview_pixels: int = 0) -> Job:
        job = Job(self._texture_limit, forgiving=True)
        job.preview_pixels = preview_pixels or job.preview_pixels
        return job

    def set_flags(self, item: Item, overrides: Overrides) -> None:
        self._flags[Item(item.path)] = overrides

    def correction(self, item: Item) -> Correction:
        return self._corrections.get(item) or self._state.correction(item.path, item.scene)

    def correct(self, item: Item, correction: Correction) -> None:
        """What the user does in the window replaces what they typed."""
        flags, before = self._flags.get(Item(item.path), Overrides()), self.correction(item)
        if correction.layout != before.layout or correction == Correction():
            flags = Overrides(pose=flags.pose)
        if correction.pose != before.pose or correction == Correction():
            flags = flags._replace(pose=None)
        self.set_flags(item, flags)
        self._corrections[item] = correction
        self._state.set_correction(item.path, correction, item.scene)
        self._kept = {key: kept for key, kept in self._kept.items() if key.path != item.path}

    def overrides(self, item: Item) -> Overrides:
        flags, (pose, layout) = self._flags.get(Item(item.path), Overrides()), self.correction(item)
        if flags._replace(pose=None) == Overrides() and layout in LAYOUTS and layout:
            flags = flags._replace(layout=layout)
        return flags._replace(pose=flags.pose or (Pose(*pose) if pose else None))

    def stages(self, item: Item, job: Job) -> Iterator[Panorama]:
        """For a worker thread."""
        from viewer.sources.photo import Want
        from viewer.sources.stages import stages

        kept = self._kept.get(item)
        want = Want.PREVIEW_THEN_FULL
        if kept and kept.stamp == stamp(item):
            yield kept.panorama
            if kept.panorama.final:
                return
            want = Want.FULL
        for panorama in stages(item, self.overrides(item), job, want):
            # Which scene a config opens with is known only now.
            yield panorama._replace(pose=self.overrides(panorama.item).pose or panorama.pose)
            del panorama

    def remember(self, item: Item, panorama: Panorama) -> None:
        self._kept[item] = _Kept(stamp(item), panorama)

    def keep_only(self, items: Sequence[Item]) -> None:
        self._kept = {item: kept for item, kept in self._kept.items() if item in items}

    def fetch_ahead(self, items: Sequence[Item]) -> None:
        def work(job: Job) -> Iterator[tuple[Item, Panorama]]:
            room = _AHEAD_BYTES
            for item in items:
                kept = self._kept.get(item)
                # A failure is reported if the user goes there.
                with suppress(PanoramaError, OSError, ValueError):
                    if room > 0 and os.path.getsize(item.path) < _AHEAD_BYTES:
                        panorama = kept.panorama if kept else next(self.stages(item, job))
                        picture = panorama.picture
                        room -= picture.data.nbytes if isinstance(picture, Pixels) else picture.memory if picture else 0
                        if not kept:
                            yield item, panorama

        self._ahead.start(self.job(_AHEAD_PIXELS), work, lambda fetched: self.remember(*fetched))

    def stop(self) -> None:
        self._ahead.cancel()


def stamp(item: Item) -> object:
    """Changes when the file does."""
    try:
        status = os.stat(item.path)
    except (OSError, ValueError):
        return object()  # equal to nothing
    return status.st_mtime_ns, status.st_size
