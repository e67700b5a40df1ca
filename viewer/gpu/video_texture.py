"""A video frame's planes, uploaded as they are. When there is time they are developed into a mipmapped photo."""

import logging
import math
from collections.abc import Iterator
from typing import Any

import moderngl

from viewer.core.colour import SRGB, to_srgb
from viewer.core.errors import OutOfVideoMemory, PanoramaError
from viewer.core.layout import Layout
from viewer.core.motion.quality import Quality
from viewer.core.pixels import Box
from viewer.core.video import Frame
from viewer.gpu import graphics as gl
from viewer.gpu.graphics import Graphics
from viewer.gpu.mip_texture import MipTexture

log = logging.getLogger(__name__)

_RED, _RG, _UNSIGNED_SHORT, _UNPACK_ROW_LENGTH = 0x1903, 0x8227, 0x1403, 0x0CF2
_STEP_PIXELS = 1 << 18


class VideoTexture:
    def __init__(self, graphics: Graphics, frame: Frame) -> None:
        if max(frame.size) > graphics.texture_limit:
            raise PanoramaError(
                "the video's frames are {}×{}, and this graphics driver takes at most {} a side".format(
                    *frame.size, graphics.texture_limit
                )
            )
        self._graphics, self._form = graphics, _form(frame)
        self.size, self.deep = frame.size, frame.deep
        self._photo: MipTexture | None = None
        self._mips_refused = False
        self._planes = [
            graphics.context.texture(
                frame.plane_size(plane), channels, dtype="f1" if frame.sampling.bits == 8 else "nu2"
            )
            for plane, channels in enumerate(frame.sampling.channels)
        ]
        for texture in self._planes:
            texture.filter = moderngl.LINEAR, moderngl.LINEAR
        self._turn, self._uniforms = frame.turn, _uniforms(frame)
        encoding = frame.colour.encoding
        switches = {"PAIRED": frame.sampling.paired, "WIDE": encoding.primaries != SRGB}
        self._wants_levels: Layout | None = None  # the last drawn, if each new frame is to be developed at once
        self._defines = (f"TRANSFER_{encoding.transfer.name}", *(name for name in switches if switches[name]))
        self.fill(frame)
        try:
            graphics.check_memory()
        except Exception:
            self.release()
            raise

    def suits(self, frame: Frame) -> bool:
        return _form(frame) == self._form

    def fill(self, frame: Frame) -> None:
        self._frame: Frame | None = frame
        self._developing: Iterator[bool] | None = None
        self._developed = False

    @property
    def complete(self) -> bool:
        return self._frame is None

    usable = complete

    @property
    def defines(self) -> tuple[str, ...]:
        return () if self._developed else ("PLANES", *self._defines)

    def step(self) -> None:
        """One step does it all, as it takes only a few milliseconds."""
        frame, call = self._frame, self._graphics.call
        if frame is None:
            return
        sampling = frame.sampling
        kind = gl.UNSIGNED_BYTE if sampling.bits == 8 else _UNSIGNED_SHORT
        call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1)
        for plane, (texture, channels) in enumerate(zip(self._planes, sampling.channels, strict=True)):
            texture.use(0)
            for data, stride, box in frame.parts(plane):
                call("glPixelStorei", _UNPACK_ROW_LENGTH, stride // (channels * sampling.sample_bytes))
                call("glTexSubImage2D", gl.TEXTURE_2D, 0, *box, _RG if channels == 2 else _RED, kind, gl.pointer(data))
        call("glPixelStorei", _UNPACK_ROW_LENGTH, 0)
        self._frame = None
        while self._wants_levels and self.develop(self._wants_levels):
            pass

    def develop(self, layout: Layout) -> bool:
        """A short step towards what the fine picture reads. False once there is none left."""
        self._developing = self._developing or self._develop(layout)
        return next(self._developing, False)

    def bind(self, layout: Layout, quality: Quality) -> dict[str, Any]:
        # A software driver would take longer over it than a frame lasts.
        self._wants_levels = None if quality.one_level or self._graphics.software else layout
        if self._developed and self._photo:
            return self._photo.bind(layout, quality, self._photo.top)
        return {**self._bind_planes(layout), "top": 0, "oversampling": 1}

    def abandon(self) -> None:
        self._frame = self._developing = None

    def release(self) -> None:
        self.abandon()
        for texture in self._planes + ([self._photo.texture] if self._photo else []):
            texture.release()

    def _bind_planes(self, layout: Layout) -> dict[str, Any]:
        for unit, texture in reversed(list(enumerate(self._planes))):
            texture.repeat_x, texture.repeat_y = self._turn.size((layout.wraps, False))  # type: ignore[assignment]
            texture.use(unit)
        return self._uniforms

    def _develop(self, layout: Layout) -> Iterator[bool]:
        """A software driver takes long over a level, so there each is drawn in strips."""
        graphics = self._graphics
        if self._mips_refused:
            return
        try:
            photo = self._photo = self._photo or MipTexture(graphics, self.size, self.deep)
        except OutOfVideoMemory:
            log.info("drawing the video without mip levels, because they don't fit in video memory")
            self._mips_refused = True
            return
        for level in range(photo.top + 1):
            whole = Box(0, 0, *photo.size(level))
            for box in whole.strips(math.ceil(_STEP_PIXELS / whole.width) if graphics.software else whole.height):
                yield True
                if level:
                    photo.halve(level, box)
                else:
                    with photo.drawing(level, box):
                        graphics.draw("cover.vert", "develop.frag", self._bind_planes(layout), self._defines)
        self._developed = True


def _form(frame: Frame) -> object:
    return frame.size, frame.sampling, frame.colour, frame.turn


def _uniforms(frame: Frame) -> dict[str, Any]:
    (bits, (across, _), paired), (swap, reverse_x, reverse_y) = frame.sampling, frame.turn
    rows = frame.colour.to_rgb(bits, 255 if bits == 8 else 65535 / 2 ** (16 - bits if paired else 0))
    x, y, primaries = 1 - 2 * reverse_x, 1 - 2 * reverse_y, frame.colour.encoding.primaries
    left_sited = across == 2  # as in every codec that cameras use
    return {
        "luma": 0,
        "blue": 1,
        "red": 2,
        "size": frame.size,
        "stored": (*((0, y, x, 0) if swap else (x, 0, 0, y)), reverse_x, reverse_y),
        "chromaShift": (0.5 / frame.plane_size(0)[0] * left_sited, 0.0),
        "toRgb": tuple(row[column] for column in range(4) for row in rows),
        "power": frame.colour.encoding.gamma,
        "toSrgb": () if primaries == SRGB else tuple(map(float, to_srgb(primaries).T.flat)),
    }
