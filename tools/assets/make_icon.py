"""Draw the app's icon, assets/icon.png: a landscape on a curved panoramic screen."""

import math
from pathlib import Path

from PIL import Image, ImageDraw

SIZE = 512
CANVAS = 4 * SIZE  # Pillow draws without anti-aliasing, so draw large and shrink
AMBER = (255, 184, 77)
DARK = (24, 27, 36)
EMBER = (176, 84, 36)
CREAM = (255, 248, 228)

Point = tuple[float, float]  # 0..1 across the icon


def scaled(points: list[Point]) -> list[Point]:
    """Convert points from shares of the icon to pixels of the canvas."""
    return [(x * CANVAS, y * CANVAS) for x, y in points]


def screen_mask() -> Image.Image:
    """Return the screen's shape: a band that narrows in the middle, as a cylinder does when seen from inside."""
    top: list[Point] = []
    for step in range(-100, 101):  # the top edge is an arc of an ellipse, and the bottom edge mirrors it
        across = step / 100
        top.append((0.5 + 0.375 * across, 0.14 + 0.17 * math.sqrt(1 - 0.85 * across**2)))
    mask = Image.new("L", (CANVAS, CANVAS))
    ImageDraw.Draw(mask).polygon(scaled(top + [(x, 1 - y) for x, y in reversed(top)]), 255)
    return mask


def landscape() -> Image.Image:
    """Draw a sun over hills, in a few large shapes that still show at 16 pixels."""
    image = Image.new("RGB", (CANVAS, CANVAS), AMBER)
    pen = ImageDraw.Draw(image)
    pen.ellipse(scaled([(0.665, 0.345), (0.805, 0.485)]), CREAM)
    pen.polygon(scaled([(0, 0.78), (0.37, 0.41), (0.54, 0.58), (0.62, 0.52), (1, 0.80), (1, 1), (0, 1)]), EMBER)
    return image


def draw_icon() -> Image.Image:
    """Draw the landscape on its screen, on a dark tile with round corners."""
    # Clear pixels are dark too, so that scaling leaves no fringe.
    icon = Image.new("RGB", (CANVAS, CANVAS), DARK)
    icon.paste(landscape(), mask=screen_mask())
    tile = Image.new("L", icon.size)
    ImageDraw.Draw(tile).rounded_rectangle(scaled([(1 / 32, 1 / 32), (31 / 32, 31 / 32)]), 0.21 * CANVAS, 255)
    icon = icon.reduce(CANVAS // SIZE)
    icon.putalpha(tile.reduce(CANVAS // SIZE))
    return icon


if __name__ == "__main__":
    draw_icon().save(Path(__file__).resolve().parents[2] / "assets" / "icon.png", optimize=True)
