"""What an MP4's boxes say that FFmpeg doesn't pass on."""

from typing import BinaryIO

from viewer.sources.files.input_file import InputFile
from viewer.sources.metadata.boxes import IsoBox

_SPHERICAL_V1 = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")
_SOUND_FIELDS = {0: 28, 1: 44, 2: 64}  # the bytes before a sound description's boxes, by its version


def has_index(file: InputFile) -> bool:
    return _whole(file).find(file.reader(), b"moov") is not None


def is_cut_short(file: InputFile) -> bool:
    """Whether its media go on past the end of the file."""
    return any(box.cut for box in _whole(file).children(file.reader()) if box.kind == b"mdat")


def spherical_xml(file: InputFile) -> bytes:
    """Spherical Video V1's tags, or nothing."""
    reader = file.reader()
    found = (
        box.read(reader) for track in _tracks(file, reader) for box in track.children(reader) if box.kind == b"uuid"
    )
    return next((data[16:] for data in found if data.startswith(_SPHERICAL_V1)), b"")


def ambisonic_channels(file: InputFile, stream: int) -> tuple[int, ...]:
    """For each of a track's channels, its Ambisonic Channel Number; nothing if it is ordinary sound."""
    reader = file.reader()
    for track in _tracks(file, reader)[stream : stream + 1]:
        descriptions = track.find(reader, b"mdia", b"minf", b"stbl", b"stsd")
        for entry in descriptions.children(reader, 8) if descriptions else ():
            skip = _SOUND_FIELDS.get(int.from_bytes(file.read(entry.start + 8, 2)), 28)
            if box := entry.find(reader, b"SA3D", skip=skip):
                data = box.read(reader)[:1024]
                return tuple(int.from_bytes(data[at : at + 4]) for at in range(12, len(data) - 3, 4))
    return ()


def _whole(file: InputFile) -> IsoBox:
    return IsoBox(b"", 0, file.length)


def _tracks(file: InputFile, reader: BinaryIO) -> list[IsoBox]:
    movie = _whole(file).find(reader, b"moov")
    return [box for box in movie.children(reader) if box.kind == b"trak"] if movie else []
