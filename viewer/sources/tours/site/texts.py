"""Reads a tour's pages, scripts, configs and includes, and decides which of them may be read at all."""

import logging
import zlib
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources.files.identify import SCRIPTS
from viewer.sources.limits import MAX_CONFIG_BYTES
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.site.addresses import Address
from viewer.sources.tours.site.encodings import declared_charset, decoded
from viewer.sources.tours.site.finder import Finder
from viewer.sources.tours.site.folder import FOLDERS_UP, SiteFolder

log = logging.getLogger(__name__)

OUTSIDE = "outside the folder that was opened"
MOST_NOTES_OF_A_KIND = 3
# Chrome adds .download to the scripts of a page that it saves.
_SCRIPT_ENDINGS = (*SCRIPTS, ".js.download")
_STEPS_PER_FILE = 300  # to check where a file is, and to open it


class RefusedFile(PanoramaError):
    """The error for a file that a tour names and may not read."""


class SiteTexts:
    """The text files of one reading of a tour. All of a tour's text comes through here.

    It records whether any came from outside the folder that was opened, and whether any has changed since. With
    `inside_only` it reads nothing from outside, which is how `links` learns which links are the folder's own.
    """

    def __init__(self, folder: SiteFolder, budget: Budget, *, inside_only: bool = False) -> None:
        self.folder = folder
        self.budget = budget
        self.inside_only = inside_only
        self.finder = Finder(folder, budget)
        self.notes: list[str] = []
        self.has_read_outside = False
        self._outside_names: list[str] = []  # of the files from outside that the user is told about
        self._refusals: list[str] = []
        self._charset = ""  # the latest that was declared, since a page's goes for its scripts too
        self._stamps: dict[Path, object] = {}
        self._checksums: dict[Path, int] = {}  # of the files that are too new for their stamps to be trusted

    @property
    def paths(self) -> list[Path]:
        """The files that were read or looked for."""
        return list(self._stamps)

    def anew(self) -> "SiteTexts":
        """Return another reading of the same site, under the same rules and budget."""
        return SiteTexts(self.folder, self.budget, inside_only=self.inside_only)

    def take_over(self, other: "SiteTexts") -> None:
        """Add the files of a reading that `anew` began to this one, and take its notes in place of this one's."""
        self.notes = other.notes
        self.has_read_outside = self.has_read_outside or other.has_read_outside
        self._outside_names += other._outside_names
        self._refusals += other._refusals
        self._stamps.update(other._stamps)
        self._checksums.update(other._checksums)

    def all_notes(self) -> tuple[str, ...]:
        """Return the readers' notes, then those on the files that were refused or came from outside."""
        notes = self.notes + list(dict.fromkeys(self._refusals))[:MOST_NOTES_OF_A_KIND]
        if names := list(dict.fromkeys(self._outside_names)):
            listed = ", ".join(names[:MOST_NOTES_OF_A_KIND])
            if len(names) > MOST_NOTES_OF_A_KIND:
                listed += f" and {len(names) - MOST_NOTES_OF_A_KIND} more"
            notes.append(f"read {listed} from {OUTSIDE}")
        return tuple(dict.fromkeys(notes))

    def read_first(self, path: Path) -> str:
        """Return the text of the file that a tour starts from. It may be hidden, if the user chose it by name."""
        is_link = self.folder.real_path(path) != self.folder.real_path(path.parent) / path.name
        if is_link and path.suffix.lower() in SCRIPTS and (reason := self._reason_to_refuse(path, as_script=True)):
            raise RefusedFile(reason)
        text, notes = self._read(path, path.name)
        self.notes += notes
        return text

    def read_page_found_nearby(self, path: Path) -> str:
        """Return the text of a page that neither the user nor the tour named."""
        if reason := self._reason_to_refuse(path, as_script=False):
            raise RefusedFile(reason)
        text, notes = self._read(path, path.name)
        self.notes += notes
        return text

    def follow(self, address: Address, *, as_script: bool = False, quietly: bool = False) -> tuple[Path, str]:
        """Return the path and the text of a file that the tour names. If `quietly`, no note says where it was."""
        if address.embedded:
            raise PanoramaError("a data: address is read only as a picture")
        path = self.finder.locate(address)
        self.budget.spend(_STEPS_PER_FILE)
        if self.folder.is_file(path) and (reason := self._reason_to_refuse(path, as_script)):
            log.info("not reading %s: %s", path, reason)
            if not quietly:
                self._refusals.append(f"left out {address.label}: {reason}")
            raise RefusedFile(f"{address.label}: {reason}")
        try:
            text, notes = self._read(path, None if quietly else address.label)
        except PanoramaError as error:
            raise PanoramaError(f"{address.label}: {error}") from None
        self.notes += [f"{path.name}: {note}" for note in notes]
        return path, text

    def unchanged(self) -> bool:
        """Whether every file is still as it was read, and every missing one is still missing."""
        if any(self.folder.stamp(path) != before for path, before in self._stamps.items()):
            return False
        try:
            return all(self._checksum(path) == before for path, before in self._checksums.items())
        except PanoramaError:
            return False

    def _reason_to_refuse(self, path: Path, as_script: bool) -> str | None:
        """Return why a file that the tour names may not be read, or None if it may."""
        real = self.folder.real_path(path)
        self.budget.spend(len(path.parts) ** 2 + len(real.parts) ** 2)  # every folder on the way is looked up
        if as_script and not all(name.lower().endswith(_SCRIPT_ENDINGS) for name in (path.name, real.name)):
            return "only .js and .mjs files are read as scripts"
        if self.folder.is_hidden(path):
            return "hidden files and folders are not read"
        if not self.folder.is_under_root(path):
            return f"it is more than {FOLDERS_UP} folders above the one that was opened"
        return None

    def _read(self, path: Path, name_in_note: str | None) -> tuple[str, list[str]]:
        """Return a file's text, and the notes on its encoding."""
        self._stamps[path] = self.folder.stamp(path)
        is_outside = not self.folder.is_inside(path)
        if is_outside and self.inside_only:
            raise PanoramaError(f"it is {OUTSIDE}")
        with self.folder.open(path) as file:
            if file.length > MAX_CONFIG_BYTES:
                raise PanoramaError(f"too large for a config: the limit is {MAX_CONFIG_BYTES >> 20} MB")
            self.budget.admit_file(self.folder.real_path(path), file.length)
            data = file.read()
        if is_outside:
            self.has_read_outside = True
            if name_in_note:
                self._outside_names.append(name_in_note)
        if self.folder.was_just_saved(path):
            self._checksums[path] = zlib.crc32(data)
        self._charset = declared_charset(data) or self._charset
        return decoded(data, self._charset)

    def _checksum(self, path: Path) -> int:
        with self.folder.open(path) as file:
            return zlib.crc32(file.read())
