"""Draws a view at the best quality, a little at a time, so that the work can be put down at any moment.

The view is cut into blocks, and each block into cells. A block is the unit of getting ready: its tiles are fetched, or
its part of a photo is uploaded, before any of it is drawn. A cell is the unit of drawing, small enough that input never
waits long for one.
"""

import math
import time

import moderngl

from viewer.core.draw_spec import DrawSpec
from viewer.core.navigation.quality import BEST, Quality
from viewer.core.pixels import Box
from viewer.core.tiles import Tile, Tiling
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source
from viewer.gpu.tile_pool import TilePool
from viewer.gpu.video_texture import VideoTexture

_BLOCK_SIDE = 512  # pixels
_CELL_SIDE = 128
_SMALLEST_BLOCK_SIDE = 8  # a block this small is drawn with whichever of its tiles fit in the pool
# How many fragments a survey has along a block. A tile that is missed shows; a photo's rows have some to spare.
_TILE_SURVEY_SIDE = _BLOCK_SIDE // 2
_PHOTO_SURVEY_SIDE = _BLOCK_SIDE // 4
_BATCH_SECONDS = 0.014  # a little less than a frame at 60 Hz
_MOST_BATCH_GROWTH = 4  # times, from one batch to the next, since the cells that follow may cost more


class Refinement:
    """Draws `box` of a spec into a target of the box's size.

    It works from the top down, which is how pictures are decoded. It needs no more of the source than the view reads,
    and takes the source's own steps only until it has that.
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
        self.source = source
        self.target = target
        self.seconds = 0.0  # spent drawing
        self._renderer = renderer
        self._spec = spec
        self._quality = quality
        self._origin = box.x, box.y
        # Smaller blocks follow a decoder more closely, and so leave less to do when it has finished.
        follows_decoder = renderer.interactive and isinstance(source, TilePool) and source.starved
        self._blocks = split(box, _BLOCK_SIDE // 2 if follows_decoder else _BLOCK_SIDE)  # a stack: the last is next
        self._cells: list[Box] = []  # what is left of the next block, once it is begun
        self._cells_in_batch = 1
        self._tiles_read: dict[Box, set[Tile]] = {}  # for each block that has been surveyed
        self._tiles_wanted: dict[Box, list[Tile]] = {}  # the same with their fallbacks, once they are all decoded

    @property
    def done(self) -> bool:
        return not self._blocks

    def advance(self, deadline: float, wait: bool) -> bool:
        """Take at least one step, and go on until done or until `time.perf_counter()` reaches the deadline.

        Returns False if it had to stop for the decoder, or for tiles that are being read in the background. With
        `wait`, tiles are read on this thread instead.
        """
        while self._blocks:
            if not self._step(wait):
                return False
            if time.perf_counter() >= deadline:
                break
        return True

    def _step(self, wait: bool) -> bool:
        """Draw some of the next block, or bring the source closer to that. Returns False if neither can be done."""
        source = self.source
        match source:
            case TilePool():
                if not self._fetch_tiles(source, wait):
                    return False
                self._draw_batch()
            case VideoTexture():
                if not source.complete:
                    source.step()
                elif not source.develop(self._spec.layout):
                    self._draw_batch()
            case PhotoTexture():
                if source.complete or source.holds(self._survey(source.tiling, self._blocks[-1], _PHOTO_SURVEY_SIDE)):
                    self._draw_batch()
                elif source.starved:
                    return False
                else:
                    source.step()
        return True

    def _draw_batch(self) -> None:
        """Draw as many cells of the next block as are likely to fit in _BATCH_SECONDS, and wait for the driver.

        Waiting after each cell would cost a fast driver more than the cell, and leave a slow one's threads idle.
        """
        began = time.perf_counter()
        if not self._cells:
            self._cells = split(self._blocks[-1], _CELL_SIDE if self._renderer.interactive else _BLOCK_SIDE)
        batch = self._cells[: self._cells_in_batch]
        for cell in batch:
            self._renderer.draw(self.source, self._spec, self._quality, self.target, cell, self._origin)
        self._renderer.graphics.finish()
        del self._cells[: len(batch)]

        took = time.perf_counter() - began
        self.seconds += took
        cells_that_fit = int(len(batch) * _BATCH_SECONDS / max(took, 1e-6))
        self._cells_in_batch = max(1, min(cells_that_fit, _MOST_BATCH_GROWTH * self._cells_in_batch))
        if not self._cells:
            self._pop_block()

    def _pop_block(self) -> Box:
        block = self._blocks.pop()
        self._tiles_read.pop(block, None)
        self._tiles_wanted.pop(block, None)
        return block

    def _survey(self, tiling: Tiling, block: Box, across: int) -> set[Tile]:
        """Return the tiles that a block reads. The GPU is asked once for each block."""
        if block not in self._tiles_read:
            self._tiles_read[block] = self._renderer.survey(tiling, self._spec, self._quality, block, across)
        return self._tiles_read[block]

    def _tiles_for(self, pool: TilePool, block: Box) -> list[Tile] | None:
        """Return the tiles that a block needs in the pool, or None if the decoder has yet to reach some of them."""
        if block not in self._tiles_wanted:
            tiles = self._survey(pool.tiling, block, _TILE_SURVEY_SIDE)
            if pool.awaits(tiles):
                return None
            self._tiles_wanted[block] = pool.with_fallbacks(tiles)
        return self._tiles_wanted[block]

    def _fetch_tiles(self, pool: TilePool, wait: bool) -> bool:
        """Ask the pool for the next block's tiles, and return whether they are all there.

        A block that needs more tiles than the pool holds is split first. The tiles of the block after it are asked for
        too, so that they are read while this one is drawn.
        """
        pool.step()
        while True:
            block = self._blocks[-1]
            wanted = self._tiles_for(pool, block)
            if wanted is None:
                return False
            side = max(block.width, block.height)
            if len(wanted) <= pool.room or side <= _SMALLEST_BLOCK_SIDE:
                break
            even_half = 2 * math.ceil(side / 4)  # so that the 2×2 groups of fragments that give derivatives stay whole
            self._blocks += split(self._pop_block(), even_half)

        later = None
        if len(self._blocks) > 1 and not wait:
            later = self._tiles_for(pool, self._blocks[-2])
        return pool.want(wanted, wait, later or [])


def split(box: Box, side: int) -> list[Box]:
    """Cut a box into squares, row by row in order of y. Those at the far edges may be smaller."""
    right = box.x + box.width
    top = box.y + box.height
    return [
        Box(x, y, min(side, right - x), min(side, top - y))
        for y in range(box.y, top, side)
        for x in range(box.x, right, side)
    ]
