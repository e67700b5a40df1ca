"""The values with which a user may overrule a file, whether by a flag or by a keyword of the Python API."""

import math

from viewer.core.panorama import Overrides

# In the menu's order. They are named here, so that the window can open before the layouts' own code is imported.
LAYOUT_NAMES = (
    "cube",
    "equirectangular",
    "cylindrical",
    "flat",
    "stereo-tb",
    "stereo-sbs",
    "dual-fisheye",
    "fisheye",
    "eac",
)

# The lowest and the highest value of each number.
RANGES = {"haov": (0.01, 360), "vaov": (0.01, 180), "voffset": (-90, 90), "time": (0, math.inf)}


def describe_range(low: float, high: float) -> str:
    """Return words such as "a number from 0 to 90", for an error message."""
    if low == -math.inf:
        return "a number"
    if high == math.inf:
        return f"a number from {low:g} up"
    return f"a number from {low:g} to {high:g}"


def check(overrides: Overrides) -> None:
    """Raise ValueError for an unknown layout, or for a number outside its range."""
    if overrides.layout not in ("auto", *LAYOUT_NAMES):
        raise ValueError(f"layout must be one of auto, {', '.join(LAYOUT_NAMES)}, not {overrides.layout!r}")
    for name, (low, high) in RANGES.items():
        value = getattr(overrides, name)
        if value is not None and not (math.isfinite(value) and low <= value <= high):
            raise ValueError(f"{name} must be {describe_range(low, high)}, not {value!r}")
