"""When, where and with what a video was recorded, as its container says."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from viewer.core.text import printable

_APPLE_PREFIX = "com.apple.quicktime."
_LONGEST_CAMERA_NAME = 100
_DATE_AND_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)")
_ISO_6709 = re.compile(r"([-+]\d\d(?:\.\d+)?)([-+]\d{1,3}(?:\.\d+)?)(?!\d)")  # in degrees, such as +48.85+002.29/
# EXIF's numbers: of its GPS directory, and of four tags in that.
_GPS = 34853
_LATITUDE_REFERENCE, _LATITUDE, _LONGITUDE_REFERENCE, _LONGITUDE = 1, 2, 3, 4


class Recording(NamedTuple):
    """A video's camera, date and place. Each is empty if the file doesn't say."""

    camera: str
    date: str
    origin: dict[int, Any]  # the place, as EXIF tags for a saved view


def read_recording(metadata: Mapping[str, str]) -> Recording:
    """Read a container's metadata, under FFmpeg's names or Apple's."""
    tags = {name.lower().removeprefix(_APPLE_PREFIX): value.strip() for name, value in metadata.items()}
    make = tags.get("make", "")
    model = tags.get("model", "")
    camera = model if model.lower().startswith(make.lower()) else f"{make} {model}".strip()
    date = _DATE_AND_TIME.match(tags.get("creationdate") or tags.get("creation_time", ""))
    return Recording(
        camera=printable(camera[:_LONGEST_CAMERA_NAME]),
        date=" ".join(date.groups()) if date else "",
        origin=_gps_tags(tags.get("location.iso6709") or tags.get("location", "")),
    )


def _gps_tags(location: str) -> dict[int, Any]:
    """Return a place as EXIF tags. A camera that has no fix writes zeros, which are no place."""
    place = _ISO_6709.match(location)
    if place is None:
        return {}
    north, east = float(place[1]), float(place[2])
    if abs(north) > 90 or abs(east) > 180 or north == east == 0:
        return {}
    return {
        _GPS: {
            _LATITUDE_REFERENCE: "S" if north < 0 else "N",
            _LATITUDE: _degrees_minutes_seconds(north),
            _LONGITUDE_REFERENCE: "W" if east < 0 else "E",
            _LONGITUDE: _degrees_minutes_seconds(east),
        }
    }


def _degrees_minutes_seconds(angle: float) -> tuple[float, float, float]:
    minutes, seconds = divmod(round(abs(angle) * 3600, 3), 60)
    degrees, minutes = divmod(minutes, 60)
    return degrees, minutes, round(seconds, 3)
