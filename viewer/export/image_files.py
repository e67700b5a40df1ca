"""Writing rendered pictures so that a failure never costs an existing file."""

import io
import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.desktop.files import Draft


class ImageWriter(NamedTuple):
    """How Pillow is to write one format."""

    pillow_name: str
    settings: dict[str, Any]
    longest_side: int = 2**31

    def save(self, image: Image.Image, file: BinaryIO, **metadata: bytes) -> None:
        """Encode an image into a file. Raises OSError for any failure, though Pillow's encoders differ in that."""
        try:
            image.save(file, self.pillow_name, **self.settings, **metadata)
        except ValueError as error:
            raise OSError(str(error)) from error


_JPEG = ImageWriter("JPEG", {"quality": 95, "subsampling": 0}, longest_side=65500)
_TIFF = ImageWriter("TIFF", {"compression": "tiff_adobe_deflate"})
WRITERS = {
    ".png": ImageWriter("PNG", {"compress_type": zlib.Z_RLE}),  # for photos, quicker and smaller than zlib's default
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".webp": ImageWriter("WEBP", {"quality": 95}, longest_side=16383),
    ".avif": ImageWriter("AVIF", {"quality": 90}, longest_side=16384),
    ".tif": _TIFF,
    ".tiff": _TIFF,
    ".bmp": ImageWriter("BMP", {}),
}


def real_path(path: Path) -> Path:
    """Return where a write to this path would go, through any links. Check this path, and then write to it."""
    with _reporting_failure(f"can't write {path}", path):  # the working folder may be gone
        return Path(os.path.realpath(path))


def replace_file(write: Callable[[BinaryIO], None], target: Path) -> None:
    """Have `write` fill a new file, which takes the target's place only once it is whole. It makes any folders."""
    with _reporting_failure(f"can't write {target}", target):
        if target.exists() and not target.is_file():  # a pipe or a device is written to, and never replaced
            with target.open("wb") as file:
                buffer = io.BytesIO()  # some writers need to seek
                write(buffer)
                file.write(buffer.getbuffer())
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with Draft(target.parent) as draft:
            write(draft.file)
            draft.replace(target)


def add_file(write: Callable[[BinaryIO], None], path: Path) -> Path:
    """Have `write` fill a new file of this name, or of a numbered one if that is taken. Returns the name used."""
    with _reporting_failure(f"not saved in {path.parent}", path), Draft(path.parent) as draft:
        write(draft.file)
        return draft.add(path)


def encoder(image: Image.Image, suffix: str) -> Callable[[BinaryIO], None]:
    """Return a function that writes an image into a file, in the format of this suffix."""
    writer = WRITERS[suffix.lower()]
    return lambda file: writer.save(image, file)


@contextmanager
def _reporting_failure(prefix: str, path: Path) -> Iterator[None]:
    """Raise PanoramaError if no file can have this path, or if the system refuses anything in the block."""
    if "\0" in str(path):
        raise PanoramaError(f"{prefix}: embedded null byte")
    try:
        yield
    except (OSError, UnicodeEncodeError) as error:
        raise PanoramaError(f"{prefix}: {getattr(error, 'strerror', None) or error}") from None
