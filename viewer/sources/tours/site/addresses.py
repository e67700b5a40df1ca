"""The addresses that a tour writes, and the paths that each may stand for. Nothing here looks at the disk."""

import binascii
import os
import re
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, unquote_to_bytes

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InMemoryPath
from viewer.sources.tours.site.folder import FOLDERS_UP

LONGEST_ADDRESS = 4096  # characters that are looked at; no system has longer paths
_LONGEST_LABEL = 200
_MOST_GUESSED_PARTS = 8  # of the end of a moved site's address
# "rooms\red.jpg" is good JSON, for a name with a carriage return in it. This undoes such escapes, to give a path.
_BACKSLASHES = str.maketrans({"\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t", "\v": "/v", "\\": "/"})
# On Windows two slashes, even percent-encoded, would reach for a network share.
_HOST = re.compile(r"(?:[a-z][a-z0-9+.-]+:)?//+[^/]*", re.IGNORECASE)
_FILE_SCHEME = re.compile(r"^file://(localhost)?(?=/)(/(?=[a-z]:))?", re.IGNORECASE)

Folders = tuple[Path, ...]


class Address(NamedTuple):
    """A tour's name for a file: the ways to read it and the folders that it may count from, the likeliest first."""

    spellings: tuple[str, ...]
    folders: Folders

    @property
    def embedded(self) -> bool:
        """Whether it is a data: address, which holds the file itself."""
        return self.spellings[0][:5].lower() == "data:"

    @property
    def label(self) -> str:
        """What a message calls it."""
        if self.embedded:
            return "the embedded picture"
        return self.spellings[0][:_LONGEST_LABEL].translate(_BACKSLASHES)


class CandidatePaths(NamedTuple):
    """The paths at which an address's file may be, the likeliest first."""

    meant: list[str]
    guessed: list[str]  # for a site that was moved: the address without its first folders


def is_absolute(address: str) -> bool:
    return bool(re.match(r"[a-z][a-z0-9+.-]*:|[/\\]", address, re.IGNORECASE))


def candidate_paths(address: Address) -> CandidatePaths:
    """Return where on this disk an address may lead. At least one path is meant."""
    meant: list[tuple[Path, str]] = []
    guessed: list[tuple[Path, str]] = []
    for name in _decoded_spellings(address):
        host = _HOST.match(name)
        without_host = name[host.end() :] if host else name
        parts = [part for part in without_host.split("/") if part]
        for folder in address.folders:
            # An address that starts at a site's root could start at a folder above the page.
            starts = [folder]
            if host and len(parts) > 1:
                starts += folder.parents[:FOLDERS_UP]
            elif not host and name.startswith("/"):
                starts += folder.parents
            meant += [(start, "/".join(parts)) for start in starts]
            if is_absolute(name):
                most = min(len(parts) - 1, _MOST_GUESSED_PARTS)
                guessed += [(folder, "/".join(parts[-kept:])) for kept in range(most, 0, -1)]
    return CandidatePaths(_joined(meant), _joined(guessed))


def check_local(address: Address) -> None:
    """Raise the reason why an address was not found, if it is that the file never was on a disk."""
    if any(_HOST.match(name) for name in _decoded_spellings(address)):
        raise PanoramaError(
            f"{address.label[:120]} is remote, and Equiview makes no network requests; "
            "download it and name the local file"
        )
    if address.spellings[0][:5].lower() == "blob:":
        raise PanoramaError("a blob: address lasts only as long as its page; save the picture and name the file")


def embedded_file(address: Address) -> Path:
    """Decode a data: address to a file in memory."""
    kind, _, body = address.spellings[0].partition(",")
    file = InMemoryPath("embedded")
    try:
        file.data = unquote_to_bytes(body)
        if kind.lower().endswith(";base64"):
            file.data = binascii.a2b_base64(file.data + b"==")  # its own padding is often left off
    except ValueError:
        raise PanoramaError("the embedded picture is damaged") from None
    return file


def _decoded_spellings(address: Address) -> list[str]:
    """Return each spelling as a web server would read it, and then as a plain file name."""
    names = []
    for spelling in address.spellings:
        plain = _FILE_SCHEME.sub("", spelling[:LONGEST_ADDRESS].translate(_BACKSLASHES))
        without_query = plain.partition("#")[0].partition("?")[0]
        names += [unquote(without_query, errors="surrogateescape").replace("\\", "/"), plain]
    return list(dict.fromkeys(names))


def _joined(pairs: list[tuple[Path, str]]) -> list[str]:
    return [os.path.normpath(os.path.join(folder, name)) for folder, name in dict.fromkeys(pairs)]
