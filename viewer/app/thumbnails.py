"""Thumbnails for the strip, made in the background for the items that are visible in it."""

import logging
from collections.abc import Iterator, Sequence
from functools import partial

from viewer.app.messages import ThumbnailMade
from viewer.app.workers import Lane, Workers
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Pixels
from viewer.core.tiles import Pyramid, Tile
from viewer.core.video import Frame
from viewer.sources.files.input_file import stamp
from viewer.sources.job import Job, Want
from viewer.sources.load import versions
from viewer.ui.status import Thumbnail

log = logging.getLogger(__name__)

_MOST_CACHED = 120
_LONGEST_SIDE = 320  # pixels
_PREVIEW_PIXELS = (2 * _LONGEST_SIDE) ** 2  # enough to shrink a smooth thumbnail from


class Thumbnails:
    """A cache of thumbnails, which one background job fills."""

    def __init__(self, workers: Workers) -> None:
        self.made: dict[Item, Thumbnail] = {}  # the oldest first
        self._stamps: dict[Item, object] = {}  # of each one's file, when it was made
        self._workers = workers
        self._job = Job()
        self._wanted: Sequence[Item] = ()
        self._position = 0

    def want(self, items: Sequence[Item], position: int) -> None:
        """Start making the thumbnails that these items lack, in place of any that were wanted before.

        Whenever the items or the user's `position` in the playlist change, those whose files changed are made again.
        """
        if items == self._wanted and position == self._position:
            return
        self._wanted = items
        self._position = position
        self.stop()
        missing = [item for item in items if self._stamps.get(item) != stamp(item.path)]
        if missing:
            job = Job(preview_pixels=_PREVIEW_PIXELS)
            self._job = self._workers.start(partial(_make_thumbnails, missing), job, Lane.BACKGROUND)

    def receive(self, message: ThumbnailMade) -> None:
        """Cache a thumbnail. If that makes too many, drop the oldest that isn't wanted."""
        self.made[message.item] = message.thumbnail
        self._stamps[message.item] = message.stamp
        if len(self.made) > _MOST_CACHED:
            oldest = next((item for item in self.made if item not in self._wanted), None)
            if oldest:
                del self.made[oldest]
                del self._stamps[oldest]

    def stop(self) -> None:
        self._job.cancel()


def _make_thumbnails(items: Sequence[Item], job: Job) -> Iterator[ThumbnailMade]:
    for item in items:
        file_stamp = stamp(item.path)
        try:
            thumbnail = _thumbnail_of(next(versions(item, Overrides(), job, Want.PREVIEW_THEN_FULL)))
        except PanoramaError as error:
            log.info("no thumbnail for %s: %s", item.path.name, error)
            thumbnail = Thumbnail(None)
        yield ThumbnailMade(item, thumbnail, file_stamp)


def _thumbnail_of(panorama: Panorama) -> Thumbnail:
    """Shrink a video's frame, a photo's preview, or the coarsest tile of a pyramid's first face."""
    from viewer.sources.pixels.assemble import thumbnail  # imports Pillow

    picture = panorama.picture
    if isinstance(picture, Frame) and panorama.clip:
        from viewer.sources.video.thumbnail import thumbnail as frame_thumbnail  # imports PyAV

        return Thumbnail(frame_thumbnail(picture, _LONGEST_SIDE), panorama.clip.duration)
    if isinstance(picture, Pyramid):
        picture = picture.read(Tile(level=picture.top, face=0, column=0, row=0))
    if isinstance(picture, Pixels):
        return Thumbnail(thumbnail(picture, panorama.light, _LONGEST_SIDE))
    return Thumbnail(None)
