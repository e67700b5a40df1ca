"""The tags by which other viewers know a written sphere: GPano's, and the original's EXIF."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from PIL import Image

from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.metadata.origin import DATE, DATE_TAKEN, MAKE, MODEL, SHOT, Origin

_LONGEST_TAG = 1000  # bytes; so that all of them fit in a JPEG's one segment
_PACKET = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="" xmlns:GPano="http://ns.google.com/photos/1.0/panorama/"{}/>
 </rdf:RDF>
</x:xmpmeta>
<?xpacket end="w"?>"""


class SphereTags(NamedTuple):
    xmp: bytes
    origin: Origin

    @property
    def exif(self) -> bytes:
        return _exif(self.origin) if self.origin else b""


def sphere_tags(panorama: Panorama, size: Size, crop: Box, turn: float) -> SphereTags:
    """The canvas's middle faces the panorama's yaw `turn`."""
    opening, heading = panorama.opening, panorama.heading
    # A tagged opening heading is a compass bearing, or else counts from the canvas's middle.
    ahead = -turn if heading is None else heading
    values = {
        "ProjectionType": "equirectangular",
        "UsePanoramaViewer": True,
        "FullPanoWidthPixels": size[0],
        "FullPanoHeightPixels": size[1],
        "CroppedAreaLeftPixels": crop.x,
        "CroppedAreaTopPixels": crop.y,
        "CroppedAreaImageWidthPixels": crop.width,
        "CroppedAreaImageHeightPixels": crop.height,
        "PoseHeadingDegrees": None if heading is None else round((heading + turn) % 360, 3) % 360,
        "PosePitchDegrees": 0,
        "PoseRollDegrees": 0,
        "InitialViewHeadingDegrees": None if opening.yaw is None else round(opening.yaw + ahead) % 360,
        "InitialViewPitchDegrees": None if opening.pitch is None else round(opening.pitch),
        "InitialViewRollDegrees": round(-opening.roll) if opening.roll else None,
        "InitialHorizontalFOVDegrees": opening.hfov and round(opening.hfov, 3),
    }
    attributes = "".join(f'\n   GPano:{name}="{value}"' for name, value in values.items() if value is not None)
    return SphereTags(_PACKET.format(attributes).encode(), _writable(_origin(panorama)))


def _origin(panorama: Panorama) -> Origin:
    """A video has no EXIF, but may know its camera and date."""
    origin = dict(panorama.origin)
    if panorama.camera and not panorama.origin.keys() & {MAKE, MODEL}:
        origin[MODEL] = panorama.camera.encode()
    if panorama.date and not panorama.origin.keys() & {DATE, SHOT}:
        origin[SHOT] = {DATE_TAKEN: panorama.date[:19].replace("-", ":")}
    return origin


def _writable(tags: Origin, directory: int | None = None) -> Origin:
    """Leave out any tag that is damaged, rather than lose the rest."""
    kept: dict[int, Any] = {}
    for key, value in tags.items():
        if isinstance(value, Mapping):
            if inner := _writable(value, key):
                kept[key] = inner
            continue
        with suppress(Exception):  # Pillow's writer fails in many ways on a value of the wrong type
            if isinstance(value, str) and directory is None:
                value = value.encode("latin-1")  # as Pillow read it; it would write "?" for all but ASCII
            if len(_exif({directory: {key: value}} if directory else {key: value})) <= _LONGEST_TAG:
                kept[key] = value
    return kept


def _exif(origin: Origin) -> bytes:
    exif = Image.Exif()
    exif.update(origin)
    return exif.tobytes()
