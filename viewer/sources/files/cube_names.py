"""What the names of a cube's six files suggest."""

import re
from collections.abc import Sequence
from pathlib import Path

# For front, right, back, left, up and down. The axes are OpenGL's.
_SCHEMES = (
    "f r b l u|t d",
    "front|ft|fr right|rt back|bk left|lf|lt up|top down|bottom|dn",
    "north|n east|e south|s west|w up|top|u|t down|bottom|d|b",
    " ".join(
        f"{word[0]}{axis}|{word}[a-z]*[_-]?{axis}|{axis}[_-]?{word}[a-z]*|{sign}{axis}|{axis}{sign}"
        for word, sign, axis in zip(
            ("pos", "pos", "neg", "neg", "pos", "neg"), ("\\+", "\\+", "-", "-", "\\+", "-"), "zxzxyy", strict=True
        )
    ),
    "0 1 2 3 4 5",
)


def named_faces(paths: Sequence[Path]) -> tuple[Path, ...] | None:
    """In the order of FACES, if these are six names that differ only in a face's."""
    for scheme in _SCHEMES:
        # What is left of each name without the face's part → the faces found with that remainder.
        groups: dict[tuple[str, str], dict[int, Path]] = {}
        for path in paths:
            stem = path.stem.lower()
            for face, names in enumerate(scheme.split()):
                for match in re.finditer(f"(?=({names}))", stem):
                    groups.setdefault((stem[: match.start(1)], stem[match.end(1) :]), {})[face] = path
        for found in groups.values():
            if len(set(found.values())) == 6:
                return tuple(found[face] for face in range(6))
    return None
