"""The row of buttons at the bottom edge."""

from functools import lru_cache
from typing import NamedTuple

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.ui.actions import Action, Browse, Compare, Desktop, Gesture, Look, Menu, Panel, Play
from viewer.ui.bindings import BY_ACTION, key_label
from viewer.ui.panels import paint
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Sign, icon

HEIGHT = 46
_BUTTON, _PAD, _GAP = 38, 4, 9
_TIMELINE, _WIDEST_TIMELINE = 38, 860
_STEPPING = (Browse.PREVIOUS, Browse.NEXT, Panel.THUMBNAILS)
_GROUPS: tuple[tuple[Action, ...], ...] = (
    (Desktop.OPEN,),
    (Browse.BACK,),
    _STEPPING,
    (Look.ZOOM_OUT, Look.ZOOM_IN, Menu.VIEW),
    (Menu.LAYOUT, Menu.CORRECT, Menu.COMPARE),
    (Menu.KEEP, Panel.INFO, Desktop.FULLSCREEN, Panel.HELP),
)
_FIRST_TO_GO: tuple[Action, ...] = (
    Look.ZOOM_OUT,
    Look.ZOOM_IN,
    Panel.THUMBNAILS,
    Panel.INFO,
    Menu.COMPARE,
    Menu.LAYOUT,
    Menu.CORRECT,
    Menu.KEEP,
    Menu.VIEW,
    Browse.BACK,
)
_LIGHTS: dict[Action, set[Action]] = {  # a menu's button is lit while one of these is on
    Menu.VIEW: {Look.PLANET, Look.ROTATE, Browse.SLIDESHOW},
    Menu.COMPARE: {Compare.HALVES},
    Menu.CORRECT: {Gesture.LEVELLING},
}


class _Button(NamedTuple):
    action: Action
    x: int
    picture: Action | Sign
    colour: paint.Colour
    divided: bool  # from the one before


def toolbar_box(canvas: Canvas) -> Box:
    width = _buttons(canvas)[-1].x + canvas.px(_BUTTON + _PAD)
    return Box((canvas.width - width) // 2, canvas.height - canvas.px(HEIGHT + MARGIN), width, canvas.px(HEIGHT))


def timeline_box(canvas: Canvas) -> Box:
    bar, height = toolbar_box(canvas), canvas.px(_TIMELINE)
    width = max(bar.width, min(canvas.px(_WIDEST_TIMELINE), canvas.width - canvas.px(2 * MARGIN)))
    return Box((canvas.width - width) // 2, bar.y - height - canvas.px(6), width, height)


def top(canvas: Canvas) -> int:
    """Of the toolbar and, for a video, its timeline."""
    return (timeline_box if canvas.status.playhead else toolbar_box)(canvas).y


def button_middle(canvas: Canvas, action: Action) -> float:
    middles = {button.action: button.x + canvas.px(_BUTTON) / 2 for button in _buttons(canvas)}
    return toolbar_box(canvas).x + middles[action] if action in middles else canvas.width / 2


def draw_hover(canvas: Canvas, box: Box, action: Action, wash: bool = True, tip: bool = True) -> None:
    if wash:
        pad = canvas.px(_PAD)
        canvas.put(paint.block(box.width, box.height - 2 * pad, 10, canvas.scale, paint.WASH), box.x, box.y + pad)
    if tip:
        words = _tooltip(action, canvas.scale)
        canvas.put_centred(words, box.x + box.width / 2, top(canvas) - words.size[1] - canvas.px(6))


def draw_toolbar(canvas: Canvas, opacity: float, menu: Menu | None) -> None:
    buttons, bar = _buttons(canvas), toolbar_box(canvas)
    canvas.put(_painted(buttons, bar.width, canvas.scale), bar.x, bar.y, opacity)
    canvas.target(bar)
    side = canvas.px(_BUTTON)
    for button in buttons:
        box = Box(bar.x + button.x, bar.y, side, bar.height)
        if button.colour != paint.DIM:
            canvas.target(box, button.action)
        if canvas.hovered(box) or button.action is menu:
            draw_hover(canvas, box, button.action, wash=button.colour != paint.DIM, tip=menu is None)


def _buttons(canvas: Canvas) -> tuple[_Button, ...]:
    status = canvas.status
    off: set[Action] = set() if len(status.shelf.items) > 1 else set(_STEPPING)
    if not status.sides:
        off |= {*_GROUPS[3], *_GROUPS[4], Menu.KEEP, Panel.INFO}
    gone: set[Action | None] = set() if status.can_go_back else {Browse.BACK}
    for going in (*_FIRST_TO_GO, None):
        buttons: list[_Button] = []
        x = _PAD
        for group in _GROUPS:
            for index, action in enumerate(action for action in group if action not in gone):
                divided = bool(buttons) and index == 0
                x += _GAP * divided
                picture = Sign.WINDOWED if action is Desktop.FULLSCREEN and status.fullscreen else action
                lit = status.lit & _LIGHTS.get(action, {action})
                colour = paint.DIM if action in off else paint.ACCENT if lit else paint.INK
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
def _tooltip(action: Action, scale: float) -> Bitmap:
    if isinstance(action, Menu) or action is Play.LOOP:  # which have no key
        name = action.value if isinstance(action, Menu) else "Loop"
        return paint.stacked(
            [paint.text_image(name, scale, paint.INK, 13)], (round(10 * scale), round(5 * scale)), 8, scale, paint.SOLID
        )
    binding = BY_ACTION[action]
    words = paint.text_image(binding.meaning, scale, paint.INK, 13)
    key = paint.text_image(key_label(binding.keys[0]), scale, paint.ACCENT, 13)
    pad, top = round(10 * scale), round(5 * scale)
    image = paint.plate(words.width + key.width + 3 * pad, words.height + 2 * top, 8, scale, paint.SOLID)
    image.alpha_composite(words, (pad, top))
    image.alpha_composite(key, (words.width + 2 * pad, top))
    return paint.bitmap(image)
