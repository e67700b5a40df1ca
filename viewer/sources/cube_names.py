"""Knowing a cube's six files by their names."""

import re
from collections.abc import Sequence
from pathlib import Path

from viewer.core.panorama import Item

# For front, right, back, left, up and down. The axes are OpenGL's.
_SCHEMES = (
    ("f", "r", "b", "l", "u", "d"),
    ("front|ft|fr", "right|rt", "back|bk", "left|lf|lt", "up|top", "down|bottom|dn"),
    (
        "pz|pos[_-]?z|\\+z",
        "px|pos[_-]?x|\\+x",
        "nz|neg[_-]?z|-z",
        "nx|neg[_-]?x|-x",
        "py|pos[_-]?y|\\+y",
        "ny|neg[_-]?y|-y",
    ),
    ("0", "1", "2", "3", "4", "5"),
)


def cube_item(paths: Sequence[Path]) -> Item | None:
    """One item, if these are six names that differ only in a face's."""
    if len(paths) != 6:
        return None
    for scheme in _SCHEMES:
        # What is left of each name without the face's part → the faces found with that remainder.
        groups: dict[tuple[str, str], dict[int, Path]] = {}
        for path in paths:
            stem = path.stem.lower()
            for face, names in enumerate(scheme):
                for match in re.finditer(f"(?=({names}))", stem):
                    groups.setdefault((stem[: match.start(1)], stem[match.end(1) :]), {})[face] = path
        for found in groups.values():
            if len(set(found.values())) == 6:
                return Item(found[0], faces=tuple(found[face] for face in range(6)))
    return None
