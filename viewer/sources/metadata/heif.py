"""The depth and colours that an AVIF or HEIC file declares for its main picture."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from viewer.core.colour import Encoding, from_numbers
from viewer.sources.files.input_file import InputFile
from viewer.sources.metadata.boxes import IsoBox


def read_heif_colour(source: InputFile) -> tuple[int, Encoding | None]:
    """The bits in a sample; and the encoding, unless it is sRGB's or an ICC profile gives it."""
    file, bits, encoding, profiled = source.reader(), 8, None, False
    for box in _properties(file, IsoBox(b"", 0, source.length)):
        body = box.read(file) if box.kind in (b"colr", b"pixi") else b""
        if box.kind == b"pixi" and len(body) > 5:
            bits = body[5]
        elif body[:4] == b"nclx":
            encoding = from_numbers(int.from_bytes(body[4:6]), int.from_bytes(body[6:8]))
        profiled |= body[:4] in (b"prof", b"rICC")
    return bits, None if profiled and not (encoding and encoding.hdr) else encoding


def _properties(file: BinaryIO, root: IsoBox) -> Iterator[IsoBox]:
    """Those of the main picture, and not of its thumbnail, alpha or gain map."""
    meta = root.find(file, b"meta")
    paths = ((b"pitm",), (b"iprp", b"ipco"), (b"iprp", b"ipma"))
    main, listed, links = (meta and meta.find(file, *path, skip=4) for path in paths)
    if not (main and listed and links):
        return
    wanted, properties = int.from_bytes(main.read(file)[4:]), list(listed.children(file))
    table = io.BytesIO(links.read(file))
    head = table.read(8).ljust(8, b"\0")
    width = 2 if head[3] & 1 else 1
    while item := table.read(4 if head[0] else 2):
        indices = [
            int.from_bytes(table.read(width)) % (1 << 8 * width - 1) for _ in range(int.from_bytes(table.read(1)))
        ]
        if int.from_bytes(item) == wanted:
            yield from (properties[index - 1] for index in indices if 0 < index <= len(properties))
