"""Reads numbers in the many ways that people and their programs write them."""

import re

_DECIMAL = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?\s*(?:°|deg|px)?", re.ASCII)
_LARGEST = 1e9  # no angle, size or count is larger, and arithmetic on this much stays finite
_LONGEST = 999  # characters


def number(value: object) -> float | None:
    """Return a value as a finite number, or None if it can't be used as one.

    12, "12.5", "+12,5", "1.25e1", "25/2" and "12°" all count.
    """
    if isinstance(value, str):
        value = _parsed(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return float(value) if abs(value) <= _LARGEST else None  # NaN fails the comparison too


def _parsed(text: str) -> float | None:
    if len(text) > _LONGEST:
        return None
    match = _NUMBER.fullmatch(text.strip().replace("\N{MINUS SIGN}", "-"))
    if not match:
        return None
    numerator, denominator = (float(part.replace(",", ".")) for part in match.groups(default="1"))
    return numerator / denominator if denominator else None
