"""The place that a site's files come from. The tour readers reach the disk only through this module."""

import os
import stat
import time
from pathlib import Path

from viewer.sources.files.input_file import InputFile, stamp

FOLDERS_UP = 3  # how far above the folder that was opened a site's root may be
_CLOCK_TICK = 3.0  # seconds; some disks keep times so coarsely that two saves get the same one


class SiteFolder:
    """The files in and around the folder that was opened.

    That folder holds the text that links may be made of. The site's root is a few folders above it, and no text is read
    from beyond the root. Both are judged by where a file really is, so no spelling of an address and no symbolic link
    changes the answer. The questions about a path accept any text that a tour may write, and never raise.
    """

    def __init__(self, opened: Path) -> None:
        self._opened = Path(os.path.abspath(opened))
        self._real_opened = self.real_path(opened)
        # If the way to the folder leads through a symbolic link, there are two ways up from it.
        self._roots = (self.real_path(_root_above(self._opened)), _root_above(self._real_opened))

    def is_inside(self, path: Path) -> bool:
        """Whether a file lies in or below the folder that was opened."""
        real = _resolved(path)
        return real is not None and real.is_relative_to(self._real_opened)

    def is_under_root(self, path: Path) -> bool:
        real = _resolved(path)
        return real is not None and any(real.is_relative_to(root) for root in self._roots)

    def is_hidden(self, path: Path) -> bool:
        """Whether a file, or a folder on the way to it, is hidden. Folders above the opened one don't count."""
        as_written = Path(os.path.abspath(path))
        return _is_hidden_from(self._opened, as_written) or _is_hidden_from(self._real_opened, self.real_path(path))

    def real_path(self, path: str | Path) -> Path:
        """Return where a file really is, or the path as it is if that can't be told."""
        return _resolved(path) or Path(os.path.abspath(path))

    def exists(self, path: str | Path) -> bool:
        return os.path.exists(path)

    def is_file(self, path: str | Path) -> bool:
        return os.path.isfile(path)

    def is_folder(self, path: str | Path) -> bool:
        return os.path.isdir(path)

    def names_in(self, folder: str | Path) -> list[str]:
        try:
            return os.listdir(folder)
        except (OSError, ValueError):
            return []

    def open(self, path: Path) -> InputFile:
        return InputFile(path)

    def stamp(self, path: Path) -> object:
        """Return a value that changes when the file does, or None if there is no such file."""
        return stamp(path) if os.path.exists(path) else None

    def was_just_saved(self, path: Path) -> bool:
        """Whether the file is so new that saving it again might leave its stamp as it is."""
        try:
            return abs(time.time() - os.path.getmtime(path)) < _CLOCK_TICK
        except OSError:
            return True


def _resolved(path: str | Path) -> Path | None:
    """Return a path with every symbolic link followed, or None if the file is missing or that can't be done."""
    if not os.path.exists(path):  # which also rules out loops, and characters that no path may have
        return None
    try:
        # Unless it is strict, realpath leaves the links unfollowed once a path grows too long. Windows follows links by
        # itself, and there a strict one fails on some kinds of drive.
        return Path(os.path.realpath(path, strict=os.name != "nt"))
    except OSError:
        return None


def _root_above(folder: Path) -> Path:
    return (folder, *folder.parents[:FOLDERS_UP])[-1]


def _is_hidden_from(start: Path, path: Path) -> bool:
    """Whether `path`, or any folder above it that doesn't also hold `start`, is hidden."""
    for part in (path, *path.parents):
        if start.is_relative_to(part):
            break
        if part.name.startswith(".") or _is_marked_hidden(part):
            return True
    return False


def _is_marked_hidden(path: Path) -> bool:
    """Whether Windows or macOS hides a file, which they can do whatever its name."""
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return False
    on_windows = getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
    on_macos = getattr(status, "st_flags", 0) & stat.UF_HIDDEN
    return bool(on_windows or on_macos)
