"""Samples of any depth and encoding to linear light with sRGB's primaries, where 1 is white."""

from functools import cache

import numpy as np

from viewer.core.colour import SRGB, Encoding, Transfer, to_srgb
from viewer.sources.pixels.linear import Array

_WHITE = 203  # nits, by ITU-R BT.2408
_HLG_PEAK = 1000


def decoded(samples: Array, encoding: Encoding) -> Array:
    if samples.dtype.kind == "u":
        light = _table(encoding, int(np.iinfo(samples.dtype).max))[samples]
    else:
        light = _curve(samples, encoding)
    if encoding.transfer is Transfer.HLG:  # which a display shows with more contrast than the scene had
        luminance = light @ np.float32([0.2627, 0.6780, 0.0593] if light.shape[2] == 3 else [1])  # type: ignore[arg-type]
        light = light * (_HLG_PEAK / _WHITE * luminance[..., None] ** 0.2)
    if encoding.primaries != SRGB and light.shape[2] == 3:
        light = np.maximum(light @ to_srgb(encoding.primaries).T, 0)
    return light


def profiled(samples: Array, profile: bytes) -> Array:
    """For floats, whose values may lie far above white. Raises RuntimeError for a profile that can't be used."""
    import imagecodecs

    grey = samples.shape[2] == 1
    source = np.ascontiguousarray(samples[..., 0] if grey else samples)
    light = imagecodecs.cms_transform(
        source, profile, _linear_srgb(), colorspace="gray" if grey else "rgb", outcolorspace="rgb", intent=1
    )
    return np.maximum(np.nan_to_num(light), 0)


@cache
def _linear_srgb() -> bytes:
    import imagecodecs

    primaries = [value for at in (0, 2, 4) for value in (*SRGB[at : at + 2], 1.0)]
    return bytes(imagecodecs.cms_profile("rgb", whitepoint=(*SRGB[6:], 1.0), primaries=primaries, gamma=1.0))


@cache
def _table(encoding: Encoding, largest: int) -> Array:
    return _curve(np.arange(largest + 1) / largest, encoding).astype(np.float32)


def _curve(values: Array, encoding: Encoding) -> Array:
    match encoding.transfer:
        case Transfer.POWER:
            return values if encoding.gamma == 1 else np.minimum(values, 1e6) ** encoding.gamma
        case Transfer.SRGB:
            return np.where(values <= 0.04045, values / 12.92, ((np.minimum(values, 1e6) + 0.055) / 1.055) ** 2.4)
        case Transfer.PQ:
            root = np.minimum(values, 1) ** (32 / 2523)
            ratio = np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)
            return 10000 / _WHITE * ratio ** (8192 / 1305)
        case Transfer.HLG:
            upper = (np.exp((np.minimum(values, 1.1) - 0.55991073) / 0.17883277) + 0.28466892) / 12
            return np.where(values <= 0.5, np.minimum(values, 1) ** 2 / 3, upper)
