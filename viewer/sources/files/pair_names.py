"""Cameras that write a file for each lens, and how the two are named."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from viewer.core.panorama import Item

# The part of a name that tells the lens, and what it is for the front and the back.
_SCHEMES = (
    (re.compile(r"^(G[FB])\d{6}\.(?:jpg|mp4)$", re.IGNORECASE), ("GF", "GB")),  # GoPro Fusion
    (re.compile(r"^(GPFR|GPBK)\d{4}\.(?:jpg|mp4)$", re.IGNORECASE), ("GPFR", "GPBK")),
    (re.compile(r"_([01]0)_\d+\.ins[vp]$", re.IGNORECASE), ("00", "10")),  # Insta360
)
_FOLDERS = re.compile(r"^\d{3}(GFRNT|GBACK)$", re.IGNORECASE), ("GFRNT", "GBACK")  # of the Fusion's two cards


def pair_of(path: Path) -> tuple[Path, Path] | None:
    """The front and the back, if this is one and the other is there too."""
    for scheme in _SCHEMES:
        if found := _other(path.name, *scheme):
            name, is_front = found
            for folder in _folders(path.parent):
                if os.path.isfile(folder / name) and os.path.isfile(path):
                    return (path, folder / name) if is_front else (folder / name, path)
    return None


def paired(items: Iterable[Item]) -> list[Item]:
    """With each pair once, where its first file stood."""
    result, seen = [], set()
    for item in items:
        if item.scene is not None or len(item.parts) > 2 or not (pair := pair_of(item.path)):
            result.append(item)
        elif (key := os.path.abspath(pair[0])) not in seen:
            seen.add(key)
            result.append(Item(pair[0], parts=pair))
    return result


def _other(name: str, pattern: re.Pattern[str], marks: tuple[str, str]) -> tuple[str, bool] | None:
    if not (match := pattern.search(name)):
        return None
    is_front = match[1].upper() == marks[0]
    mark = marks[is_front].lower() if match[1].islower() else marks[is_front]
    return name[: match.start(1)] + mark + name[match.end(1) :], is_front


def _folders(folder: Path) -> Iterator[Path]:
    yield folder
    folder = Path(os.path.abspath(folder))
    if found := _other(folder.name, *_FOLDERS):
        yield folder.with_name(found[0])
