"""The tags by which other viewers know a written sphere: GPano's, and the original's EXIF."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from PIL import Image

from viewer.core.panorama import Panorama
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.damage import DamagedFile, LibraryCall
from viewer.sources.metadata.origin import DATE, DATE_TAKEN, MAKE, MODEL, SHOT, Origin

_LONGEST_TAG_BYTES = 1000  # so that all of them fit in a JPEG's one segment
_DATE_AND_TIME_LENGTH = len("2024-01-31 12:00:00")
_PACKET = """<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
 <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
  <rdf:Description rdf:about="" xmlns:GPano="http://ns.google.com/photos/1.0/panorama/"{}/>
 </rdf:RDF>
</x:xmpmeta>
<?xpacket end="w"?>"""


class SphereTags(NamedTuple):
    """The metadata that is written with a sphere."""

    xmp: bytes
    origin: Origin

    @property
    def exif(self) -> bytes:
        """The origin as an EXIF block, which is empty if there is none."""
        if not self.origin:
            return b""
        exif = Image.Exif()
        exif.update(self.origin)
        return exif.tobytes()


def sphere_tags(panorama: Panorama, size: Size, crop: Box, centre_yaw: float) -> SphereTags:
    """Return the tags for a crop of a canvas of this size, whose middle faces the panorama's yaw `centre_yaw`."""
    opening = panorama.opening
    heading = panorama.heading
    # A tagged opening heading is a compass bearing, or else counts from the canvas's middle.
    bearing_of_yaw_0 = -centre_yaw if heading is None else heading
    values = {
        "ProjectionType": "equirectangular",
        "UsePanoramaViewer": True,
        "FullPanoWidthPixels": size[0],
        "FullPanoHeightPixels": size[1],
        "CroppedAreaLeftPixels": crop.x,
        "CroppedAreaTopPixels": crop.y,
        "CroppedAreaImageWidthPixels": crop.width,
        "CroppedAreaImageHeightPixels": crop.height,
        "PoseHeadingDegrees": None if heading is None else round((heading + centre_yaw) % 360, 3) % 360,
        "PosePitchDegrees": 0,
        "PoseRollDegrees": 0,
        "InitialViewHeadingDegrees": None if opening.yaw is None else round(opening.yaw + bearing_of_yaw_0) % 360,
        "InitialViewPitchDegrees": None if opening.pitch is None else round(opening.pitch),
        "InitialViewRollDegrees": round(-opening.roll) if opening.roll else None,
        "InitialHorizontalFOVDegrees": opening.hfov and round(opening.hfov, 3),
    }
    attributes = "".join(f'\n   GPano:{name}="{value}"' for name, value in values.items() if value is not None)
    return SphereTags(_PACKET.format(attributes).encode(), _writable(_origin(panorama)))


def _origin(panorama: Panorama) -> Origin:
    """Return a panorama's EXIF origin. A video has no EXIF, so its camera and its date are put in as tags."""
    origin = dict(panorama.origin)
    if panorama.camera and not panorama.origin.keys() & {MAKE, MODEL}:
        origin[MODEL] = panorama.camera.encode()
    if panorama.date and not panorama.origin.keys() & {DATE, SHOT}:
        origin[SHOT] = {DATE_TAKEN: panorama.date[:_DATE_AND_TIME_LENGTH].replace("-", ":")}
    return origin


def _writable(tags: Origin, directory: int | None = None) -> Origin:
    """Return the tags that can be written. A damaged one is left out, so that it doesn't cost the rest."""
    kept: dict[int, Any] = {}
    for key, value in tags.items():
        if isinstance(value, Mapping):
            if inner := _writable(value, key):
                kept[key] = inner
            continue
        if isinstance(value, str) and directory is None:
            try:
                value = value.encode("latin-1")  # as Pillow read it; it would write "?" for all but ASCII
            except UnicodeEncodeError:
                continue
        if _can_write({directory: {key: value}} if directory else {key: value}):
            kept[key] = value
    return kept


def _can_write(one_tag: Origin) -> bool:
    """Return whether Pillow can write a tag, and in a short enough form."""
    exif = Image.Exif()
    try:
        with LibraryCall("unwritable EXIF tag"):  # Pillow's writer fails in many ways on a value of the wrong type
            exif.update(one_tag)
            return len(exif.tobytes()) <= _LONGEST_TAG_BYTES
    except DamagedFile:
        return False
