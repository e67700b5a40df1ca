"""The files that a tour is read from: their text, in whatever encoding, and whether they have changed since."""

import json
import os
import re
import time
import zlib
from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile, stamp
from viewer.sources.limits import MAX_CONFIG_BYTES
from viewer.sources.tours.references import Address, Finder

_MOST_BYTES = 4 * MAX_CONFIG_BYTES
_TICK = 3.0  # seconds; some disks keep times so coarsely that two saves get the same one
_DECLARED = re.compile(rb"""<(?:meta[^<>]*?charset|\?xml[^<>]*?encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
# Python also has codecs that are no character sets.
_CHARSET = re.compile(r"(iso-?8859|latin|windows|cp|gb|big5|shift|euc|koi8)[\w-]*", re.IGNORECASE)
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


class SiteFiles:
    def __init__(self) -> None:
        self.finder = Finder()
        self.notes: list[str] = []
        self._room, self._charset = _MOST_BYTES, ""
        self._stamps: dict[Path, object] = {}
        self._sums: dict[Path, int] = {}  # of those too fresh for their stamps to be trusted

    @property
    def paths(self) -> list[Path]:
        return list(self._stamps)

    def text(self, path: Path) -> str:
        first, self._stamps[path] = not self._stamps, _stamp(path)
        with InputFile(path) as file:
            if file.length > MAX_CONFIG_BYTES:
                raise PanoramaError(f"too large for a config: the limit is {MAX_CONFIG_BYTES >> 20} MB")
            if file.length > self._room:
                raise PanoramaError(f"the limit for a tour's scripts and includes together is {_MOST_BYTES >> 20} MB")
            self._room -= file.length
            data = file.read()
        if abs(time.time() - os.path.getmtime(path)) < _TICK:
            self._sums[path] = zlib.crc32(data)
        if declared := _DECLARED.search(data, 0, 4096):
            self._charset = declared[1].decode()  # a page's goes for its scripts too
        text, notes = decoded(data, self._charset)
        self.notes += notes if first else [f"{path.name}: {note}" for note in notes]
        return text

    def follow(self, address: Address) -> tuple[Path, str]:
        path = self.finder.locate(address)
        try:
            return path, self.text(path)
        except PanoramaError as error:
            raise PanoramaError(f"{address.label}: {error}") from None

    def unchanged(self) -> bool:
        try:
            return all(_stamp(path) == before for path, before in self._stamps.items()) and all(
                zlib.crc32(path.read_bytes()) == before for path, before in self._sums.items()
            )
        except OSError:
            return False


def _stamp(path: Path) -> object:
    return stamp(path) if os.path.exists(path) else None


def decoded(data: bytes, declared: str = "") -> tuple[str, list[str]]:
    """With plain line ends; and a note, if it took a guess. What is valid UTF-8 is that, whatever is declared."""
    text, notes = _decoded(data, declared)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), notes


def _decoded(data: bytes, declared: str) -> tuple[str, list[str]]:
    encoding = json.detect_encoding(data)
    with suppress(UnicodeError):
        return data.decode(encoding), []
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, "replace"), [f"some of its {encoding[:6].upper()} text is damaged"]
    if _CHARSET.fullmatch(declared):
        # Browsers take these names for their larger successors.
        names = {"iso-8859-1": "cp1252", "latin1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}
        with suppress(UnicodeError, LookupError):
            return data.decode(names.get(declared.lower(), declared)), []
    # Byte by byte, so that one letter pasted from Notepad's "ANSI" leaves the rest as it is.
    text = data.decode("utf-8", "surrogateescape")
    stray = re.search("[\udc80-\udcff]", text)
    line = text.count("\n", 0, stray.start() if stray else 0) + 1
    return text.translate(_STRAY_BYTES), [f"line {line} is not UTF-8; guessed the Windows-1252 encoding for such bytes"]
