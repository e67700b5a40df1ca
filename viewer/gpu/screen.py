"""What the window shows: surfaces in their rectangles, and the panels over them."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from viewer.core.draw_spec import DrawSpec
from viewer.core.motion.quality import Governor
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.sprite import Sprite
from viewer.core.view import clamp
from viewer.gpu.graphics import Graphics
from viewer.gpu.overlay import Overlay
from viewer.gpu.renderer import Renderer
from viewer.gpu.surface import REST_SECONDS, Phase, Surface
from viewer.gpu.texture_store import TextureStore

EMPTY = (0.07, 0.075, 0.085, 1.0)
_BLEED = 8
_MOST_WORK, _LEAST_WORK = 0.016, 0.004


class Layer(NamedTuple):
    surface: Surface
    spec: DrawSpec
    box: Box
    part: Box  # of the box, that is seen


class Screen:
    def __init__(self, graphics: Graphics, wake: Callable[[], None], largest: Size) -> None:
        self._renderer, self._overlay = Renderer(graphics), Overlay(graphics)
        self._store = TextureStore(graphics, wake, largest)
        self.governor = Governor(software=graphics.software)
        self._shown: object = None  # all that decides the window's look, apart from what is inside the surfaces
        self._changed_at = self._frame_seconds = 0.0
        self._changed_last = False  # so that the time to the next change is the time of a frame

    def new_surface(self) -> Surface:
        return Surface(self._renderer, self._overlay, self._store, self.governor)

    def warm_up(self) -> bool:
        """For the wait for a first picture. Returns whether there was anything to do."""
        return self._overlay.warm_up(self._renderer.graphics.context.screen)

    def expose(self) -> None:
        self._shown = None

    def paused(self) -> None:
        """The time since the last frame was spent waiting, so it says nothing of the driver."""
        self._changed_last = False

    def time_for_work(self, now: float) -> float:
        """How long other work may take before the next frame."""
        if now - self._changed_at > REST_SECONDS + self._frame_seconds * self._changed_last:
            return _MOST_WORK
        return clamp(self._frame_seconds / 3, _LEAST_WORK, _MOST_WORK)

    def draw(self, layers: Sequence[Layer], sprites: Sequence[Sprite], size: Size, now: float, loading: bool) -> bool:
        """Draw if anything changed, and say if so."""
        changed = any([surface.aim(spec, now) for surface, spec, *_ in layers])  # noqa: C419 - each must be told
        if changed:
            self._frame_seconds, self._changed_at = now - self._changed_at, now
            if self._changed_last:
                self.governor.frame_took(self._frame_seconds, loading)
        self._changed_last = changed
        if (layers, sprites, size) == self._shown and not any(layer.surface.stale for layer in layers):
            return False
        self._shown = layers, sprites, size
        window = self._renderer.graphics.context.screen
        window.scissor = 0, 0, *size  # moderngl's own is the size that the window first had
        if sum(layer.part.width for layer in layers) < size[0]:
            window.clear(*EMPTY, viewport=(0, 0, *size))
        for surface, _, box, part in layers:
            window.scissor = part
            # A frame that is drawn small and enlarged reads a little beyond the part.
            left, right = max(0, part.x - box.x - _BLEED), min(box.width, part.x - box.x + part.width + _BLEED)
            surface.draw(window, box, now, Box(left, 0, right - left, box.height), loading)
        window.scissor = 0, 0, *size
        self._overlay.draw_sprites(sprites, window, size)
        return True

    def tidy(self, layers: Sequence[Layer]) -> None:
        if all(surface.phase is Phase.AT_REST and not surface.stale for surface, *_ in layers):
            self._store.tidy()
