"""Made screenshots, tables, diagrams, plots and logos."""

import math
from collections.abc import Callable
from random import Random

from PIL import Image, ImageDraw

Colour = tuple[int, int, int]
_PAPERS = ((255, 255, 255), (255, 255, 255), (246, 246, 240), (30, 30, 34), (0, 0, 0))


class _Page:
    """A plain page to draw on, with ink that shows against it."""

    def __init__(self, size: tuple[int, int], random: Random) -> None:
        paper = random.choice(_PAPERS)
        self.random = random
        self.width, self.height = size
        self.image = Image.new("RGB", size, paper)
        self.pen = ImageDraw.Draw(self.image)
        self.ink = (20, 20, 20) if paper[0] > 128 else (225, 225, 225)

    def colour(self) -> Colour:
        return self.random.randrange(40, 240), self.random.randrange(40, 240), self.random.randrange(40, 240)

    def write(self, x: float, y: float, most_words: int, size: int = 14) -> None:
        lengths = [self.random.randint(2, 9) for _ in range(self.random.randint(1, most_words))]
        words = ("".join(self.random.choices("etaoinshrdlucmfg", k=length)) for length in lengths)
        self.pen.text((x, y), " ".join(words), self.ink, font_size=size)


def _screenshot(page: _Page) -> None:
    sidebar = page.random.choice((0, page.width // 5))
    page.pen.rectangle((0, 0, sidebar, page.height), page.colour())
    page.pen.rectangle((0, 0, page.width, 30), page.colour())
    for y in range(40, page.height - 20, 26):
        page.write(8, y, 2)
        page.write(page.width // 5 + 20, y, page.width // 70)


def _table(page: _Page) -> None:
    columns = page.random.randint(2, 6)
    page.pen.rectangle((0, 0, page.width, 36), page.colour())
    for y in range(0, page.height, 36):
        page.pen.line((0, y, page.width, y), (150, 150, 150))
        for column in range(columns):
            page.write(10 + column * page.width / columns, y + 10, 2)


def _diagram(page: _Page) -> None:
    count = page.random.randint(4, 9)
    xs = [page.random.uniform(0.08, 0.92) * page.width for _ in range(count)]
    ys = [page.random.uniform(0.1, 0.9) * page.height for _ in range(count)]
    page.pen.line(list(zip(xs, ys, strict=True)), page.ink, 2)
    for x, y in zip(xs, ys, strict=True):
        page.pen.rounded_rectangle((x - 50, y - 20, x + 50, y + 20), 6, page.colour(), page.ink)
        page.write(x - 40, y - 8, 1)


def _plots(page: _Page) -> None:
    """Draw one plot, or a grid of them whose axes are alike."""
    columns, rows = page.random.choice(((1, 1), (2, 1), (1, 2), (3, 2)))
    width, height = page.width / columns, page.height / rows
    for index in range(columns * rows):
        left, top = (index % columns + 0.1) * width, (index // columns + 0.1) * height
        page.pen.rectangle((left, top, left + 0.8 * width, top + 0.8 * height), outline=page.ink, width=2)
        pace = page.random.uniform(0.03, 0.3)
        curve = [(left + 0.008 * width * x, top + height * (0.4 + 0.3 * math.sin(pace * x))) for x in range(100)]
        page.pen.line(curve, page.colour(), 3)


def _logo(page: _Page) -> None:
    """Draw a disc that nearly fills the page, as a fisheye's circle would."""
    centre, radius = (page.width / 2, page.height / 2), min(page.width, page.height) * page.random.uniform(0.4, 0.5)
    page.pen.circle(centre, radius, page.colour())
    page.pen.regular_polygon((centre, 0.6 * radius), page.random.randint(3, 7), fill=page.colour())
    page.write(centre[0] - radius / 2, centre[1] - radius / 8, 1, round(radius / 4))


KINDS: tuple[Callable[[_Page], None], ...] = (_screenshot, _table, _diagram, _plots, _logo)


def drawing(kind: int, size: tuple[int, int], random: Random) -> Image.Image:
    page = _Page(size, random)
    KINDS[kind % len(KINDS)](page)
    return page.image
