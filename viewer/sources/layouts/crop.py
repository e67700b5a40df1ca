"""Repairing GPano's crop tags, which are often stale or incomplete. This is pure arithmetic.

The tags describe a canvas, which is the whole sphere's picture, and the crop of it that the file holds.
"""

from typing import NamedTuple

from viewer.core.notes import Note
from viewer.core.projections import Size
from viewer.core.view import wrap
from viewer.sources.metadata.gpano import GPano

SLACK = 0.01  # the share by which two sizes may differ and still count as the same
SMALLEST = 0.01  # the fewest degrees that a picture can cover


class Crop(NamedTuple):
    """Where a picture lies on its canvas, in the tags' pixels."""

    full_width: float
    full_height: float
    width: float
    height: float
    top: float | None
    yaw: float  # of its middle, in degrees


def repaired(tags: GPano, size: Size) -> tuple[Crop | None, tuple[Note, ...]]:
    """Return the crop that best fits a picture of this size, and notes on what had to be repaired.

    The crop is None if the tags give no canvas, or next to nothing of it.
    """
    full_width = tags.full_width or 2 * (tags.full_height or 0)
    if not full_width:
        return None, ()
    full_height = tags.full_height or full_width / 2
    aspect = size[0] / size[1]
    width = _crop_width(tags, size, full_width)
    height = tags.height or width / aspect
    left, top = tags.left, tags.top
    notes = []

    if not same_shape(width / height, size):
        if same_shape(height / width, size):
            width, height = height, width
            if full_height > full_width:
                full_width, full_height = full_height, full_width
                left, top = top, left
            notes.append("its tagged width and height are swapped")
        elif size == (full_width, full_height):
            width, height = full_width, full_height
            left = top = 0.0
            notes.append("it fills its whole tagged canvas, so the crop tags were ignored")
        elif height == size[1] and size[0] < width:
            if left is not None:
                left += (width - size[0]) / 2
            width = size[0]
            notes.append("it is narrower than its panorama tags say; kept their scale and centre")
        else:
            if top is not None:
                top += (height - width / aspect) / 2
            height = width / aspect
            notes.append("its panorama tags don't match its shape; kept their horizontal coverage and centre line")
    if width > full_width:
        if width > full_width * (1 + SLACK):
            notes.append("its tagged crop is wider than the canvas; shown as 360°")
        full_height = full_height * width / full_width
        full_width = width

    if width / full_width * 360 < SMALLEST:
        return None, ()
    yaw = 0.0 if left is None else wrap((left + width / 2) / full_width * 360 - 180)
    crop = Crop(full_width=full_width, full_height=full_height, width=width, height=height, top=top, yaw=yaw)
    return crop, tuple(map(Note, notes))


def same_shape(aspect: float, size: Size) -> bool:
    """Say whether a size has this aspect, within 1% or within the pixel that resizing rounds away."""
    return abs(size[0] / aspect - size[1]) <= max(1.0, size[1] * SLACK)


def _crop_width(tags: GPano, size: Size, full_width: float) -> float:
    """Return the crop's tagged width, or the likeliest one if that tag is missing."""
    if tags.width:
        return tags.width
    if tags.height:
        return tags.height * (size[0] / size[1])
    is_uncropped = same_shape(2, size) and not tags.left and not tags.top
    return full_width if is_uncropped else min(size[0], full_width)
