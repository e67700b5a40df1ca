"""A photo in one texture, uploaded and mipmapped in steps so short that input never waits for them."""

from collections.abc import Collection, Iterator
from typing import Any

from viewer.core.layout import Layout
from viewer.core.navigation.quality import Quality
from viewer.core.pixels import Box, Pixels
from viewer.core.tiles import TILE, Tile, Tiling
from viewer.gpu import graphics as gl
from viewer.gpu.graphics import Graphics
from viewer.gpu.mip_texture import MipTexture

_STEP_PIXELS = 1 << 18  # a few milliseconds' work for a software driver
# At a pole, one pixel may read a coarser level than a survey, which looks at only some of the pixels, would see.
_SURVEY_MARGIN = 1.5


class PhotoTexture:
    """A photo's mipmapped texture, which is filled by calling `step` until it is `complete`.

    The steps first upload the finest level, a strip at a time from the top, and then make each coarser level. The photo
    may still be being decoded, and then the upload follows the decoder.
    """

    defines: tuple[str, ...] = ()  # source.glsl reads one texture unless it is told otherwise

    def __init__(self, graphics: Graphics, pixels: Pixels) -> None:
        self._graphics = graphics
        self.size = pixels.size
        self.deep = pixels.deep
        self._mips = MipTexture(graphics, self.size, self.deep)
        # The texture has no tiles, but `Renderer.survey` answers in tiles when it is asked what a view reads.
        self.tiling = Tiling(self.size, faces=1)
        self.tiling.oversampling /= _SURVEY_MARGIN
        self.fill(pixels)

    def fill(self, pixels: Pixels) -> None:
        """Start on another picture of the same size and depth, which saves the wait for a new allocation."""
        self.growth = pixels.growth
        self._rows_uploaded = 0
        self._levels_filled = 0
        self._steps = self._upload_and_mipmap(pixels)

    @property
    def usable(self) -> bool:
        """Whether the finest level is all there, so that any view can be drawn, if not yet filtered well."""
        return self._levels_filled > 0

    @property
    def complete(self) -> bool:
        """Whether every level is filled."""
        return self._levels_filled > self._mips.top

    @property
    def starved(self) -> bool:
        """Whether the next step has to wait for the decoder."""
        rows_needed = min(self.size[1], self._rows_uploaded + self._rows_in_step(0))
        return self.growth is not None and not self.usable and self.growth.rows < rows_needed

    def holds(self, tiles: Collection[Tile]) -> bool:
        """Whether the steps so far have filled all that a view of these tiles reads."""
        coarsest = max((tile.level for tile in tiles), default=0)
        if coarsest == self.tiling.top:  # the tiling's last level stands for the texture's coarser ones too
            return self.complete
        if self._levels_filled > coarsest:
            return True
        # Keep a row of tiles in hand, since the last row that a view reads may be too thin for a survey to see.
        return coarsest == 0 and self.tiling.rows(tiles).stop + TILE <= self._rows_uploaded

    def step(self) -> None:
        """Upload or mipmap one strip, unless there is none left or the decoder has yet to reach it."""
        if not self.starved:
            next(self._steps, None)

    def bind(self, layout: Layout, quality: Quality) -> dict[str, Any]:
        """Bind the texture for source.glsl, and return its uniforms."""
        return self._mips.bind(layout, quality, top=max(0, self._levels_filled - 1))

    def abandon(self) -> None:
        """Let go of the pixels that were still to be uploaded."""
        self._steps = iter(())

    def release(self) -> None:
        self.abandon()
        self._mips.release()

    def _strips(self, level: int) -> Iterator[Box]:
        return Box(0, 0, *self._mips.size(level)).strips(self._rows_in_step(level))

    def _rows_in_step(self, level: int) -> int:
        return max(1, _STEP_PIXELS // self._mips.size(level)[0])

    def _upload_and_mipmap(self, pixels: Pixels) -> Iterator[None]:
        """Do all the work, pausing between strips, so that the step that ends a level also counts it as filled."""
        for strip in self._strips(0):
            if strip.y > 0:
                yield
            self._upload(strip, pixels.crop(strip))
        del pixels  # their memory can go while the coarser levels are made
        self._levels_filled = 1
        for level in range(1, self._mips.top + 1):
            for strip in self._strips(level):
                yield
                self._mips.halve(level, strip)
                self._graphics.finish()  # or the driver would queue the strips, and make a later frame wait for all
            self._levels_filled += 1

    def _upload(self, strip: Box, pixels: Pixels) -> None:
        _, data_type = gl.formats(self.deep)
        self._mips.texture.use(0)
        self._graphics.call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1)
        self._graphics.call("glTexSubImage2D", gl.TEXTURE_2D, 0, *strip, gl.RGB, data_type, gl.pointer(pixels.data))
        self._rows_uploaded += strip.height
