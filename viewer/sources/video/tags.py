"""What a video says of its own shape: Spherical Video V1 and V2, and Matroska's and Apple's equivalents."""

import re
import struct
from typing import Any, NamedTuple

from viewer.core.layout import Eyes, Layout
from viewer.core.pose import Pose
from viewer.core.video import Turn
from viewer.core.view import ViewHint, clamp, wrap
from viewer.sources.layouts.crop import SMALLEST
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.rectangle import snapped
from viewer.sources.layouts.stereo import SIDE_BY_SIDE, TOP_BOTTOM
from viewer.sources.metadata.gpano import GPano, read_gpano

HALF_SPHERE = SPHERE._replace(haov=180.0)
_SPHERICAL = struct.Struct("=I3i5I")  # FFmpeg's AVSphericalMapping


class VideoTags(NamedTuple):
    layout: Layout | str = ""  # of one eye: all of it, or only its name as --layout spells it
    eyes: Eyes | None = None
    padding: int = 0  # pixels round a cube's faces
    field: float | None = None  # a fisheye's, in degrees
    pose: Pose = Pose()
    heading: float | None = None
    opening: ViewHint = ViewHint()
    flaws: tuple[str, ...] = ()


def read_tags(picture: Any, xml: bytes) -> VideoTags:
    """From the first picture, to which FFmpeg attaches all but V1's tags, and from those. V2 beats V1."""
    tags = _version_1(xml) if xml else VideoTags()
    if stereo := _side_data(picture, "STEREO3D"):
        tags = tags._replace(eyes={1: SIDE_BY_SIDE, 2: TOP_BOTTOM}.get(struct.unpack_from("=i", stereo)[0]))
    if len(spherical := _side_data(picture, "SPHERICAL")) < _SPHERICAL.size:
        return tags
    kind, *numbers, padding = _SPHERICAL.unpack_from(spherical)
    if xml and tags.layout and not kind and not any(numbers[3:]) and _is_from_version_1(numbers[:3], tags):
        return tags
    yaw, pitch, roll = (angle / 2**16 for angle in numbers[:3])
    left, top, right, bottom = (bound / 2**32 for bound in numbers[3:])
    part = _part(left, top, 1 - left - right, 1 - top - bottom)
    kinds: dict[int, Layout | str] = {0: SPHERE, 1: "cube", 2: part or "", 3: HALF_SPHERE, 4: "flat", 5: "fisheye"}
    return tags._replace(layout=kinds.get(kind, ""), padding=padding, pose=Pose(pitch, roll), heading=yaw % 360 or None)


def read_turn(picture: Any) -> Turn:
    """To the nearest quarter turn, mirrored or not."""
    if len(matrix := _side_data(picture, "DISPLAYMATRIX")) < 20:
        return Turn()
    a, b, _, c, d = struct.unpack_from("=5i", matrix)  # a stored (x, y) is shown at (ax + cy, bx + dy)
    return Turn(True, b < 0, c < 0) if abs(b) > abs(a) else Turn(False, a < 0, d < 0)


def _side_data(picture: Any, name: str) -> bytes:
    data = picture.side_data.get(name)
    return b"" if data is None else bytes(data)


def _is_from_version_1(angles: list[int], tags: VideoTags) -> bool:
    """FFmpeg reports V1 as a whole sphere too, and gives its opening view as the pose."""
    opening = tags.opening.yaw, tags.opening.pitch, tags.opening.roll
    return all(not angle or given is not None for angle, given in zip(angles, opening, strict=True))


def _version_1(xml: bytes) -> VideoTags:
    """Its names are GPano's."""
    gpano, flaws = read_gpano([xml.replace(b"/videos/1.0/spherical", b"/photos/1.0/panorama")])
    if flaws:
        return VideoTags(flaws=("its spherical tags are damaged, and were ignored",))
    if re.search(rb":Spherical>\s*false", xml, re.IGNORECASE):
        return VideoTags()
    mode = re.search(rb"StereoMode>\s*(top-bottom|left-right)", xml, re.IGNORECASE)
    eyes = None if mode is None else TOP_BOTTOM if mode[1].lower() == b"top-bottom" else SIDE_BY_SIDE
    layout = _cropped(gpano)
    flawed = () if layout else ("its tagged crop makes no sense, and was ignored",)
    return VideoTags(
        layout or SPHERE, eyes, pose=gpano.pose, heading=gpano.heading, opening=gpano.opening, flaws=flawed
    )


def _cropped(tags: GPano) -> Layout | None:
    """Only the ratios count, as a video is often stored squeezed."""
    if not (tags.full_width and tags.width and tags.height):
        return SPHERE
    full_height = tags.full_height or tags.full_width / 2
    width, height = tags.width / tags.full_width, tags.height / full_height
    left = (1 - width) / 2 if tags.left is None else tags.left / tags.full_width
    return _part(left, (1 - height) / 2 if tags.top is None else tags.top / full_height, width, height)


def _part(left: float, top: float, width: float, height: float) -> Layout | None:
    """In shares of the whole sphere's picture."""
    if not (SMALLEST < width * 360 < 364 and SMALLEST < height * 180 < 182):
        return None
    north = 90 - clamp(top, 0, max(0, 1 - height)) * 180
    yaw = round(wrap((left + width / 2) * 360 - 180), 6)
    return Layout(SPHERE.mapping, snapped(round(width * 360, 6)), north, max(-90.0, north - height * 180), yaw)
