"""Reading the depth and the colours that an AVIF or HEIC file declares for its main picture."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from viewer.core.colour import Encoding, from_numbers
from viewer.sources.files.input_file import InputFile
from viewer.sources.metadata.boxes import IsoBox

_VERSION_AND_FLAGS_BYTES = 4  # with which the contents of most boxes here start
_FIRST_CHANNEL_BITS_AT = 5  # in a pixi box, after its version, its flags and its count of channels


def read_heif_colour(file: InputFile) -> tuple[int, Encoding | None]:
    """Return the bits in a sample, and the encoding. That is None if it is sRGB's, or if an ICC profile gives it."""
    reader = file.reader()
    bits = 8
    encoding = None
    has_profile = False
    for box in _main_picture_properties(reader, IsoBox(b"", 0, file.length)):
        if box.kind == b"pixi":
            body = box.read(reader)
            if len(body) > _FIRST_CHANNEL_BITS_AT:
                bits = body[_FIRST_CHANNEL_BITS_AT]
        elif box.kind == b"colr":
            body = box.read(reader)
            if body.startswith(b"nclx"):
                encoding = from_numbers(primaries=int.from_bytes(body[4:6]), transfer=int.from_bytes(body[6:8]))
            elif body.startswith((b"prof", b"rICC")):
                has_profile = True
    is_hdr = encoding is not None and encoding.hdr
    if has_profile and not is_hdr:  # a profile wins, but can't describe PQ or HLG
        return bits, None
    return bits, encoding


def _main_picture_properties(file: BinaryIO, root: IsoBox) -> Iterator[IsoBox]:
    """Yield the property boxes of the main picture, and not those of its thumbnail, its alpha or its gain map."""
    meta = root.find(file, b"meta")
    if not meta:
        return
    primary_item = meta.find(file, b"pitm", skip=_VERSION_AND_FLAGS_BYTES)
    property_list = meta.find(file, b"iprp", b"ipco", skip=_VERSION_AND_FLAGS_BYTES)
    associations = meta.find(file, b"iprp", b"ipma", skip=_VERSION_AND_FLAGS_BYTES)
    if not (primary_item and property_list and associations):
        return
    main_id = int.from_bytes(primary_item.read(file)[_VERSION_AND_FLAGS_BYTES:])
    properties = list(property_list.children(file))
    for item_id, number in _associations(associations.read(file)):
        if item_id == main_id and 1 <= number <= len(properties):
            yield properties[number - 1]


def _associations(ipma: bytes) -> Iterator[tuple[int, int]]:
    """Yield each pair of an item's id and the number of one of its properties, counted from 1."""
    table = io.BytesIO(ipma)
    header = table.read(8).ljust(8, b"\0")  # the version, three bytes of flags, and a count that we don't need
    id_bytes = 4 if header[0] else 2
    number_bytes = 2 if header[3] & 1 else 1
    number_mask = (1 << (8 * number_bytes - 1)) - 1  # the top bit says whether the property is essential
    while item_id := table.read(id_bytes):
        count = int.from_bytes(table.read(1))
        for _ in range(count):
            yield int.from_bytes(item_id), int.from_bytes(table.read(number_bytes)) & number_mask
