"""One pane's picture on the GPU, and how it is drawn: quickly in motion, and finely at rest.

**Sources.** A surface has up to two. The *current* one is what quick frames are drawn from. The *upgrade* is the full
picture while it is still being decoded. A view in motion may look anywhere, so the upgrade replaces the current source
only once it is complete. The fine picture needs only what its view reads, so work on it starts from the upgrade without
waiting for the rest. A source is *usable* once it has all its pixels, *complete* once it has its mip levels too, and
*starved* while it waits for its decoder. A picture's `growth` says how far that decoder has come.

**Phases.** Any change to what is drawn puts the surface in `Phase.MOVING`. Once nothing has changed for `REST_SECONDS`
it is `REFINING`: a quick drawing of the view is cached and shown, while `work` draws the fine picture block by block
into a second frame buffer. When that is finished it becomes the cached frame, and the surface is `AT_REST`.

    MOVING ──► REFINING ──► AT_REST          and from any phase, a change leads back to MOVING
       └──────────┴───────► UNREFINED        if video memory runs out on the way

An upgrade that arrives at rest leads to `REFINING` again, and whatever was cached stays on show meanwhile.
There is a cached frame exactly in `REFINING` and `AT_REST`, and a refinement exactly in `REFINING`.

**Video memory.** Only `upload` and `capture` raise OutOfVideoMemory. All else that a surface allocates improves the
picture or saves time, so it does without whatever the driver refuses.

Only the main thread may use a surface. Call `set_spec` between an upload and the next `draw`. All times are those of
`time.perf_counter`.
"""

import logging
import time
from collections.abc import Generator, Iterator
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import moderngl
from moderngl import Framebuffer

from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import OutOfVideoMemory, PanoramaError
from viewer.core.navigation.quality import Governor, Quality
from viewer.core.panorama import Picture
from viewer.core.pixels import Box, Growth, Pixels
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid
from viewer.core.video import Frame
from viewer.gpu.overlay import Overlay
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.refinement import Refinement
from viewer.gpu.renderer import Renderer, texels_per_pixel
from viewer.gpu.sources import Source, refill
from viewer.gpu.texture_store import TextureStore
from viewer.gpu.tile_pool import TilePool

if TYPE_CHECKING:
    from PIL.Image import Image

log = logging.getLogger(__name__)

REST_SECONDS = 0.06  # a view counts as at rest after this long; the mouse pauses nearly as long within a slow drag
_SHARPEN_SECONDS = 0.1  # after a move, the fine picture fades in over this time
_DECODER_POLL_SECONDS = 0.02  # between looks at how far the upgrade's decoder has come


class Phase(Enum):
    """How far a surface is on the way from a change to the fine picture."""

    MOVING = auto()  # every frame is drawn afresh, at the quality that the driver has time for
    REFINING = auto()  # a quick frame is cached, while the fine one is drawn
    AT_REST = auto()  # the fine frame is cached
    UNREFINED = auto()  # the view rests, but the fine picture had no room; it is tried again after the next change


class _ArrivalState(Enum):
    """Whether a surface has changed since it appeared. A picture that has just arrived counts as at rest."""

    NOT_SHOWN = auto()  # it has never had a spec
    JUST_ARRIVED = auto()  # it still shows its first spec, from its first source or an upgrade of that
    CHANGED = auto()


class _Fade(NamedTuple):
    """An earlier frame that fades out over the picture."""

    frame: Framebuffer
    began: float
    seconds: float
    ends_with_motion: bool  # true of the quick frame of this same view, which a move makes wrong

    def opacity(self, now: float) -> float:
        """From 1 down to 0, eased at both ends."""
        left = max(0.0, min(1.0, 1 - (now - self.began) / self.seconds))
        return left * left * (3 - 2 * left)


class Surface:
    """Holds one pane's textures and cached frames, and draws them. See the module's docstring for its states."""

    def __init__(self, renderer: Renderer, overlay: Overlay, store: TextureStore, governor: Governor) -> None:
        self.renderer = renderer
        self._graphics = renderer.graphics
        self._overlay = overlay
        self._store = store
        self._governor = governor

        self.phase = Phase.MOVING
        self.stale = True  # whether `draw` would draw something other than what the window shows
        self._spec: DrawSpec | None = None  # None after a new source, so that the next spec counts as a change
        self._arrival = _ArrivalState.NOT_SHOWN
        self._changed_at = 0.0  # meaningful only once the arrival state is CHANGED

        self._current: Source | None = None
        self._upgrade: PhotoTexture | TilePool | None = None
        self._overwrites_frames = False  # set once the driver has refused a second texture for a video's frames
        self._cached_frame: Framebuffer | None = None
        self._refinement: Refinement | None = None
        self._fade: _Fade | None = None
        self._reduced_frame: Framebuffer | None = None  # of the pane's size; a reduced drawing fills only its corner
        self._reduced_frame_size: Size | None = None  # that it was last allocated at, or refused at

    @property
    def source(self) -> Source | None:
        """The best source that has all its pixels."""
        if self._upgrade and self._upgrade.usable:
            return self._upgrade
        return self._current

    @property
    def has_upgrade(self) -> bool:
        """Whether the fine picture would be drawn from a better source than the frames in motion."""
        return self._upgrade is not None

    @property
    def arriving(self) -> bool:
        """Whether a picture that has just arrived, and hasn't been moved, has yet to get its fine picture."""
        return self._arrival is not _ArrivalState.CHANGED and self.phase in (Phase.MOVING, Phase.REFINING)

    @property
    def idle(self) -> bool:
        """Whether the window shows the best picture that this view will get."""
        return self.phase in (Phase.AT_REST, Phase.UNREFINED) and not self.stale

    # Getting pictures in and out

    def upload(self, picture: Picture) -> Generator[bool, None, None]:
        """Upload a picture in short steps, after the last of which it is the one that is drawn.

        Each step yields True if the next can follow at once, or False if it has to wait for the decoder. A picture that
        is still being decoded only becomes the upgrade, and `work` goes on with it. Uploading the same picture again
        once it is decoded waits for the rest of its pixels.
        If this raises OutOfVideoMemory, the surface goes on drawing the picture that it had.
        """
        growth = picture.growth if isinstance(picture, Pixels | Pyramid) else None
        if growth and self._current:
            yield from self._upload_as_upgrade(picture, growth)
            return
        while growth and not growth.done:  # there is no preview to show meanwhile
            if growth.abandoned:
                raise PanoramaError("it could not be read")
            yield False
        if isinstance(picture, Frame):
            yield from self._upload_video_frame(picture)
        else:
            yield from self._upload_as_current(picture)

    def capture(self, spec: DrawSpec, image: "Image") -> Iterator[float]:
        """Draw a spec into `image` at the best quality, yielding the share that is done after each short step."""
        from viewer.gpu.capture import capture  # imports Pillow

        assert self.source
        return capture(self.renderer, self.source, spec, image)

    def release(self) -> None:
        """Give back everything that the surface holds on the GPU."""
        self._start_moving()
        self._set_fade(None)
        self._set_upgrade(None)
        self._graphics.release_buffer(self._reduced_frame)
        self._reduced_frame = self._reduced_frame_size = None
        if self._current:
            self._store.give_back(self._current)
        self._current = self._spec = None

    def _upload_as_current(self, picture: Picture) -> Generator[bool, None, None]:
        self._set_upgrade(None)
        source = self._store.take(picture)
        unused: Source | None = source  # the new source if the upload is cut short, and otherwise the old one
        try:
            # A first picture is shown before it has its mip levels, but nothing is replaced by a rougher picture.
            while not (source.complete if self._current else source.usable):
                source.step()
                yield True
            unused = self._current
            self._current = source
            self._spec = None
        finally:
            if unused:
                self._store.give_back(unused)

    def _upload_video_frame(self, frame: Frame) -> Generator[bool, None, None]:
        """Upload a video's frame beside the one on show, which the driver may still be reading, or else over it."""
        if self._overwrites_frames:
            overwritten = self._overwrite_current(frame)
            if overwritten:
                return
        try:
            yield from self._upload_as_current(frame)
        except OutOfVideoMemory:
            overwritten = self._overwrite_current(frame)
            if not overwritten:
                raise
            log.info("uploading each frame over the last, because video memory has no room for two")
            self._overwrites_frames = True

    def _overwrite_current(self, frame: Frame) -> bool:
        """Upload a frame into the current source, and return whether that was possible."""
        if not (self._current and refill(self._current, frame)):
            return False
        while not self._current.complete:
            self._current.step()
        self._spec = None
        return True

    def _upload_as_upgrade(self, picture: Picture, growth: Growth) -> Generator[bool, None, None]:
        latest = self._upgrade or self._current
        already_begun = isinstance(latest, PhotoTexture | TilePool) and latest.growth is growth
        if not already_begun:
            self._set_upgrade(None)
            source = self._store.take(picture)
            assert isinstance(source, PhotoTexture | TilePool)
            self._set_upgrade(source)
        while growth.done and self._upgrade and not self._upgrade.usable:
            self._upgrade.step()
            yield True
        self._adopt_upgrade_if_complete()

    def _set_upgrade(self, source: PhotoTexture | TilePool | None) -> None:
        old = self._upgrade
        self._upgrade = source
        if old:
            if self._refinement:  # it reads the source that is going
                self._start_moving()
            self._store.give_back(old)
        if source and self._spec and self.phase is not Phase.MOVING:
            self._start_refining()

    def _adopt_upgrade_if_complete(self) -> None:
        if not (self._current and self._upgrade and self._upgrade.complete):
            return
        self._store.give_back(self._current)
        self._current = self._upgrade
        self._upgrade = None
        if not self._cached_frame:
            self.stale = True
        if self.phase is not Phase.REFINING:  # a refinement asks for its own tiles
            self._request_tiles()

    # Drawing

    def set_spec(self, spec: DrawSpec, now: float) -> bool:
        """Say what is to be drawn, and return whether that is a change."""
        if spec == self._spec:
            return False
        self._spec = spec
        self._arrival = (
            _ArrivalState.JUST_ARRIVED if self._arrival is _ArrivalState.NOT_SHOWN else _ArrivalState.CHANGED
        )
        self._changed_at = now
        self._start_moving()
        self._request_tiles()
        return True

    def fade_from(self, other: "Surface", seconds: float, now: float) -> None:
        """Take the frame that another surface shows, and let it fade out over this one's picture."""
        if seconds <= 0 or not other._spec:
            return
        try:
            frame = other._cached_frame or other._new_quick_frame()
        except OutOfVideoMemory:
            log.info("changing pictures without a fade, because video memory ran out")
            return
        other._cached_frame = None
        other._start_moving()
        self._set_fade(_Fade(frame, now, seconds, ends_with_motion=False))

    def draw(self, window: Framebuffer, box: Box, now: float, part: Box | None = None, loading: bool = False) -> None:
        """Draw the picture into a box of the window.

        `part`, in the spec's pixels, is all that will be seen. While `loading`, a decoder needs the processor's time.
        """
        assert self._spec
        if not self.stale and self._ready_to_refine(now):
            # It isn't stale, so the window is redrawn only for its toolbar or notes. A copy is cheaper.
            self._start_refining()
        if self._cached_frame:
            self._overlay.draw_frame(self._cached_frame, window, box)
        else:
            try:
                self._draw_afresh(window, box, part or Box(0, 0, *self._spec.size), self._quick_quality(loading))
            except OutOfVideoMemory:  # not even for a layout's own small textures; black is better than an old view
                window.clear(viewport=box)
                self._store.release_unused()

        if self._fade and (opacity := self._fade.opacity(now)) > 0:
            self._overlay.draw_frame(self._fade.frame, window, box, opacity)
        else:
            self._set_fade(None)
        self.stale = self._fade is not None

    def _quick_quality(self, loading: bool) -> Quality:
        assert self._current and self._spec
        if self.phase is Phase.UNREFINED:  # this frame stays, so it gets every pixel
            return self._governor.quality._replace(scale=1.0)
        if loading or self._arrival is _ArrivalState.JUST_ARRIVED:
            return self._governor.quality_while_loading(texels_per_pixel(self._current.size, self._spec))
        return self._governor.quality

    def _draw_afresh(self, window: Framebuffer, box: Box, part: Box, quality: Quality) -> None:
        """Project the current source: straight into the window, or into a smaller frame that is then enlarged."""
        assert self._current and self._spec
        reduced_frame = self._reduced_frame_of(self._spec.size) if quality.scale != 1 else None
        if reduced_frame:
            self.renderer.draw(self._current, self._spec, quality, reduced_frame, part)
            self._overlay.draw_frame(reduced_frame, window, box, scale=quality.scale)
        else:
            self.renderer.draw(self._current, self._spec, quality._replace(scale=1.0), window, part, (-box.x, -box.y))

    def _reduced_frame_of(self, size: Size) -> Framebuffer | None:
        """The buffer whose corner takes a reduced frame, or None if the driver has refused one of this size."""
        if size != self._reduced_frame_size:
            self._graphics.release_buffer(self._reduced_frame)
            self._reduced_frame = None
            self._reduced_frame_size = size
            try:
                self._reduced_frame = self._new_buffer(size)
            except OutOfVideoMemory:
                log.info("drawing frames in motion at full size, because video memory ran out")
        return self._reduced_frame

    def _new_quick_frame(self) -> Framebuffer:
        """Draw the current source into a new buffer, at the quality of a frame in motion but at full size."""
        assert self._current and self._spec
        frame = self._new_buffer(self._spec.size)
        quality = self._governor.quality._replace(scale=1.0)
        try:
            self.renderer.draw(self._current, self._spec, quality, frame, Box(0, 0, *self._spec.size))
        except OutOfVideoMemory:
            self._graphics.release_buffer(frame)
            raise
        return frame

    def _new_buffer(self, size: Size) -> Framebuffer:
        def allocate() -> Framebuffer:
            try:
                return self._graphics.new_buffer(size)
            except moderngl.Error as error:  # a driver may refuse a frame buffer only by calling it incomplete
                raise OutOfVideoMemory(f"the graphics driver refused a frame buffer ({error})") from error

        return self._store.making_room(allocate)

    def _set_fade(self, fade: _Fade | None) -> None:
        if self._fade:
            self._graphics.release_buffer(self._fade.frame)
        self._fade = fade

    def _request_tiles(self) -> None:
        """If the current source is tiled, have the tiles read that a frame in motion needs."""
        if not (isinstance(self._current, TilePool) and self._spec):
            return
        box = Box(0, 0, *self._spec.size)
        try:
            tiles = self.renderer.wanted(self._current, self._spec, self._governor.quality, box)
        except OutOfVideoMemory:  # the shader falls back to the coarsest level, which is always there
            self._store.release_unused()
            return
        self._current.want(tiles)

    # Work between frames

    def work(self, deadline: float, may_refine: bool) -> float | None:
        """Go on with tiles, the fine picture and mip levels, in that order, until the deadline.

        Returns the seconds until there is more to do or to draw, or None if only a change or a wake-up can bring any.
        """
        if not (self._current and self._spec):
            return 0.0  # a new source has yet to be drawn
        if self._upgrade and self._upgrade.growth and self._upgrade.growth.abandoned:
            self._set_upgrade(None)
        if not self._receive_tiles(deadline):
            return 0.0

        wait = None
        # A surface that is fading stays stale until the fade ends, and the fine picture shouldn't wait for that.
        frame_comes_first = self.stale and not self._fade
        if may_refine and not frame_comes_first:
            wait = self._refine(deadline)
        if wait == 0:
            return 0.0
        if not self._complete_sources(deadline) or self.stale:
            return 0.0
        return _DECODER_POLL_SECONDS if self._upgrade else wait

    def _receive_tiles(self, deadline: float) -> bool:
        """Upload the tiles that have been read. Returns False if the time ran out first."""
        for source in (self._current, self._upgrade):
            while isinstance(source, TilePool) and source.receive():
                if source is self._current and not self._cached_frame:
                    self.stale = True
                if time.perf_counter() >= deadline:
                    return False
        return True

    def _complete_sources(self, deadline: float) -> bool:
        """Upload the rows and mip levels that the fine picture didn't need. Returns False if the time ran out first."""
        while self._current and not self._current.complete:
            self._current.step()
            if time.perf_counter() >= deadline:
                return False
        while self._upgrade and not (self._upgrade.complete or self._upgrade.starved):
            self._upgrade.step()
            if time.perf_counter() >= deadline:
                return False
        self._adopt_upgrade_if_complete()
        return True

    def _refine(self, deadline: float) -> float | None:
        """Start or go on with the fine picture. Returns the seconds until there is more to do, as `work` does."""
        now = time.perf_counter()
        if self._ready_to_refine(now):
            self._start_refining()
        if self._refinement is None:
            wait = self._seconds_until_rest(now)
            return wait if wait > 0 else None
        try:
            progressed = self._refinement.advance(deadline, wait=False)
        except OutOfVideoMemory:  # the renderer allocates a little as it goes
            self._give_up_refining()
            return 0.0
        if not progressed:
            return None  # it is waiting for tiles, or for the decoder
        if self._refinement.done:
            self._finish_refining()
        return 0.0

    def _seconds_until_rest(self, now: float) -> float:
        if self._arrival is not _ArrivalState.CHANGED:
            return 0.0
        return self._changed_at + REST_SECONDS - now

    def _ready_to_refine(self, now: float) -> bool:
        """Whether a moving picture has stopped, and has the tiles that its quick frame asked for."""
        awaits_tiles = isinstance(self._current, TilePool) and not self._current.satisfied
        return self.phase is Phase.MOVING and not awaits_tiles and self._seconds_until_rest(now) <= 0

    # Changes of phase

    def _start_moving(self) -> None:
        """Enter MOVING, and drop every frame that shows the old view."""
        self._graphics.release_buffer(self._cached_frame)
        if self._refinement:
            self._graphics.release_buffer(self._refinement.target)
        self._cached_frame = self._refinement = None
        if self._fade and self._fade.ends_with_motion:
            self._set_fade(None)
        self.phase = Phase.MOVING
        self.stale = True

    def _start_refining(self) -> None:
        """Enter REFINING, and start the fine picture anew from the best source. A cached frame stays on show."""
        source = self._upgrade or self._current
        assert source and self._spec
        size = self._spec.size
        try:
            self._cached_frame = self._cached_frame or self._new_quick_frame()
            target = self._refinement.target if self._refinement else self._new_buffer(size)
        except OutOfVideoMemory:
            self._give_up_refining()
            return
        self._refinement = Refinement(self.renderer, source, self._spec, target, Box(0, 0, *size))
        self.phase = Phase.REFINING

    def _finish_refining(self) -> None:
        """Enter AT_REST, and show the fine picture in place of the quick frame."""
        quick_frame = self._cached_frame
        assert quick_frame and self._refinement
        self._governor.refinement_took(self._refinement.seconds)
        self._cached_frame = self._refinement.target
        self._refinement = None
        self.phase = Phase.AT_REST
        self.stale = True
        if (
            self._fade or self._arrival is _ArrivalState.JUST_ARRIVED
        ):  # a picture that has just arrived may simply sharpen
            self._graphics.release_buffer(quick_frame)
        else:
            self._set_fade(_Fade(quick_frame, time.perf_counter(), _SHARPEN_SECONDS, ends_with_motion=True))
        self._request_tiles()  # the fine picture may have pushed out those that the next move starts with

    def _give_up_refining(self) -> None:
        """Enter UNREFINED, which needs no frame buffer."""
        log.info("showing this view without the fine filter, because video memory ran out")
        self._start_moving()
        self._store.release_unused()  # so that the next try has more room
        self.phase = Phase.UNREFINED
        self._request_tiles()
