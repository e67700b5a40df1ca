"""Opening users' files, knowing them by content, and scratch space."""

import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from viewer.core.errors import PanoramaError

_MAGIC = {
    b"\xff\xd8\xff": "JPEG",
    b"\x89PNG\r\n\x1a\n": "PNG",
    b"II*\0": "TIFF",
    b"MM\0*": "TIFF",
    b"II+\0": "TIFF",
    b"MM\0+": "TIFF",
    b"\xff\x0a": "JPEG XL",
    b"\0\0\0\x0cJXL ": "JPEG XL",
    b"#?": "Radiance",
    b"v/1\x01": "OpenEXR",
}
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1")
_RESERVE = 256 << 20  # left free, so that a huge photo never takes a disk's last bytes


def open_file(path: Path) -> BinaryIO:
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):  # opening a pipe could wait for ever
            raise PanoramaError(
                "a folder with no pictures or tours in it" if stat.S_ISDIR(mode) else "not a regular file"
            )
        return path.open("rb")
    except (FileNotFoundError, NotADirectoryError):
        raise PanoramaError("no such file") from None
    except (OSError, ValueError) as error:
        raise PanoramaError(f"can't be read: {getattr(error, 'strerror', None) or error}") from None


def sniff(path: Path) -> str:
    """The name of a picture format, or "JSON"."""
    with open_file(path) as file:
        head = file.read(4096)
    if not head:
        raise PanoramaError("the file is empty")
    for magic, name in _MAGIC.items():
        if head.startswith(magic):
            return name
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return "WebP"
    if head[4:8] == b"ftyp":
        brands = head[8 : int.from_bytes(head[:4])]
        if b"avif" in brands or b"avis" in brands:
            return "AVIF"
        if any(brand in brands for brand in _HEIF_BRANDS):
            return "HEIC"
        raise PanoramaError("a video; Equiview shows still pictures")
    text = head.lstrip(b"\0\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"<"):
        raise PanoramaError("a web page or other markup, not a picture; try downloading it again")
    if text.startswith(b"{") or path.suffix.lower() == ".json":
        return "JSON"
    raise PanoramaError("not a JPEG, PNG, WebP, AVIF, HEIC, TIFF, JPEG XL, Radiance or OpenEXR picture")


def scratch_file(size: int) -> BinaryIO:
    """Space that the system takes back when it is closed, or when the process dies however it dies."""
    import shutil
    import tempfile

    from platformdirs import user_cache_path

    # /tmp is often held in memory.
    folder = user_cache_path("equiview", appauthor=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.gettempdir())
    if not os.access(folder, os.W_OK):
        folder = Path(tempfile.gettempdir())
    with writing_scratch():
        free = shutil.disk_usage(folder).free
        if free < size + _RESERVE:
            raise PanoramaError(
                f"full detail needs {(size + _RESERVE) / 1e9:.1f} GB of disk space in {folder}, "
                f"and {free / 1e9:.1f} GB is free"
            )
        return tempfile.TemporaryFile(dir=folder)


@contextmanager
def writing_scratch() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise PanoramaError(f"full detail needs more disk space in the cache folder ({error.strerror})") from None
