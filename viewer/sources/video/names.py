"""The hints that VR players take from the words in a video's name."""

import re

from viewer.core.layout import Eyes
from viewer.core.projections import Size
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.stereo import SIDE_BY_SIDE, TOP_BOTTOM
from viewer.sources.video.tags import HALF_SPHERE, VideoTags

_TOP_BOTTOM_WORDS = {"tb", "ou", "3dv", "hou", "htab"}
_SIDE_BY_SIDE_WORDS = {"lr", "sbs", "3dh", "hsbs", "fsbs"}
_EAC_WORDS = {"eac", "eac360", "360eac"}
_HALF_SPHERE_WORDS = {"180", "180x180", "vr180"}
_FISHEYE_WORD = re.compile(r"f(180)|(180)f|fisheye(1[2-9]\d|2\d\d)?")  # the group that matches is the field


def name_hints(stem: str, size: Size) -> VideoTags:
    """Return the layout and the eyes that a name suggests. A number that is the video's own height suggests nothing."""
    words = set(re.split(r"[-._ ]+", stem.lower())) - {str(min(size))}
    eyes = _eyes(words)
    for word in sorted(words):
        if match := _FISHEYE_WORD.fullmatch(word):
            return VideoTags("fisheye", eyes, field=float(match[match.lastindex]) if match.lastindex else None)
    if words & _EAC_WORDS:
        return VideoTags("eac", eyes)
    if words & _HALF_SPHERE_WORDS:
        return VideoTags(HALF_SPHERE, eyes)
    if "360" in words:
        return VideoTags(SPHERE, eyes)
    return VideoTags(eyes=eyes)


def _eyes(words: set[str]) -> Eyes | None:
    if words & _TOP_BOTTOM_WORDS:
        return TOP_BOTTOM
    if words & _SIDE_BY_SIDE_WORDS:
        return SIDE_BY_SIDE
    return None
