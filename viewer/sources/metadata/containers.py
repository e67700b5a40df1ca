"""Finding metadata in the places the decoders don't look."""

import io
import struct
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO, NamedTuple

from viewer.core.projections import Size
from viewer.sources.limits import MAX_METADATA_BYTES
from viewer.sources.metadata.boxes import boxes

_XMP = b"http://ns.adobe.com/xap/1.0/\0"
_XMP_EXTENSION = b"http://ns.adobe.com/xmp/extension/\0"
_DAMAGED = b"<"  # stands for a packet that can't be unpacked, so that the XMP reader gives its note


class Blocks(NamedTuple):
    xmp: list[bytes]
    exif: bytes = b""


def jpeg_xmp(segments: list[tuple[str, bytes]]) -> list[bytes]:
    packets = [data[len(_XMP) :] for _, data in segments if data.startswith(_XMP)]
    # An extension has a checksum, a length and its offset before each piece. Most hold only a depth map or sound.
    pieces = sorted(data[len(_XMP_EXTENSION) :] for _, data in segments if data.startswith(_XMP_EXTENSION))
    extension = b"".join(piece[40:] for piece in pieces if piece[:32] == pieces[0][:32])
    return [*packets, extension] if b"/photos/1.0/panorama" in extension else packets


class PngHeader(NamedTuple):
    size: Size
    bits: int  # in a sample
    pixel_bits: int
    cicp: bytes  # the numbers of its primaries and transfer, if it gives them


def png_header(head: bytes) -> PngHeader:
    bits, channels = int.from_bytes(head[24:25]), {2: 3, 4: 2, 6: 4}.get(int.from_bytes(head[25:26]), 1)
    cicp = head.partition(b"IDAT")[0].partition(b"\0\0\0\4cICP")[2][:2]
    return PngHeader((int.from_bytes(head[16:20]), int.from_bytes(head[20:24])), bits, max(1, bits * channels), cicp)


def png_blocks(file: BinaryIO) -> Blocks:
    """Chunks may come after the pixels, where a decoder finds them only by decoding everything."""
    xmp, exif = [], b""
    file.seek(8)
    while len(head := file.read(8)) == 8 and head[4:].isalpha() and head[4:] != b"IEND":
        length, kind = struct.unpack(">I4s", head)
        end = file.tell() + length + 4
        if kind == b"eXIf":
            exif = file.read(min(length, MAX_METADATA_BYTES))
        elif kind in (b"iTXt", b"tEXt", b"zTXt"):
            key, _, body = file.read(min(length, MAX_METADATA_BYTES + 100)).partition(b"\0")
            if key in (b"XML:com.adobe.xmp", b"Raw profile type xmp"):
                xmp.append(_png_text(kind, key, body))
        file.seek(end)
    return Blocks(xmp, exif)


def _png_text(kind: bytes, key: bytes, body: bytes) -> bytes:
    packed = kind == b"zTXt" or (kind == b"iTXt" and body[:1] == b"\1")
    text = body[2:].split(b"\0", 2)[-1] if kind == b"iTXt" else body[1:] if packed else body
    with suppress(zlib.error, ValueError):
        text = zlib.decompressobj().decompress(text, MAX_METADATA_BYTES + 1) if packed else text
        # ImageMagick writes a name, a length, and then the packet in hexadecimal.
        return bytes.fromhex(text.split(None, 2)[-1].decode()) if key.startswith(b"Raw") and text.strip() else text
    return _DAMAGED


def jxl_boxes(data: bytes) -> Iterator[tuple[bytes, memoryview]]:
    return ((box.kind, memoryview(data)[box.start : box.end]) for box in boxes(io.BytesIO(data), 0, len(data)))


def jxl_blocks(data: bytes) -> Blocks:
    xmp, exif = [], b""
    for kind, view in jxl_boxes(data) if data.startswith(b"\0") else ():
        packed = kind == b"brob"
        kind = bytes(view[:4]) if packed else kind
        if kind not in (b"xml ", b"Exif"):
            continue
        body = _unpacked(bytes(view[4:])) if packed else bytes(view[: MAX_METADATA_BYTES + 1])
        if kind == b"xml ":
            xmp.append(body)
        else:
            exif = body[4 + int.from_bytes(body[:4]) :]
    return Blocks(xmp, exif)


def _unpacked(data: bytes) -> bytes:
    import imagecodecs

    try:
        return bytes(imagecodecs.brotli_decode(data, out=MAX_METADATA_BYTES))
    except RuntimeError:
        return _DAMAGED
