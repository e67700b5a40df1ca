"""The picture on the GPU, and the one that is on its way there."""

import time
from collections.abc import Callable

from viewer.core.pixels import Pixels
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid
from viewer.gpu.graphics import Graphics
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.renderer import Source
from viewer.gpu.tile_pool import BUDGET, TilePool, pool_bytes
from viewer.gpu.warm_memory import WarmMemory, return_freed_memory

Picture = Pixels | Pyramid

_WORTH_WARMING = 24 << 20
_SPARES = 2  # a preview's texture and a photo's


class Pictures:
    def __init__(self, graphics: Graphics, wake: Callable[[], None], largest_window: Size) -> None:
        self._graphics, self._wake = graphics, wake
        self._budget = int(BUDGET * max(1, largest_window[0] * largest_window[1] / (1920 * 1080)))
        self.current: Source | None = None
        self._waiting: Picture | None = None  # not yet given any memory
        self._arriving: Source | None = None
        self._better = False  # whether what is coming takes the current picture's place by itself
        self._warm: WarmMemory | None = None
        self._spares: list[PhotoTexture] = []  # the photos in a folder tend to be one size
        self._untidy = False

    @property
    def busy(self) -> bool:
        return bool(self._waiting or self._arriving or (self.current and not self.current.complete))

    @property
    def blocked(self) -> bool:
        """Whether there is nothing to do until `wake` is called."""
        return self._warm is not None and not self._warm.ready

    @property
    def ready(self) -> bool:
        """Whether the picture given to `prepare` can be shown."""
        return self._arriving is not None and self._arriving.usable and not self._better

    def prepare(self, picture: Picture, better: bool) -> None:
        """Start to upload another picture; or, if `better`, a sharper version of the current one."""
        self._retire(self._arriving)
        self._waiting, self._arriving, self._better = picture, None, better

    def switch(self) -> None:
        self._retire(self.current)
        self.current, self._arriving = self._arriving, None

    def work(self, deadline: float) -> bool:
        """Upload until the deadline. Returns whether the current picture looks different now."""
        if self._waiting and not self._allocate(self._waiting):
            return False
        source = self._arriving or self.current
        if source is None or not self.busy:
            return False
        while isinstance(source, PhotoTexture) and not (source.complete or self.ready):
            if time.perf_counter() >= deadline:
                return False
            source.step()
        if self._better and self._arriving:
            self.switch()
        return source is self.current

    def tidy(self) -> None:
        """For when nothing more is coming, and nobody is waiting."""
        if self._untidy and not self.busy:
            self._drop_spares(0)
            self._graphics.finish()
            return_freed_memory()
            self._untidy = False

    def release(self) -> None:
        """A program that called `show` goes on, and should get its threads, memory and scratch files back."""
        if self._warm:
            with self._warm.handed_over():
                self._warm = None
        for source in (self.current, self._arriving):
            self._retire(source)
        self.current = self._arriving = self._waiting = None
        self.tidy()

    def _allocate(self, picture: Picture) -> bool:
        if self.blocked:
            return False
        shape = picture.size, picture.deep
        spare = next((spare for spare in self._spares if (spare.size, spare.deep) == shape), None)
        if spare and isinstance(picture, Pixels) and self._warm is None:
            self._spares.remove(spare)
            spare.fill(picture)
            self._waiting, self._arriving = None, spare
            return True
        if self._warm is None:
            self._drop_spares(0 if self._better else 1)
            size = pool_bytes(picture, self._budget) if isinstance(picture, Pyramid) else picture.data.nbytes * 16 // 9
            wanted = self._graphics.software and self.current is not None and size > _WORTH_WARMING
            self._warm = WarmMemory(size if wanted else 0, self._wake)
            if self.blocked:
                return False
        warm, self._warm, self._waiting, self._untidy = self._warm, None, None, True
        with warm.handed_over():
            if isinstance(picture, Pixels):
                self._arriving = PhotoTexture(self._graphics, picture)
            else:
                self._arriving = TilePool(self._graphics, picture, self._wake, self._budget)
        return True

    def _retire(self, source: Source | None) -> None:
        self._untidy = True
        if isinstance(source, PhotoTexture):
            source.abandon()
            self._spares.append(source)
            self._drop_spares(_SPARES)
        elif source:
            source.release()

    def _drop_spares(self, keep: int) -> None:
        while len(self._spares) > keep:
            self._spares.pop(0).release()
