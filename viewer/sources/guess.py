"""Telling what an untagged picture is, from its shape and a thumbnail."""

import math
from collections.abc import Callable

from PIL import Image

from viewer.core.layout import Layout, cylinder, flat, near
from viewer.core.projections import Size

Thumbnail = Callable[[], Image.Image]  # made only if needed: a 2:1 picture needs none

USUAL_FOCAL = 28.0  # mm; a phone's main camera, in 35 mm terms


def difference(first: Image.Image, second: Image.Image) -> float:
    from PIL import ImageChops, ImageStat

    return sum(ImageStat.Stat(ImageChops.difference(first, second)).mean) / 3


def halves_alike(image: Image.Image, stereo: str) -> bool:
    """Two eyes differ far less than either does from itself turned aside."""
    from PIL import ImageChops

    whole = image.resize((128, 128) if stereo == "tb" else (256, 64), Image.Resampling.BOX)
    first = whole.crop((0, 0, 128, 64))
    second = whole.crop((0, 64, 128, 128) if stereo == "tb" else (128, 0, 256, 64))
    unrelated = sum(difference(first, ImageChops.offset(second, shift, 0)) for shift in (32, 64, 96)) / 3
    return difference(first, second) < 0.5 * unrelated


def ends_join(image: Image.Image) -> bool:
    width, height = image.size
    if width < 8:
        return False

    def columns(first: int, count: int = 1) -> Image.Image:
        return image.crop((first, 0, first + count, height))

    overall = difference(columns(0, width - 1), columns(1, width - 1))
    at_ends = (difference(columns(0), columns(1)) + difference(columns(width - 2), columns(width - 1))) / 2
    return difference(columns(0), columns(width - 1)) <= 3 * max(overall, at_ends) + 0.5


def last_row_is_pole(image: Image.Image) -> bool:
    """It is one colour, compared with the middle row or with what would be the horizon; and it has no texture."""
    from PIL import ImageChops, ImageStat

    def row(y: int) -> Image.Image:
        return image.crop((0, y, image.width, y + 1))

    last, middle, horizon = map(row, (image.height - 1, image.height // 2, max(0, image.height - image.width // 4)))
    spreads = [sum(ImageStat.Stat(each).stddev) for each in (last, middle, horizon)]
    return spreads[0] < max(spreads[1:]) / 4 and difference(last, ImageChops.offset(last, 1, 0)) < 3


def band(size: Size) -> Layout:
    """360° of square pixels, centred on the horizon; a picture too tall for that is a squeezed sphere."""
    half = 90.0 if near(size, 2) else min(90.0, 180 * size[1] / size[0])
    return Layout(top=half, bottom=-half)


def sweep(size: Size, focal: float | None) -> Layout:
    """A phone held upright: the picture's height is the 36 mm side of the frame."""

    return cylinder(size, max(size[1] * (focal or USUAL_FOCAL) / 36, size[0] / math.tau))


def guess(size: Size, thumbnail: Thumbnail, focal: float | None) -> tuple[Layout, list[str]]:
    """For a picture that is neither stereo nor a cube."""
    if near(size, 2):
        return Layout(), []
    if size[0] < 2 * size[1]:
        return flat(size), ["no panorama tags or shape; shown as an ordinary photo"]
    if not ends_join(thumbnail()):
        layout = sweep(size, focal)
        return layout, [f"guessed a phone sweep of {layout.haov:.0f}°, at {focal or USUAL_FOCAL:g} mm"]
    layout = band(size)
    # A picture that reached the nadir but not the horizon would be no drone's.
    if layout.vaov > 90 and last_row_is_pole(thumbnail()):
        return Layout(top=layout.vaov - 90), ["guessed a sphere with its sky missing"]
    return layout, ["guessed a 360° band, centred on the horizon"]
