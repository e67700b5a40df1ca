"""XMP kept in a file beside the picture."""

from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile
from viewer.sources.limits import MAX_METADATA_BYTES


def sidecars(path: Path) -> list[bytes]:
    """a.jpg.xmp, then a.xmp."""
    packets = []
    for name in (f"{stem}.{suffix}" for stem in (path.name, path.stem) for suffix in ("xmp", "XMP")):
        with suppress(PanoramaError), InputFile(path.parent / name) as file:
            packets.append(file.read(0, MAX_METADATA_BYTES + 1))
    return packets
