"""Reading the few EXIF facts that Equiview uses."""

import re
from typing import BinaryIO, NamedTuple

from viewer.core.projections import Size
from viewer.core.text import printable
from viewer.sources.damage import DamagedFile, LibraryCall
from viewer.sources.metadata.numerals import number
from viewer.sources.metadata.origin import DATE, DATE_TAKEN, MAKE, MODEL, SHOT, Origin, read_origin

_ORIENTATION = 274
_FOCAL_LENGTH_35MM = 41989
_SHORTEST_FOCAL_MM, _LONGEST_FOCAL_MM = 5, 1000  # a value outside these is taken to be wrong
_LONGEST_TEXT = 200  # characters


class Exif(NamedTuple):
    """A picture's EXIF facts, checked and fit to show."""

    orientation: int = 1  # EXIF's number, from 1 (upright) to 8
    camera: str = ""
    date: str = ""
    focal: float | None = None  # the focal length in mm, in 35 mm terms
    origin: Origin = {}  # noqa: RUF012

    @property
    def keeps_row_order(self) -> bool:
        """Whether the stored rows are the upright picture's rows, top first, so that it can be streamed."""
        return self.orientation <= 2

    def upright_size(self, stored_size: Size) -> Size:
        """Return the size that a stored picture has once it is upright. Orientations 5 to 8 swap its sides."""
        width, height = stored_size
        return (height, width) if self.orientation > 4 else (width, height)


def read_exif(source: bytes | BinaryIO | None, notes: list[str]) -> Exif:
    """Read the facts from an EXIF block, or from a TIFF file.

    A damaged block adds to `notes`. A damaged TIFF doesn't, since its decoder will say what is wrong.
    """
    if not source:
        return Exif()
    from PIL import Image

    tags = Image.Exif()
    try:
        with LibraryCall("damaged EXIF"):  # Pillow parses each value when it is first asked for
            if isinstance(source, bytes):
                tags.load(source)
            else:
                source.seek(0)
                tags.load_from_fp(source)
            make = tags.get(MAKE)
            model = tags.get(MODEL)
            orientation = tags.get(_ORIENTATION)
            date_changed = tags.get(DATE)
            shot_tags = tags.get_ifd(SHOT)
    except (DamagedFile, MemoryError):  # a damaged length may ask for any amount of memory
        if isinstance(source, bytes):
            notes.append("its EXIF metadata is damaged, and was ignored")
        return Exif()
    focal = number(shot_tags.get(_FOCAL_LENGTH_35MM))
    return Exif(
        orientation=orientation if isinstance(orientation, int) and 1 <= orientation <= 8 else 1,
        camera=_camera_name(_text(make), _text(model)),
        date=_iso_date(_text(shot_tags.get(DATE_TAKEN) or date_changed)),
        focal=focal if focal and _SHORTEST_FOCAL_MM <= focal <= _LONGEST_FOCAL_MM else None,
        origin=read_origin(tags),
    )


def _camera_name(make: str, model: str) -> str:
    """Join the maker and the model, unless the model starts with the maker's name already."""
    brand = make.lower().partition(" ")[0]
    return model if model.lower().startswith(brand) else f"{make} {model}".strip()


def _iso_date(date: str) -> str:
    """Turn EXIF's "2024:01:31 12:00:00" into "2024-01-31 12:00:00". A date of all zeros means none."""
    if not date.strip("0: "):
        return ""
    return re.sub(r"^(\d{4}):(\d\d):", r"\1-\2-", date)


def _text(value: object) -> str:
    return printable(value[:_LONGEST_TEXT]).strip() if isinstance(value, str) else ""
