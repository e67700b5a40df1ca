"""Decoded pixels, in the two forms that the GPU is given, and rectangles of them."""

from collections.abc import Iterator
from typing import NamedTuple

from viewer.core.projections import Point, Size


class Box(NamedTuple):
    """A rectangle of pixels. `y` counts from the top, except where a box is given to GL, which counts from below."""

    x: int
    y: int
    width: int
    height: int

    def holds(self, point: Point) -> bool:
        """Whether a point lies inside."""
        return 0 <= point[0] - self.x < self.width and 0 <= point[1] - self.y < self.height

    def strips(self, rows: int) -> Iterator["Box"]:
        """Cut the box into strips of so many rows, in order of y. The last may be shorter."""
        end = self.y + self.height
        return (Box(self.x, y, self.width, min(rows, end - y)) for y in range(self.y, end, rows))


class Growth:
    """How far the decoding of a picture has come. Only its decoder's thread changes this, and any may read it."""

    rows = 0  # how many are decoded, from the top
    done = False
    abandoned = False  # it failed or was cancelled, and will never be done


class Pixels(NamedTuple):
    """Packed RGB rows, top first: sRGB bytes or, when `deep`, half floats in linear light."""

    size: Size
    data: memoryview
    deep: bool = False
    growth: Growth | None = None  # if it may be handed over before all its rows are there

    @property
    def row_bytes(self) -> int:
        return self.size[0] * pixel_bytes(self.deep)

    @property
    def memory(self) -> int:
        """The bytes held."""
        return self.data.nbytes

    def crop(self, box: Box) -> "Pixels":
        """Return the pixels in a box. Whole rows share this picture's memory, and anything else is copied."""
        row_bytes = self.row_bytes
        rows = self.data[box.y * row_bytes : (box.y + box.height) * row_bytes]
        if box.width == self.size[0]:
            return Pixels((box.width, box.height), rows, self.deep)
        left = box.x * pixel_bytes(self.deep)
        length = box.width * pixel_bytes(self.deep)
        data = b"".join(rows[start : start + length] for start in range(left, box.height * row_bytes, row_bytes))
        return Pixels((box.width, box.height), memoryview(data), self.deep)


def pixel_bytes(deep: bool) -> int:
    """Return the bytes in one RGB pixel: of half floats if `deep`, and else of bytes."""
    return 6 if deep else 3
