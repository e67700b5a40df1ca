"""The GPU's copies of the small textures that layouts give their shaders."""

from collections import OrderedDict
from collections.abc import Mapping

import moderngl

from viewer.core.layout import MOST_LAYOUT_TEXTURES, LayoutTexture
from viewer.gpu.graphics import Graphics

FIRST_UNIT = 3  # a picture's own textures take the units below: at most three, for a video's planes
_MOST_KEPT = 2 * MOST_LAYOUT_TEXTURES  # for both sides of a comparison


class LayoutTextureCache:
    """Uploads a layout's textures when they are first drawn with, and keeps the last few.

    Textures are told apart by their contents, so one that changes with the frame needs no word that it has.
    """

    def __init__(self, graphics: Graphics) -> None:
        self._graphics = graphics
        self._uploaded: OrderedDict[LayoutTexture, moderngl.Texture] = OrderedDict()  # the least recently used first

    def bind(self, textures: Mapping[str, LayoutTexture]) -> dict[str, int]:
        """Bind each texture to a unit of its own, and return the units as the values of the sampler uniforms."""
        if len(textures) > MOST_LAYOUT_TEXTURES:
            raise ValueError(f"a layout may have {MOST_LAYOUT_TEXTURES} textures, not {len(textures)}")
        units = {name: unit for unit, name in enumerate(textures, FIRST_UNIT)}
        for name, texture in textures.items():
            self._get(texture).use(units[name])
        return units

    def release(self) -> None:
        for uploaded in self._uploaded.values():
            uploaded.release()
        self._uploaded.clear()

    def _get(self, texture: LayoutTexture) -> moderngl.Texture:
        if texture not in self._uploaded:
            if len(self._uploaded) == _MOST_KEPT:
                _, oldest = self._uploaded.popitem(last=False)
                oldest.release()
            uploaded = self._graphics.new_texture(texture.size, texture.channels, texture.data, dtype="f4")
            uploaded.filter = moderngl.LINEAR, moderngl.LINEAR
            uploaded.repeat_x = texture.wraps
            self._uploaded[texture] = uploaded
        self._uploaded.move_to_end(texture)
        return self._uploaded[texture]
