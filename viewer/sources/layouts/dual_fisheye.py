"""Two fisheye circles side by side: a 360° camera's own picture, or else the two eyes of a stereo pair."""

from dataclasses import replace

from viewer.core.layout import Layout
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.layouts import stereo
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, guessed, has_aspect
from viewer.sources.layouts.evidence.verdict import Verdict, logged
from viewer.sources.layouts.fisheye import fisheye, is_drawn_inside
from viewer.sources.layouts.lens import Axes, Circle, inscribed, surround
from viewer.sources.layouts.rig import Rig, halves

_USUAL_FIELD = 195.0
# By a part of the camera's name in EXIF.
_FIELDS = {"sm-c200": 193.0, "sm-r210": 193.0, "gopro fusion": 190.0, "insta360": 200.0, "arashi vision": 200.0}
_RAW_EXTENSIONS = (".insp", ".insv")
_ASPECTS = (1.45, 2.3)
_SMALLEST_HEIGHT = 16
_BLACK = 0
_FINE_WIDTH = 1024  # pixels across the picture, for the last of the matching
_RADIUS_TOLERANCE = 0.06  # the share by which one camera's two circles may differ
_CALIBRATION_TOLERANCE = 0.08  # in heights: how far a maker's circle may be from the one that fills the frame
_RAISED_CENTRE = 0.48  # in heights from the top; a circle centred above this sits at the top of its frame

FoundCircles = tuple[Circle | None, Circle | None]  # the front's and the back's, where their rims show


def _fits(size: Size) -> bool:
    return _ASPECTS[0] < size[0] / size[1] < _ASPECTS[1] and size[1] >= _SMALLEST_HEIGHT


def _find_circles(clues: Clues, surround_colour: int) -> FoundCircles:
    from viewer.sources.layouts.stitching.circles import find_circle

    front, back = (find_circle(clues.thumbnail(), clues.aspect, area, surround_colour) for area in halves(clues.aspect))
    return front, back


def _calibrated_circles(clues: Clues) -> tuple[Circle, Circle] | None:
    """Return the circles that the maker's calibration gives, if it fits the picture.

    A calibration is for the whole sensor, so it can't be trusted for a picture of another shape.
    """
    calibration = clues.declared.calibration
    if calibration is None or not has_aspect(clues.size, calibration.aspect):
        return None
    front, back = (Circle(*numbers) for numbers in calibration.circles)
    for circle, area in zip((front, back), halves(clues.aspect), strict=True):
        if any(
            abs(given - usual) >= _CALIBRATION_TOLERANCE for given, usual in zip(circle, inscribed(area), strict=True)
        ):
            return None
    return front, back


def _stand_in_circles(clues: Clues, found: Circle | None) -> tuple[Circle, Circle]:
    """Return circles for rims too dark to find: the maker's, else like the one `found`, else filling the frame."""
    if calibrated := _calibrated_circles(clues):
        return calibrated
    if found:
        x = min(found.x, clues.aspect - found.x)
        return found._replace(x=x), found._replace(x=clues.aspect - x)
    left, right = map(inscribed, halves(clues.aspect))
    y = left.radius if has_aspect(clues.size, 16 / 9) else left.y  # the Theta S has its circles at the top
    return left._replace(y=y), right._replace(y=y)


def _usual_field(clues: Clues) -> float:
    camera = clues.exif.camera.lower()
    return clues.declared.field or next((field for name, field in _FIELDS.items() if name in camera), _USUAL_FIELD)


def _stitch(clues: Clues, found: FoundCircles) -> tuple[Rig, bool]:
    """Return the two lenses' geometry and brightness, and whether their overlap matched."""
    from viewer.sources.layouts.stitching.alignment import aligned
    from viewer.sources.layouts.stitching.brightness import evened
    from viewer.sources.layouts.stitching.sampler import Sampler

    front, back = found
    stand_ins = _stand_in_circles(clues, front or back)
    unaligned = Rig(clues.aspect, (front or stand_ins[0], back or stand_ins[1]), _usual_field(clues))
    detail = clues.detail()
    coarse = Sampler(clues.thumbnail(), clues.aspect)
    fine = Sampler(detail.reduce(max(1, round(detail.width / _FINE_WIDTH))), clues.aspect)
    matched = aligned(coarse, fine, unaligned)
    rig = evened(coarse, _upright(matched or unaligned, clues))
    return replace(rig, degrees=clues.overrides.haov or rig.degrees), matched is not None


def _upright(rig: Rig, clues: Clues) -> Rig:
    """Turn a rig whose sensors lie on their sides. The overlap can't tell which way is up, so the camera must."""
    calibration = clues.declared.calibration
    if calibration and calibration.sideways:
        up_is_outwards = _is_brighter_outwards(clues)  # the calibration doesn't say to which side, but the sky does
    elif has_aspect(clues.size, 16 / 9) and rig.circles[0].y < _RAISED_CENTRE:  # the Theta S
        up_is_outwards = True
    else:
        return rig
    sign = 1 if up_is_outwards else -1

    def turned(axes: Axes) -> Axes:
        right, up, ahead = ((sign * y, -sign * x, z) for x, y, z in axes)
        return right, up, ahead

    return replace(rig, axes=(turned(rig.axes[0]), turned(rig.axes[1])))


def _is_brighter_outwards(clues: Clues) -> bool:
    from PIL.Image import Resampling

    quarters = clues.thumbnail().convert("L").resize((4, 1), Resampling.BOX).tobytes()
    return quarters[0] + quarters[3] >= quarters[1] + quarters[2]


def _as_two_eyes(clues: Clues, front: Circle, back: Circle) -> Arrangement | None:
    """Return the left eye if the two circles show the same scene."""
    from viewer.sources.layouts.stitching.circles import alike

    if not alike(clues.thumbnail(), clues.aspect, (front, back)):
        return None
    eye = stereo.first_eye(clues, stereo.SIDE_BY_SIDE)
    layout = fisheye(eye, front)._replace(eyes=stereo.SIDE_BY_SIDE)
    note = f"guessed a stereo pair of {layout.mapping.field:.0f}° fisheyes; showing the left eye"
    return guessed(layout, note, Box(0, 0, *eye.size))


def _recognise(clues: Clues) -> Arrangement | None:
    if clues.is_stitched or clues.overrides.vaov or not _fits(clues.size):
        return None
    colour = surround(clues.thumbnail(), 2)
    if colour is None:
        return None
    if colour != _BLACK and is_drawn_inside(stereo.first_eye(clues, stereo.SIDE_BY_SIDE)):
        return None
    front, back = _find_circles(clues, colour)
    count = sum(circle is not None for circle in (front, back))
    is_raw_file = clues.name.lower().endswith(_RAW_EXTENSIONS) or _calibrated_circles(clues) is not None
    are_twins = front is not None and back is not None and abs(front.radius / back.radius - 1) < _RADIUS_TOLERANCE
    # One circle proves too little by itself, and two on white may as well be the sides of a coin.
    is_sure = colour == _BLACK and (is_raw_file or are_twins)
    if not (is_sure or are_twins or count == 1):
        logged("has it two circles?", Verdict.NO, f"its corners are blank, but {count} rims show and none are twins")
        return None
    if front and back and (pair := _as_two_eyes(clues, front, back)):
        return pair
    rig, matched = _stitch(clues, (front, back))
    reason = f"{count} rims show, and their overlap {'matches' if matched else 'does not match'}"
    if logged("has it two circles?", Verdict.YES if matched or is_sure else Verdict.NO, reason) is Verdict.NO:
        return None
    how = "stitched where they overlap" if matched else "joined as is usual, since nothing matches where they overlap"
    field = "" if clues.overrides.haov else f" of {rig.field:.0f}°"
    return guessed(Layout(rig), f"guessed two fisheye circles{field}, {how}")


def _assume(clues: Clues) -> Arrangement:
    if not _fits(clues.size):
        raise WrongShape("not the shape of two circles side by side (from 3:2 to 2:1)")
    rig, matched = _stitch(clues, _find_circles(clues, surround(clues.thumbnail(), 2) or _BLACK))
    if matched or clues.overrides.haov:
        return Arrangement(Layout(rig))
    return guessed(Layout(rig), f"nothing matches where its two circles overlap; guessed {rig.field:.0f}° for each")


READING = Reading(Rig.name, Rig.label, _recognise, _assume, _fits)
