"""Tells a photo's opening view from an empty window, a loading sign or another photo."""

from pathlib import Path

import numpy as np

from bench import photos
from bench.errors import BenchmarkError
from bench.reference import Camera, Floats, Pixels, true_colours
from bench.screen import HEIGHT, WIDTH

# A sparse grid over the middle of the screen, clear of toolbars and notes.
ROWS = slice(HEIGHT // 2 - 256, HEIGHT // 2 + 256, 8)
COLUMNS = slice(WIDTH // 2 - 512, WIDTH // 2 + 512, 8)
BLOCK = 4  # this many grid points each way are averaged
# As a share of the photo's standard deviation. An empty window of the best possible grey would be off by all of it.
TOLERANCE = 0.4


class OpeningView:
    """What the middle of the screen should show when a photo opens."""

    def __init__(self, photo: Path) -> None:
        rows, columns = np.meshgrid(np.arange(HEIGHT)[ROWS], np.arange(WIDTH)[COLUMNS], indexing="ij")
        source = photos.read(photo, width=2048)
        self._expected = _blocks(true_colours(source, Camera(WIDTH, HEIGHT), columns, rows, grid=1))
        if self._expected.std() < 1:
            raise BenchmarkError(f"{photo.name}: the middle is too plain to recognise on the screen")

    def is_on(self, screen: Pixels) -> bool:
        """Return whether the screen shows this view, sharp or not."""
        seen = _blocks(screen[ROWS, COLUMNS].astype(np.float64))
        error = np.sqrt(np.mean((seen - self._expected) ** 2))
        return bool(error < TOLERANCE * self._expected.std())


def _blocks(colours: Floats) -> Floats:
    """Average colours into blocks of brightness, so coarse that a blurry preview and the full picture agree."""
    height, width = colours.shape[:2]
    return np.asarray(colours.reshape(height // BLOCK, BLOCK, width // BLOCK, BLOCK * 3).mean(axis=(1, 3)))
