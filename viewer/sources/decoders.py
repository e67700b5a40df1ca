"""Choosing a decoder. Each is imported only when a file needs it."""

from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources import caps
from viewer.sources.files import open_file, sniff
from viewer.sources.job import Job
from viewer.sources.picture import Picture
from viewer.sources.pillow_picture import PillowPicture, Unreadable


def open_picture(path: Path, job: Job) -> Picture:
    kind = sniff(path)
    if kind == "JSON":
        raise PanoramaError("is not a picture")
    if kind in ("OpenEXR", "Radiance", "JPEG XL"):
        from viewer.sources.array_picture import ArrayPicture

        return ArrayPicture(path, kind, job)
    if kind != "TIFF" and (kind != "PNG" or _plain_png(path)):
        try:
            return PillowPicture(path, kind, job)
        except Unreadable:
            # Pillow gives up on a JPEG or PNG over some damaged metadata that libvips passes by.
            if kind not in ("JPEG", "PNG"):
                raise
    from viewer.sources.vips_picture import FilePicture

    picture = FilePicture(path, kind, job)
    if kind == "JPEG" or (kind == "PNG" and _plain_png(path)):
        picture.notes.append("some of its metadata is damaged")
    return picture


def _plain_png(path: Path) -> bool:
    """Pillow would drop the low half of 16 bits, and can't stream."""
    with open_file(path) as file:
        head = file.read(25)
    return head[24:] != b"\x10" and int.from_bytes(head[16:20]) * int.from_bytes(head[20:24]) <= caps.STREAM_ABOVE
