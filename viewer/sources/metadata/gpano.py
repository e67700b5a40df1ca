"""Reading Google's Photo Sphere tags out of XMP."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from viewer.core.pose import Pose
from viewer.core.view import ViewHint, clamp, wrap
from viewer.sources.limits import MAX_METADATA_BYTES, MAX_NESTING
from viewer.sources.metadata.numerals import number

_NAMESPACE = "//ns.google.com/photos/1.0/panorama"


class GPano(NamedTuple):
    projection: str = ""
    full_width: float | None = None
    full_height: float | None = None
    width: float | None = None
    height: float | None = None
    left: float | None = None
    top: float | None = None
    heading: float | None = None
    pitch: float | None = None
    roll: float | None = None
    opening: ViewHint = ViewHint()

    @property
    def pose(self) -> Pose:
        return Pose(self.pitch or 0.0, self.roll or 0.0)

    def from_left_edge(self) -> "GPano":
        """VR180 and Cardboard cameras write no compass heading, and count the opening one from the canvas's edge."""
        if self.heading is not None or self.opening.yaw is None:
            return self
        return self._replace(opening=self.opening._replace(yaw=wrap(self.opening.yaw - 180)))


def is_cardboard(packet: bytes) -> bool:
    """It holds a second eye, or sound."""
    return b"/photos/1.0/image/" in packet or b"/photos/1.0/audio/" in packet


def read_gpano(packets: Iterable[bytes]) -> tuple[GPano, list[str]]:
    """The tags, and notes on what was damaged."""
    tags: dict[str, str] = {}
    notes = []
    for packet in packets:
        try:
            tags = _parse(packet) | tags
        except ValueError as error:
            notes = [f"its XMP metadata was ignored ({error})"]

    def value(name: str) -> float | None:
        text = tags.get(name.lower(), "").strip()
        in_thousands = name.endswith("Pixels") and re.fullmatch(r"-?[1-9]\d?,\d{3}", text)
        return number(text.replace(",", "") if in_thousands else text)

    def size(name: str) -> float | None:
        found = value(name)
        return found if found and found >= 1 else None

    heading = value("PoseHeadingDegrees")
    facing, pitch, roll = (value(f"InitialView{name}Degrees") for name in ("Heading", "Pitch", "Roll"))
    hfov = value("InitialHorizontalFOVDegrees")
    opening = ViewHint(
        None if facing is None else wrap(facing - (heading or 0.0)),
        None if pitch is None else clamp(wrap(pitch), -90, 90),
        None if roll is None else wrap(-roll),  # GPano's roll turns the other way
        hfov if hfov and 0 < hfov < 180 else None,
    )
    gpano = GPano(
        tags.get("projectiontype", "").strip().lower(),
        size("FullPanoWidthPixels"),
        size("FullPanoHeightPixels"),
        size("CroppedAreaImageWidthPixels"),
        size("CroppedAreaImageHeightPixels"),
        value("CroppedAreaLeftPixels"),
        value("CroppedAreaTopPixels"),
        None if heading is None else heading % 360,
        value("PosePitchDegrees"),
        value("PoseRollDegrees"),
        opening,
    )
    return gpano, notes


def _parse(packet: bytes) -> dict[str, str]:
    """Tags by lower-case name, whether written as attributes or as elements."""
    from xml.parsers import expat

    if len(packet) > MAX_METADATA_BYTES:
        raise ValueError(f"it is larger than {MAX_METADATA_BYTES >> 20} MB")
    if not packet.strip(b"\0 \t\r\n"):
        return {}
    tags: dict[str, str] = {}
    open_elements: list[str | None] = []
    text: list[str] = []
    closed = False

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) >= MAX_NESTING:
            raise ValueError(f"it is nested more than {MAX_NESTING} deep")
        open_elements.append(_tag(name))
        for key, value in attributes.items():
            if tag := _tag(key):
                tags.setdefault(tag, value)

    def end(name: str) -> None:
        nonlocal closed
        if tag := open_elements.pop():
            tags.setdefault(tag, "".join(text).strip())
            text.clear()
        closed = not open_elements

    def characters(data: str) -> None:
        if any(open_elements):
            text.append(data)

    def entity(*declaration: object) -> None:
        raise ValueError("it declares entities")

    wide = b"\0" in packet[:4].strip(b"\0") or packet[:2] in (b"\xff\xfe", b"\xfe\xff")
    # Stray bytes in somebody's caption shouldn't cost the tags.
    source = packet if wide else packet[max(0, packet.find(b"<")) :].decode(errors="replace")
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, entity
    try:
        parser.Parse(source, True)
    except (expat.ExpatError, LookupError):
        if not closed:  # padding and rubbish after the end are common, and harmless
            raise ValueError("it is damaged") from None
    return tags


def _tag(name: str) -> str | None:
    namespace, _, local = name.rpartition(" ")
    return local.lower() if namespace.rstrip("/").endswith(_NAMESPACE) else None
