"""Small pictures for the strip, made in the background for the part of it that is on show."""

from collections.abc import Iterator, Sequence

from viewer.app.messages import ThumbnailMade
from viewer.app.workers import Lane, Workers
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Pixels
from viewer.core.tiles import Pyramid, Tile
from viewer.core.video import Frame
from viewer.sources.files.input_file import stamp
from viewer.sources.job import Job, Want
from viewer.ui.status import Thumbnail

_MOST = 120
_LONGEST = 320


class Thumbnails:
    def __init__(self, workers: Workers) -> None:
        self.made: dict[Item, Thumbnail] = {}
        self._stamps: dict[Item, object] = {}
        self._workers, self._job = workers, Job()
        self._wanted: tuple[Sequence[Item], int] = (), 0

    def want(self, items: Sequence[Item], position: int = 0) -> None:
        """They are checked against their files again whenever the position changes."""
        if (items, position) == self._wanted:
            return
        self._wanted = items, position
        self._job.cancel()
        if missing := [item for item in items if self._stamps.get(item) != stamp(item.path)]:
            job = Job(preview_pixels=4 * _LONGEST**2)
            self._job = self._workers.start(lambda job: _make(missing, job), job, Lane.BACKGROUND)

    def receive(self, message: ThumbnailMade) -> None:
        self.made[message.item], self._stamps[message.item] = message.thumbnail, message.stamp
        if len(self.made) > _MOST:
            item = next(item for item in self.made if item not in self._wanted[0])
            del self.made[item], self._stamps[item]


def _make(items: Sequence[Item], job: Job) -> Iterator[ThumbnailMade]:
    from viewer.sources.load import versions

    for item in items:
        before = stamp(item.path)
        try:
            made = _shrunk(next(versions(item, Overrides(), job, Want.PREVIEW_THEN_FULL)))
        except PanoramaError:
            made = Thumbnail(None)
        yield ThumbnailMade(item, made, before)


def _shrunk(panorama: Panorama) -> Thumbnail:
    from viewer.sources.pixels.assemble import thumbnail

    picture = panorama.picture
    if isinstance(picture, Frame) and panorama.clip:
        from viewer.sources.video.thumbnail import thumbnail as frame_thumbnail

        return Thumbnail(frame_thumbnail(picture, _LONGEST), panorama.clip.duration)
    pixels = picture.read(Tile(picture.top, 0, 0, 0)) if isinstance(picture, Pyramid) else picture
    return Thumbnail(thumbnail(pixels, panorama.light, _LONGEST) if isinstance(pixels, Pixels) else None)
