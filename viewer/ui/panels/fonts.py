"""Finds the system's fonts: a main one, and a fallback for each character that it lacks.

Linux is asked through fontconfig. Elsewhere, the font folders are searched for files of known names.
"""

import os
import subprocess
import sys
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path

from PIL import ImageFont

Face = tuple[str, int]  # a file, and an index into it
Font = ImageFont.FreeTypeFont

_BUILT_IN: Face = ("", 0)  # Pillow's own font
_FAMILIES = "Inter,Adwaita Sans,Cantarell,Ubuntu,Noto Sans,sans-serif"
_FONTCONFIG_TIMEOUT_SECONDS = 5
# The files to look for where there is no fontconfig.
_REGULAR_FILES = ("segoeui.ttf", "SFNS.ttf", "Helvetica.ttc", "NotoSans-Regular.ttf", "DejaVuSans.ttf")
_BOLD_FILES = ("seguisb.ttf", "Arial Bold.ttf", "NotoSans-Bold.ttf", "DejaVuSans-Bold.ttf")
_WIDE_COVERAGE_FILES = (
    "msyh.ttc",
    "YuGothR.ttc",
    "malgun.ttf",
    "Nirmala.ttf",
    "LeelawUI.ttf",
    "seguisym.ttf",
    "Arial Unicode.ttf",
)
# Marks, joiners and spaces keep the font of what they follow, or shaping and direction would break.
_FOLLOWING_CATEGORIES = ("Mn", "Mc", "Me", "Cf", "Zs")
_IN_NO_FONT = "\U0010fffd"  # the last private-use character
_PROBE_SIZE = 16

_fallbacks: list[Face] = []  # those that have been of use, which are tried before any search


def font_runs(text: str, size: int, bold: bool) -> list[tuple[str, Font]]:
    """Split text into runs, each with a font that has its characters."""
    runs: list[tuple[str, Face]] = []
    for character in text:
        if runs and unicodedata.category(character) in _FOLLOWING_CATEGORIES and _has_glyph(runs[-1][1], character):
            face = runs[-1][1]
        else:
            face = _face_for(character, bold)
        if runs and runs[-1][1] == face:
            runs[-1] = runs[-1][0] + character, face
        else:
            runs.append((character, face))

    # Spaces at the end of a right-to-left run would be drawn on its far side, so they become a run of their own.
    pieces = []
    for run, face in runs:
        words = run.rstrip(" ")
        spaces = run[len(words) :]
        pieces += [(piece, _font(face, size)) for piece in (words, spaces) if piece]
    return pieces


@lru_cache(maxsize=4096)
def _face_for(character: str, bold: bool) -> Face:
    """Return a face that has the character, or the main one if none has."""
    main = _main_face(bold)
    if character.isascii():
        return main
    for face in (main, *_fallbacks):
        if _has_glyph(face, character):
            return face
    for face in _candidates(character):
        if _has_glyph(face, character):
            _fallbacks.append(face)
            return face
    return main


@cache
def _main_face(bold: bool) -> Face:
    if matched := _fontconfig(_FAMILIES + (":bold" if bold else "")):
        return matched if _has_glyph(matched, "a") else _BUILT_IN
    names = _BOLD_FILES + _REGULAR_FILES if bold else _REGULAR_FILES
    for name in names:
        if name in _installed() and _has_glyph(face := (_installed()[name], 0), "a"):
            return face
    return _BUILT_IN


def _candidates(character: str) -> Iterator[Face]:
    """Yield the faces that may have a character, the likeliest first."""
    if matched := _fontconfig(f"sans-serif:color=false:charset={ord(character):x}"):
        yield matched
    else:
        for name in sorted(_installed(), key=lambda name: name not in _WIDE_COVERAGE_FILES):
            yield _installed()[name], 0


def _fontconfig(pattern: str) -> Face | None:
    """Return fontconfig's best match for a pattern, or None where there is no fontconfig."""
    if sys.platform != "linux":
        return None
    command = ["fc-match", "--format=%{index} %{file}", pattern]
    try:
        found = subprocess.run(command, capture_output=True, timeout=_FONTCONFIG_TIMEOUT_SECONDS)
        index, file = found.stdout.split(b" ", 1)
        return os.fsdecode(file), int(index)
    except (OSError, ValueError, subprocess.TimeoutExpired):
        return None


@cache
def _installed() -> dict[str, str]:
    """Return the path of every font file in the usual folders of any system, by its name."""
    folders = [
        Path(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
        *(Path(root, "Library/Fonts") for root in ("/System", "/", Path.home())),
        Path("/usr/share/fonts"),
    ]
    return {path.name: str(path) for folder in folders if folder.is_dir() for path in folder.rglob("*.[ot]t[fc]")}


@lru_cache(maxsize=4096)
def _has_glyph(face: Face, character: str) -> bool:
    """Return whether a face has a character. Pillow can't say, but a font draws the same box for all that it lacks."""
    try:
        font = _font(face, _PROBE_SIZE, shaped=False)
        return _appearance(font, character) != _appearance(font, _IN_NO_FONT)
    except (OSError, ValueError):
        return False


def _appearance(font: Font, character: str) -> object:
    mask = font.getmask(character)
    return mask.size, bytes(mask), font.getlength(character)


@lru_cache(maxsize=64)
def _font(face: Face, size: int, shaped: bool = True) -> Font:
    """Load a face. Unless it is `shaped`, each character is drawn as its own glyph, with no substitutes."""
    if face == _BUILT_IN:
        font = ImageFont.load_default(size)
        assert isinstance(font, Font)
        return font
    file, index = face
    return Font(os.fsencode(file), size, index, layout_engine=None if shaped else ImageFont.Layout.BASIC)
