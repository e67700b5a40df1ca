"""What a view should look like, worked out with numpy and none of Equiview's code."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Pixels = NDArray[np.uint8]
Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

HFOV = 100

_LEVELS = np.arange(256) / 255
# The linear light of each sRGB level.
_LINEAR = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)


@dataclass(frozen=True)
class Camera:
    """A rectilinear view at yaw 0."""

    width: int
    height: int
    pitch: float = 0

    def direction(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Return the longitude and latitude, in radians, of points measured from the picture's top left corner."""
        focal = self.width / 2 / math.tan(math.radians(HFOV / 2))
        sin, cos = math.sin(math.radians(self.pitch)), math.cos(math.radians(self.pitch))
        right, up = x - self.width / 2, self.height / 2 - y
        depth = focal * cos - up * sin
        return np.arctan2(right, depth), np.arctan2(up * cos + focal * sin, np.hypot(right, depth))


def true_colours(source: Pixels, camera: Camera, columns: Indices, rows: Indices, grid: int = 8) -> Floats:
    """Return the sRGB levels of some pixels, each the average in linear light of grid × grid bilinear samples."""
    offsets = (np.arange(grid) + 0.5) / grid
    total = np.zeros((*columns.shape, 3))
    for down in offsets:
        for across in offsets:
            total += _bilinear(source, *camera.direction(columns + across, rows + down))
    light = total / grid**2
    return 255 * np.where(light <= 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)


def _bilinear(source: Pixels, longitude: Floats, latitude: Floats) -> Floats:
    """Sample an equirectangular picture bilinearly, in linear light."""
    height, width = source.shape[:2]
    x = (0.5 + longitude / math.tau) * width - 0.5
    y = (0.5 - latitude / math.pi) * height - 0.5
    light = np.zeros((*x.shape, 3))
    for row in (np.floor(y), np.floor(y) + 1):
        for column in (np.floor(x), np.floor(x) + 1):
            weight = (1 - abs(x - column)) * (1 - abs(y - row))
            texel = source[row.astype(int).clip(0, height - 1), column.astype(int) % width]
            light += weight[..., None] * _LINEAR[texel]
    return light
