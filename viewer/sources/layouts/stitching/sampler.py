"""A small picture that can be read between its pixels."""

from typing import Any

import numpy as np
from PIL import Image

Array = Any


class Sampler:
    """Places are in heights of the whole picture, whose exact shape is `aspect`, however this copy was rounded."""

    def __init__(self, image: Image.Image, aspect: float) -> None:
        self.width, self.height, self.aspect = image.width, image.height, aspect
        self._pixels = np.asarray(image).reshape(self.width * self.height, -1)

    def at(self, x: Array, y: Array) -> Array:
        """Bilinear, with the channels last. Past an edge, it is that edge."""
        x = np.clip(x * (self.width / self.aspect) - 0.5, 0, self.width - 1.001).astype(np.float32)
        y = np.clip(y * self.height - 0.5, 0, self.height - 1.001).astype(np.float32)
        column, row = np.floor(x), np.floor(y)
        first = row.astype(np.intp) * self.width + column.astype(np.intp)
        right, down = (x - column)[..., None], (y - row)[..., None]
        a, b, c, d = (self._pixels.take(first + step, 0, mode="clip") for step in (0, 1, self.width, self.width + 1))
        return (a * (1 - right) + b * right) * (1 - down) + (c * (1 - right) + d * right) * down


def median(values: Array) -> Array:
    """Along the first axis. numpy's own imports its masked arrays, which takes longer than all of the stitching."""
    return np.sort(values, 0)[len(values) // 2]
