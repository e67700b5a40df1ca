"""Converting samples of any depth and encoding to linear light with sRGB's primaries, where 1 is white."""

from functools import cache

import numpy as np

from viewer.core.colour import SRGB, Encoding, Transfer, to_srgb
from viewer.sources.damage import LibraryCall
from viewer.sources.pixels.linear import Array, from_srgb

_WHITE_NITS = 203  # by ITU-R BT.2408
_LARGEST_INPUT = 1e6  # of a power curve, so that its result stays finite in 32 bits
_RELATIVE_COLORIMETRIC = 1  # ICC's number for this rendering intent

# The constants of the two HDR curves, by their names in ITU-R BT.2100.
_PQ_PEAK_NITS = 10000
_PQ_M1, _PQ_M2 = 1305 / 8192, 2523 / 32
_PQ_C1, _PQ_C2, _PQ_C3 = 107 / 128, 2413 / 128, 2392 / 128
_HLG_PEAK_NITS = 1000
_HLG_A, _HLG_B, _HLG_C = 0.17883277, 0.28466892, 0.55991073
_HLG_EXTRA_GAMMA = 0.2  # the system gamma of 1.2, less 1
_HLG_LARGEST_SIGNAL = 1.1  # video may overshoot its nominal peak
_BT2020_LUMINANCE = (0.2627, 0.6780, 0.0593)


def decoded(samples: Array, encoding: Encoding) -> Array:
    """Convert grey or RGB samples, integers or floats, from a declared encoding to linear light."""
    if samples.dtype.kind == "u":  # a lookup is much quicker than the curve
        light = _lookup_table(encoding, int(np.iinfo(samples.dtype).max))[samples]
    else:
        light = _undo_transfer(samples, encoding)
    is_rgb = light.shape[2] == 3
    if encoding.transfer is Transfer.HLG:  # a display shows HLG with more contrast than the scene had
        luminance = light @ np.array(_BT2020_LUMINANCE if is_rgb else (1,), np.float32)
        light = light * (_HLG_PEAK_NITS / _WHITE_NITS * luminance[..., None] ** _HLG_EXTRA_GAMMA)
    if encoding.primaries != SRGB and is_rgb:
        light = np.maximum(light @ to_srgb(encoding.primaries).T, 0)
    return light


def profiled(samples: Array, profile: bytes) -> Array:
    """Convert floats, which may lie far above white, from an ICC profile. Raises DamagedFile if it is unusable."""
    import imagecodecs

    is_grey = samples.shape[2] == 1
    source = np.ascontiguousarray(samples[..., 0] if is_grey else samples)
    target_profile = _linear_srgb_profile()
    with LibraryCall("unusable colour profile", (RuntimeError, ValueError)):
        light = imagecodecs.cms_transform(
            source,
            profile,
            target_profile,
            colorspace="gray" if is_grey else "rgb",
            outcolorspace="rgb",
            intent=_RELATIVE_COLORIMETRIC,
        )
    return np.maximum(np.nan_to_num(light), 0)


@cache
def _linear_srgb_profile() -> bytes:
    import imagecodecs

    # Little CMS takes each colour as x, y and a luminance.
    red, green, blue, white = ((*SRGB[start : start + 2], 1.0) for start in (0, 2, 4, 6))
    return bytes(imagecodecs.cms_profile("rgb", whitepoint=white, primaries=[*red, *green, *blue], gamma=1.0))


@cache
def _lookup_table(encoding: Encoding, largest: int) -> Array:
    """Return the light for each integer from 0 to `largest`."""
    return _undo_transfer(np.arange(largest + 1) / largest, encoding).astype(np.float32)


def _undo_transfer(values: Array, encoding: Encoding) -> Array:
    """Convert signal values, nominally from 0 to 1, to linear light."""
    match encoding.transfer:
        case Transfer.POWER:
            return values if encoding.gamma == 1 else np.minimum(values, _LARGEST_INPUT) ** encoding.gamma
        case Transfer.SRGB:
            return from_srgb(np.minimum(values, _LARGEST_INPUT))
        case Transfer.PQ:
            root = np.minimum(values, 1) ** (1 / _PQ_M2)
            ratio = np.maximum(root - _PQ_C1, 0) / (_PQ_C2 - _PQ_C3 * root)
            return _PQ_PEAK_NITS / _WHITE_NITS * ratio ** (1 / _PQ_M1)
        case Transfer.HLG:
            lower = np.minimum(values, 1) ** 2 / 3
            upper = (np.exp((np.minimum(values, _HLG_LARGEST_SIGNAL) - _HLG_C) / _HLG_A) + _HLG_B) / 12
            return np.where(values <= 0.5, lower, upper)
