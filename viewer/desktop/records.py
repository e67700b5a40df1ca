"""Small JSON files that carry a version, and are never lost to damage or to an older release."""

import json
import os
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from viewer.desktop.files import retry_while_in_use, write_atomically

VERSION = 1

Record = dict[str, Any]
_T = TypeVar("_T")


class _NewerFormatError(Exception):
    """A record has a higher version than this release knows."""


class Records:
    """Reads and writes the JSON files in one folder.

    It is safe to use from any thread. It never raises: problems wait in `take_notes`.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._lock = threading.Lock()
        self._notes: list[str] = []
        self._noted: set[str] = set()  # each problem is told only once

    def read(self, name: str, parse: Callable[[Record], _T]) -> _T | None:
        """Return what `parse` makes of a record, or None if it is missing or can't be used.

        `parse` raises ValueError for a record that makes no sense, which is then set aside as damaged.
        """
        file = self.folder / name
        try:
            return self._load(file, parse)
        except _NewerFormatError:
            self._note(f"{file}: written by a newer Equiview, so it is neither used nor changed")
        except OSError as error:
            self._note(f"{file}: cannot read what was remembered ({error.strerror})")
        return None

    def write(self, name: str, parse: Callable[[Record], object], record: Record | None, quiet: bool = False) -> bool:
        """Store a record, or remove it if `record` is None. Return whether that was done.

        `parse` checks both the old record and the new. With `quiet`, a failure makes no note; use that for a change
        that the user didn't ask for.
        """
        file = self.folder / name
        try:
            self._load(file, parse)  # whatever is there must be understood, or out of the way, before it is replaced
            if record is None:
                file.unlink(missing_ok=True)
            else:
                parse(record)
                write_atomically(file, json.dumps({"version": VERSION, **record}).encode("ascii") + b"\n")
            return True
        except _NewerFormatError:
            problem = f"{file}: written by a newer Equiview, so this change is not remembered"
        except OSError as error:
            problem = f"{self.folder}: cannot remember changes ({error.strerror})"
        except ValueError as error:
            problem = f"This change is not remembered: {error}"
        if not quiet:
            self._note(problem)
        return False

    def take_notes(self) -> list[str]:
        """Return the problems that have not been shown yet, a line each."""
        with self._lock:
            notes = self._notes
            self._notes = []
        return notes

    def _load(self, file: Path, parse: Callable[[Record], _T]) -> _T | None:
        """Read and parse a file. Return None if it is missing, or was damaged and has now been set aside."""
        try:
            return parse(_decode(retry_while_in_use(file.read_bytes)))
        except FileNotFoundError:
            return None
        except (ValueError, RecursionError):
            self._set_aside(file)
            return None

    def _set_aside(self, file: Path) -> None:
        """Rename a damaged file, so that it is out of the way and yet not lost."""
        aside = file.with_name(f"{file.name}.damaged-{os.urandom(4).hex()}")
        try:
            file.rename(aside)
        except FileNotFoundError:  # another window was quicker
            return
        self._note(f"{file}: damaged, and set aside as {aside.name}")

    def _note(self, text: str) -> None:
        line = " ".join(text.splitlines())
        with self._lock:
            if line not in self._noted:
                self._noted.add(line)
                self._notes.append(line)


def _decode(content: bytes) -> Record:
    """Parse a record's JSON, and check its version."""
    record = json.loads(content)
    if not isinstance(record, dict) or type(record.get("version")) is not int or record["version"] < 1:
        raise ValueError("no version")
    if record["version"] > VERSION:
        raise _NewerFormatError
    return record
