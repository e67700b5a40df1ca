"""The help panel, painted from the table of bindings."""

from functools import lru_cache

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.ui.actions import Desktop, Panel
from viewer.ui.bindings import GROUPS, key_label
from viewer.ui.panels import paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Sign, icon
from viewer.ui.panels.messages import INSTALL

_COLUMN, _ROW, _PAD, _HEAD = 282, 25, 20, 50
_UNINSTALL = "Remove Equiview from my apps"


def draw_help(canvas: Canvas, scroll: float) -> float:
    """Returns the scroll, in rows, held to what there is."""
    scale, margin, head = canvas.scale, canvas.px(MARGIN), canvas.px(_HEAD)
    columns = max(1, min(3, (canvas.width - margin - canvas.px(_PAD)) // canvas.px(_COLUMN + _PAD)))
    width = max(head, min(canvas.width - margin, canvas.px(columns * (_COLUMN + _PAD) + _PAD)))
    sheet, link = _sheet(columns, width, scale, canvas.status.installed)
    # Keep clear of the toolbar, unless every row is needed.
    room = toolbar.top(canvas) if canvas.height > canvas.px(420) else canvas.height
    shown = max(1, min(sheet.height, room - head - 2 * margin))
    scroll = max(0.0, min(scroll, (sheet.height - shown) / canvas.px(_ROW)))
    top = round(scroll * canvas.px(_ROW))
    panel = _window(columns, width, scale, canvas.status.installed, top, shown)
    box = canvas.put(panel, (canvas.width - width) // 2, (room - panel.size[1]) // 2)
    canvas.target(box, wheel=Panel.HELP)
    canvas.target(Box(box.x + width - head, box.y, head, head), Panel.HELP)
    if link.y + link.height <= top + shown:
        action = Desktop.UNINSTALL if canvas.status.installed else Desktop.INSTALL
        canvas.target(link._replace(x=box.x + link.x, y=box.y + head + link.y - top), action, wheel=Panel.HELP)
    return scroll


@lru_cache(maxsize=2)
def _window(columns: int, width: int, scale: float, installed: bool, top: int, shown: int) -> Bitmap:
    sheet, _ = _sheet(columns, width, scale, installed)
    head, pad, cross = round(_HEAD * scale), round(_PAD * scale), round(20 * scale)
    image = paint.plate(width, head + shown + round(6 * scale), 16, scale, paint.SOLID)
    image.alpha_composite(paint.text_image("Mouse and keys", scale, paint.INK, 17, True), (pad, round(15 * scale)))
    image.alpha_composite(
        icon(Sign.CLOSE, cross, paint.FAINT), (max(0, width - cross - round(16 * scale)), round(17 * scale))
    )
    image.alpha_composite(sheet.crop((0, top, width, top + shown)), (0, head))
    if shown < sheet.height:
        thumb = paint.plate(round(4 * scale), max(1, shown * shown // sheet.height), 2, scale, paint.DIM, None)
        image.alpha_composite(thumb, (max(0, width - round(10 * scale)), head + top * shown // sheet.height))
    return paint.bitmap(image)


@lru_cache(maxsize=2)
def _sheet(columns: int, width: int, scale: float, installed: bool) -> tuple[Image.Image, Box]:
    """All the rows, and where the link that installs is."""
    pad, row = round(_PAD * scale), round(_ROW * scale)
    column_width = (width - pad) // columns - pad
    heights = [0] * columns
    pieces: list[tuple[Image.Image, int, int]] = []
    for name, bindings in GROUPS.items():
        column = heights.index(min(heights))
        x, y = pad + column * (column_width + pad), heights[column]
        pieces.append((paint.text_image(name.upper(), scale, paint.ACCENT, 11, True), x, y + round(5 * scale)))
        for binding in bindings:
            y, right = y + row, x + column_width
            for key in reversed(binding.keys):
                cap = _key_cap(key_label(key), scale)
                right -= cap.width
                pieces.append((cap, right, y))
                right -= round(4 * scale)
            meaning = paint.shortened(binding.meaning, right - x, scale, 13)
            pieces.append((paint.text_image(meaning, scale, paint.INK, 13), x, y + round(scale)))
        heights[column] = y + row + round(10 * scale)
    words = paint.text_image(
        _UNINSTALL if installed else INSTALL, scale, paint.FAINT if installed else paint.ACCENT, 13
    )
    link = Box(pad, max(heights), words.width, words.height)
    image = Image.new("RGBA", (width, link.y + link.height + round(12 * scale)))
    for piece, x, y in (*pieces, (words, link.x, link.y)):
        image.alpha_composite(piece, (max(0, x), y))
    return image, link


def _key_cap(key: str, scale: float) -> Image.Image:
    words, side = paint.text_image(key, scale, paint.INK, 12), round(21 * scale)
    image = paint.plate(max(side, words.width + round(12 * scale)), side, 5, scale, paint.WASH, None)
    image.alpha_composite(words, ((image.width - words.width + 1) // 2, (side - words.height) // 2))
    return image
