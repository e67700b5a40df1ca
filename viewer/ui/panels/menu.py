"""The menus that the toolbar's grouped buttons open."""

import math
from functools import lru_cache
from typing import NamedTuple

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.ui.actions import (
    Action,
    Browse,
    Compare,
    Correct,
    Desktop,
    Focus,
    Gesture,
    Look,
    Menu,
    PointLens,
    UseLayout,
    WidenLens,
)
from viewer.ui.bindings import BY_ACTION, key_label
from viewer.ui.panels import paint, toolbar
from viewer.ui.panels.canvas import Canvas
from viewer.ui.status import Side, Status

_ROW, _PAD, _INSET, _CHIP = 28, 5, 10, 8
_LISTED: dict[Menu, tuple[Action, ...]] = {
    Menu.VIEW: (Look.PROJECTION, Look.PLANET, Look.ROTATE, Look.HOME, Browse.SLIDESHOW, Browse.KEEP_VIEW),
    Menu.COMPARE: (Compare.HALVES, Compare.DIVIDER, Gesture.ALIGNING),
    Menu.CORRECT: (Correct.STRAIGHTEN, Gesture.LEVELLING, Correct.BRIGHTER, Correct.DARKER, Correct.FORGET),
    Menu.KEEP: (Desktop.SAVE, Desktop.SAVE_SPHERE, Desktop.COPY),
}


class Choice(NamedTuple):
    words: str
    action: Action | None = None
    on: bool = False


class Row(NamedTuple):
    choice: Choice
    key: str = ""
    chips: tuple[Choice, ...] = ()  # small buttons at its right end


def draw_menu(canvas: Canvas, menu: Menu) -> None:
    if canvas.status.side is None:
        return
    bottom = toolbar.toolbar_box(canvas).y - canvas.px(6)
    most = max(1, (bottom - canvas.px(3 * _PAD)) // canvas.px(_ROW))
    picture, parts = _painted(rows(menu, canvas.status, canvas.status.side), most, canvas.width, canvas.scale)
    panel = canvas.put_centred(picture, toolbar.button_middle(canvas, menu), max(0, bottom - picture.size[1]))
    canvas.target(panel)
    for part, action in parts:
        box = part._replace(x=panel.x + part.x, y=panel.y + part.y)
        canvas.target(box, action)
        if canvas.hovered(box):
            canvas.put(paint.block(box.width, box.height, 7, canvas.scale, paint.WASH), box.x, box.y)


def rows(menu: Menu, status: Status, side: Side) -> tuple[Row, ...]:
    two = len(status.sides) > 1
    found = _layout_rows(status, side) if menu is Menu.LAYOUT else []
    for action in _LISTED.get(menu, ()):
        choice = Choice(BY_ACTION[action].meaning, action, action in status.lit)
        if action is Compare.HALVES and two:
            choice = Choice("Stop comparing", action)
        elif action is Gesture.ALIGNING and not two:
            choice = choice._replace(action=None)
        taken = action is Look.ROTATE and status.playhead  # its key pauses a video
        found.append(Row(choice, "" if taken else key_label(BY_ACTION[action].keys[0])))
    if two and menu in (Menu.LAYOUT, Menu.CORRECT, Menu.KEEP):
        chips = Choice("Left", Focus(True), status.focus == 0), Choice("Right", Focus(False), status.focus == 1)
        found.insert(0, Row(Choice(printable(side.panorama.item.path.name)), chips=chips))
    return tuple(found)


def _layout_rows(status: Status, side: Side) -> list[Row]:
    layout, pitch = side.panorama.layout, side.panorama.pose.pitch
    found = [Row(Choice(label, UseLayout(name), name == layout.name)) for name, label in status.layouts.items()]
    if layout.name not in status.layouts:
        found.append(Row(Choice(layout.label, on=True)))
    if field := layout.mapping.field:
        steps = tuple(Choice(f"{step:+}".replace("-", "−"), WidenLens(step)) for step in (-10, -1, 1, 10))
        found.append(Row(Choice(f"Lens {field:.0f}°"), chips=steps))
    if field and layout.name != "dual-fisheye":
        ways = (("Ahead", 0), ("Up", 90), ("Down", -90))
        chips = tuple(Choice(words, PointLens(way), abs(pitch - way) < 45) for words, way in ways)
        found.append(Row(Choice("Facing"), chips=chips))
    return found


@lru_cache(maxsize=2)
def _painted(rows: tuple[Row, ...], most: int, room: int, scale: float) -> tuple[Bitmap, list[tuple[Box, Action]]]:
    """In as many columns as it takes to have at most `most` rows in each. Also returns what can be clicked."""
    step, pad, inset, chip = (round(units * scale) for units in (_ROW, _PAD, _INSET, _CHIP))

    def across(text: str) -> int:
        return paint.text_width(text, scale, 13) + 1

    def tail(row: Row) -> int:
        return sum(across(each.words) + 2 * chip + pad for each in row.chips) or (across(row.key) if row.key else 0)

    columns = math.ceil(len(rows) / most)
    down = math.ceil(len(rows) / columns)
    wanted = max(min(across(row.choice.words), round(230 * scale)) + tail(row) for row in rows) + 4 * inset
    width = max(1, min(wanted, (room - 4 * pad) // columns))
    image = paint.plate(columns * width + 2 * pad, down * step + 2 * pad, 12, scale, paint.SOLID)
    parts: list[tuple[Box, Action]] = []

    def write(text: str, colour: paint.Colour, x: int, y: int) -> None:
        words = paint.text_image(text, scale, colour, 13)
        image.alpha_composite(words, (max(0, x), y + (step - words.height) // 2))

    def offer(choice: Choice, box: Box, margin: int, longest: int) -> None:
        colour = paint.ACCENT if choice.on else paint.INK if choice.action else paint.FAINT
        write(paint.shortened(choice.words, longest, scale, 13), colour, box.x + margin, box.y)
        parts.extend([(box, choice.action)] if choice.action else [])

    for index, row in enumerate(rows):
        x, y = pad + index // down * width, pad + index % down * step
        offer(row.choice, Box(x, y, width, step), inset, width - tail(row) - 2 * inset)
        x += width - tail(row)
        write(row.key, paint.FAINT, x - inset, y)
        for choice in row.chips:
            box = Box(max(0, x), y, across(choice.words) + 2 * chip, step)
            image.alpha_composite(paint.plate(box.width, step - pad, 7, scale, paint.WASH, None), (box.x, y + pad // 2))
            offer(choice, box, chip, box.width)
            x += box.width + pad
    return paint.bitmap(image), parts
