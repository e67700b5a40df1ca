"""Flat pictures over the panorama: the panels' sprites, and whole frames."""

import math
from collections.abc import Sequence

import moderngl

from viewer.core.projections import Size
from viewer.core.sprite import Bitmap, Sprite
from viewer.gpu.graphics import Graphics


class Overlay:
    def __init__(self, graphics: Graphics) -> None:
        self._graphics = graphics
        self._textures: dict[Bitmap, moderngl.Texture] = {}

    def draw_sprites(self, sprites: Sequence[Sprite], window: Size) -> None:
        for bitmap in self._textures.keys() - {sprite.bitmap for sprite in sprites}:
            self._textures.pop(bitmap).release()
        for bitmap, x, y, opacity, turn in sprites:
            if bitmap not in self._textures:
                texture = self._textures[bitmap] = self._graphics.context.texture(bitmap.size, 4, bitmap.data)
                texture.repeat_x = texture.repeat_y = False
            self._draw(self._textures[bitmap], window, (x, y, *bitmap.size), (0, 0, 1, 1), opacity, turn, blend=True)

    def draw_frame(self, frame: moderngl.Texture, window: Size, opacity: float = 1.0, scale: float = 1.0) -> None:
        """Cover the window with a frame, or with the corner of it that was drawn at `scale`."""
        method = moderngl.NEAREST if scale == 1 and frame.size == window else moderngl.LINEAR
        frame.filter = method, method
        self._draw(frame, window, (0, 0, *window), (0, scale, scale, 0), opacity, 0.0, blend=opacity < 1)

    def _draw(
        self,
        texture: moderngl.Texture,
        window: Size,
        box: tuple[float, ...],
        part: tuple[float, ...],
        opacity: float,
        turn: float,
        blend: bool,
    ) -> None:
        context = self._graphics.context
        if blend:
            context.enable(moderngl.BLEND)
            context.blend_func = moderngl.ONE, moderngl.ONE_MINUS_SRC_ALPHA
        texture.use(0)
        uniforms = {"window": window, "box": box, "part": part, "opacity": opacity, "turn": math.radians(turn)}
        self._graphics.draw("sprite.vert", "sprite.frag", uniforms)
        context.disable(moderngl.BLEND)
