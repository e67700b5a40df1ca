"""Recognises a photo by its content, from a few small reads whatever its size.

Fingerprints are stored with corrections, so the way in which they are made must never change. docs/corrections.md
describes it.
"""

import hashlib
import logging
import os
import re
import stat
from pathlib import Path

log = logging.getLogger(__name__)

_BLOCK_BYTES = 1 << 14
_BLOCKS = 8
_TOUR_EXTENSIONS = (".json", ".json5", ".jsonc", ".html", ".htm", ".xhtml", ".js", ".mjs", ".xml")
# The start of a JSON object in UTF-8 or UTF-16, after any byte order mark and white space.
_JSON_START = rb"[\0\xef\xbb\xbf\xff\xfe\s]*\{\0?[\s\"}]"

_TIFF_HEADER = rb"II\*\0|MM\0\*"  # EXIF data starts with this in every format
_EXIF_SEARCH_BYTES = 1 << 17
_EXIF_IFD = 34665
_DATE_TIME_ORIGINAL = 36867
_DATE_LENGTH = len("YYYY:MM:DD HH:MM:SS")


def fingerprint(path: Path) -> str | None:
    """Return a hash of a file's size, its start and a few blocks spread through it.

    It is None for what can't be read, and for a tour, since the configs of different panoramas are often the same.
    """
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode) or not status.st_size:  # opening a pipe could wait for ever
            return None
        spacing = (status.st_size + _BLOCKS - 1) // _BLOCKS
        block_bytes = min(spacing, _BLOCK_BYTES)
        blocks = []
        with open(path, "rb", buffering=0) as file:
            head = file.read(_BLOCK_BYTES)
            for index in range(_BLOCKS):
                file.seek(max(0, status.st_size - index * spacing - block_bytes))
                blocks.append(file.read(block_bytes))
    except (OSError, ValueError):
        return None
    if path.suffix.lower() in _TOUR_EXTENSIONS or re.match(_JSON_START, head):
        return None
    return hashlib.sha256(b"".join([b"%d\0" % status.st_size, head, *blocks])).hexdigest()


def is_another_photo(path: Path, taken_before: str | None) -> bool:
    """Return whether a file that has changed is plainly another photo with the same name, and not an edit."""
    return taken_before is not None and date_taken(path) not in (None, taken_before)


def date_taken(path: Path) -> str | None:
    """Return the EXIF date on which a photo was taken, which editors keep, or None if it has none."""
    from PIL import Image

    tags = Image.Exif()
    try:
        with open(path, "rb") as file:
            head = file.read(_EXIF_SEARCH_BYTES)
            header = re.search(_TIFF_HEADER, head)
            if header is None:
                return None
            if header.start() > 0:
                tags.load(head[header.start() :])
            else:  # the file is a TIFF, whose tags may lie anywhere in it
                file.seek(0)
                tags.load_from_fp(file)
            date = tags.get_ifd(_EXIF_IFD).get(_DATE_TIME_ORIGINAL)
    except Exception as error:  # Pillow's parser fails in many ways on damaged data
        log.info("%s has no date to be recognised by, because its EXIF can't be read: %r", path, error)
        return None
    if isinstance(date, str) and date.strip("0: \0"):  # a camera with no clock writes zeros or blanks
        return date[:_DATE_LENGTH]
    return None
