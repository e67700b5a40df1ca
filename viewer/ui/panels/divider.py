"""The line between two pictures."""

from functools import lru_cache

from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.ui.actions import Divide
from viewer.ui.panels import paint
from viewer.ui.panels.canvas import Canvas
from viewer.ui.panels.icons import Symbol, icon
from viewer.ui.status import Side

_GRAB_DISTANCE = 8  # from the line
_HANDLE_RADIUS = 18
_HANDLE_PADDING = 7


def draw_divider(canvas: Canvas, right: Side) -> None:
    """Draw the line at the right picture's left edge. It can be dragged if the two pictures share one full view."""
    x = right.part.x
    movable = right.box.x == 0
    half_thickness = canvas.px(1)
    colour = paint.FOREGROUND if movable else paint.SOLID_FILL
    line = paint.rectangle_bitmap(2 * half_thickness, canvas.height, radius=0, scale=canvas.scale, fill=colour)
    canvas.put(line, x - half_thickness, 0)
    if not movable:
        return
    radius = canvas.px(_HANDLE_RADIUS)
    handle = canvas.put(_handle(2 * radius, canvas.scale), x - radius, canvas.height // 2 - radius)
    reach = canvas.px(_GRAB_DISTANCE)
    width = canvas.width  # the slider must not hold the canvas, which holds the slider
    for box in (Box(x - reach, 0, 2 * reach, canvas.height), handle):
        canvas.slider(box, lambda point: Divide(point[0] / width))


@lru_cache(maxsize=2)
def _handle(diameter: int, scale: float) -> Bitmap:
    image = paint.rectangle(diameter, diameter, diameter, scale, fill=paint.SOLID_FILL, border=paint.FOREGROUND)
    padding = round(_HANDLE_PADDING * scale)
    arrows = icon(Symbol.SIDEWAYS, diameter - 2 * padding, paint.FOREGROUND, weight=2.0)
    image.alpha_composite(arrows, (padding, padding))
    return paint.bitmap(image)
