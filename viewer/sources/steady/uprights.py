"""Asking a picture's own upright edges about its tilt, to check what a sensor says."""

import numpy as np
from PIL import Image

from viewer.core import straighten
from viewer.core.layout import Layout
from viewer.core.pose import Pose, degrees_between, upright
from viewer.core.projections import Size
from viewer.core.steady import alignment, quaternions
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.rig import Rig
from viewer.sources.steady.unwrapping import Unwrapper

_SMALLEST_HEIGHT = 64
_STRIPS = 8  # in which a sphere is unwrapped, to keep the temporary arrays small


def is_level_already(image: Image.Image, layout: Layout, shown: Pose, sensed: Pose) -> bool:
    """Return whether the edges clearly say that the pose `shown` is nearer to level than the sensor's."""
    if isinstance(layout.mapping, Rig):
        return False  # no editor levels a picture and leaves it as circles
    found = pose_by_edges(image, layout, shown)
    return found is not None and degrees_between(found, shown) < degrees_between(found, sensed)


def pose_by_edges(image: Image.Image, layout: Layout, start: Pose) -> Pose | None:
    """Return the pose that straightening finds for a picture, starting from another, or None if it is not sure."""
    # A small picture is not enlarged, since its pixels' own edges would then pass for upright ones.
    height = min(straighten.SIZE[1], max(_SMALLEST_HEIGHT, round(np.pi * layout.pixels_per_radian(image.size))))
    size = (2 * height, height)
    if layout == SPHERE and start.level:
        sphere = np.maximum(np.asarray(image.resize(size, Image.Resampling.BILINEAR)), 1)
    else:
        sphere = _posed_sphere(image, layout, start, size)
    up = straighten.find_up(sphere)
    return None if up is None else upright(Pose(start.pitch, start.roll), up)


def _posed_sphere(image: Image.Image, layout: Layout, pose: Pose, size: Size) -> quaternions.Array:
    """Return a picture as a sphere under a pose's pitch and roll. Only what it doesn't cover is pure black."""
    pitch = quaternions.from_vectors(np.radians(pose.pitch) * quaternions.RIGHT)
    roll = quaternions.from_vectors(np.radians(pose.roll) * quaternions.AHEAD)
    to_world = quaternions.to_matrix(quaternions.multiply(pitch, roll)).astype(np.float32)
    strips = []
    for directions in np.array_split(alignment.directions(size), _STRIPS):
        colours = Unwrapper(layout, directions @ to_world).read(image)
        strips.append(np.nan_to_num(np.maximum(colours + 0.5, 1)).astype(np.uint8))
    return np.concatenate(strips)
