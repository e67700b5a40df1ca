"""From the paths a user gives to the items they stand for."""

import os
import re
from bisect import insort
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import VIDEO_EXTENSIONS
from viewer.core.panorama import Item
from viewer.sources.files.cube_names import named_faces
from viewer.sources.files.identify import Format, identify, is_listed
from viewer.sources.files.input_file import InputFile
from viewer.sources.files.pair_names import pair_of, paired
from viewer.sources.job import Job
from viewer.sources.tours.finding import file_items, folder_tours


def items_for(paths: Sequence[Path]) -> list[Item]:
    """Six faces are one cube, and a folder is its tours, its cube or its pictures. An empty one stands for itself."""
    if cube := _cube(paths):
        return [cube]
    return paired(
        item for path in paths for item in ((os.path.isdir(path) and _folder_items(path)) or file_items(path))
    )


def files_of(item: Item) -> list[Path]:
    """The item's own files and, for a config, the pictures that any of its scenes names."""
    with suppress(PanoramaError, OSError), InputFile(item.path) as file:
        if identify(file) is Format.CONFIG:
            from viewer.sources.tours.scenes import named_pictures

            return [item.path, *named_pictures(file)]
    return [item.path, *item.parts]


def folder_of(item: Item) -> list[Item]:
    """The pictures beside an item, with it among them whatever its name."""
    paths = [path for path in _pictures(item.path.parent, _names(item.path.parent)) if path.name != item.path.name]
    insort(paths, item.path, key=lambda path: natural_key(path.name))
    return paired(item if path == item.path else Item(path) for path in paths)


def natural_key(name: str) -> tuple[list[str | int], str]:
    """So that 2 comes before 10."""
    stem, extension = os.path.splitext(name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(re.split(r"(\d+)", stem))], extension + name


def _names(folder: Path) -> list[str]:
    try:
        with os.scandir(folder) as entries:
            names = [entry.name for entry in entries if not entry.name.startswith(".") and not _is_folder(entry)]
    except OSError:
        return []
    return sorted(names, key=natural_key)


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError:  # a loop of links
        return True


def _pictures(folder: Path, names: list[str]) -> list[Path]:
    return [folder / name for name in names if is_listed(folder / name)]


def _folder_items(folder: Path) -> list[Item]:
    names = _names(folder)
    if tours := folder_tours(folder, names):
        return tours
    pictures = _pictures(folder, names)
    cube = _cube(pictures)
    return [cube] if cube else [Item(path) for path in pictures]


def _cube(paths: Sequence[Path]) -> Item | None:
    """Six square pictures are a cube if their names say so, or else if their edges do."""
    if len(paths) != 6 or any(path.suffix.lower() in VIDEO_EXTENSIONS or pair_of(path) for path in paths):
        return None
    from viewer.sources.decoders.choose import open_decoder

    named = named_faces(paths)
    for path in paths:
        try:
            with InputFile(path) as file:
                width, height = open_decoder(file, Job()).size
        except Exception:  # opening it will report that
            continue
        if width != height:
            return None
        from viewer.sources.photos.cube_files import faces_join

        faces = named or tuple(sorted(paths, key=lambda path: natural_key(path.name)))
        return Item(faces[0], parts=faces) if named or faces_join(faces) else None
    return None
