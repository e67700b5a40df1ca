"""The lens calibration in the trailer of Insta360's photos and videos."""

import re
import struct

from viewer.sources.files.input_file import InputFile
from viewer.sources.metadata.declared import Calibration

_MAGIC = b"8db42d694ccc418790edff439fe026bf"
_FOOTER, _RESERVED = 40, 32  # the trailer's length, its version and the magic; and the blank that may come before them
_FACTS, _MOST_RECORDS, _LONGEST = 0x101, 32, 1 << 20
# Two lenses, each a radius, a centre and three angles; then the sensor's width and height, and the camera's type.
_CALIBRATION = re.compile(rb"2((?:_-?\d{1,6}(?:\.\d{1,20})?){14})_\d+(?![\d._])")


def read_calibration(file: InputFile) -> Calibration | None:
    if file.length < _FOOTER or file.read(file.length - len(_MAGIC), len(_MAGIC)) != _MAGIC:
        return None
    for end in (file.length - _FOOTER - _RESERVED, file.length - _FOOTER):
        if match := _CALIBRATION.search(_facts(file, end)):
            *lenses, width, height = map(float, match[1].split(b"_")[1:])
            if width <= 0 or height <= 0:
                return None
            front, back = ((x / height, y / height, radius / height) for radius, x, y in (lenses[:3], lenses[6:9]))
            # The last angle is the sensor's turn, in which 90° is upright.
            return Calibration((front, back), width / height, abs(lenses[5] % 180 - 90) > 45)
    return None


def _facts(file: InputFile, end: int) -> bytes:
    """Records are walked backwards, since each ends in its type and length."""
    for _ in range(_MOST_RECORDS):
        if end < 6 or len(tail := file.read(end - 6, 6)) < 6:
            break
        kind, length = struct.unpack("<HI", tail)
        end -= 6 + length
        if kind == _FACTS and end >= 0:
            return file.read(end, min(length, _LONGEST))
    return b""
