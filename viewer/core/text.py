"""Text from users' files, made safe to show."""

from pathlib import Path

# Control characters steer terminals, and direction overrides disguise names. Lone surrogates are bytes of a
# name that isn't UTF-8, which nothing can encode.
_UNSAFE = {
    **dict.fromkeys([*range(0x20), *range(0x7F, 0xA0), 0x2028, 0x2029], " "),
    **dict.fromkeys([*range(0x202A, 0x202F), *range(0x2066, 0x206A)], ""),
    **dict.fromkeys(range(0xD800, 0xE000), "\ufffd"),
}


def printable(text: str | Path) -> str:
    """Return the text as one line of valid Unicode, with nothing that steers a terminal or reorders letters."""
    return str(text).translate(_UNSAFE)
