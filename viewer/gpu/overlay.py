"""Flat pictures over the panorama: the panels' sprites, and whole frames."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import moderngl

from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.sprite import Bitmap, Sprite
from viewer.gpu.graphics import Graphics, shader_source


class Overlay:
    def __init__(self, graphics: Graphics) -> None:
        self._graphics = graphics
        self._textures: dict[Bitmap, moderngl.Texture] = {}
        self._offsets = graphics.context.buffer(reserve=8, dynamic=True)

    def draw_sprites(self, sprites: Sequence[Sprite], target: moderngl.Framebuffer, window: Size) -> None:
        target.viewport = 0, 0, *window
        target.use()
        for bitmap in self._textures.keys() - {sprite.bitmap for sprite in sprites}:
            self._textures.pop(bitmap).release()
        for bitmap, x, y, opacity, turn, copies in sprites:
            if bitmap not in self._textures:
                self._textures[bitmap] = self._graphics.new_texture(bitmap.size, 4, bitmap.data)
            uniforms = {"window": window, "box": (x, y, *bitmap.size), "part": (0, 0, 1, 1), "turn": math.radians(turn)}
            self._draw(self._textures[bitmap], uniforms | {"opacity": opacity}, copies, blend=True)

    def draw_frame(
        self, frame: moderngl.Framebuffer, target: moderngl.Framebuffer, box: Box, opacity: float = 1, scale: float = 1
    ) -> None:
        """Cover a box with a frame, or with the corner of it that was drawn at `scale`."""
        texture, size = frame.color_attachments[0], (box.width, box.height)
        assert isinstance(texture, moderngl.Texture)
        texture.filter = (moderngl.NEAREST if scale == 1 and frame.size == size else moderngl.LINEAR,) * 2
        target.viewport = box
        target.use()
        uniforms = {"window": size, "box": (0, 0, *size), "part": (0, scale, scale, 0), "turn": 0, "opacity": opacity}
        self._draw(texture, uniforms, b"", blend=opacity < 1)

    def warm_up(self, target: moderngl.Framebuffer) -> bool:
        """Draw a pixel, if nothing has been drawn yet. A driver's first program takes it longest."""
        if "_quad" in vars(self):
            return False
        frame = self._graphics.new_buffer((2, 2))
        self.draw_frame(frame, target, Box(0, 0, 1, 1), scale=0.5)
        self._graphics.release_buffer(frame)
        return True

    def _draw(self, texture: moderngl.Texture, uniforms: Mapping[str, object], copies: bytes, blend: bool) -> None:
        context, copies = self._graphics.context, copies or bytes(8)
        if blend:
            context.enable(moderngl.BLEND)
            context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        texture.use(0)
        for name, value in uniforms.items():
            self._quad.program[name] = value
        self._offsets.orphan(len(copies))
        self._offsets.write(copies)
        self._quad.render(moderngl.TRIANGLE_STRIP, vertices=4, instances=len(copies) // 8)
        context.disable(moderngl.BLEND)

    @cached_property
    def _quad(self) -> moderngl.VertexArray:
        program = self._graphics.context.program(shader_source("sprite.vert"), shader_source("sprite.frag"))
        return self._graphics.context.vertex_array(program, [(self._offsets, "2f/i", "offset")])
