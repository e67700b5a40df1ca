"""A picture at the best quality, drawn a cell at a time so that it can be put down at any moment."""

import time

import moderngl

from viewer.core.draw_spec import DrawSpec
from viewer.core.motion.quality import BEST, Quality
from viewer.core.pixels import Box
from viewer.core.tiles import Tile, Tiling
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source
from viewer.gpu.tile_pool import TilePool
from viewer.gpu.video_texture import VideoTexture

_BLOCK, _CELL = 512, 128  # what is read is got ready a block at a time
_SMALLEST_BLOCK = 8
_BATCH_SECONDS = 0.014


class Refinement:
    """Draws `box` of a spec into a target of the box's size, from the top down, which is how pictures are decoded.

    It needs no more of the source than the view reads, and works on the source only until it has that.
    """

    def __init__(
        self,
        renderer: Renderer,
        source: Source,
        spec: DrawSpec,
        target: moderngl.Framebuffer,
        box: Box,
        quality: Quality = BEST,
    ) -> None:
        self._renderer, self.source, self._spec, self.target = renderer, source, spec, target
        self._quality, self._origin = quality, (box.x, box.y)
        # Smaller blocks follow a decoder more closely, and so leave less to do when it has passed.
        following = renderer.interactive and isinstance(source, TilePool) and source.starved
        self._blocks = split(box, _BLOCK // 2 if following else _BLOCK)  # the last is next
        self._cells: list[Box] = []  # what is left of that
        self._tiles: dict[Box, set[Tile]] = {}  # what blocks read
        self._wanted: dict[Box, list[Tile]] = {}  # the same and their fallbacks, for blocks that the decoder has passed
        self._batch = 1
        self.seconds = 0.0  # spent drawing

    @property
    def done(self) -> bool:
        return not self._blocks

    def advance(self, deadline: float, wait: bool) -> bool:
        """Work until done or out of time. Returns False if it stopped for the decoder or, without `wait`, for tiles."""
        while self._blocks:
            match source := self.source:
                case TilePool():
                    if not self._fetch(source, wait):
                        return False
                    self._draw()
                case VideoTexture() if source.complete and source.develop(self._spec.layout):
                    pass
                case _ if source.complete:
                    self._draw()
                case PhotoTexture() if source.holds(self._survey(source.tiling, self._blocks[-1], _BLOCK // 4)):
                    self._draw()
                case PhotoTexture() if source.starved:
                    return False
                case _:
                    source.step()
            if time.perf_counter() >= deadline:
                break
        return True

    def _draw(self) -> None:
        """Waiting after each cell would cost a fast driver more than the cell, and leave a slow one's threads idle."""
        began = time.perf_counter()
        cells = self._cells or split(self._blocks[-1], _CELL if self._renderer.interactive else _BLOCK)
        batch, self._cells = cells[: self._batch], cells[self._batch :]
        for cell in batch:
            self._renderer.draw(self.source, self._spec, self._quality, self.target, cell, self._origin)
        self._renderer.graphics.finish()
        took = time.perf_counter() - began
        self.seconds += took
        self._batch = max(1, min(4 * self._batch, int(len(batch) * _BATCH_SECONDS / (took + 1e-6))))
        if not self._cells:
            self._pop()

    def _pop(self) -> Box:
        block = self._blocks.pop()
        self._tiles.pop(block, None)
        self._wanted.pop(block, None)
        return block

    def _survey(self, tiling: Tiling, block: Box, across: int) -> set[Tile]:
        if block not in self._tiles:
            self._tiles[block] = self._renderer.survey(tiling, self._spec, self._quality, block, across)
        return self._tiles[block]

    def _wants(self, pool: TilePool, block: Box) -> list[Tile] | None:
        """None while the decoder has yet to pass it."""
        if block not in self._wanted and not pool.awaits(tiles := self._survey(pool.tiling, block, _BLOCK // 2)):
            self._wanted[block] = pool.with_fallbacks(tiles)
        return self._wanted.get(block)

    def _fetch(self, pool: TilePool, wait: bool) -> bool:
        """The following block's tiles are read while this one is drawn."""
        pool.step()
        while (wanted := self._wants(pool, block := self._blocks[-1])) is not None:
            side = max(block.width, block.height)
            if len(wanted) <= pool.room or side <= _SMALLEST_BLOCK:
                later = self._wants(pool, self._blocks[-2]) if len(self._blocks) > 1 and not wait else None
                return pool.want(wanted, wait, later or [])
            self._blocks += split(self._pop(), (side + 3) // 4 * 2)
        return False


def split(box: Box, side: int) -> list[Box]:
    right, top = box.x + box.width, box.y + box.height
    return [
        Box(x, y, min(side, right - x), min(side, top - y))
        for y in range(box.y, top, side)
        for x in range(box.x, right, side)
    ]
