"""The strip of thumbnails."""

from functools import lru_cache

from PIL import Image, ImageOps

from viewer.core.panorama import Item
from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap
from viewer.core.text import printable
from viewer.ui.actions import GoTo, Panel
from viewer.ui.panels import paint, toolbar
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.icons import Sign, icon
from viewer.ui.panels.timeline import clock
from viewer.ui.status import Thumbnail

_WIDTH, _HEIGHT, _GAP = 132, 66, 8


class ThumbnailStrip:
    def __init__(self) -> None:
        self.visible: list[Item] = []
        self._painted: dict[tuple[Item, float, int], Bitmap] = {}

    def draw(self, canvas: Canvas, shift: float) -> float:
        """Returns the shift, held to what there is."""
        status, scale, (items, position, titles) = canvas.status, canvas.scale, canvas.status.shelf
        width, height, gap = canvas.px(_WIDTH), canvas.px(_HEIGHT), canvas.px(_GAP)
        count = max(1, min(len(items), (canvas.width - canvas.px(2 * MARGIN) - gap) // (width + gap)))
        last_start = len(items) - count
        centred = max(0, min(position - count // 2, last_start))
        shift = max(-centred, min(shift, last_start - centred))
        first = centred + round(shift)
        self.visible = list(items[first : first + count])

        plate = paint.block(count * (width + gap) + gap, height + 2 * gap, 14, scale, paint.GLASS, paint.RIM)
        panel = canvas.put_centred(plate, canvas.width / 2, toolbar.top(canvas) - plate.size[1] - gap)
        canvas.target(panel, wheel=Panel.THUMBNAILS)
        before, self._painted = self._painted, {}
        for offset, item in enumerate(self.visible):
            made, name = status.thumbnails.get(item), titles[first + offset] if titles else printable(item.path.name)
            key = item, scale, id(made)
            picture = before.get(key) or _thumbnail(made, name, bool(titles), (width, height), scale)
            self._painted[key] = picture
            box = canvas.put(picture, panel.x + gap + offset * (width + gap), panel.y + gap)
            canvas.target(box, GoTo(first + offset), wheel=Panel.THUMBNAILS)
            if first + offset == position or canvas.hovered(box):
                _frame(canvas, box, paint.ACCENT if first + offset == position else paint.INK)
            if canvas.hovered(box):
                tip = paint.label(((name, paint.INK),), canvas.px(360), scale, paint.SOLID, 2)
                canvas.put_centred(tip, box.x + width / 2, panel.y - tip.size[1] - canvas.px(6))
        return shift


def _frame(canvas: Canvas, box: Box, colour: paint.Colour) -> None:
    out = canvas.px(3)
    canvas.put(_ring(box.width + 2 * out, box.height + 2 * out, canvas.scale, colour), box.x - out, box.y - out)


@lru_cache(maxsize=4)
def _ring(width: int, height: int, scale: float, colour: paint.Colour) -> Bitmap:
    edge, radius = round(2 * scale), round(10 * scale)
    mask = paint.rounded_mask(width, height, radius)
    mask.paste(0, (edge, edge), paint.rounded_mask(width - 2 * edge, height - 2 * edge, radius - edge))
    return paint.bitmap(paint.tinted(mask, colour))


def _thumbnail(made: Thumbnail | None, name: str, titled: bool, size: tuple[int, int], scale: float) -> Bitmap:
    name = paint.shortened(name, size[0] - 12 * scale, scale, 11)
    if not (made and made.image):
        image = paint.plate(*size, 7, scale, paint.WASH, None)
        words = paint.text_image("Can't be opened" if made else name, scale, paint.FAINT, 11)
        image.alpha_composite(words, (max(0, (size[0] - words.width) // 2), (size[1] - words.height) // 2))
        return paint.bitmap(image)
    image = ImageOps.fit(made.image, size, Image.Resampling.LANCZOS).convert("RGBA")
    if titled or made.duration is not None:
        words, pad = (
            paint.text_image(name if titled else clock(made.duration or 0), scale, paint.INK, 11),
            round(6 * scale),
        )
        sign, y = 0 if titled else words.height - round(2 * scale), size[1] - words.height - round(2 * scale)
        width = size[0] if titled else words.width + sign + 2 * pad
        image.alpha_composite(Image.new("RGBA", (width, size[1] - y), paint.GLASS), (0, y))
        image.alpha_composite(words, (pad + sign, y))
        if sign:
            image.alpha_composite(icon(Sign.PLAY, sign, paint.INK, 2.6), (pad // 2, y + round(2 * scale)))
    image.putalpha(paint.rounded_mask(*size, round(7 * scale)))
    return paint.bitmap(image)
