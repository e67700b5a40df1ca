"""Arithmetic in linear light: half floats, halving, and the automatic exposure."""

import math
from functools import cache
from typing import Any

import numpy as np
from PIL import Image

from viewer.core.panorama import Light
from viewer.core.pixels import Pixels

Array = Any

BRIGHTEST = 1e30  # what an infinite pixel becomes, so that sums of them stay finite
_HALF_MAX = 65504.0
_MIDDLE_GREY = 0.18


def from_srgb(values: Array) -> Array:
    """Of 0 to 1."""
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def array(pixels: Pixels) -> Array:
    return np.frombuffer(pixels.data, np.float16 if pixels.deep else np.uint8).reshape(pixels.size[1], -1, 3)


def from_array(samples: Array) -> Pixels:
    data = np.ascontiguousarray(samples).view(np.uint8).reshape(-1).data
    return Pixels((samples.shape[1], samples.shape[0]), data, samples.dtype == np.float16)


def half_floats(samples: Array, bias: float) -> Pixels:
    """From 16-bit sRGB, or from linear floats, which are scaled by `bias` stops."""
    if samples.dtype == np.uint16:
        light = _decoded(65535).astype(np.float16)[samples]
    else:
        with np.errstate(over="ignore"):
            light = np.clip(samples * np.float32(2**bias), 0, _HALF_MAX).astype(np.float16)
    return from_array(np.broadcast_to(light, (*light.shape[:2], 3)))


def measure(samples: Array) -> Light:
    """Expose the typical brightness as middle grey, but keep most of the sky below white."""
    luminance = samples.astype(np.float64) @ ([0.2126, 0.7152, 0.0722] if samples.shape[2] == 3 else [1.0])
    # Rows near a pole cover little of the sphere, so take them less often.
    area = np.cumsum(np.sin((np.arange(len(luminance)) + 0.5) / len(luminance) * np.pi))
    luminance = luminance[np.searchsorted(area, (np.arange(128) + 0.5) / 128 * area[-1])]
    stops = np.log2(luminance[(luminance > 0) & (luminance < BRIGHTEST / 1e9)])
    if not stops.size:
        return Light(hdr=True)
    low, bright, high = np.percentile(stops, (10, 90, 98))
    typical = np.log2(_MIDDLE_GREY) - np.clip(stops, low, high).mean()
    exposure = float(np.clip(min(typical, max(0.3 - bright, typical - 2)), -60, 60))
    return Light(True, round(exposure, 2), float(round(exposure)) if abs(exposure) > 5 else 0.0)


def with_room(light: Light, peak: float) -> Light:
    """Store it darker if a sun would pass the largest half float, but not so dark that the shadows suffer."""
    over = peak * 2**light.bias / _HALF_MAX
    return (
        light._replace(bias=light.bias - min(6, math.ceil(math.log2(over))))
        if over > 1 and peak < BRIGHTEST / 2
        else light
    )


def shrunk(tile: Array, factor: int) -> Array:
    """Means of square blocks, 2, 4 or 8 a side. The last row and column are repeated to fill theirs."""
    height, width = tile.shape[:2]
    if height % factor or width % factor:
        tile = np.pad(tile, ((0, -height % factor), (0, -width % factor), (0, 0)), mode="edge")
    rows, encoded = tile.reshape(len(tile) // factor, factor, -1), tile.dtype == np.uint8
    if encoded:  # Bytes are looked up two at once, in the quickest mode, and eight of them can't overflow 16 bits.
        sums = _pair_table().take(rows.view(np.uint16), mode="wrap").view(np.uint16).sum(1, np.uint16)
    else:
        sums = rows.astype(np.float32).sum(1)
    across = _across(factor, 8 if encoded else 1)
    means = (sums.astype(np.float32, copy=False).reshape(-1, 3 * factor) @ across).reshape(len(rows), -1, 3)
    return _mean_table().take(means.astype(np.intp), mode="wrap") if encoded else means


def displayed(pixels: Pixels, light: Light, longest: int) -> Image.Image:
    """A small 8-bit picture of half floats."""
    step = max(1, max(pixels.size) // (2 * longest))
    values = array(pixels)[::step, ::step].astype(np.float32) * np.float32(2 ** (light.exposure - light.bias))
    return Image.fromarray(_encoded(np.minimum(values, 1)))


def _encoded(light: Array) -> Array:
    return np.rint(255 * np.where(light < 0.0031308, light * 12.92, 1.055 * light ** (1 / 2.4) - 0.055)).astype(
        np.uint8
    )


@cache
def _decoded(largest: int) -> Array:
    return from_srgb(np.arange(largest + 1) / largest)


@cache
def _across(factor: int, scale: int) -> Array:
    return np.tile(np.eye(3, dtype=np.float32), (factor, 1)) * np.float32(scale / factor**2)


@cache
def _pair_table() -> Array:
    single = np.rint(_decoded(255) * 8191).astype(np.uint16)
    return single[np.arange(65536, dtype=np.uint16).view(np.uint8)].view(np.uint32)


@cache
def _mean_table() -> Array:
    return _encoded(np.minimum(np.arange(65536) / (8 * 8191), 1))
