"""Placing a picture by its GPano crop tags, which are often stale or incomplete. Pure arithmetic."""

import math

from viewer.core.layout import Layout, cylinder, snapped
from viewer.core.projections import Size
from viewer.core.view import clamp, wrap
from viewer.sources.gpano import GPano

_SLACK = 0.01
_SMALLEST = 0.01  # degrees


def place(tags: GPano, size: Size, cylindrical: bool) -> tuple[Layout | None, list[str]]:
    """The layout, or None if the tags give no canvas; and notes on what had to be repaired."""
    full_width = tags.full_width or 2 * (tags.full_height or 0)
    if not full_width:
        return None, []
    full_height = tags.full_height or full_width / 2
    aspect = size[0] / size[1]
    left, top, notes = tags.left, tags.top, []

    width = tags.width or (tags.height * aspect if tags.height else _unstated_width(tags, size, full_width))
    height = tags.height or width / aspect
    if not same_shape(width / height, size):
        if same_shape(height / width, size):
            width, height = height, width
            if full_height > full_width:
                full_width, full_height, left, top = full_height, full_width, top, left
            notes.append("its tagged width and height are swapped")
        elif size == (full_width, full_height):
            width, height, left, top = full_width, full_height, 0.0, 0.0
            notes.append("it fills its whole tagged canvas, so the crop tags were ignored")
        elif height == size[1] and size[0] < width:
            left, width = None if left is None else left + (width - size[0]) / 2, size[0]
            notes.append("it is narrower than its panorama tags say; kept their scale and centre")
        else:
            top, height = None if top is None else top + (height - width / aspect) / 2, width / aspect
            notes.append("its panorama tags don't match its shape; kept their horizontal coverage and centre line")
    if width > full_width:
        if width > full_width * (1 + _SLACK):
            notes.append("its tagged crop is wider than the canvas; shown as 360°")
        full_width, full_height = width, full_height * width / full_width

    yaw = 0.0 if left is None else wrap((left + width / 2) / full_width * 360 - 180)
    if cylindrical:
        # The specification counts the top from the horizon, so it is negative; some programs count from the canvas.
        from_horizon = tags.top is not None and tags.top < 0
        above = height / 2 if top is None else -top if from_horizon else full_height / 2 - top
        scale = size[0] / width
        layout = cylinder(size, full_width * scale / math.tau, above * scale, yaw)
    else:
        north, south = _latitudes(top, height, full_width, full_height, notes)
        layout = Layout("equirectangular", snapped(width / full_width * 360), north, south, yaw)
    if min(layout.haov, layout.vaov) < _SMALLEST:
        return None, ["its panorama tags make no sense, and were ignored"]
    return layout, notes


def place_as_pannellum(tags: GPano) -> Layout | None:
    """Pannellum wants all five of these tags, repairs nothing, and centres the picture on yaw 0."""
    if not (tags.full_width and tags.full_height and tags.width and tags.height) or tags.top is None:
        return None
    top = 90 - tags.top / tags.full_height * 180
    haov = clamp(tags.width / tags.full_width * 360, _SMALLEST, 360)
    vaov = clamp(tags.height / tags.full_height * 180, _SMALLEST, 180)
    return Layout("equirectangular", snapped(haov), top, top - vaov)


def same_shape(aspect: float, size: Size) -> bool:
    """Within 1%, or within the pixel that resizing rounds away."""
    return abs(size[0] / aspect - size[1]) <= max(1.0, size[1] * _SLACK)


def _unstated_width(tags: GPano, size: Size, full_width: float) -> float:
    uncropped = same_shape(2, size) and not tags.left and not tags.top
    return full_width if uncropped else min(size[0], full_width)


def _latitudes(
    top: float | None, height: float, full_width: float, full_height: float, notes: list[str]
) -> tuple[float, float]:
    canvas = full_height
    if full_height < full_width / 2 * (1 - 2 * _SLACK):
        # Pixels are square, so this canvas is only a band.
        canvas = full_width / 2
        if top is not None and top + height <= full_height * (1 + _SLACK):
            top += (canvas - full_height) / 2
        notes.append("its tagged canvas is not 2:1; took its height as half its width")
    height = min(height, canvas)
    wanted = (canvas - height) / 2 if top is None else top
    top = clamp(wanted, 0, canvas - height)
    if abs(top - wanted) > canvas * _SLACK and not notes:
        notes.append("its tagged crop lies past a pole; moved it back")
    north, south = 90 - top / canvas * 180, 90 - (top + height) / canvas * 180
    # A row lost to rounding would leave a pinhole.
    return (90.0 if north > 89.9 else north), (-90.0 if south < -89.9 else south)
