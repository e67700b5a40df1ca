"""What the window shows: quick frames in motion, a fine one at rest, and fades between pictures."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

import moderngl

from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.quality import Governor
from viewer.core.shot import Shot
from viewer.core.sprite import Sprite
from viewer.core.view import clamp
from viewer.gpu.overlay import Overlay
from viewer.gpu.pictures import Pictures
from viewer.gpu.renderer import Renderer, Source
from viewer.gpu.still import Still
from viewer.gpu.tile_pool import TilePool

EMPTY = (0.07, 0.075, 0.085, 1.0)
_REST_SECONDS = 0.06  # the mouse pauses this long in the middle of a slow drag
_SETTLE_SECONDS = 0.25
_WORK_SECONDS, _LEAST_WORK = 0.016, 0.004


class _Fade(NamedTuple):
    began: float
    seconds: float
    settling: bool  # from the quick frame to the fine one, which any motion ends


class Screen:
    def __init__(self, renderer: Renderer, wake: Callable[[], None], refresh_rate: float, largest: Size) -> None:
        self._renderer, self._context = renderer, renderer.graphics.context
        self.pictures = Pictures(renderer.graphics, wake, largest)
        self._overlay = Overlay(renderer.graphics)
        self._governor = Governor(refresh_rate)
        self._frame_seconds = 0.0  # what the last frame in motion took
        # "kept" is the picture at rest, "work" the fine one being drawn, and "leaving" the one that is fading out.
        self._frames: dict[str, moderngl.Framebuffer] = {}
        self._shot: Shot | None = None
        self._source: Source | None = None
        self._sprites: Sequence[Sprite] = ()
        self._size: Size = (0, 0)
        self._changed_at = 0.0
        self._changed_last = False  # so that the time to the next change is the time of a frame
        self._dirty = True
        self._kept = self._settled = False
        self._tiles_due = False
        self._still: Still | None = None
        self._fade: _Fade | None = None

    def expose(self) -> None:
        self._dirty = True

    def paused(self) -> None:
        """The time since the last frame was spent waiting, so it says nothing of the driver."""
        self._changed_last = False

    def fade_out(self, seconds: float, now: float) -> None:
        """Call before showing another picture."""
        if seconds > 0 and self._shot and self._source is self.pictures.current:
            self._keep()
            self._exchange("kept", "leaving")
            self._kept, self._fade = False, _Fade(now, seconds, settling=False)

    def draw(self, shot: Shot | None, sprites: Sequence[Sprite], size: Size, now: float, loading: bool) -> bool:
        """Draw if anything changed, and say if so."""
        changed = shot != self._shot or self.pictures.current is not self._source
        if changed:
            self._frame_seconds = now - self._changed_at
            if self._changed_last:
                self._governor.frame_took(self._frame_seconds, loading or self.pictures.busy)
            self._shot, self._source, self._changed_at = shot, self.pictures.current, now
            self._unsettle()
            self._want_tiles()
        self._changed_last = changed
        if not (self._dirty or self._fade or sprites != self._sprites or size != self._size):
            return False
        if not (self._dirty or self._tiles_due) and now - self._changed_at > _REST_SECONDS:
            self._keep()  # only the panels are changing, and a copy is cheaper than the projection
        self._dirty, self._sprites, self._size = False, sprites, size
        self._draw_picture(size)
        if self._fade:
            left = 1 - (now - self._fade.began) / self._fade.seconds
            if left > 0:
                self._overlay.draw_frame(self._texture("leaving"), size, min(1.0, left * left * (3 - 2 * left)))
            else:
                self._fade = None
        self._overlay.draw_sprites(sprites, size)
        return True

    def work(self, moving: bool, may_settle: bool) -> float | None:
        """Spend a moment on uploads and on the fine picture. Returns the seconds until there is more to do, if ever."""
        now = time.perf_counter()
        rested = now - self._changed_at
        in_motion = moving or rested < _REST_SECONDS
        deadline = now + (clamp(self._frame_seconds / 3, _LEAST_WORK, _WORK_SECONDS) if in_motion else _WORK_SECONDS)
        if self.pictures.work(deadline):
            self._unsettle()
        source = self.pictures.current
        if source is not self._source:
            return 0.0
        if isinstance(source, TilePool):
            while source.receive():
                self._dirty |= not self._kept
                if time.perf_counter() >= deadline:
                    return 0.0
            self._tiles_due &= not source.satisfied
        if self._dirty or self.pictures.busy:
            return None if self.pictures.blocked and not (self._dirty or self._fade) else 0.0
        if may_settle and self._settled and not self._fade:
            self.pictures.tidy()
        if self._settled or self._tiles_due or moving or not may_settle or not self._shot or not source:
            return 0.0 if self._fade else None
        if rested < _REST_SECONDS:
            return 0.0 if self._fade else _REST_SECONDS - rested
        return 0.0 if self._refine(source, self._shot, deadline) or self._fade else None

    def _unsettle(self) -> None:
        self._dirty, self._kept, self._settled, self._still = True, False, False, None
        if self._fade and self._fade.settling:
            self._fade = None

    def _want_tiles(self) -> None:
        self._tiles_due = False
        if isinstance(self._source, TilePool) and self._shot:
            box = Box(0, 0, *self._shot.size)
            tiles = self._renderer.wanted(self._source, self._shot, self._governor.quality, box)
            self._tiles_due = not self._source.want(tiles)

    def _refine(self, source: Source, shot: Shot, deadline: float) -> bool:
        """Returns False while it waits for tiles."""
        if self._still is None:
            self._keep()
            self._still = Still(self._renderer, source, shot, self._frame("work", shot.size), Box(0, 0, *shot.size))
        if not self._still.advance(deadline, wait=False):
            return False
        if self._still.done:
            self._governor.still_took(self._still.seconds)
            self._exchange("kept", "work")
            if not self._fade:
                self._exchange("work", "leaving")
                self._fade = _Fade(time.perf_counter(), _SETTLE_SECONDS, settling=True)
            self._still, self._settled = None, True
            self._want_tiles()  # the fine picture may have pushed out those that the next move starts with
        return True

    def _draw_picture(self, size: Size) -> None:
        window, quality = self._context.screen, self._governor.quality
        shot, source = self._shot, self._source
        window.scissor = 0, 0, *size  # moderngl's own is the size that the window first had
        if shot and source and not self._kept:
            target = window if quality.scale == 1 else self._frame("work", size)
            self._renderer.draw(source, shot, quality, target, Box(0, 0, *size))
        window.viewport = 0, 0, *size
        window.use()
        if not (shot and source):
            window.clear(*EMPTY, viewport=(0, 0, *size))
        elif self._kept:
            self._overlay.draw_frame(self._texture("kept"), size)
        elif quality.scale < 1:
            self._overlay.draw_frame(self._texture("work"), size, scale=quality.scale)

    def _keep(self) -> None:
        if self._shot and self._source and not self._kept:
            quality, size = self._governor.quality._replace(scale=1.0), self._shot.size
            self._renderer.draw(self._source, self._shot, quality, self._frame("kept", size), Box(0, 0, *size))
            self._kept = True

    def _frame(self, name: str, size: Size) -> moderngl.Framebuffer:
        old = self._frames.get(name)
        if old is None or old.size != size:
            texture = self._context.texture(size, 4)
            texture.repeat_x = texture.repeat_y = False
            self._frames[name] = self._context.framebuffer([texture])
            if old:
                self._context.screen.use()
                old.color_attachments[0].release()
                old.release()
        return self._frames[name]

    def _texture(self, name: str) -> moderngl.Texture:
        texture = self._frames[name].color_attachments[0]
        assert isinstance(texture, moderngl.Texture)
        return texture

    def _exchange(self, first: str, second: str) -> None:
        frames = {second: self._frames.pop(first, None), first: self._frames.pop(second, None)}
        self._frames.update({name: frame for name, frame in frames.items() if frame})
