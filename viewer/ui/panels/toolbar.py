"""The row of buttons at the bottom edge."""

from functools import lru_cache
from typing import NamedTuple

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.ui.actions import Action, Browse, Compare, Desktop, Gesture, Look, Menu, Panel, Play
from viewer.ui.bindings import BY_ACTION, key_label
from viewer.ui.panels import paint
from viewer.ui.panels.canvas import MARGIN, SPACING, Canvas
from viewer.ui.panels.icons import Symbol, icon

HEIGHT = 46
_BUTTON_WIDTH = 38
_ICON_SIZE = 22
_PADDING = 4
_GROUP_GAP = 9
_SEPARATOR_HEIGHT = 20
_TIMELINE_HEIGHT = 38
_WIDEST_TIMELINE = 860
_STEPPING = (Browse.PREVIOUS, Browse.NEXT, Panel.THUMBNAILS)
_LOOKING = (Look.ZOOM_OUT, Look.ZOOM_IN, Menu.VIEW)
_ADJUSTING = (Menu.LAYOUT, Menu.CORRECT, Menu.COMPARE)
_NEEDING_A_PICTURE = (*_LOOKING, *_ADJUSTING, Menu.KEEP, Panel.INFO)
_GROUPS: tuple[tuple[Action, ...], ...] = (
    (Desktop.OPEN,),
    (Browse.BACK,),
    _STEPPING,
    _LOOKING,
    _ADJUSTING,
    (Menu.KEEP, Panel.INFO, Desktop.FULLSCREEN, Panel.HELP),
)
# In a narrow window, buttons are hidden in this order until the rest fit.
_HIDING_ORDER: tuple[Action, ...] = (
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
_LIT_BY: dict[Action, set[Action]] = {  # a menu's button is lit while one of these is on
    Menu.VIEW: {Look.PLANET, Look.ROTATE, Browse.SLIDESHOW},
    Menu.COMPARE: {Compare.HALVES},
    Menu.CORRECT: {Gesture.LEVELLING},
}


class _Button(NamedTuple):
    """One of the toolbar's buttons, as it is laid out for a frame."""

    action: Action
    x: int  # in pixels from the toolbar's left edge
    icon: Action | Symbol
    enabled: bool
    lit: bool
    has_separator: bool  # on its left

    @property
    def colour(self) -> paint.Colour:
        if not self.enabled:
            return paint.DISABLED
        return paint.ACCENT if self.lit else paint.FOREGROUND


def toolbar_box(canvas: Canvas) -> Box:
    """Return where the toolbar is, whether or not it shows."""
    width = _buttons(canvas)[-1].x + canvas.px(_BUTTON_WIDTH + _PADDING)
    return Box((canvas.width - width) // 2, canvas.height - canvas.px(HEIGHT + MARGIN), width, canvas.px(HEIGHT))


def timeline_box(canvas: Canvas) -> Box:
    """Return where a video's timeline is: above the toolbar, and at least as wide."""
    bar = toolbar_box(canvas)
    width = max(bar.width, min(canvas.px(_WIDEST_TIMELINE), canvas.width - canvas.px(2 * MARGIN)))
    height = canvas.px(_TIMELINE_HEIGHT)
    return Box((canvas.width - width) // 2, bar.y - height - canvas.px(SPACING), width, height)


def top(canvas: Canvas) -> int:
    """Return the y that other panels stay above: the top of the toolbar or, for a video, of its timeline."""
    return timeline_box(canvas).y if canvas.status.playhead else toolbar_box(canvas).y


def button_middle(canvas: Canvas, action: Action) -> float:
    """Return the x of a button's middle, or of the window's if that button is hidden."""
    for button in _buttons(canvas):
        if button.action == action:
            return toolbar_box(canvas).x + button.x + canvas.px(_BUTTON_WIDTH) / 2
    return canvas.width / 2


def draw_highlight(canvas: Canvas, button: Box) -> None:
    """Lighten a button of the toolbar or the timeline."""
    padding = canvas.px(_PADDING)
    height = button.height - 2 * padding
    highlight = paint.rectangle_bitmap(button.width, height, radius=10, scale=canvas.scale, fill=paint.HIGHLIGHT)
    canvas.put(highlight, button.x, button.y + padding)


def draw_tooltip(canvas: Canvas, button: Box, action: Action) -> None:
    """Draw an action's name and key over its button, clear of both bars."""
    canvas.put_above(_paint_tooltip(action, canvas.scale), button.x + button.width / 2, top(canvas))


def draw_toolbar(canvas: Canvas, opacity: float, open_menu: Menu | None) -> None:
    buttons = _buttons(canvas)
    bar = toolbar_box(canvas)
    canvas.put(_paint_toolbar(buttons, bar.width, canvas.scale), bar.x, bar.y, opacity)
    canvas.target(bar)
    for button in buttons:
        box = Box(bar.x + button.x, bar.y, canvas.px(_BUTTON_WIDTH), bar.height)
        hovered = canvas.hovered(box)
        if button.enabled:
            canvas.target(box, button.action)
            if hovered or button.action is open_menu:
                draw_highlight(canvas, box)
        if hovered and open_menu is None:
            draw_tooltip(canvas, box, button.action)


def _buttons(canvas: Canvas) -> tuple[_Button, ...]:
    """Lay out the buttons, hiding as many as it takes to fit the window."""
    hidden: set[Action] = set() if canvas.status.can_go_back else {Browse.BACK}
    buttons, right = _lay_out(canvas, hidden)
    for action in _HIDING_ORDER:
        if canvas.px(right + 3 * _PADDING) <= canvas.width:  # the toolbar's own padding, and a margin on each side
            break
        hidden.add(action)
        buttons, right = _lay_out(canvas, hidden)
    return buttons


def _lay_out(canvas: Canvas, hidden: set[Action]) -> tuple[tuple[_Button, ...], int]:
    """Return the buttons that aren't hidden, and where the last one ends, in units."""
    status = canvas.status
    disabled: set[Action] = set()
    if len(status.browsable.items) <= 1:
        disabled.update(_STEPPING)
    if not status.sides:
        disabled.update(_NEEDING_A_PICTURE)
    buttons: list[_Button] = []
    x = _PADDING
    for group in _GROUPS:
        shown = [action for action in group if action not in hidden]
        for action in shown:
            has_separator = bool(buttons) and action is shown[0]
            if has_separator:
                x += _GROUP_GAP
            button = _Button(
                action=action,
                x=canvas.px(x),
                icon=Symbol.WINDOWED if action is Desktop.FULLSCREEN and status.fullscreen else action,
                enabled=action not in disabled,
                lit=bool(status.lit & _LIT_BY.get(action, {action})),
                has_separator=has_separator,
            )
            buttons.append(button)
            x += _BUTTON_WIDTH
    return tuple(buttons), x


@lru_cache(maxsize=4)
def _paint_toolbar(buttons: tuple[_Button, ...], width: int, scale: float) -> Bitmap:
    image = paint.rectangle(width, round(HEIGHT * scale), radius=14, scale=scale)
    separator = Image.new("RGBA", (max(1, round(scale)), round(_SEPARATOR_HEIGHT * scale)), paint.BORDER)
    icon_size = round(_ICON_SIZE * scale)
    for button in buttons:
        corner = button.x + (round(_BUTTON_WIDTH * scale) - icon_size) // 2, (image.height - icon_size) // 2
        image.alpha_composite(icon(button.icon, icon_size, button.colour), corner)
        if button.has_separator:
            x = button.x - round((_GROUP_GAP + 1) / 2 * scale)
            image.alpha_composite(separator, (x, (image.height - separator.height) // 2))
    return paint.bitmap(image)


@lru_cache(maxsize=4)
def _paint_tooltip(action: Action, scale: float) -> Bitmap:
    """Paint an action's name and, if it has one, its key."""
    if isinstance(action, Menu):
        texts = [(action.value, paint.FOREGROUND)]
    elif action is Play.LOOP:
        texts = [("Loop", paint.FOREGROUND)]
    else:
        binding = BY_ACTION[action]
        texts = [(binding.meaning, paint.FOREGROUND), (key_label(binding.keys[0]), paint.ACCENT)]
    pieces = [paint.text_image(text, scale, colour, paint.CONTROL_FONT_SIZE) for text, colour in texts]
    gap = round(10 * scale)
    y = round(5 * scale)
    width = gap + sum(piece.width + gap for piece in pieces)
    image = paint.rectangle(width, pieces[0].height + 2 * y, radius=8, scale=scale, fill=paint.SOLID_FILL)
    x = gap
    for piece in pieces:
        image.alpha_composite(piece, (x, y))
        x += piece.width + gap
    return paint.bitmap(image)
