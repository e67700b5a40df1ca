"""Composing the window's image: each surface in its rectangle, and the panels' sprites over them."""

import logging
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import moderngl

from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import OutOfVideoMemory
from viewer.core.navigation.quality import Governor
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.sprite import Sprite
from viewer.gpu.graphics import Graphics
from viewer.gpu.overlay import Overlay
from viewer.gpu.renderer import Renderer
from viewer.gpu.surface import Surface
from viewer.gpu.texture_store import TextureStore

log = logging.getLogger(__name__)

_BACKGROUND = (0.07, 0.075, 0.085, 1.0)  # where there is no picture
_MARGIN_PIXELS = 8  # a frame that is drawn small and then enlarged reads a little beyond its visible part


class Layer(NamedTuple):
    """One surface, what it is to show, and where."""

    surface: Surface
    spec: DrawSpec
    box: Box  # in the window
    part: Box  # in the window: as much of the box as a divider leaves visible


class Screen:
    """Draws into the window's frame buffer, and owns what all surfaces share. The scheduler decides when it draws."""

    def __init__(self, graphics: Graphics, wake: Callable[[], None], largest_window: Size) -> None:
        self._graphics = graphics
        self._renderer = Renderer(graphics)
        self._overlay = Overlay(graphics)
        self.textures = TextureStore(graphics, wake, largest_window)
        self.governor = Governor(software=graphics.software)
        self._last_drawn: object = None  # all that decided the last image, apart from what is inside the surfaces
        self._sprites_fit = True  # whether the driver had memory for the last image's sprites

    def new_surface(self) -> Surface:
        return Surface(self._renderer, self._overlay, self.textures, self.governor)

    def warm_up(self) -> bool:
        """Have the driver compile its first program, which takes longest. Returns False if there was nothing to do."""
        try:
            return self._overlay.warm_up(self._graphics.context.screen)
        except (OutOfVideoMemory, moderngl.Error):  # it only saves time, and a real fault shows in the first frame
            return False

    def invalidate(self) -> None:
        """Make the next `draw` draw even if nothing changed, because the system has lost the window's image."""
        self._last_drawn = None

    def draw(self, layers: Sequence[Layer], sprites: Sequence[Sprite], size: Size, now: float, loading: bool) -> bool:
        """Draw the window's image if it would differ from the last one, and return whether it was drawn.

        Each layer's surface must have been given its spec. While `loading`, surfaces may draw at a lower quality.
        """
        contents = (layers, sprites, size)
        if contents == self._last_drawn and not any(layer.surface.stale for layer in layers):
            return False
        self._last_drawn = contents

        try:
            self.textures.making_room(lambda: self._compose(layers, sprites, size, now, loading))
        except OutOfVideoMemory:  # the image is whole, but for the sprites from the one that was refused
            if self._sprites_fit:
                log.info("leaving out some of the panels, because video memory ran out")
            self._sprites_fit = False
        else:
            self._sprites_fit = True
        return True

    def tidy(self, surfaces: Iterable[Surface]) -> None:
        """Give unused textures back to the system, if these surfaces have nothing left to draw."""
        if all(surface.idle for surface in surfaces):
            self.textures.tidy()

    def _compose(
        self, layers: Sequence[Layer], sprites: Sequence[Sprite], size: Size, now: float, loading: bool
    ) -> None:
        """Draw the whole image. Only the sprites, which come last, can raise OutOfVideoMemory."""
        window = self._graphics.context.screen
        whole_window = (0, 0, *size)
        window.scissor = whole_window  # moderngl's default is the size that the window first had
        if sum(layer.part.width for layer in layers) < size[0]:
            window.clear(*_BACKGROUND, viewport=whole_window)
        for layer in layers:
            window.scissor = layer.part
            layer.surface.draw(window, layer.box, now, _pixels_needed(layer), loading)
        window.scissor = whole_window
        self._overlay.draw_sprites(sprites, window, size)


def _pixels_needed(layer: Layer) -> Box:
    """The columns of a layer's spec that must be drawn: its visible part, with a margin."""
    visible_from = layer.part.x - layer.box.x
    left = max(0, visible_from - _MARGIN_PIXELS)
    right = min(layer.box.width, visible_from + layer.part.width + _MARGIN_PIXELS)
    return Box(left, 0, right - left, layer.box.height)
