"""From a config, a page, a script or XML to its tours. The latest are kept, as every step in a tour asks again."""

import os
import re
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from viewer.core.errors import PanoramaError
from viewer.sources.files.identify import PAGES, SCRIPTS
from viewer.sources.files.input_file import InputFile
from viewer.sources.tours.embeds import OTHER_TOOL, Embeds, Found
from viewer.sources.tours.krpano import Krpano
from viewer.sources.tours.krpano_xml import read_document
from viewer.sources.tours.literals import read_json
from viewer.sources.tours.marzipano import Marzipano, is_export
from viewer.sources.tours.pannellum import Pannellum, is_config
from viewer.sources.tours.references import ABOVE
from viewer.sources.tours.site_files import SiteFiles
from viewer.sources.tours.tour import NoTour, Prefixed, Tour, no_such_scene

_KEPT = 4
_MOST_PAGES = 30


class Site(NamedTuple):
    tours: dict[str | None, Tour]  # by the name of their viewers; None for the only one
    notes: tuple[str, ...]
    files: list[Path]

    def find(self, scene: str | None) -> tuple[Tour, str | None, bool]:
        """The tour, the scene's id, and whether the tour was left to choose it."""
        if scene is None or scene in self.tours:
            tour = self.tours.get(scene) or next(iter(self.tours.values()))
            return tour, tour.first, True
        for name in (scene, *(f"{viewer}/{scene}" for viewer in self.tours if viewer)):
            owner = self.tours.get(None) or self.tours.get(name.partition("/")[0])
            if owner and name in owner.titles:
                return owner, name, False
        known = (name for viewer, tour in self.tours.items() for name in tour.titles or [viewer] if name)
        raise no_such_scene(scene, known)


_kept: dict[Path, tuple[SiteFiles, Site]] = {}
_lock = threading.Lock()


def read_site(path: Path) -> Site:
    path = path.absolute()
    with _lock:
        files, site = _kept.get(path, (None, None))
    if not (files and site and files.unchanged()):
        files, found = _read(path)
        site = Site(_named(found), tuple(dict.fromkeys(files.notes)), files.paths)
    with _lock:
        _kept.pop(path, None)
        _kept[path] = files, site
        if len(_kept) > _KEPT:
            del _kept[next(iter(_kept))]
    return site


def _read(path: Path) -> tuple[SiteFiles, Found]:
    files, suffix = SiteFiles(), path.suffix.lower()
    text = files.text(path)
    if suffix in PAGES:
        return files, Embeds(files).of_page(path, text)
    if suffix == ".xml":
        return files, [("", _xml(files, path, text))]
    if suffix in SCRIPTS or re.match(r"\s*(var|let|const)\s", text):
        # Its paths count from the page that loads it, and its variables may be in that page's other scripts.
        for page in _pages_naming(path):
            with suppress(PanoramaError):
                more = SiteFiles()
                found = Embeds(more).of_page(page, more.text(page))
                if any(os.path.exists(each) and each.samefile(path) for each in more.paths):
                    return more, found
        return files, Embeds(files).of_script(path, text)
    data: Any = read_json(text)
    if not is_config(data) and not is_export(data):
        raise NoTour("not a Pannellum config: it names no panorama, cubeMap or multiRes")
    # Fetched by a page above it, its paths count from there.
    folders = path.parent, *(folder for folder in path.parents[1 : ABOVE + 1] if _names(folder / "index.html", path))
    return files, [("", Pannellum(data, folders) if is_config(data) else Marzipano(data, folders))]


def _xml(files: SiteFiles, path: Path, text: str) -> Tour:
    if re.search(r"<(?:krpano|encrypted)\b|^KENC", text, re.IGNORECASE):
        return Krpano(read_document(files, path, text, (path.parent, *path.parents[1:ABOVE]), {}))
    if re.search(r"<panorama\b", text) and re.search(r"<input\b", text):
        raise PanoramaError(OTHER_TOOL.format("Pano2VR"))
    raise NoTour("XML with no tour in it; looked for krpano's")


def _pages_naming(path: Path) -> Iterator[Path]:
    """Those in its folder and a few above."""
    for folder in path.parents[: ABOVE + 1]:
        with suppress(OSError):
            pages = sorted(name for name in os.listdir(folder) if name.lower().endswith(PAGES))
            pages.sort(key=lambda name: not name.lower().startswith("index."))
            yield from (folder / name for name in pages[:_MOST_PAGES] if _names(folder / name, path))


def _names(page: Path, path: Path) -> bool:
    with suppress(PanoramaError, OSError), InputFile(page) as file:
        return os.fsencode(path.relative_to(page.parent).as_posix()).lower() in file.read(0, 1 << 20).lower()
    return False


def _named(found: Found) -> dict[str | None, Tour]:
    if len(found) == 1:
        return {None: found[0][1]}
    tours: dict[str | None, Tour] = {}
    counts = Counter[str]()
    for written, tour in found:
        name = stem = written.replace("/", "-") or "viewer"
        while name in tours:
            counts[stem] += 1
            name = f"{stem}-{counts[stem] + 1}"
        tours[name] = Prefixed(name, tour)
    return tours
