"""The help panel, painted from the table of bindings.

All its rows are painted once, as one tall sheet. The panel shows as much of that as fits, under a header.
"""

from functools import lru_cache

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.core.view import clamp
from viewer.ui.actions import Desktop, Panel
from viewer.ui.bindings import GROUPS, Binding, key_label
from viewer.ui.panels import paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Symbol, icon
from viewer.ui.panels.messages import INSTALL

_COLUMN_WIDTH = 282
_MOST_COLUMNS = 3
_ROW_HEIGHT = 25
_PADDING = 20
_HEADER_HEIGHT = 50
_GROUP_GAP = 10
_KEY_HEIGHT = 21
_KEY_GAP = 4
_SCROLLBAR_WIDTH = 4
_SHORT_WINDOW = 420  # in a window no taller than this, the help covers the toolbar too
_UNINSTALL = "Remove Equiview from my apps"

_Piece = tuple[Image.Image, int, int]  # an image, and its x and y on the sheet


def draw_help(canvas: Canvas, scroll: float) -> float:
    """Draw the help, scrolled down by `scroll` rows. Return that number, clamped to what there is to scroll."""
    installed = canvas.status.installed
    margin = canvas.px(MARGIN)
    header = canvas.px(_HEADER_HEIGHT)
    columns_that_fit = (canvas.width - margin - canvas.px(_PADDING)) // canvas.px(_COLUMN_WIDTH + _PADDING)
    columns = max(1, min(_MOST_COLUMNS, columns_that_fit))
    width = max(header, min(canvas.width - margin, canvas.px(columns * (_COLUMN_WIDTH + _PADDING) + _PADDING)))
    sheet, link = _sheet(columns, width, canvas.scale, installed)

    room = toolbar.top(canvas) if canvas.height > canvas.px(_SHORT_WINDOW) else canvas.height
    shown_height = max(1, min(sheet.height, room - header - 2 * margin))
    scroll = clamp(scroll, 0.0, (sheet.height - shown_height) / canvas.px(_ROW_HEIGHT))
    shown_top = round(scroll * canvas.px(_ROW_HEIGHT))
    panel = _panel(columns, width, canvas.scale, installed, shown_top, shown_height)
    box = canvas.put(panel, (canvas.width - width) // 2, (room - panel.size[1]) // 2)

    canvas.target(box, wheel=Panel.HELP)
    close_button = Box(box.x + width - header, box.y, header, header)
    canvas.target(close_button, Panel.HELP)
    if link.y + link.height <= shown_top + shown_height:
        shown_link = link._replace(x=box.x + link.x, y=box.y + header + link.y - shown_top)
        canvas.target(shown_link, Desktop.UNINSTALL if installed else Desktop.INSTALL, wheel=Panel.HELP)
    return scroll


@lru_cache(maxsize=2)
def _panel(columns: int, width: int, scale: float, installed: bool, shown_top: int, shown_height: int) -> Bitmap:
    """Paint the header, the part of the sheet that shows, and a scrollbar if that is not all of it."""
    sheet, _ = _sheet(columns, width, scale, installed)
    header = round(_HEADER_HEIGHT * scale)
    height = header + shown_height + round(6 * scale)
    image = paint.rectangle(width, height, radius=16, scale=scale, fill=paint.SOLID_FILL)
    title = paint.text_image("Mouse and keys", scale, size=17, bold=True)
    image.alpha_composite(title, (round(_PADDING * scale), round(15 * scale)))
    cross = icon(Symbol.CLOSE, round(20 * scale), paint.SECONDARY)
    image.alpha_composite(cross, (max(0, width - cross.width - round(16 * scale)), round(17 * scale)))
    image.alpha_composite(sheet.crop((0, shown_top, width, shown_top + shown_height)), (0, header))
    if shown_height < sheet.height:
        bar_top = header + shown_top * shown_height // sheet.height
        bar_height = max(1, shown_height * shown_height // sheet.height)
        bar_width = round(_SCROLLBAR_WIDTH * scale)
        bar = paint.rectangle(bar_width, bar_height, radius=2, scale=scale, fill=paint.DISABLED, border=None)
        image.alpha_composite(bar, (max(0, width - round(10 * scale)), bar_top))
    return paint.bitmap(image)


@lru_cache(maxsize=2)
def _sheet(columns: int, width: int, scale: float, installed: bool) -> tuple[Image.Image, Box]:
    """Paint every group of bindings, and under them the link that installs. Return the image and the link's box."""
    padding = round(_PADDING * scale)
    row_height = round(_ROW_HEIGHT * scale)
    column_width = (width - padding) // columns - padding
    heights = [0] * columns
    pieces: list[_Piece] = []
    for name, bindings in GROUPS.items():
        column = heights.index(min(heights))  # each group goes in the shortest column
        x = padding + column * (column_width + padding)
        y = heights[column]
        heading = paint.text_image(name.upper(), scale, paint.ACCENT, paint.TINY_FONT_SIZE, bold=True)
        pieces.append((heading, x, y + round(5 * scale)))
        for binding in bindings:
            y += row_height
            pieces += _row(binding, x, y, column_width, scale)
        heights[column] = y + row_height + round(_GROUP_GAP * scale)

    if installed:
        link_text = paint.text_image(_UNINSTALL, scale, paint.SECONDARY, paint.CONTROL_FONT_SIZE)
    else:
        link_text = paint.text_image(INSTALL, scale, paint.ACCENT, paint.CONTROL_FONT_SIZE)
    link = Box(padding, max(heights), link_text.width, link_text.height)
    pieces.append((link_text, link.x, link.y))

    image = Image.new("RGBA", (width, link.y + link.height + round(12 * scale)))
    for piece, x, y in pieces:
        image.alpha_composite(piece, (max(0, x), y))
    return image, link


def _row(binding: Binding, x: int, y: int, width: int, scale: float) -> list[_Piece]:
    """Lay out one binding: its keys against the right edge, and its meaning in the room that they leave."""
    pieces = []
    right = x + width
    for key in reversed(binding.keys):
        cap = _key_cap(key_label(key), scale)
        right -= cap.width
        pieces.append((cap, right, y))
        right -= round(_KEY_GAP * scale)
    meaning = paint.shortened(binding.meaning, right - x, scale, paint.CONTROL_FONT_SIZE)
    pieces.append((paint.text_image(meaning, scale, size=paint.CONTROL_FONT_SIZE), x, y + round(scale)))
    return pieces


def _key_cap(key: str, scale: float) -> Image.Image:
    text = paint.text_image(key, scale, size=paint.SMALL_FONT_SIZE)
    height = round(_KEY_HEIGHT * scale)
    width = max(height, text.width + round(12 * scale))
    image = paint.rectangle(width, height, radius=5, scale=scale, fill=paint.HIGHLIGHT, border=None)
    image.alpha_composite(text, ((image.width - text.width + 1) // 2, (height - text.height) // 2))
    return image
