"""Walking the nested boxes of ISO base media files: MP4, AVIF, HEIC and JPEG XL."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from viewer.sources.limits import MAX_METADATA_BYTES

_MOST_BOXES = 4096  # at one level; what we look for comes early
_HEADER_BYTES = 8  # a 32-bit length, and the kind
_LONG_HEADER_BYTES = 16  # a 64-bit length follows those
# Two values of the 32-bit length have special meanings.
_REACHES_THE_END = 0
_HAS_LONG_HEADER = 1


class IsoBox(NamedTuple):
    """Where one box's contents lie in its file."""

    kind: bytes
    start: int
    end: int
    cut: bool = False  # it claims to go on past the end of the box or file that holds it

    def read(self, file: BinaryIO) -> bytes:
        """Return the box's contents, up to one byte more than the limit on metadata."""
        file.seek(self.start)
        return file.read(min(self.end - self.start, MAX_METADATA_BYTES + 1))

    def children(self, file: BinaryIO, skip: int = 0) -> Iterator["IsoBox"]:
        """Yield the boxes inside this one. `skip` is the length of any fields that come before them."""
        return boxes(file, self.start + skip, self.end)

    def find(self, file: BinaryIO, *kinds: bytes, skip: int = 0) -> "IsoBox | None":
        """Follow a path of kinds downwards, taking the first child of each kind. `skip` applies to this box alone."""
        child = next((box for box in self.children(file, skip) if box.kind == kinds[0]), None)
        if child and len(kinds) > 1:
            return child.find(file, *kinds[1:])
        return child


def boxes(file: BinaryIO, start: int, end: int) -> Iterator[IsoBox]:
    """Yield the boxes that lie between two offsets. None reaches past `end`, whatever it claims."""
    for _ in range(_MOST_BOXES):
        if start + _HEADER_BYTES > end:
            return
        file.seek(start)
        header = file.read(_LONG_HEADER_BYTES)
        if len(header) < _HEADER_BYTES:
            return
        length = int.from_bytes(header[:4])
        header_bytes = _HEADER_BYTES
        if length == _HAS_LONG_HEADER:
            length = int.from_bytes(header[_HEADER_BYTES:])
            header_bytes = _LONG_HEADER_BYTES
        box_end = end if length == _REACHES_THE_END else min(end, start + max(length, header_bytes))
        yield IsoBox(kind=header[4:8], start=min(start + header_bytes, box_end), end=box_end, cut=start + length > end)
        start = box_end
