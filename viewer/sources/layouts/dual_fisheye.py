"""Two fisheye circles side by side: a 360° camera's own picture, or else two eyes."""

from dataclasses import replace

from viewer.core.layout import Layout
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.layouts import stereo
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, guessed, near
from viewer.sources.layouts.fisheye import fisheye
from viewer.sources.layouts.lens import Axes, Circle, inscribed, surround
from viewer.sources.layouts.rig import Rig, halves

_USUAL_FIELD = 195.0
_FIELDS = {"sm-c200": 193.0, "sm-r210": 193.0, "gopro fusion": 190.0, "insta360": 200.0, "arashi vision": 200.0}
_FINE = 1024  # pixels across the picture, for the last of the matching


def _fits(size: Size) -> bool:
    return 1.45 < size[0] / size[1] < 2.3 and size[1] >= 16


def _found(clues: Clues, colour: int) -> list[Circle | None]:
    from viewer.sources.layouts.stitching.circles import find_circle

    aspect = clues.size[0] / clues.size[1]
    return [find_circle(clues.thumbnail(), aspect, frame, colour) for frame in halves(aspect)]


def _calibrated(clues: Clues) -> tuple[Circle, Circle] | None:
    """A calibration is for the whole sensor, so it can't be trusted for a picture of another shape."""
    calibration, aspect = clues.declared.calibration, clues.size[0] / clues.size[1]
    if calibration is None or not near(clues.size, calibration.aspect):
        return None
    front, back = (Circle(*each) for each in calibration.circles)
    misses = (
        abs(a - b)
        for pair in zip((front, back), map(inscribed, halves(aspect)), strict=True)
        for a, b in zip(*pair, strict=True)
    )
    return (front, back) if max(misses) < 0.08 else None


def _circles(clues: Clues, found: list[Circle | None]) -> tuple[Circle, Circle]:
    """Where a rim is too dark to find: the maker's word, else the other lens's circle, else what fills the frame."""
    aspect, (front, back) = clues.size[0] / clues.size[1], found
    usual = _calibrated(clues)
    if usual is None and (one := front or back):
        x = min(one.x, aspect - one.x)
        usual = one._replace(x=x), one._replace(x=aspect - x)
    elif usual is None:
        left, right = map(inscribed, halves(aspect))
        y = left.radius if near(clues.size, 16 / 9) else left.y
        usual = left._replace(y=y), right._replace(y=y)
    return front or usual[0], back or usual[1]


def _stitched(clues: Clues, circles: tuple[Circle, Circle]) -> tuple[Rig, bool]:
    """And whether the overlap matched."""
    from viewer.sources.layouts.stitching.alignment import aligned
    from viewer.sources.layouts.stitching.brightness import evened
    from viewer.sources.layouts.stitching.sampler import Sampler

    aspect, camera = clues.size[0] / clues.size[1], clues.exif.camera.lower()
    usual = clues.declared.field or next((field for name, field in _FIELDS.items() if name in camera), _USUAL_FIELD)
    plain, coarse, detail = Rig(aspect, circles, usual), Sampler(clues.thumbnail(), aspect), clues.detail()
    found = aligned(coarse, Sampler(detail.reduce(max(1, round(detail.width / _FINE))), aspect), plain)
    rig = evened(coarse, _upright(found or plain, clues))
    return replace(rig, degrees=clues.overrides.haov or rig.degrees), found is not None


def _upright(rig: Rig, clues: Clues) -> Rig:
    """The overlap can't tell which way is up, so the camera's kind must."""
    calibration = clues.declared.calibration
    if calibration and calibration.sideways:
        from PIL.Image import Resampling

        # It doesn't say to which side. The sky is the brighter.
        outer, inner, other_inner, other_outer = clues.thumbnail().convert("L").resize((4, 1), Resampling.BOX).tobytes()
        left = 1 if outer + other_outer >= inner + other_inner else -1
    elif near(clues.size, 16 / 9) and rig.circles[0].y < 0.48:  # the Theta S, whose circles are at the top
        left = 1
    else:
        return rig

    def turned(axes: Axes) -> Axes:
        right, up, ahead = ((left * y, -left * x, z) for x, y, z in axes)
        return right, up, ahead

    return replace(rig, axes=(turned(rig.axes[0]), turned(rig.axes[1])))


def _recognise(clues: Clues) -> Arrangement | None:
    if clues.stitched or clues.overrides.vaov or not _fits(clues.size):
        return None
    if (colour := surround(clues.thumbnail(), 2)) is None:
        return None
    from viewer.sources.layouts.stitching.circles import alike

    found = front, back = _found(clues, colour)
    raw = colour == 0 and (clues.name.lower().endswith((".insp", ".insv")) or _calibrated(clues))
    both = front and back and abs(front.radius / back.radius - 1) < 0.06
    if not (raw or both or bool(front) != bool(back)):
        return None
    if front and back and alike(clues.thumbnail(), clues.size[0] / clues.size[1], (front, back)):
        eye = stereo.first_eye(clues, stereo.SIDE_BY_SIDE)
        layout = fisheye(eye, front)._replace(eyes=stereo.SIDE_BY_SIDE)
        words = f"guessed a stereo pair of {layout.mapping.field:.0f}° fisheyes; showing the left eye"
        return guessed(layout, words, Box(0, 0, *eye.size))
    rig, matched = _stitched(clues, _circles(clues, found))
    # One circle proves too little by itself, and two on white may as well be the sides of a coin.
    if not (matched or raw or (both and colour == 0)):
        return None
    how = "stitched where they overlap" if matched else "joined as is usual, since nothing matches where they overlap"
    field = "" if clues.overrides.haov else f" of {rig.field:.0f}°"
    return guessed(Layout(rig), f"guessed two fisheye circles{field}, {how}")


def _assume(clues: Clues) -> Arrangement:
    if not _fits(clues.size):
        raise WrongShape("not the shape of two circles side by side (from 3:2 to 2:1)")
    found = _found(clues, surround(clues.thumbnail(), 2) or 0)
    rig, matched = _stitched(clues, _circles(clues, found))
    if matched or clues.overrides.haov:
        return Arrangement(Layout(rig))
    return guessed(Layout(rig), f"nothing matches where its two circles overlap; guessed {rig.field:.0f}° for each")


READING = Reading(Rig.name, Rig.label, _recognise, _assume, _fits)
