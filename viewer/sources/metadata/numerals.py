"""Numbers as people's programs write them."""

import math
import re

_DECIMAL = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?\s*(?:°|deg|px)?", re.ASCII)
_LARGEST = 1e9


def number(value: object) -> float | None:
    """12, "12.5", "+12,5", "1.25e1" and "25/2" all count. What can't be used is None."""
    if isinstance(value, str):
        match = _NUMBER.fullmatch(value.strip().replace("\u2212", "-")) if len(value) < 1000 else None
        if not match:
            return None
        above, below = (float(part.replace(",", ".")) for part in match.groups("1"))
        value = above / below if below else math.nan
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) <= _LARGEST:
        return None
    return float(value)
