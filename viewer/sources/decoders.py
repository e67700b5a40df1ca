"""Choosing a decoder. Each is imported only when a file needs it."""

import math
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources import caps
from viewer.sources.containers import png_header
from viewer.sources.files import open_file, sniff
from viewer.sources.job import Job
from viewer.sources.picture import Picture
from viewer.sources.pillow_picture import PillowPicture, Unreadable

_SMALL_WEBP = 12_000_000  # Pillow copies a WebP's pixels with the interpreter locked, which would stall the window


def open_picture(path: Path, job: Job) -> Picture:
    kind = sniff(path)
    if kind == "JSON":
        raise PanoramaError("not a picture")
    if kind in ("OpenEXR", "Radiance", "JPEG XL") or (kind == "TIFF" and _unusual_tiff(path)):
        from viewer.sources.array_picture import ArrayPicture

        return ArrayPicture(path, kind, job)
    notes = []
    if kind != "TIFF" and (kind != "PNG" or _plain_png(path)):
        try:
            picture = PillowPicture(path, kind, job)
            if kind != "WebP" or picture.notes or math.prod(picture.size) <= _SMALL_WEBP:
                return picture
        except Unreadable:
            # Pillow gives up on a JPEG or PNG over some damaged metadata that libvips passes by.
            if kind not in ("JPEG", "PNG"):
                raise
            notes.append("some of its metadata is damaged")
    from viewer.sources.vips_picture import FilePicture

    streamed = FilePicture(path, kind, job)
    streamed.notes += notes
    return streamed


def _unusual_tiff(path: Path) -> bool:
    from viewer.sources.tiff_tags import read_tiff_tags

    with open_file(path) as file:
        return read_tiff_tags(file).unusual


def _plain_png(path: Path) -> bool:
    """Pillow would drop the low half of 16 bits, and can't stream."""
    with open_file(path) as file:
        size, bits = png_header(file)
    return bits != 16 and math.prod(size) <= caps.STREAM_ABOVE
