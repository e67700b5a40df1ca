"""What a video says of its own shape: Spherical Video V1 and V2, and Matroska's and Apple's equivalents."""

import re
import struct
from typing import Any, NamedTuple

from av.sidedata.sidedata import SideDataContainer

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

# FFmpeg's structures for a picture's side data, and the numbers in them.
_SPHERICAL_MAPPING = struct.Struct("=I3i5I")  # the projection, three angles, four bounds and a cube's padding
_ANGLE_UNIT = 2**16  # in a degree
_BOUND_UNIT = 2**32  # in the picture's width or height
_WHOLE_SPHERE = 0
_PART_OF_SPHERE = 2
_PROJECTIONS: dict[int, Layout | str] = {
    _WHOLE_SPHERE: SPHERE,
    1: "cube",
    3: HALF_SPHERE,
    4: "flat",
    5: "fisheye",
}
_STEREO_MODES = {1: SIDE_BY_SIDE, 2: TOP_BOTTOM}
_DISPLAY_MATRIX = struct.Struct("=5i")  # as much of its three rows of three as holds the rotation

_V1_STEREO_MODES = {b"left-right": SIDE_BY_SIDE, b"top-bottom": TOP_BOTTOM}
_WIDEST_CROP = 364  # degrees; rounding can make a crop a little more than the whole sphere
_TALLEST_CROP = 182


class VideoTags(NamedTuple):
    """What a video's tags, or its name, say of its layout and its orientation."""

    layout: Layout | str = ""  # of one eye: all of it, or only its name as --layout spells it
    eyes: Eyes | None = None
    padding: int = 0  # pixels round a cube's faces
    field: float | None = None  # a fisheye's, in degrees
    pose: Pose = Pose()
    heading: float | None = None
    opening: ViewHint = ViewHint()
    flaws: tuple[str, ...] = ()  # notes on tags that were ignored


class _SphericalMapping(NamedTuple):
    """FFmpeg's account of a video's projection, whichever container's tags it came from."""

    projection: int
    angles: tuple[float, ...]  # yaw, pitch and roll, in degrees
    bounds: tuple[float, ...]  # the shares of the sphere's picture that are cut from its left, top, right and bottom
    padding: int


def read_tags(picture: Any, xml: bytes) -> VideoTags:
    """Read the tags that FFmpeg attaches to a video's first picture, and V1's from its XML. V2 beats V1."""
    tags = _read_version_1(xml) if xml else VideoTags()
    if stereo := _side_data(picture, "STEREO3D"):
        (mode,) = struct.unpack_from("=i", stereo)
        tags = tags._replace(eyes=_STEREO_MODES.get(mode))
    mapping = _read_mapping(picture)
    if mapping is None or _repeats_version_1(mapping, tags):
        return tags
    if mapping.projection == _PART_OF_SPHERE:
        left, top, right, bottom = mapping.bounds
        layout: Layout | str = _part_of_sphere(left, top, width=1 - left - right, height=1 - top - bottom) or ""
    else:
        layout = _PROJECTIONS.get(mapping.projection, "")
    yaw, pitch, roll = mapping.angles
    return tags._replace(layout=layout, padding=mapping.padding, pose=Pose(pitch, roll), heading=yaw % 360 or None)


def read_turn(picture: Any) -> Turn:
    """Return how a picture is stored, to the nearest quarter turn, mirrored or not."""
    matrix = _side_data(picture, "DISPLAYMATRIX")
    if len(matrix) < _DISPLAY_MATRIX.size:
        return Turn()
    a, b, _, c, d = _DISPLAY_MATRIX.unpack_from(matrix)  # a stored (x, y) is shown at (ax + cy, bx + dy)
    if abs(b) > abs(a):
        return Turn(swap=True, reverse_x=b < 0, reverse_y=c < 0)
    return Turn(swap=False, reverse_x=a < 0, reverse_y=d < 0)


def _side_data(picture: Any, name: str) -> bytes:
    """Return one kind of a picture's side data, or nothing."""
    # Up to PyAV 18.0, `picture.side_data` makes a reference cycle, which keeps the picture's pixels in memory.
    container: Any = SideDataContainer
    data = container(picture).get(name)
    return b"" if data is None else bytes(data)


def _read_mapping(picture: Any) -> _SphericalMapping | None:
    data = _side_data(picture, "SPHERICAL")
    if len(data) < _SPHERICAL_MAPPING.size:
        return None
    projection, yaw, pitch, roll, *bounds, padding = _SPHERICAL_MAPPING.unpack_from(data)
    return _SphericalMapping(
        projection=projection,
        angles=tuple(angle / _ANGLE_UNIT for angle in (yaw, pitch, roll)),
        bounds=tuple(bound / _BOUND_UNIT for bound in bounds),
        padding=padding,
    )


def _repeats_version_1(mapping: _SphericalMapping, version_1: VideoTags) -> bool:
    """Return whether a mapping is only FFmpeg's reading of V1's tags: a whole sphere, posed by their opening view."""
    if not version_1.layout or mapping.projection != _WHOLE_SPHERE or any(mapping.bounds):
        return False
    opening = (version_1.opening.yaw, version_1.opening.pitch, version_1.opening.roll)
    return all(not angle or given is not None for angle, given in zip(mapping.angles, opening, strict=True))


def _read_version_1(xml: bytes) -> VideoTags:
    """Read Spherical Video V1's XML. Most of its tags are GPano's, in another namespace."""
    gpano, flaws = read_gpano([xml.replace(b"/videos/1.0/spherical", b"/photos/1.0/panorama")])
    if flaws:
        return VideoTags(flaws=("its spherical tags are damaged, and were ignored",))
    if re.search(rb":Spherical>\s*false", xml, re.IGNORECASE):
        return VideoTags()
    mode = re.search(rb"StereoMode>\s*(top-bottom|left-right)", xml, re.IGNORECASE)
    layout = _version_1_crop(gpano)
    return VideoTags(
        layout=layout or SPHERE,
        eyes=_V1_STEREO_MODES[mode[1].lower()] if mode else None,
        pose=gpano.pose,
        heading=gpano.heading,
        opening=gpano.opening,
        flaws=() if layout else ("its tagged crop makes no sense, and was ignored",),
    )


def _version_1_crop(tags: GPano) -> Layout | None:
    """Return the part of the sphere that V1's tags describe. Only their ratios count, as a video is often squeezed."""
    if not (tags.full_width and tags.width and tags.height):
        return SPHERE
    full_height = tags.full_height or tags.full_width / 2
    width = tags.width / tags.full_width
    height = tags.height / full_height
    left = (1 - width) / 2 if tags.left is None else tags.left / tags.full_width
    top = (1 - height) / 2 if tags.top is None else tags.top / full_height
    return _part_of_sphere(left, top, width, height)


def _part_of_sphere(left: float, top: float, width: float, height: float) -> Layout | None:
    """Return the layout of a box given in shares of the whole sphere's picture, or None if it makes no sense."""
    if not (SMALLEST < width * 360 < _WIDEST_CROP and SMALLEST < height * 180 < _TALLEST_CROP):
        return None
    north = 90 - clamp(top, 0, max(0, 1 - height)) * 180
    return Layout(
        SPHERE.mapping,
        haov=snapped(round(width * 360, 6)),
        top=north,
        bottom=max(-90.0, north - height * 180),
        yaw=round(wrap((left + width / 2) * 360 - 180), 6),
    )
