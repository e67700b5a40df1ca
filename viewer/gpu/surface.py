"""One picture on the GPU, and how it is drawn: quickly in motion, finely at rest.

A frame in motion may look anywhere, so it is drawn from the preview until the full picture is all there. The fine
picture needs only what the view reads, and is drawn from the full one while that is still being decoded.
"""

import math
import time
from collections.abc import Generator, Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from moderngl import Framebuffer

from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import PanoramaError
from viewer.core.motion.quality import Governor
from viewer.core.panorama import Picture
from viewer.core.pixels import Box, Growth, Pixels
from viewer.core.tiles import Pyramid
from viewer.gpu.overlay import Overlay
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.refinement import Refinement
from viewer.gpu.renderer import Renderer, texels_per_pixel
from viewer.gpu.sources import Source
from viewer.gpu.texture_store import TextureStore
from viewer.gpu.tile_pool import TilePool

if TYPE_CHECKING:
    from PIL.Image import Image

REST_SECONDS = 0.06  # the mouse pauses this long in the middle of a slow drag
_SETTLE_SECONDS = 0.1
_GROWTH_SECONDS = 0.02  # between looks at how far a decoder has come


class Phase(Enum):
    MOVING = auto()  # every frame is drawn afresh
    REFINING = auto()  # a quick frame is kept, while the fine one is drawn
    AT_REST = auto()  # the fine one is kept


class _Fade(NamedTuple):
    frame: Framebuffer
    began: float
    seconds: float
    ends_with_motion: bool


class Surface:
    def __init__(self, renderer: Renderer, overlay: Overlay, store: TextureStore, governor: Governor) -> None:
        self.renderer, self._overlay, self._store, self._governor = renderer, overlay, store, governor
        self._graphics = renderer.graphics
        self.phase = Phase.MOVING
        self.stale = True  # whether the window shows something else than `draw` would
        self._shown: Source | None = None
        self._coming: PhotoTexture | TilePool | None = None  # takes its place when complete
        self._spec: DrawSpec | None = None
        self._aimed, self._changed_at = False, -math.inf  # a picture arrives at rest
        self._kept: Framebuffer | None = None
        self._still: Refinement | None = None
        self._small: Framebuffer | None = None  # for frames drawn at less than the window's size
        self._fade: _Fade | None = None

    @property
    def source(self) -> Source | None:
        """The best that has all its pixels."""
        return self._coming if self._coming and self._coming.usable else self._shown

    @property
    def settling(self) -> bool:
        """Whether a picture that hasn't been moved has yet to come to rest."""
        return self._changed_at == -math.inf and self.phase is not Phase.AT_REST

    @property
    def improving(self) -> bool:
        """Whether the fine picture would be drawn from a better source than the frames in motion."""
        return self._coming is not None

    def upload(self, picture: Picture) -> Generator[bool, None, None]:
        """Short steps, each saying whether the next can follow at once. After the last, it is this that is drawn.

        A picture that is still growing is only begun. `work` goes on with it, until it is uploaded again when done.
        """
        growth = picture.growth if isinstance(picture, Pixels | Pyramid) else None
        if growth and self._shown:
            yield from self._improve(picture, growth)
            return
        while growth and not growth.done:  # with no preview to show meanwhile
            if growth.abandoned:
                raise PanoramaError("it could not be read")
            yield False
        self._set_coming(None)
        spare: Source | None = yield from self._store.take(picture)
        assert spare
        try:
            while not (spare.complete if self._shown else spare.usable):
                spare.step()
                yield True
            self._shown, spare, self._spec = spare, self._shown, None
        finally:
            if spare:
                self._store.give_back(spare)

    def _improve(self, picture: Picture, growth: Growth) -> Generator[bool, None, None]:
        begun = self._coming or self._shown
        if not (isinstance(begun, PhotoTexture | TilePool) and begun.growth is growth):
            self._set_coming(None)
            source = yield from self._store.take(picture)
            assert isinstance(source, PhotoTexture | TilePool)
            self._set_coming(source)
        while growth.done and self._coming and not self._coming.usable:
            self._coming.step()
            yield True
        self._move_on()

    def prepare(self, picture: Picture | None) -> bool:
        """At rest, take a step towards uploading what is likely to follow. Returns whether there are more."""
        return self.phase is Phase.AT_REST and not self.stale and self._store.prepare(picture)

    def capture(self, spec: DrawSpec, image: "Image") -> Iterator[float]:
        from viewer.gpu.capture import capture

        assert self.source
        return capture(self.renderer, self.source, spec, image)

    def fade_from(self, other: "Surface", seconds: float, now: float) -> None:
        if seconds > 0 and other._spec:
            frame, other._kept = other._kept or other._quick_frame(), None
            other._enter(Phase.MOVING)
            self._set_fade(_Fade(frame, now, seconds, ends_with_motion=False))

    def release(self) -> None:
        self._enter(Phase.MOVING)
        self._set_fade(None)
        self._graphics.release_buffer(self._small)
        self._set_coming(None)
        if self._shown:
            self._store.give_back(self._shown)
        self._shown = self._spec = self._small = None

    def aim(self, spec: DrawSpec, now: float) -> bool:
        """Returns whether that is a change."""
        if spec == self._spec:
            return False
        self._spec, self._changed_at, self._aimed = spec, now if self._aimed else -math.inf, True
        self._enter(Phase.MOVING)
        self._want_tiles()
        return True

    def draw(self, window: Framebuffer, box: Box, now: float, part: Box | None = None, loading: bool = False) -> None:
        """`part`, in the spec's pixels, is all that will be seen."""
        assert self._shown and self._spec
        if not self.stale and self._rested(now):
            self._enter(Phase.REFINING)  # only the panels are changing, and a copy is cheaper than the projection
        quality, part = self._governor.quality, part or Box(0, 0, *self._spec.size)
        if loading or self._changed_at == -math.inf:
            quality = self._governor.for_a_moment(texels_per_pixel(self._shown.size, self._spec))
        if self._kept:
            self._overlay.draw_frame(self._kept, window, box)
        elif quality.scale == 1:
            self.renderer.draw(self._shown, self._spec, quality, window, part, (-box.x, -box.y))
        else:
            if not self._small or self._small.size != self._spec.size:
                self._graphics.release_buffer(self._small)
                self._small = self._graphics.new_buffer(self._spec.size)
            self.renderer.draw(self._shown, self._spec, quality, self._small, part)
            self._overlay.draw_frame(self._small, window, box, scale=quality.scale)
        left = 1 - (now - self._fade.began) / self._fade.seconds if self._fade else 0
        if self._fade and left > 0:
            self._overlay.draw_frame(self._fade.frame, window, box, min(1.0, left * left * (3 - 2 * left)))
        else:
            self._set_fade(None)
        self.stale = self._fade is not None

    def work(self, deadline: float, may_refine: bool) -> float | None:
        """Go on with tiles, the fine picture and mip levels. Returns the seconds until there is more to do, if ever."""
        if not (self._shown and self._spec):
            return 0.0
        if self._coming and self._coming.growth and self._coming.growth.abandoned:
            self._set_coming(None)
        for source in (self._shown, self._coming):
            while isinstance(source, TilePool) and source.receive():
                self.stale |= source is self._shown and self.phase is Phase.MOVING
                if time.perf_counter() >= deadline:
                    return 0.0
        wait = self._refine(deadline) if may_refine and not (self.stale and self._fade is None) else None
        if wait == 0 or not self._complete(deadline):
            return 0.0
        return 0.0 if self.stale else _GROWTH_SECONDS if self._coming else wait

    def _complete(self, deadline: float) -> bool:
        """Take the steps that the fine picture didn't need. Returns False if the time ran out first."""
        for source in filter(None, (self._shown, self._coming)):
            while not (source.complete or (self._coming and source is self._coming and self._coming.starved)):
                source.step()
                if time.perf_counter() >= deadline:
                    return False
        self._move_on()
        return True

    def _move_on(self) -> None:
        if self._shown and self._coming and self._coming.complete:
            self._store.give_back(self._shown)
            self._shown, self._coming = self._coming, None
            self.stale |= self.phase is Phase.MOVING
            if self.phase is not Phase.REFINING:
                self._want_tiles()

    def _refine(self, deadline: float) -> float | None:
        now = time.perf_counter()
        if self._rested(now):
            self._enter(Phase.REFINING)
        if self._still is None:
            return wait if (wait := self._changed_at + REST_SECONDS - now) > 0 else None
        if not self._still.advance(deadline, wait=False):
            return None  # for tiles, or for the decoder
        if self._still.done:
            self._enter(Phase.AT_REST)
        return 0.0

    def _rested(self, now: float) -> bool:
        """Whether a moving picture has stopped, and has all that it was waiting for."""
        whole = not isinstance(self._shown, TilePool) or self._shown.satisfied
        return self.phase is Phase.MOVING and whole and now - self._changed_at >= REST_SECONDS

    def _enter(self, phase: Phase) -> None:
        kept, still, self.phase = self._kept, self._still, phase
        self._kept = self._still = None
        match phase:
            case Phase.MOVING:
                self._graphics.release_buffer(kept)
                self._graphics.release_buffer(still.target if still else None)
                if self._fade and self._fade.ends_with_motion:
                    self._set_fade(None)
                self.stale = True
            case Phase.REFINING:
                source = self._coming or self._shown
                assert source and self._spec
                self._kept, size = kept or self._quick_frame(), self._spec.size
                target = still.target if still else self._graphics.new_buffer(size)
                self._still = Refinement(self.renderer, source, self._spec, target, Box(0, 0, *size))
            case Phase.AT_REST:
                assert kept and still
                self._governor.still_took(still.seconds)
                self._kept, self.stale = still.target, True
                if self._fade or self._changed_at == -math.inf:  # a picture that has just come may simply sharpen
                    self._graphics.release_buffer(kept)
                else:
                    self._set_fade(_Fade(kept, time.perf_counter(), _SETTLE_SECONDS, ends_with_motion=True))
                self._want_tiles()  # the fine picture may have pushed out those that the next move starts with

    def _quick_frame(self) -> Framebuffer:
        assert self._shown and self._spec
        frame, quality = self._graphics.new_buffer(self._spec.size), self._governor.quality._replace(scale=1.0)
        self.renderer.draw(self._shown, self._spec, quality, frame, Box(0, 0, *self._spec.size))
        return frame

    def _set_coming(self, source: PhotoTexture | TilePool | None) -> None:
        old, self._coming = self._coming, source
        if old and self._still:
            self._enter(Phase.MOVING)
        if old:
            self._store.give_back(old)
        if source and self.phase is not Phase.MOVING:
            self._enter(Phase.REFINING)

    def _set_fade(self, fade: _Fade | None) -> None:
        self._graphics.release_buffer(self._fade.frame if self._fade else None)
        self._fade = fade

    def _want_tiles(self) -> None:
        if isinstance(self._shown, TilePool) and self._spec:
            box = Box(0, 0, *self._spec.size)
            self._shown.want(self.renderer.wanted(self._shown, self._spec, self._governor.quality, box))
