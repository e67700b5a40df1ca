"""Allocating the window's textures, and reusing them.

A source is either lent to a surface, or one of two unused kinds. A *spare* was given back, and is kept because the
photos in a folder tend to be of one size. The *preloaded* one is being filled with a picture that `app/prefetch.py`
expects to be asked for. Both kinds are released as soon as the driver refuses memory for something that is needed.
"""

import logging
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from viewer.core.errors import OutOfVideoMemory
from viewer.core.panorama import Picture
from viewer.core.pixels import Pixels
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid
from viewer.gpu.graphics import Graphics
from viewer.gpu.heap import trim_heap
from viewer.gpu.sources import Source, new_source, refill
from viewer.gpu.tile_pool import BUDGET, TilePool, pool_bytes

log = logging.getLogger(__name__)

_MOST_SPARES = 2  # a preview's texture and a photo's
_LARGE_BYTES = 24 << 20  # before an allocation of this size every spare is released, to keep the peak down
_TEXTURE_BYTES_PER_BYTE = 4 / 3 * 4 / 3  # RGB is stored as RGBA, and the mip levels add a third
_BUDGET_PIXELS = 1920 * 1080  # the window that BUDGET is meant for; a larger one gets more in proportion
_SMALLEST_BUDGET = 8 << 20  # 32 tiles: enough for the fine picture, which can be drawn in small blocks

_T = TypeVar("_T")


class _Preloaded(NamedTuple):
    picture: Pixels
    source: Source


class TextureStore:
    """Lends sources to surfaces. `wake` is called from another thread whenever a tile has been read."""

    def __init__(self, graphics: Graphics, wake: Callable[[], None], largest_window: Size) -> None:
        self._graphics = graphics
        self._wake = wake
        width, height = largest_window
        self._tile_budget = int(BUDGET * max(1, width * height / _BUDGET_PIXELS))
        self._spares: list[Source] = []  # the oldest first
        self._preloaded: _Preloaded | None = None
        self._preload_was_evicted = False  # to make room, which it mustn't then take again
        self._needs_tidying = False

    def take(self, picture: Picture) -> Source:
        """Lend a source for a picture, which may have yet to be uploaded. Raises OutOfVideoMemory."""
        self._preload_was_evicted = False
        if self._preloaded and self._preloaded.picture is picture:
            source = self._preloaded.source
            self._preloaded = None
            return source
        self._cancel_preload()
        return self._reuse_or_allocate(picture)

    def give_back(self, source: Source) -> None:
        """Take back a source that is no longer drawn, and keep it as a spare if it can be refilled."""
        self._needs_tidying = True
        if isinstance(source, TilePool):
            source.release()
            return
        source.abandon()
        self._spares.append(source)
        self._release_spares(keep=_MOST_SPARES)

    def preload(self, picture: Pixels | None) -> bool:
        """Take one short step of uploading a picture before `take` asks for it, and return whether there was one.

        Another picture, or None, cancels the preload of the last. Raises OutOfVideoMemory if there is no room for it,
        or if it has had to make room for something else.
        """
        if self._preload_was_evicted:
            self._preload_was_evicted = False
            raise OutOfVideoMemory("the memory of the prefetched picture was needed for the one on show")
        if self._preloaded and self._preloaded.picture is not picture:
            self._cancel_preload()
        if picture is None:
            return False
        if self._preloaded is None:
            self._preloaded = _Preloaded(picture, self._reuse_or_allocate(picture))
        if self._preloaded.source.complete:
            return False
        self._preloaded.source.step()
        return True

    def making_room(self, allocate: Callable[[], _T]) -> _T:
        """Call `allocate`. If video memory runs out while unused textures hold some, release them and call it again."""
        try:
            return allocate()
        except OutOfVideoMemory:
            if not self.release_unused():
                raise
        return allocate()

    def release_unused(self) -> bool:
        """Release the spares and the preloaded texture, to make room. Returns whether there were any."""
        if not (self._spares or self._preloaded):
            return False
        log.info("releasing the spare and prefetched textures, because video memory ran out")
        if self._preloaded:
            self._preload_was_evicted = True
        self._cancel_preload()
        self._release_spares(keep=0)
        self._graphics.finish()  # a driver frees a texture only once the commands that use it have run
        return True

    def tidy(self) -> None:
        """Release the spares, and give their memory back to the system. This blocks, so call it only when idle."""
        if self._needs_tidying:
            self._release_spares(keep=0)
            self._graphics.finish()
            trim_heap()
            self._needs_tidying = False

    def _reuse_or_allocate(self, picture: Picture) -> Source:
        self._needs_tidying = True
        for spare in self._spares:
            if refill(spare, picture):
                self._spares.remove(spare)
                return spare
        self._release_spares(keep=0 if self._bytes_needed(picture) > _LARGE_BYTES else 1)
        if isinstance(picture, Pyramid):
            return self._allocate_pool(picture)
        return self.making_room(lambda: new_source(self._graphics, picture))

    def _allocate_pool(self, pyramid: Pyramid) -> Source:
        """Allocate a pool of tiles, halving its budget until the driver has room for it."""
        budget = self._tile_budget

        def allocate() -> Source:
            return new_source(self._graphics, pyramid, self._wake, budget)

        while True:
            try:
                return self.making_room(allocate)
            except OutOfVideoMemory:
                budget //= 2
                if budget < _SMALLEST_BUDGET:
                    raise
                log.info("trying a tile pool of %d MB, because video memory ran out", budget >> 20)

    def _bytes_needed(self, picture: Picture) -> float:
        if isinstance(picture, Pyramid):
            return pool_bytes(picture, self._tile_budget)
        return picture.memory * _TEXTURE_BYTES_PER_BYTE

    def _cancel_preload(self) -> None:
        if self._preloaded:
            self.give_back(self._preloaded.source)
            self._preloaded = None

    def _release_spares(self, keep: int) -> None:
        while len(self._spares) > keep:
            self._spares.pop(0).release()
