"""Reading Google's Photo Sphere (GPano) tags out of XMP."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from xml.parsers import expat

from viewer.core.pose import Pose
from viewer.core.view import ViewHint, clamp, wrap
from viewer.sources.limits import MAX_METADATA_BYTES, MAX_NESTING
from viewer.sources.metadata.numerals import number

_NAMESPACE = "//ns.google.com/photos/1.0/panorama"
_WITH_THOUSANDS_COMMA = re.compile(r"-?[1-9]\d?,\d{3}")


class GPano(NamedTuple):
    """A picture's GPano tags. One that is absent or unusable is None.

    The picture is a crop, of `width` by `height` pixels at `left` and `top`, out of a canvas that covers the whole
    sphere. Angles are in degrees.
    """

    projection: str = ""
    full_width: float | None = None
    full_height: float | None = None
    width: float | None = None
    height: float | None = None
    left: float | None = None
    top: float | None = None
    heading: float | None = None  # the compass bearing of the canvas's middle
    pitch: float | None = None
    roll: float | None = None
    opening: ViewHint = ViewHint()  # its yaw counts from the canvas's middle

    @property
    def pose(self) -> Pose:
        return Pose(self.pitch or 0.0, self.roll or 0.0)

    def from_left_edge(self) -> "GPano":
        """Return these tags with the opening heading counted from the canvas's left edge.

        VR180 and Cardboard cameras count it so, and write no compass heading.
        """
        if self.heading is not None or self.opening.yaw is None:
            return self
        return self._replace(opening=self.opening._replace(yaw=wrap(self.opening.yaw - 180)))


def is_cardboard(packet: bytes) -> bool:
    """Return whether an XMP packet is a Cardboard or VR180 camera's, which holds a second eye or sound."""
    return b"/photos/1.0/image/" in packet or b"/photos/1.0/audio/" in packet


def read_gpano(packets: Iterable[bytes]) -> tuple[GPano, list[str]]:
    """Return the tags in some XMP packets, and a note if any packet was unusable. An earlier packet's tags win."""
    tags: dict[str, str] = {}
    notes = []
    for packet in packets:
        try:
            tags = _parse(packet) | tags
        except _UnusablePacket as error:
            notes = [f"its XMP metadata was ignored ({error})"]

    heading = _number(tags, "PoseHeadingDegrees")
    gpano = GPano(
        projection=tags.get("projectiontype", "").strip().lower(),
        full_width=_length(tags, "FullPanoWidthPixels"),
        full_height=_length(tags, "FullPanoHeightPixels"),
        width=_length(tags, "CroppedAreaImageWidthPixels"),
        height=_length(tags, "CroppedAreaImageHeightPixels"),
        left=_number(tags, "CroppedAreaLeftPixels"),
        top=_number(tags, "CroppedAreaTopPixels"),
        heading=None if heading is None else heading % 360,
        pitch=_number(tags, "PosePitchDegrees"),
        roll=_number(tags, "PoseRollDegrees"),
        opening=_opening_view(tags, heading or 0.0),
    )
    return gpano, notes


def _opening_view(tags: dict[str, str], heading: float) -> ViewHint:
    bearing = _number(tags, "InitialViewHeadingDegrees")
    pitch = _number(tags, "InitialViewPitchDegrees")
    roll = _number(tags, "InitialViewRollDegrees")
    hfov = _number(tags, "InitialHorizontalFOVDegrees")
    return ViewHint(
        yaw=None if bearing is None else wrap(bearing - heading),
        pitch=None if pitch is None else clamp(wrap(pitch), -90, 90),
        roll=None if roll is None else wrap(-roll),  # GPano's roll turns the other way
        hfov=hfov if hfov and 0 < hfov < 180 else None,
    )


def _number(tags: dict[str, str], name: str) -> float | None:
    """Return a tag's value. A comma is a decimal point, except in a count of pixels such as "8,192"."""
    text = tags.get(name.lower(), "").strip()
    if name.endswith("Pixels") and _WITH_THOUSANDS_COMMA.fullmatch(text):
        text = text.replace(",", "")
    return number(text)


def _length(tags: dict[str, str], name: str) -> float | None:
    """Return a tag's value if it is at least a pixel."""
    value = _number(tags, name)
    return value if value and value >= 1 else None


class _UnusablePacket(Exception):
    """An XMP packet is damaged, or beyond our limits. The message says which."""


def _parse(packet: bytes) -> dict[str, str]:
    """Return a packet's GPano tags by their lower-case names. Raises _UnusablePacket."""
    if len(packet) > MAX_METADATA_BYTES:
        raise _UnusablePacket(f"it is larger than {MAX_METADATA_BYTES >> 20} MB")
    if not packet.strip(b"\0 \t\r\n"):
        return {}
    is_utf16 = b"\0" in packet[:4].strip(b"\0") or packet[:2] in (b"\xff\xfe", b"\xfe\xff")
    # UTF-8 is decoded here, and leniently, so that stray bytes in somebody's caption don't cost the tags.
    source = packet if is_utf16 else packet[max(0, packet.find(b"<")) :].decode(errors="replace")
    collector = _TagCollector()
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartElementHandler = collector.start_element
    parser.EndElementHandler = collector.end_element
    parser.CharacterDataHandler = collector.add_text
    parser.EntityDeclHandler = _refuse_entity
    try:
        parser.Parse(source, True)
    except (expat.ExpatError, LookupError, ValueError):  # the last two are for an encoding that expat can't read
        if not collector.root_closed:  # padding and rubbish after the end are common, and harmless
            raise _UnusablePacket("it is damaged") from None
    return collector.tags


class _TagCollector:
    """Gathers GPano tags from expat's events, whether they are written as attributes or as elements."""

    def __init__(self) -> None:
        self.tags: dict[str, str] = {}
        self.root_closed = False
        self._open_elements: list[str | None] = []  # each one's tag name, or None if it is not GPano's
        self._text: list[str] = []

    def start_element(self, name: str, attributes: dict[str, str]) -> None:
        if len(self._open_elements) >= MAX_NESTING:
            raise _UnusablePacket(f"it is nested more than {MAX_NESTING} deep")
        self._open_elements.append(_gpano_name(name))
        for attribute, value in attributes.items():
            if tag := _gpano_name(attribute):
                self.tags.setdefault(tag, value)

    def end_element(self, name: str) -> None:
        if tag := self._open_elements.pop():
            self.tags.setdefault(tag, "".join(self._text).strip())
            self._text.clear()
        self.root_closed = not self._open_elements

    def add_text(self, text: str) -> None:
        if any(self._open_elements):
            self._text.append(text)


def _refuse_entity(*declaration: object) -> None:
    """Stop at an entity's declaration, with which a few bytes could expand to gigabytes."""
    raise _UnusablePacket("it declares entities")


def _gpano_name(qualified_name: str) -> str | None:
    """Return the lower-case local part of expat's "namespace name", or None if the namespace is not GPano's."""
    namespace, _, local_name = qualified_name.rpartition(" ")
    return local_name.lower() if namespace.rstrip("/").endswith(_NAMESPACE) else None
