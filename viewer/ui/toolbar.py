"""The row of buttons at the bottom edge."""

from functools import lru_cache
from typing import NamedTuple

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.ui import paint
from viewer.ui.bindings import BY_ACTION, key_label
from viewer.ui.canvas import MARGIN, Canvas
from viewer.ui.icons import icon

HEIGHT = 46
_BUTTON, _PAD, _GAP = 38, 4, 9
_GROUPS = (
    ("open",),
    ("back",),
    ("previous", "next", "thumbnails", "slideshow"),
    ("zoom_out", "zoom_in"),
    ("projection", "planet", "rotate"),
    ("save", "info", "fullscreen", "help"),
)
_FIRST_TO_GO = (
    "slideshow",
    "planet",
    "thumbnails",
    "info",
    "zoom_out",
    "zoom_in",
    "save",
    "rotate",
    "projection",
    "back",
)


class _Button(NamedTuple):
    action: str
    x: int
    picture: str
    colour: paint.Colour
    divided: bool  # from the one before


def toolbar_box(canvas: Canvas) -> Box:
    width = _buttons(canvas, frozenset())[-1].x + canvas.px(_BUTTON + _PAD)
    return Box((canvas.width - width) // 2, canvas.height - canvas.px(HEIGHT + MARGIN), width, canvas.px(HEIGHT))


def draw_toolbar(canvas: Canvas, lit: frozenset[str], opacity: float) -> None:
    buttons, bar = _buttons(canvas, lit), toolbar_box(canvas)
    canvas.put(_painted(buttons, bar.width, canvas.scale), bar.x, bar.y, opacity)
    canvas.target(bar)
    side = canvas.px(_BUTTON)
    for button in buttons:
        box = Box(bar.x + button.x, bar.y, side, bar.height)
        if button.colour != paint.DIM:
            canvas.target(box, button.action)
        if canvas.hovered(box):
            if button.colour != paint.DIM:
                canvas.put(paint.block(side, side, 10, canvas.scale, paint.WASH), box.x, box.y + canvas.px(_PAD))
            tip = _tooltip(button.action, canvas.scale)
            canvas.put_centred(tip, box.x + side / 2, bar.y - tip.size[1] - canvas.px(6))


def _buttons(canvas: Canvas, lit: frozenset[str]) -> tuple[_Button, ...]:
    status = canvas.status
    off = set() if len(status.items) > 1 else set(_GROUPS[2])
    if status.panorama is None:
        off |= {*_GROUPS[3], *_GROUPS[4], "save", "info"}
    gone = set() if "back" in status.active else {"back"}
    for going in (*_FIRST_TO_GO, ""):
        buttons: list[_Button] = []
        x = _PAD
        for group in _GROUPS:
            for index, action in enumerate(action for action in group if action not in gone):
                divided = bool(buttons) and index == 0
                x += _GAP * divided
                picture = "windowed" if action == "fullscreen" and action in status.active else action
                colour = paint.DIM if action in off else paint.ACCENT if action in lit else paint.INK
                buttons.append(_Button(action, canvas.px(x), picture, colour, divided))
                x += _BUTTON
        if canvas.px(x + 3 * _PAD) <= canvas.width:
            break
        gone.add(going)
    return tuple(buttons)


@lru_cache(maxsize=4)
def _painted(buttons: tuple[_Button, ...], width: int, scale: float) -> Bitmap:
    image = paint.plate(width, round(HEIGHT * scale), 14, scale)
    line = Image.new("RGBA", (max(1, round(scale)), round(20 * scale)), paint.RIM)
    side = round(22 * scale)
    for button in buttons:
        corner = button.x + (round(_BUTTON * scale) - side) // 2, (image.height - side) // 2
        image.alpha_composite(icon(button.picture, side, button.colour), corner)
        if button.divided:
            image.alpha_composite(line, (button.x - round((_GAP + 1) / 2 * scale), (image.height - line.height) // 2))
    return paint.bitmap(image)


@lru_cache(maxsize=4)
def _tooltip(action: str, scale: float) -> Bitmap:
    binding = BY_ACTION[action]
    words = paint.text_image(binding.meaning, scale, paint.INK, 13)
    key = paint.text_image(key_label(binding.keys[0]), scale, paint.ACCENT, 13)
    pad, top = round(10 * scale), round(5 * scale)
    image = paint.plate(words.width + key.width + 3 * pad, words.height + 2 * top, 8, scale, paint.SOLID)
    image.alpha_composite(words, (pad, top))
    image.alpha_composite(key, (words.width + 2 * pad, top))
    return paint.bitmap(image)
