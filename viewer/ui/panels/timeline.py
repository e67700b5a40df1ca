"""A video's bar: play, the time, the timeline, the volume and looping."""

from functools import lru_cache

from viewer.core.pixels import Box
from viewer.core.projections import Point
from viewer.core.sprite import Bitmap
from viewer.core.view import clamp
from viewer.ui.actions import Play, Scrub, Volume
from viewer.ui.panels import paint, toolbar
from viewer.ui.panels.canvas import Canvas
from viewer.ui.panels.icons import Symbol, icon
from viewer.ui.status import Playhead

_BUTTON_WIDTH = 32
_ICON_SIZE = 20
_PADDING = 4
_VOLUME_WIDTH = 64
_KNOB_DIAMETER = 12
_TRACK_RADIUS = 2
# A narrower bar leaves these out.
_LEAST_WIDTH_FOR_VOLUME = 380
_LEAST_WIDTH_FOR_TIME = 260
_ROUNDING_SECONDS = 1e-3  # so that a frame at 0.9999 s counts as being at 1


def time_text(seconds: float) -> str:
    """Format a time as 1:05, or from an hour on, as 1:01:05."""
    minutes, seconds = divmod(int(max(0.0, seconds) + _ROUNDING_SECONDS), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def draw_timeline(canvas: Canvas, playhead: Playhead, opacity: float) -> None:
    """Draw the bar. Its parts are placed inward from both ends, and the seek slider takes the room that is left."""
    bar = toolbar.timeline_box(canvas)
    background = paint.rectangle_bitmap(
        bar.width, bar.height, radius=12, scale=canvas.scale, fill=paint.TRANSLUCENT_FILL, border=paint.BORDER
    )
    canvas.target(canvas.put(background, bar.x, bar.y, opacity))
    button_width = canvas.px(_BUTTON_WIDTH)
    muted = Play.MUTE in canvas.status.lit
    looping = Play.LOOP in canvas.status.lit

    def draw_button(x: int, action: Play, symbol: Symbol, colour: paint.Colour = paint.FOREGROUND) -> None:
        _draw_button(canvas, Box(x, bar.y, button_width, bar.height), action, symbol, colour, opacity)

    left = bar.x + canvas.px(_PADDING)
    draw_button(left, Play.PAUSE, Symbol.PAUSE if playhead.playing else Symbol.PLAY)
    left += button_width
    right = bar.x + bar.width - canvas.px(_PADDING) - button_width
    draw_button(right, Play.LOOP, Symbol.LOOP, paint.ACCENT if looping else paint.FOREGROUND)
    if playhead.volume is not None:
        if bar.width > canvas.px(_LEAST_WIDTH_FOR_VOLUME):
            right -= canvas.px(_VOLUME_WIDTH)
            box = Box(right, bar.y, canvas.px(_VOLUME_WIDTH), bar.height)
            _draw_volume_slider(canvas, box, 0 if muted else playhead.volume, opacity)
        right -= button_width
        draw_button(right, Play.MUTE, Symbol.MUTED if muted else Symbol.SOUND)
    if bar.width > canvas.px(_LEAST_WIDTH_FOR_TIME):
        total = time_text(playhead.duration)
        text = _text(f"{time_text(playhead.time)} / {total}", canvas.scale)
        canvas.put(text, left + canvas.px(_PADDING), bar.y + (bar.height - text.size[1]) // 2, opacity)
        longest = _text(f"{total} / {total}", canvas.scale)  # so that the slider keeps still as the time changes
        left += longest.size[0] + canvas.px(3 * _PADDING)
    _draw_seek_slider(canvas, Box(left, bar.y, max(1, right - left), bar.height), playhead, opacity)


def _draw_volume_slider(canvas: Canvas, box: Box, volume: float, opacity: float) -> None:
    knob = canvas.px(_KNOB_DIAMETER)
    _draw_slider(canvas, box, volume, paint.FOREGROUND, opacity)
    canvas.slider(box, lambda point: Volume(_slider_value(box, knob, point)))


def _draw_seek_slider(canvas: Canvas, box: Box, playhead: Playhead, opacity: float) -> None:
    knob = canvas.px(_KNOB_DIAMETER)
    _draw_slider(canvas, box, playhead.time / (playhead.duration or 1), paint.ACCENT, opacity)
    canvas.slider(box, lambda point: Scrub(_slider_value(box, knob, point)), let_go=Play.SCRUBBED)
    pointer = canvas.status.pointer
    if pointer and canvas.hovered(box):
        text = time_text(_slider_value(box, knob, pointer) * playhead.duration)
        tooltip = paint.label(((text, paint.FOREGROUND),), canvas.width, canvas.scale, paint.SOLID_FILL)
        canvas.put_above(tooltip, pointer[0], box.y)


def _slider_value(box: Box, knob: int, point: Point) -> float:
    """Return the value, from 0 to 1, that puts the middle of a slider's knob at a point. `knob` is its diameter."""
    return clamp((point[0] - box.x - knob / 2) / max(1, box.width - knob), 0.0, 1.0)


def _draw_slider(canvas: Canvas, box: Box, value: float, colour: paint.Colour, opacity: float) -> None:
    """Draw a track, the part of it that is filled, and the knob."""
    scale = canvas.scale
    knob = canvas.px(_KNOB_DIAMETER)
    thickness = 2 * canvas.px(_TRACK_RADIUS)
    length = max(1, box.width - knob)
    filled = round(length * clamp(value, 0.0, 1.0))
    middle = box.y + box.height // 2
    x, y = box.x + knob // 2, middle - thickness // 2
    canvas.put(paint.rectangle_bitmap(length, thickness, _TRACK_RADIUS, scale, paint.DISABLED), x, y, opacity)
    canvas.put(_filled_track(filled, thickness, scale, colour), x, y, opacity)
    disc = paint.rectangle_bitmap(knob, knob, _KNOB_DIAMETER, scale, colour)
    canvas.put(disc, box.x + filled, middle - knob // 2, opacity)


def _draw_button(canvas: Canvas, box: Box, action: Play, symbol: Symbol, colour: paint.Colour, opacity: float) -> None:
    bitmap = _icon(symbol, canvas.px(_ICON_SIZE), colour)
    canvas.target(box, action)
    canvas.put(bitmap, box.x + (box.width - bitmap.size[0]) // 2, box.y + (box.height - bitmap.size[1]) // 2, opacity)
    if canvas.hovered(box):
        toolbar.draw_highlight(canvas, box)
        toolbar.draw_tooltip(canvas, box, action)


@lru_cache(maxsize=4)
def _filled_track(width: int, height: int, scale: float, colour: paint.Colour) -> Bitmap:
    """Paint the filled part of a track. It has its own cache, as its many widths would crowd out other rectangles."""
    return paint.bitmap(paint.rectangle(width, height, _TRACK_RADIUS, scale, colour, border=None))


@lru_cache(maxsize=8)
def _icon(symbol: Symbol, side: int, colour: paint.Colour) -> Bitmap:
    return paint.bitmap(icon(symbol, side, colour))


@lru_cache(maxsize=4)
def _text(text: str, scale: float) -> Bitmap:
    return paint.bitmap(paint.text_image(text, scale, size=paint.CONTROL_FONT_SIZE))
