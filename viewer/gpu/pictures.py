"""The picture on the GPU, and the better version of it that is on its way there."""

import time
from collections.abc import Callable

from viewer.core.pixels import Pixels
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid
from viewer.gpu.graphics import Graphics
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.renderer import Source
from viewer.gpu.tile_pool import BUDGET, TilePool


class Pictures:
    def __init__(self, graphics: Graphics, wake: Callable[[], None]) -> None:
        self._graphics, self._wake = graphics, wake
        self.current: Source | None = None
        self._waiting: Pixels | Pyramid | None = None  # not yet given any memory
        self._arriving: Source | None = None
        self._full = False  # whether `current` is a full-size texture that replaced a preview
        self._spare: PhotoTexture | None = None  # the photos in a folder tend to be one size

    @property
    def busy(self) -> bool:
        return bool(self._waiting or self._arriving or (self.current and not self.current.complete))

    def show(self, picture: Pixels | Pyramid, window: Size, more_coming: bool) -> None:
        """Switch at once. A first version is always small."""
        source = self._source(picture, window, None)
        while isinstance(source, PhotoTexture) and not source.usable:
            source.step()
        for old, full in ((self.current, self._full), (self._arriving, True)):
            if full and isinstance(old, PhotoTexture):
                self._keep_spare(old)
            elif old:
                old.release()
        if not more_coming:
            self._keep_spare(None)
        self.current, self._waiting, self._arriving, self._full = source, None, None, False

    def improve(self, picture: Pixels | Pyramid) -> None:
        self._waiting = picture

    def work(self, deadline: float, window: Size) -> bool:
        """Upload until the deadline. Returns whether the picture looks different now."""
        if self._waiting:
            picture, self._waiting = self._waiting, None
            spare, self._spare = self._spare, None
            self._arriving = self._source(picture, window, spare)
            return False
        source = self._arriving or self.current
        if source is None or not self.busy:
            return False
        while isinstance(source, PhotoTexture) and not source.complete:
            source.step()
            if time.perf_counter() >= deadline:
                break
        if source.complete and self._arriving and self.current:
            self.current.release()
            self.current, self._arriving, self._full = source, None, True
        return source.complete

    def _source(self, picture: Pixels | Pyramid, window: Size, spare: PhotoTexture | None) -> Source:
        if spare and isinstance(picture, Pixels) and (spare.size, spare.deep) == (picture.size, picture.deep):
            spare.fill(picture)
            return spare
        if spare:
            spare.release()
        if isinstance(picture, Pixels):
            return PhotoTexture(self._graphics, picture)
        return TilePool(
            self._graphics, picture, self._wake, int(BUDGET * max(1, window[0] * window[1] / (1920 * 1080)))
        )

    def _keep_spare(self, texture: PhotoTexture | None) -> None:
        if self._spare:
            self._spare.release()
        self._spare = texture
