"""Small pictures for the strip, made in the background for the part of it that is on show."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.core.tiles import Pyramid, Tile
from viewer.fetcher import stamp
from viewer.loader import Loader, Mailbox
from viewer.sources.job import Job

if TYPE_CHECKING:
    from PIL.Image import Image

_MOST = 120
_LONGEST = 320


class Thumbnails:
    def __init__(self, mailbox: Mailbox) -> None:
        self.made: dict[Item, Image | None] = {}  # None for a file that can't be opened
        self._stamps: dict[Item, object] = {}
        self._loader = Loader(mailbox, humble=True)
        self._wanted: Sequence[Item] = ()

    def want(self, items: Sequence[Item]) -> None:
        if items == self._wanted:
            return
        self._wanted = items
        stamps = {item: stamp(item) for item in items}
        missing = [item for item in items if item not in self.made or self._stamps.get(item) != stamps[item]]
        if missing:
            self._loader.start(
                Job(preview_pixels=4 * _LONGEST**2), lambda job: _make(missing, job), partial(self._receive, stamps)
            )
        else:
            self._loader.cancel()

    def _receive(self, stamps: dict[Item, object], made: tuple[Item, "Image | None"]) -> None:
        item = made[0]
        self.made[item], self._stamps[item] = made[1], stamps[item]
        if len(self.made) > _MOST:
            oldest = next(item for item in self.made if item not in self._wanted)
            del self.made[oldest], self._stamps[oldest]


def _make(items: Sequence[Item], job: Job) -> Iterator[tuple[Item, "Image | None"]]:
    from viewer.sources.assemble import thumbnail
    from viewer.sources.photo import Want
    from viewer.sources.stages import stages

    for item in items:
        try:
            panorama = next(stages(item, Overrides(), job, Want.PREVIEW_THEN_FULL))
        except PanoramaError:
            yield item, None
            continue
        picture = panorama.picture
        pixels = picture.read(Tile(picture.top, 0, 0, 0)) if isinstance(picture, Pyramid) else picture
        yield item, thumbnail(pixels, panorama.light, _LONGEST) if pixels else None
