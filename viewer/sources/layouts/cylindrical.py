"""A picture on a cylinder, as a phone's sweep is."""

import math

from viewer.core.layout import Layout
from viewer.core.projections import Size
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, guessed
from viewer.sources.layouts.crop import SMALLEST, repaired
from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.plainness import has_margins, is_ruled
from viewer.sources.layouts.evidence.verdict import Verdict
from viewer.sources.layouts.rectangle import VERY_WIDE, Rectangle, snapped
from viewer.sources.metadata.gpano import GPano

_USUAL_FOCAL = 28.0  # mm; a phone's main camera, in 35 mm terms
_FRAME_HEIGHT = 36.0  # mm; the long side of a 35 mm frame, since the phone is held upright
_WIDEST_SWEEP = 340.0  # degrees; ends that don't join must not be shown touching


class _Cylinder(Rectangle):
    """Longitude across, and the tangent of latitude down."""

    name = "cylindrical"
    label = "Cylindrical"
    highest = 89.0

    def shader(self, layout: Layout) -> str:
        return "cylinder"


def tagged(tags: GPano, size: Size) -> Arrangement | None:
    """Return the part of a cylinder that GPano's crop tags give, or None if they give none."""
    crop, notes = repaired(tags, size)
    if crop is None:
        return None
    scale = size[0] / crop.width
    # The specification counts the top from the horizon, so it is negative; some programs count from the canvas.
    if crop.top is None:
        rows_above_horizon = None
    elif (tags.top or 0) < 0:
        rows_above_horizon = scale * -crop.top
    else:
        rows_above_horizon = scale * (crop.full_height / 2 - crop.top)
    layout = _cylinder(size, crop.full_width * scale / math.tau, rows_above_horizon)._replace(yaw=crop.yaw)
    return Arrangement(layout, notes) if layout.vaov >= SMALLEST else None


def _cylinder(size: Size, radius: float, rows_above_horizon: float | None = None) -> Layout:
    """Return the layout on a cylinder whose radius is in pixels. The horizon is halfway down unless given."""
    width, height = size
    above = height / 2 if rows_above_horizon is None else rows_above_horizon
    return Layout(
        _Cylinder(),
        haov=snapped(math.degrees(width / radius)),
        top=math.degrees(math.atan(above / radius)),
        bottom=math.degrees(math.atan((above - height) / radius)),
    )


def _sweep(clues: Clues) -> Layout:
    """Return the layout of a phone's sweep, whose radius is the lens's focal length."""
    width, height = clues.size
    radius = height * (clues.exif.focal or _USUAL_FOCAL) / _FRAME_HEIGHT
    return _cylinder(clues.size, max(radius, width / math.radians(_WIDEST_SWEEP)))


def _is_one_photo(clues: Clues) -> bool:
    """Say whether one scene fills the picture, as it doesn't in a diagram or in a row of photos."""
    if clues.exif.camera:
        return True
    image = clues.thumbnail()
    return not (clues.is_drawing() or has_margins(image) or is_ruled(image))


def _recognise(clues: Clues) -> Arrangement | None:
    """Take a very wide photo for a sweep. Those whose ends join have already been taken for bands."""
    if clues.tags.projection == _Cylinder.name:
        return _assume(clues)
    if clues.is_video or clues.aspect < VERY_WIDE or not _is_one_photo(clues):
        return None
    layout = _sweep(clues)
    return guessed(layout, f"guessed a phone sweep of {layout.haov:.0f}°, at {clues.exif.focal or _USUAL_FOCAL:g} mm")


def _assume(clues: Clues) -> Arrangement:
    if found := tagged(clues.tags, clues.size):
        return found
    width, height = clues.size
    # Where one angle is given, square pixels give the other.
    if haov := clues.overrides.haov:
        return Arrangement(_cylinder(clues.size, width / math.radians(haov)))
    if vaov := clues.overrides.vaov:
        top = min(vaov / 2, _Cylinder.highest)
        return Arrangement(_cylinder(clues.size, height / 2 / math.tan(math.radians(top))))
    if seams.ends(clues.thumbnail()).verdict is Verdict.NO:
        layout = _sweep(clues)
    else:
        layout = _cylinder(clues.size, width / math.tau)
    return guessed(layout, f"guessed that the cylinder covers {layout.haov:.0f}°")


READING = Reading(_Cylinder.name, _Cylinder.label, _recognise, _assume)
