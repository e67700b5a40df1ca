"""A small copy of a picture that can be read between its pixels."""

from typing import Any

import numpy as np
from PIL import Image

Array = Any  # a numpy array

_JUST_OVER_ONE = 1.001  # keeps a place's right and lower neighbours inside the picture


class Sampler:
    """Reads a picture at any places, which are in heights of the picture from its top left corner.

    `aspect` is the original's width over its height, which this copy's whole number of pixels may not quite have.
    """

    def __init__(self, image: Image.Image, aspect: float) -> None:
        self.width = image.width
        self.height = image.height
        self.aspect = aspect
        self._pixels = np.asarray(image).reshape(self.width * self.height, -1)

    def at(self, x: Array, y: Array) -> Array:
        """Return bilinear samples, with the channels as a last axis. A place past an edge reads that edge."""
        x = np.clip(x * (self.width / self.aspect) - 0.5, 0, self.width - _JUST_OVER_ONE).astype(np.float32)
        y = np.clip(y * self.height - 0.5, 0, self.height - _JUST_OVER_ONE).astype(np.float32)
        column = np.floor(x)
        row = np.floor(y)
        right_share = (x - column)[..., None]
        lower_share = (y - row)[..., None]

        def along_row(first: Array) -> Array:
            left = self._pixels.take(first, axis=0, mode="clip")
            right = self._pixels.take(first + 1, axis=0, mode="clip")
            return left * (1 - right_share) + right * right_share

        top_left = row.astype(np.intp) * self.width + column.astype(np.intp)
        return along_row(top_left) * (1 - lower_share) + along_row(top_left + self.width) * lower_share


def median(values: Array) -> Array:
    """Return the median along the first axis, or the greater of the two middle values.

    numpy's own imports its masked arrays, which takes longer than all of the stitching.
    """
    return np.sort(values, axis=0)[len(values) // 2]
