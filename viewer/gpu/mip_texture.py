"""A texture that is filtered in linear light, with mip levels that can be drawn a strip at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl

from viewer.core.layout import Layout
from viewer.core.navigation.quality import TRILINEAR, Quality
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.tiles import Tiling
from viewer.gpu import graphics as gl
from viewer.gpu.graphics import Graphics


class MipTexture:
    """A texture with all its mip levels allocated, and none of them filled. Level 0 is the finest, `top` the coarsest.

    Making one raises OutOfVideoMemory if it doesn't fit.
    """

    def __init__(self, graphics: Graphics, size: Size, deep: bool) -> None:
        self._graphics = graphics
        self._size = size
        self.top = max(size).bit_length() - 1
        internal_format, data_type = gl.formats(deep)
        with graphics.allocating() as on_failure:
            # moderngl would allocate level 0 alone, and the driver would have to move it when the rest follow.
            self.texture = graphics.context.texture((1, 1), 4)
            on_failure.callback(self.texture.release)
            self.texture.filter = moderngl.LINEAR_MIPMAP_LINEAR, moderngl.LINEAR
            self.texture.repeat_y = False
            self._use_levels(0, self.top)
            for level in range(self.top + 1):
                width, height = self.size(level)
                graphics.call(
                    "glTexImage2D", gl.TEXTURE_2D, level, internal_format, width, height, 0, gl.RGB, data_type, None
                )

    def release(self) -> None:
        self.texture.release()

    def size(self, level: int) -> Size:
        return max(1, self._size[0] >> level), max(1, self._size[1] >> level)

    def bind(self, layout: Layout, quality: Quality, top: int) -> dict[str, Any]:
        """Bind the texture for source.glsl, and return its uniforms. `top` is the coarsest level that is filled."""
        # Every other quality names a whole level, so the driver needn't read two.
        between_levels = moderngl.LINEAR_MIPMAP_LINEAR if quality == TRILINEAR else moderngl.LINEAR_MIPMAP_NEAREST
        self.texture.filter = between_levels, moderngl.LINEAR
        self.texture.repeat_x = layout.wraps
        self.texture.use(0)
        return {"photo": 0, "size": self._size, "top": top, "oversampling": Tiling.oversampling}

    def halve(self, level: int, box: Box) -> None:
        """Fill a box of a level from the level before.

        glGenerateMipmap would fill every level in one call, which can block for half a second.
        """
        finer_is_even = all(side % 2 == 0 for side in self.size(level - 1))
        with self.drawing(level, box):
            self._graphics.draw("cover.vert", "halve.frag", {"finer": 0}, ("EVEN",) if finer_is_even else ())

    @contextmanager
    def drawing(self, level: int, box: Box) -> Iterator[None]:
        """Send what is drawn meanwhile to a box of a level. The level before is bound to unit 0, to be read."""
        graphics = self._graphics
        previous_target = graphics.context.fbo
        attachment = gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D
        graphics.scratch.use()
        # GL 3.3 wants the level that is drawn to within the texture's range. This filter keeps it from being read.
        self.texture.filter = moderngl.LINEAR, moderngl.LINEAR
        self._use_levels(max(0, level - 1), level)
        graphics.call("glFramebufferTexture2D", *attachment, self.texture.glo, level)
        graphics.call("glViewport", *box)
        graphics.context.enable_direct(gl.FRAMEBUFFER_SRGB)
        try:
            yield
        finally:
            graphics.context.disable_direct(gl.FRAMEBUFFER_SRGB)
            graphics.call("glFramebufferTexture2D", *attachment, 0, 0)
            self._use_levels(0, self.top)
            if previous_target:
                previous_target.use()

    def _use_levels(self, first: int, last: int) -> None:
        self.texture.use(0)
        self._graphics.call("glTexParameteri", gl.TEXTURE_2D, gl.TEXTURE_BASE_LEVEL, first)
        self._graphics.call("glTexParameteri", gl.TEXTURE_2D, gl.TEXTURE_MAX_LEVEL, last)
