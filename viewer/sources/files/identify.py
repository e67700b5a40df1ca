"""Knowing a file by its content."""

from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.core.formats import EXTENSIONS, SHARED_EXTENSIONS
from viewer.sources.files.input_file import InputFile


class Format(StrEnum):
    JPEG = "JPEG"
    PNG = "PNG"
    WEBP = "WebP"
    AVIF = "AVIF"
    HEIC = "HEIC"
    TIFF = "TIFF"
    JPEG_XL = "JPEG XL"
    RADIANCE = "Radiance"
    OPENEXR = "OpenEXR"
    VIDEO = "video"
    CONFIG = "JSON"  # or a page, a script or XML that may hold a tour


_MAGIC = {
    Format.JPEG: (b"\xff\xd8\xff",),
    Format.PNG: (b"\x89PNG\r\n\x1a\n",),
    Format.TIFF: (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"),
    Format.JPEG_XL: (b"\xff\x0a", b"\0\0\0\x0cJXL "),
    Format.RADIANCE: (b"#?",),
    Format.OPENEXR: (b"v/1\x01",),
}
RAW = "a camera's raw file; develop it in the maker's program or in darktable, and open the JPEG or TIFF from that"
_RAW_MAGIC = (b"IIRO", b"IIRS", b"MMOR", b"IIU\0", b"FUJIFILMCCD-RAW", b"FOVb", b"\0MRM", b"II\x1a\0\0\0HEAP")
PAGES, SCRIPTS = (".html", ".htm", ".xhtml"), (".js", ".mjs")
_HEIF_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"mif1", b"msf1")
_PLAYLISTS = (b"#EXTM3U", b"ffconcat", b"[playlist]")


def identify(file: InputFile) -> Format:
    head = file.head
    if not head:
        raise PanoramaError("the file is empty")
    if head.startswith(_RAW_MAGIC) or head[4:12] == b"ftypcrx " or (head[:4], head[8:11]) == (b"II*\0", b"CR\2"):
        raise PanoramaError(RAW)
    for kind, magic in _MAGIC.items():
        if head.startswith(magic):
            return kind
    if head[:4] == b"RIFF" and head[8:12] == b"WEBP":
        return Format.WEBP
    if head[4:8] == b"ftyp":
        brands = head[8 : int.from_bytes(head[:4])]
        if b"avif" in brands or b"avis" in brands:
            return Format.AVIF
        if any(brand in brands for brand in _HEIF_BRANDS):
            return Format.HEIC
    if video_container(head):
        return Format.VIDEO
    if head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(_PLAYLISTS):
        raise PanoramaError("a playlist, whose files and addresses are not followed; open the video itself")
    if file.path.suffix.lower() in (*PAGES, *SCRIPTS, ".xml", ".json5", ".jsonc"):
        return Format.CONFIG
    text = head.lstrip(b"\0\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"<"):
        raise PanoramaError("a web page or other markup, not a picture; try downloading it again")
    if text.startswith(b"{") or file.path.suffix.lower() == ".json":
        return Format.CONFIG
    raise PanoramaError(
        "not a JPEG, PNG, WebP, AVIF, HEIC, TIFF, JPEG XL, Radiance or OpenEXR picture, "
        "nor an MP4, MOV, MKV, WebM or TS video"
    )


def video_container(head: bytes) -> str | None:
    """FFmpeg's name for it."""
    if head[4:8] in (b"ftyp", b"styp", b"moov", b"mdat", b"wide", b"free", b"skip") and b"\0" in head:
        return "mov"
    if head.startswith(b"\x1a\x45\xdf\xa3"):
        return "matroska"
    return "mpegts" if _is_transport_stream(head) else None


def is_listed(path: Path) -> bool:
    """Whether a folder shows this file. Its name decides, unless programs' source has such names too."""
    if path.suffix.lower() in SHARED_EXTENSIONS:
        with suppress(PanoramaError), InputFile(path) as file:
            return _is_transport_stream(file.head)
    return path.suffix.lower() in EXTENSIONS


def _is_transport_stream(head: bytes) -> bool:
    """Its packets start with G, after a time stamp if it is a camcorder's."""
    return b"\0" in head and any(head[start::length][:4] == b"GGGG" for start, length in ((0, 188), (4, 192)))
