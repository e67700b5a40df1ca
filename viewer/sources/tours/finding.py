"""Which files are tours, and the items they stand for. Photos, and folders of them, get no further than this module."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import EXTENSIONS
from viewer.core.panorama import Item
from viewer.sources.files.identify import PAGES, SCRIPTS
from viewer.sources.files.input_file import InputFile
from viewer.sources.limits import MAX_CONFIG_BYTES

_MOST = 30  # more files of a kind than this are sidecars, not tours
_INDEX = ("index.html", "index.htm")
_INNER = ("app-files", "vtour")  # where Marzipano's and krpano's tools put the site
_CONFIG_KEY = re.compile(rb"\b(panorama|cubeMap|multiRes|firstScene|hotSpots)\W{0,4}:")
_SIGNS = {".xml": re.compile(rb"(?i)<(krpano|encrypted|panorama|tour)\b|^KENC"), ".js": re.compile(rb"tileSize")}


def file_items(path: Path) -> list[Item]:
    """A page with several viewers is an item for each; any other file is one."""
    if path.suffix.lower() in PAGES + SCRIPTS:
        from viewer.sources.tours.reading import read_site

        with suppress(Exception):  # opening it will say what is wrong
            return [Item(path, viewer) for viewer in read_site(path).tours]
    return [Item(path)]


def folder_tours(folder: Path, names: list[str]) -> list[Item]:
    """A broken one counts, so that its error is seen. `names` are those of the folder's files."""
    photos = any(os.path.splitext(name)[1].lower() in EXTENSIONS for name in names)
    for group in _candidates(names):
        if tours := [folder / name for name in group if _is_tour(folder / name, photos)]:
            return [item for path in tours for item in file_items(path)]
    if photos:
        return []
    for inner in (folder / name for name in _INNER):
        with suppress(OSError):
            if not inner.is_symlink() and (items := folder_tours(inner, sorted(os.listdir(inner)))):
                return items
    # With nothing else to show, a page's error tells what was looked for.
    pages = sorted(
        (name for name in names if name.lower().endswith(PAGES)), key=lambda name: name.lower() not in _INDEX
    )
    return [Item(folder / name) for name in pages[:1]]


def at_scene(items: Sequence[Item], scene: str | None) -> list[Item]:
    """Where --scene is given, it chooses among a page's viewers too."""
    if scene is None:
        return list(items)
    pairs = zip([None, *items], items, strict=False)
    return [
        item._replace(scene=scene) for before, item in pairs if not (before and item.scene and before.path == item.path)
    ]


def _candidates(names: list[str]) -> Iterator[list[str]]:
    """In the order in which they are tried."""
    for kind in ("config.json",), (".json",), _INDEX, ("tour.xml",), ("data.js",), PAGES, (".xml",):
        if kind[0].startswith("."):
            found = [name for name in names if name.lower().endswith(kind) and name.lower() not in _INDEX]
            yield found if len(found) <= _MOST else []
        else:
            yield [name for name in names if name.lower() in kind][:1]


def _is_tour(path: Path, photos: bool) -> bool:
    suffix = path.suffix.lower()
    if suffix in _SIGNS and not _holds(path, _SIGNS[suffix]):
        return False
    from viewer.sources.tours.reading import read_site
    from viewer.sources.tours.scenes import has_pictures
    from viewer.sources.tours.tour import NoTour

    try:
        read_site(path)
        # A page that shows someone else's panorama doesn't make a tour of the photos beside it.
        return suffix not in PAGES or not photos or has_pictures(path)
    except NoTour:
        return False
    except Exception:  # opening it will say what is wrong
        if suffix == ".json":
            return path.name.lower() == "config.json" or _holds(path, _CONFIG_KEY)
        return not photos or (os.path.isfile(path) and os.path.getsize(path) <= MAX_CONFIG_BYTES)


def _holds(path: Path, pattern: re.Pattern[bytes]) -> bool:
    with suppress(PanoramaError, OSError), InputFile(path) as file:
        return bool(pattern.search(file.read(0, 1 << 16).replace(b"\0", b"")))  # whether UTF-8 or UTF-16
    return False
