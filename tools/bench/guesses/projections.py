"""Every layout, made from a real sphere without the viewer's code."""

import math
from typing import Any

import numpy as np
import pyvips
from numpy.typing import NDArray
from PIL import Image

Array = NDArray[np.floating[Any]]
Size = tuple[int, int]

# Each face's right, up and ahead, where x is right, y is up and z is ahead.
_AXES = {
    "f": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "r": ((0, 0, -1), (0, 1, 0), (1, 0, 0)),
    "b": ((-1, 0, 0), (0, 1, 0), (0, 0, -1)),
    "l": ((0, 0, 1), (0, 1, 0), (-1, 0, 0)),
    "u": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
    "d": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
}


def _grid(size: Size) -> tuple[Array, Array]:
    """The pixels' centres, from −1 to 1, rightwards and upwards."""
    across, down = ((np.arange(count, dtype=np.float32) + 0.5) / count * 2 - 1 for count in size)
    x, y = np.meshgrid(across, -down)
    return x, y


def beside(*images: Image.Image) -> Image.Image:
    return Image.fromarray(np.hstack([np.asarray(image) for image in images]))


def stacked(*images: Image.Image) -> Image.Image:
    return Image.fromarray(np.vstack([np.asarray(image) for image in images]))


class Sphere:
    """An equirectangular picture, turned by `yaw` degrees."""

    def __init__(self, image: Image.Image, yaw: float = 0) -> None:
        pixels = np.roll(np.asarray(image), round(yaw / 360 * image.width), axis=1)
        self.image = Image.fromarray(pixels)
        padded = np.pad(np.pad(pixels, ((0, 0), (1, 1), (0, 0)), "wrap"), ((1, 1), (0, 0), (0, 0)), "edge")
        self._padded = pyvips.Image.new_from_array(padded)

    def other_eye(self) -> "Sphere":
        """The scene with parallax: up to 3°, most on the near ground, and none at the poles."""
        x, y = _grid(self.image.size)
        nearness = (0.5 - 0.5 * y) * (0.7 + 0.3 * np.sin(5 * np.pi * x)) * np.cos(y * np.pi / 2)
        return Sphere(self._sample(x * np.pi + math.radians(5) * nearness, y * np.pi / 2))

    def part(self, size: Size, haov: float = 360, top: float = 90, bottom: float = -90) -> Image.Image:
        width, height = self.image.size
        margin = (360 - haov) / 720 * width
        box = margin, (90 - top) / 180 * height, width - margin, (90 - bottom) / 180 * height
        return self.image.resize(size, Image.Resampling.BICUBIC, box)

    def sweep(self, size: Size, haov: float) -> Image.Image:
        x, y = _grid(size)
        half = math.radians(haov / 2)
        return self._sample(x * half, np.arctan(y * half * size[1] / size[0]))

    def view(self, size: Size, hfov: float = 70) -> Image.Image:
        """An ordinary photo."""
        x, y = _grid(size)
        half = math.tan(math.radians(hfov / 2))
        return self._look("f", x * half, y * half * size[1] / size[0], np.ones_like(x))

    def circle(self, side: int, field: float, face: str = "f") -> Image.Image:
        x, y = _grid((side, side))
        radius = np.hypot(x, y) / 0.98 + 1e-6
        angle = radius * math.radians(field / 2)
        outward = np.sin(angle) / radius / 0.98
        pixels = np.array(self._look(face, x * outward, y * outward, np.cos(angle)))
        pixels[radius > 1] = 0
        return Image.fromarray(pixels)

    def face(self, name: str, side: int, equi_angular: bool = False) -> Image.Image:
        """A cube's face. "." is an unused cell, and a capital is upside down."""
        if name == ".":
            return Image.new("RGB", (side, side))
        x, y = _grid((side, side))
        if equi_angular:
            x, y = np.tan(x * np.pi / 4), np.tan(y * np.pi / 4)
        return self._look(name.lower(), x, y, np.ones_like(x)).rotate(180 if name.isupper() else 0)

    def cube(self, rows: str, side: int) -> Image.Image:
        return stacked(*(beside(*(self.face(name, side) for name in row)) for row in rows.split()))

    def equi_angular(self, size: Size) -> Image.Image:
        """YouTube's sheet, whose lower row is the strip from up through back to down, on its side."""
        faces = {name: self.face(name, size[0] // 3, equi_angular=True) for name in _AXES}
        lower = beside(faces["d"].rotate(90), faces["b"].rotate(-90), faces["u"].rotate(90))
        return stacked(beside(faces["l"], faces["f"], faces["r"]), lower).resize(size, Image.Resampling.BOX)

    def _look(self, face: str, right: Array, up: Array, ahead: Array) -> Image.Image:
        x, y, z = (a * right + b * up + c * ahead for a, b, c in zip(*_AXES[face], strict=True))
        return self._sample(np.arctan2(x, z), np.arctan2(y, np.hypot(x, z)))

    def _sample(self, longitude: Array, latitude: Array) -> Image.Image:
        width, height = self.image.size
        places = np.dstack([(longitude / math.tau + 0.5) % 1 * width, (0.5 - latitude / np.pi) * height]) + 0.5
        return Image.fromarray(self._padded.mapim(pyvips.Image.new_from_array(places.astype(np.float32))).numpy())
