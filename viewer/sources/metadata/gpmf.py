"""Parsing GPMF, the format of GoPro's metadata.

It is a run of items, all big-endian. Each has a key of four letters, a type, the size of one sample (8 bits), a count
of samples (16 bits), and then its data, padded to four bytes. An item of type 0 holds other items.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

_HEADER = struct.Struct(">4scBH")
_NESTED = b"\0"
_NUMBER_CODES = {b"b": "b", b"B": "B", b"s": "h", b"S": "H", b"l": "i", b"L": "I", b"f": "f", b"d": "d"}  # for struct
_JPEG_PREFIX = b"GoPro\0"


class GpmfItem(NamedTuple):
    """One item's type and data."""

    kind: bytes
    data: bytes

    def numbers(self) -> tuple[float, ...]:
        """Return the numbers in all its samples, or none if it is of another type."""
        code = _NUMBER_CODES.get(self.kind)
        if code is None:
            return ()
        return struct.unpack_from(f">{len(self.data) // struct.calcsize(code)}{code}", self.data)


def jpeg_block(segments: list[tuple[str, bytes]]) -> bytes:
    """Return the GPMF among a JPEG's application segments, as Pillow lists them, or nothing."""
    blocks = (data for name, data in segments if name == "APP6" and data.startswith(_JPEG_PREFIX))
    return next(blocks, b"").removeprefix(_JPEG_PREFIX)


def groups(data: bytes) -> Iterator[dict[bytes, GpmfItem]]:
    """Yield the items of each device and of each of its streams, by key. Damage ends the group that it is in."""
    for _, device in _items(data):
        if device.kind == _NESTED:
            members = list(_items(device.data))
            yield dict(members)
            yield from (dict(_items(stream.data)) for _, stream in members if stream.kind == _NESTED)


def scaled_numbers(group: dict[bytes, GpmfItem], key: bytes) -> list[float]:
    """Return the numbers of one of a group's items, divided by the group's scale."""
    scales = group[b"SCAL"].numbers() if b"SCAL" in group else ()
    scale = scales[0] if scales and scales[0] else 1
    return [number / scale for number in group[key].numbers()]


def _items(data: bytes) -> Iterator[tuple[bytes, GpmfItem]]:
    offset = 0
    while offset + _HEADER.size <= len(data):
        key, kind, sample_bytes, count = _HEADER.unpack_from(data, offset)
        if not key.isalnum():
            return
        start = offset + _HEADER.size
        end = start + sample_bytes * count
        yield key, GpmfItem(kind, data[start:end])
        offset = end + -end % 4
