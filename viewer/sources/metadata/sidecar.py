"""Reading sidecars: XMP packets that are kept in files beside their picture."""

from contextlib import suppress
from pathlib import Path

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile
from viewer.sources.limits import MAX_METADATA_BYTES


def sidecars(path: Path) -> list[bytes]:
    """Return the packets of a picture's sidecars. For a.jpg, that in a.jpg.xmp comes first, and then that in a.xmp."""
    packets = []
    for name in (f"{path.name}.xmp", f"{path.name}.XMP", f"{path.stem}.xmp", f"{path.stem}.XMP"):
        with suppress(PanoramaError), InputFile(path.parent / name) as file:
            packets.append(file.read(0, MAX_METADATA_BYTES + 1))
    return packets
