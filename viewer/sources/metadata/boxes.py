"""The nested boxes of MP4, AVIF, HEIC and JPEG XL files."""

from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from viewer.sources.limits import MAX_METADATA_BYTES

_MOST = 4096  # at one level; what we look for comes early


class IsoBox(NamedTuple):
    kind: bytes
    start: int  # of its contents
    end: int
    cut: bool = False  # it claims to go on past what holds it

    def read(self, file: BinaryIO) -> bytes:
        file.seek(self.start)
        return file.read(min(self.end - self.start, MAX_METADATA_BYTES + 1))

    def children(self, file: BinaryIO, skip: int = 0) -> Iterator["IsoBox"]:
        """`skip` is the length of the fields that come before them."""
        return boxes(file, self.start + skip, self.end)

    def find(self, file: BinaryIO, *kinds: bytes, skip: int = 0) -> "IsoBox | None":
        """The first child of the first kind, its child of the next, and so on."""
        child = next((box for box in self.children(file, skip) if box.kind == kinds[0]), None)
        return child.find(file, *kinds[1:]) if child and kinds[1:] else child


def boxes(file: BinaryIO, start: int, end: int) -> Iterator[IsoBox]:
    for _ in range(_MOST):
        file.seek(start)
        if start + 8 > end or len(head := file.read(16)) < 8:
            return
        length, header = int.from_bytes(head[:4]), 8
        if length == 1:
            length, header = int.from_bytes(head[8:]), 16
        stop = min(end, start + max(length, header)) if length else end
        yield IsoBox(head[4:8], min(start + header, stop), stop, start + length > end)
        start = stop
