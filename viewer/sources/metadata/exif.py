"""The few EXIF facts we use."""

import re
from typing import Any, NamedTuple

from viewer.core.text import printable
from viewer.sources.metadata.numerals import number
from viewer.sources.metadata.origin import Origin, read_origin

_MAKE, _MODEL, _ORIENTATION, _DATE, _EXIF_IFD, _DATE_TAKEN, _FOCAL_35MM = 271, 272, 274, 306, 34665, 36867, 41989


class Exif(NamedTuple):
    orientation: int = 1
    camera: str = ""
    date: str = ""
    focal: float | None = None  # mm, in 35 mm terms
    origin: Origin = {}  # noqa: RUF012


def read_exif(source: Any, notes: list[str]) -> Exif:
    """From an EXIF block's bytes, or from a TIFF file."""
    if not source:
        return Exif()
    from PIL import Image

    tags, more = Image.Exif(), {}
    try:
        if isinstance(source, bytes):
            tags.load(source)
        else:
            source.seek(0)
            tags.load_from_fp(source)
        found = {key: tags.get(key) for key in (_MAKE, _MODEL, _ORIENTATION, _DATE)}
        more = tags.get_ifd(_EXIF_IFD)
    except Exception:  # Pillow's parser fails in many ways on damaged data
        if isinstance(source, bytes):
            notes.append("its EXIF metadata is damaged, and was ignored")
        return Exif()
    make, model, orientation = _text(found[_MAKE]), _text(found[_MODEL]), found[_ORIENTATION]
    date = _text(more.get(_DATE_TAKEN) or found[_DATE])
    focal = number(more.get(_FOCAL_35MM))
    return Exif(
        orientation if isinstance(orientation, int) and 1 <= orientation <= 8 else 1,
        model if model.lower().startswith(make.lower().partition(" ")[0]) else f"{make} {model}".strip(),
        re.sub(r"^(\d{4}):(\d\d):", r"\1-\2-", date) if date.strip("0: ") else "",
        focal if focal and 5 <= focal <= 1000 else None,
        read_origin(tags),
    )


def _text(value: object) -> str:
    return printable(value[:200]).strip() if isinstance(value, str) else ""
