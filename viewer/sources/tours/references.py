"""From the addresses in a tour to files on this disk."""

import binascii
import os
import re
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from unicodedata import normalize
from urllib.parse import unquote, unquote_to_bytes

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import HeldFile

# "rooms\red.jpg" is good JSON, for a name with a carriage return in it.
_UNESCAPED = str.maketrans({"\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t", "\v": "/v", "\\": "/"})
# On Windows two slashes, even percent-encoded, would reach for a network share.
_HOST = re.compile(r"(?:[a-z][a-z0-9+.-]+:)?//+[^/]*", re.IGNORECASE)
_FILE = re.compile(r"^file://(localhost)?(?=/)(/(?=[a-z]:))?", re.IGNORECASE)
_LONGEST = 4096
ABOVE = 3  # how many folders up a page, or a site's root, is looked for


class Address(NamedTuple):
    """The ways to read it and the folders it may count from, the likeliest first."""

    spellings: tuple[str, ...]
    folders: tuple[Path, ...]

    @property
    def embedded(self) -> bool:
        return self.spellings[0][:5].lower() == "data:"

    @property
    def label(self) -> str:
        return "the embedded picture" if self.embedded else self.spellings[0][:200].translate(_UNESCAPED)


class Places(NamedTuple):
    meant: list[str]
    guessed: list[str]  # for a site that was moved: the address without its first folders


def is_absolute(address: str) -> bool:
    return bool(re.match(r"[a-z][a-z0-9+.-]*:|[/\\]", address, re.IGNORECASE))


def under(base: object, address: str) -> tuple[str, ...]:
    """Pannellum only joins the two strings; a basePath that lacks its slash is given one as a second try."""
    address = address.strip()
    if not isinstance(base, str) or not base or is_absolute(address):
        return (address,)
    return base + address, f"{base}/{address}"


class Finder:
    """Lists each folder once at most, so it serves for one load and no longer."""

    def __init__(self) -> None:
        self._folders: dict[str, str] = {}  # as written, and as on the disk
        self._listings: dict[str, dict[str, str]] = {}

    def locate(self, address: Address, notes: list[str] | None = None) -> Path:
        """The first that exists; else the likeliest, so that the error can name it."""
        if address.embedded:
            return _held(address.spellings[0])
        meant, guessed = places(address)
        if found := self.first_file(meant):
            return Path(found)
        if found := self.first_file(guessed):
            if notes is not None:
                notes.append(f"took {found} for {address.label}")
            return Path(found)
        check_local(address)
        return Path(meant[0])

    def first_file(self, paths: list[str]) -> str | None:
        return next(filter(os.path.isfile, chain(paths, map(self.respelled, paths))), None)

    def respelled(self, path: str) -> str:
        """Windows ignores case and macOS how accents are encoded, so tours made there needn't match their files."""
        folder, name = os.path.split(path)
        if not name or os.path.exists(path) or path.count(os.sep) > 100:
            return path
        if folder not in self._folders:
            self._folders[folder] = self.respelled(folder)
        folder = self._folders[folder]
        if folder not in self._listings:
            names = []
            with suppress(OSError, ValueError):
                names = os.listdir(folder)
            self._listings[folder] = {_folded(each): each for each in names} | {each: each for each in names}
        listing = self._listings[folder]
        return os.path.join(folder, listing.get(name) or listing.get(_folded(name), name))


def places(address: Address) -> Places:
    """Where on this disk it may be."""
    meant: list[tuple[Path, str]] = []
    guessed: list[tuple[Path, str]] = []
    for name in _names(address):
        host = _HOST.match(name)
        parts = [part for part in name[host.end() if host else 0 :].split("/") if part]
        for folder in address.folders:
            # An address from a site's root could start at any folder above the page.
            if host:
                above = folder.parents[:ABOVE] if len(parts) > 1 else ()
            else:
                above = folder.parents[:] if name.startswith("/") else ()
            meant += [(root, "/".join(parts)) for root in (folder, *above)]
            if is_absolute(name):
                guessed += [(folder, "/".join(parts[-kept:])) for kept in range(min(len(parts) - 1, 8), 0, -1)]
    joined = ([os.path.normpath(os.path.join(*pair)) for pair in dict.fromkeys(pairs)] for pairs in (meant, guessed))
    return Places(*joined)


def check_local(address: Address) -> None:
    """For one that was not found: say so if it never was on a disk."""
    if any(map(_HOST.match, _names(address))):
        raise PanoramaError(
            f"{address.label[:120]} is remote, and Equiview makes no network requests; "
            "download it and name the local file"
        )
    if address.spellings[0][:5].lower() == "blob:":
        raise PanoramaError("a blob: address lasts only as long as its page; save the picture and name the file")


def _names(address: Address) -> list[str]:
    names = []
    for spelling in address.spellings:
        plain = spelling[:_LONGEST].translate(_UNESCAPED)
        plain = _FILE.sub("", plain)
        names += [
            unquote(plain.partition("#")[0].partition("?")[0], errors="surrogateescape").replace("\\", "/"),
            plain,
        ]
    return list(dict.fromkeys(names))


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _held(address: str) -> Path:
    kind, _, body = address.partition(",")
    file = HeldFile("embedded")
    try:
        file.data = unquote_to_bytes(body)
        if kind.lower().endswith(";base64"):
            file.data = binascii.a2b_base64(file.data + b"==")
    except ValueError:
        raise PanoramaError("the embedded picture is damaged") from None
    return file
