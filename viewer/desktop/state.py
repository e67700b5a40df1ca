"""What is remembered between runs. The format is described in docs/corrections.md, and must stay readable for good.

Each fact has a small file of its own. So a look-up costs the same however much is stored, two windows need no lock
between them, and damage to one file loses one fact.
"""

import os
import threading
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from viewer.desktop.fingerprint import fingerprint, is_another, taken
from viewer.desktop.folders import state_folder
from viewer.desktop.records import Record, Records

_LONGEST_WINDOW_SIDE = 32767  # X11's limit
_MOST_COPIES = 20


class Correction(NamedTuple):
    """What the user has overruled in a photo. The pose is pitch and roll, in degrees."""

    pose: tuple[float, float] | None = None
    layout: str | None = None
    field: float | None = None  # a fisheye lens's


class _Entry(NamedTuple):
    """What is stored under a path."""

    correction: Correction
    content: str | None
    taken: str | None


_Copies = dict[str, Correction]  # of one content, by path; the last corrected comes last


class StateStore:
    """Safe to use from any thread. It never raises: problems wait in `take_notes`."""

    def __init__(self, folder: Path | None = None) -> None:
        self._records = Records(folder or state_folder())
        self._lock = threading.Lock()  # a look-up may store what it found, and mustn't undo a newer change

    def window_size(self) -> tuple[int, int] | None:
        return self._records.read("window.json", _parse_size)

    def set_window_size(self, size: tuple[int, int] | None) -> None:
        """None forgets. A size no window could open at, as a minimised one reports, is ignored."""
        if size is None:
            self._records.write("window.json", _parse_size, None)
        elif all(1 <= side <= _LONGEST_WINDOW_SIDE for side in size):
            self._records.write("window.json", _parse_size, {"size": [int(side) for side in size]})

    def correction(self, path: Path, scene: str | None = None) -> Correction:
        if not os.path.isdir(self._records.folder / "corrections"):
            return Correction()
        content = fingerprint(path) if scene is None else None
        with self._lock:
            return self._find(_identity(path), scene, content)

    def set_correction(self, path: Path, correction: Correction, scene: str | None = None) -> bool:
        """An empty correction forgets. Returns whether it was stored."""
        file, content = _identity(path), fingerprint(path) if scene is None else None
        with self._lock:
            self._find(file, scene, content)  # so that a path it has moved from keeps nothing stale
            return self._store(file, scene, content, correction)

    def upgrade(self) -> None:
        """Give a fingerprint to each correction that was stored without one. It reads them all, so use a worker."""
        with suppress(OSError):
            for found in (self._records.folder / "corrections").glob("*.json"):
                if file := self._records.read(f"corrections/{found.name}", _parse_unfingerprinted):
                    self.correction(Path(file))

    def take_notes(self) -> list[str]:
        """Problems not yet shown, a line each."""
        return self._records.take_notes()

    def _find(self, file: str, scene: str | None, content: str | None) -> Correction:
        """What a photo inherits becomes its own, so that it lasts through an edit or another move."""
        own = self._entry(file, scene)
        if not content or (own and own.content == content):
            return own.correction if own else Correction()
        copies = self._copies(content)
        if own and not (own.content and (copies or is_another(Path(file), own.taken))):
            self._store(file, scene, content, own.correction, quiet=True)
            return own.correction
        if not copies or (file in copies and not own):  # a release that knew only paths has forgotten it
            return Correction()
        gone = [other for other in copies if fingerprint(Path(other)) != content]
        source = file if file in copies else (gone or list(copies))[-1]
        self._store(file, scene, content, copies[source], quiet=True, moved_from=source if source in gone else None)
        return copies[source]

    def _store(
        self,
        file: str,
        scene: str | None,
        content: str | None,
        correction: Correction,
        quiet: bool = False,
        moved_from: str | None = None,
    ) -> bool:
        record: Record = {"file": file, "scene": scene, **correction._asdict()}
        if not content:
            return self._records.write(_name(file, scene), _parse_entry, record if _any(correction) else None, quiet)
        copies = {other: kept for other, kept in self._copies(content).items() if other not in (file, moved_from)}
        copies[file] = correction
        # While another copy is corrected, an empty record has to say that this one is not.
        needed = any(map(_any, copies.values()))
        record |= {"content": content, "taken": taken(Path(file))}
        if not self._records.write(_name(file, scene), _parse_entry, record if needed else None, quiet):
            return False
        listed = [{"file": other, **kept._asdict()} for other, kept in copies.items()][-_MOST_COPIES:]
        self._records.write(_content_name(content), _parse_copies, {"copies": listed} if needed else None, quiet)
        stale = [] if needed else list(copies)
        if moved_from and os.path.isdir(os.path.dirname(moved_from)):  # or else its card may only be unplugged
            stale.append(moved_from)
        for other in stale:
            if (entry := self._entry(other, None)) and entry.content == content:
                self._records.write(_name(other, None), _parse_entry, None, quiet=True)
        return True

    def _entry(self, file: str, scene: str | None) -> _Entry | None:
        return self._records.read(_name(file, scene), _parse_entry)

    def _copies(self, content: str) -> _Copies:
        return self._records.read(_content_name(content), _parse_copies) or {}


def _any(correction: Correction) -> bool:
    return correction != Correction()


def _identity(path: Path) -> str:
    """One name for a photo, by whichever link or relative path it was reached."""
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):  # the working folder is gone, or no file can have this name
        return str(path)


def _name(file: str, scene: str | None) -> str:
    import hashlib

    key = os.fsencode(file)
    if scene is not None:
        key += b"\0" + scene.encode("utf-8", "surrogatepass")
    return f"corrections/{hashlib.sha256(key).hexdigest()}.json"


def _content_name(content: str) -> str:
    return f"contents/{content}.json"


def _parse_size(record: Record) -> tuple[int, int]:
    match record.get("size"):
        case [int(width), int(height)] if min(width, height) >= 1 and max(width, height) <= _LONGEST_WINDOW_SIDE:
            return width, height
    raise ValueError("not a window's size")


def _parse_correction(record: Record) -> Correction:
    layout, field = record.get("layout"), record.get("field")
    if layout is not None and not isinstance(layout, str):
        raise ValueError("not a layout")
    if field is not None and not (isinstance(field, int | float) and 0 < field <= 360):
        raise ValueError("not a lens's field")
    match record.get("pose"):
        case None:
            return Correction(None, layout, field)
        case [int() | float() as pitch, int() | float() as roll] if abs(pitch) < 1e9 and abs(roll) < 1e9:  # no NaN
            return Correction((float(pitch), float(roll)), layout, field)
    raise ValueError("not a pose")


def _parse_entry(record: Record) -> _Entry:
    match record:
        case {"content": str(content), "taken": str() | None as date}:
            return _Entry(_parse_correction(record), content, date)
        case _:
            return _Entry(_parse_correction(record), None, None)


def _parse_unfingerprinted(record: Record) -> str | None:
    file = record.get("file")
    return file if isinstance(file, str) and record.get("scene") is None and "content" not in record else None


def _parse_copies(record: Record) -> _Copies:
    copies = record.get("copies")
    if isinstance(copies, list) and all(isinstance(each, dict) and type(each.get("file")) is str for each in copies):
        return {each["file"]: _parse_correction(each) for each in copies}
    raise ValueError("not a list of copies")
