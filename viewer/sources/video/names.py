"""The hints that VR players take from a video's name."""

import re

from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.stereo import SIDE_BY_SIDE, TOP_BOTTOM
from viewer.sources.video.tags import HALF_SPHERE, VideoTags


def name_hints(stem: str) -> VideoTags:
    words = set(re.split(r"[-._ ]+", stem.lower()))
    eyes = TOP_BOTTOM if words & {"tb", "ou", "3dv"} else SIDE_BY_SIDE if words & {"lr", "sbs", "3dh"} else None
    for word in sorted(words):
        if fisheye := re.fullmatch(r"f(180)|(180)f|fisheye(1[2-9]\d|2\d\d)?", word):
            return VideoTags("fisheye", eyes, field=float(fisheye[fisheye.lastindex]) if fisheye.lastindex else None)
    if words & {"eac", "eac360", "360eac"}:
        return VideoTags("eac", eyes)
    if words & {"180", "180x180", "vr180"}:
        return VideoTags(HALF_SPHERE, eyes)
    return VideoTags(SPHERE if "360" in words else "", eyes)
