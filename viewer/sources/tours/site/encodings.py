"""Decodes a site's files, in whatever encoding they were saved."""

import json
import re
from contextlib import suppress

_DECLARATION = re.compile(rb"""<(?:meta[^<>]*?charset|\?xml[^<>]*?encoding)\s*=\s*["']?([\w-]+)""", re.IGNORECASE)
_DECLARED_WITHIN = 4096  # bytes from the start
# The names that are accepted, since Python also has codecs that are no character sets.
_CHARSET = re.compile(r"(iso-?8859|latin|windows|cp|gb|big5|shift|euc|koi8)[\w-]*", re.IGNORECASE)
# Browsers take these names for their larger successors.
_SUCCESSORS = {"iso-8859-1": "cp1252", "latin1": "cp1252", "gb2312": "gb18030", "shift_jis": "cp932"}
# From the surrogates that stand for bytes which aren't UTF-8, to those bytes' letters in Windows-1252.
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def declared_charset(data: bytes) -> str:
    """Return the character set that a page or an XML file declares, or an empty string."""
    declaration = _DECLARATION.search(data, 0, _DECLARED_WITHIN)
    return declaration[1].decode() if declaration else ""


def decoded(data: bytes, declared: str = "") -> tuple[str, list[str]]:
    """Return a file's text with plain line ends, and a note if decoding it took a guess.

    What is valid UTF-8 is read as that, whatever is declared.
    """
    text, notes = _decoded(data, declared)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), notes


def _decoded(data: bytes, declared: str) -> tuple[str, list[str]]:
    encoding = json.detect_encoding(data)
    with suppress(UnicodeError):
        return data.decode(encoding), []
    if not encoding.startswith("utf-8"):
        return data.decode(encoding, "replace"), [f"some of its {encoding[:6].upper()} text is damaged"]
    if _CHARSET.fullmatch(declared):
        with suppress(UnicodeError, LookupError):
            return data.decode(_SUCCESSORS.get(declared.lower(), declared)), []
    # Byte by byte, so that one letter pasted from Notepad's "ANSI" leaves the rest as it is.
    text = data.decode("utf-8", "surrogateescape")
    stray = re.search("[\udc80-\udcff]", text)
    line = text.count("\n", 0, stray.start() if stray else 0) + 1
    return text.translate(_STRAY_BYTES), [f"line {line} is not UTF-8; guessed the Windows-1252 encoding for such bytes"]
