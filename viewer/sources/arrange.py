"""Deciding a picture's layout: flags beat a config, which beats GPano, which beats the picture's shape."""

import math
from typing import NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.layout import Layout, cylinder, flat, near
from viewer.core.panorama import Overrides
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.view import clamp
from viewer.sources.crop import place, same_shape
from viewer.sources.gpano import GPano
from viewer.sources.guess import Thumbnail, band, ends_join, guess, halves_alike, sweep


class Arrangement(NamedTuple):
    layout: Layout
    boxes: list[Box]  # the parts of the file to show: all of it, one eye, or six faces
    notes: list[str]


class NotACube(PanoramaError):
    pass


def arrange(
    size: Size,
    tags: GPano,
    overrides: Overrides,
    thumbnail: Thumbnail,
    focal: float | None = None,
    configured: Layout | None = None,
) -> Arrangement:
    name = overrides.layout
    sized = overrides.haov is not None or overrides.vaov is not None
    whole = [Box(0, 0, *size)]
    if name == "flat":
        return Arrangement(flat(size), whole, [])
    if name in ("auto", "equirectangular") and configured:
        return Arrangement(with_angles(configured, overrides), whole, [])

    placed = bool(tags.full_width or tags.full_height)
    if name == "cube" or (name == "auto" and not placed and not sized and not near(size, 2)):
        from viewer.sources.cube_sheet import find_sheet

        if sheet := find_sheet(size, thumbnail, insist=name == "cube"):
            notes = [] if name == "cube" else ["guessed a cube map, {} faces by {}".format(*sheet.grid)]
            return Arrangement(Layout("cube", back_turned=sheet.back_turned), sheet.boxes(size), notes)
        if name == "cube":
            raise NotACube("not the shape of a cube map (4:3, 3:4, 6:1, 1:6 or 3:2)")

    stereo = name.removeprefix("stereo-") if name.startswith("stereo-") else ""
    if name == "auto" and not sized:
        stereo = _stereo(size, tags, thumbnail)
    if stereo:
        eye = _eye(size, stereo)
        described = tags.width and tags.height and same_shape(tags.width / tags.height, eye)
        layout = (place(tags, eye, tags.projection == "cylindrical")[0] if described else None) or Layout()
        notes = [f"guessed stereo; showing the {'top' if stereo == 'tb' else 'left'} eye"] if name == "auto" else []
        return Arrangement(with_angles(layout, overrides)._replace(stereo=stereo), [Box(0, 0, *eye)], notes)

    cylindrical = name == "cylindrical" or (name == "auto" and tags.projection == "cylindrical")
    tagged, notes = place(tags, size, cylindrical)
    layout, guessed = (tagged, []) if tagged else _untagged(size, overrides, cylindrical, thumbnail, focal)
    if guessed and name == "auto" and tags.projection == "equirectangular" and layout.mapping != tags.projection:
        layout, guessed = band(size), ["tagged as equirectangular, but with no sizes; guessed 360°"]
    return Arrangement(with_angles(layout, overrides), whole, notes + guessed)


def with_angles(layout: Layout, overrides: Overrides) -> Layout:
    """Replace the angles that are given. As in Pannellum, a picture given its haov is centred on yaw 0."""
    if overrides.haov is not None:
        layout = layout._replace(haov=overrides.haov, yaw=0.0)
    if overrides.vaov is None and overrides.voffset is None:
        return layout
    vaov = layout.vaov if overrides.vaov is None else overrides.vaov
    middle = layout.voffset if overrides.voffset is None else overrides.voffset
    top, bottom = middle + vaov / 2, middle - vaov / 2
    if layout.mapping == "cylindrical":  # which can't reach a pole
        top, bottom = clamp(top, -88, 89), clamp(bottom, -89, 88)
    return layout._replace(top=top, bottom=bottom)


def _eye(size: Size, stereo: str) -> Size:
    return (size[0], max(1, size[1] // 2)) if stereo == "tb" else (max(1, size[0] // 2), size[1])


def _stereo(size: Size, tags: GPano, thumbnail: Thumbnail) -> str:
    """Tags may describe one eye, but a picture that fits them as it is isn't stereo."""
    tagged = bool(tags.full_width or tags.full_height)
    aspect = tags.width / tags.height if tagged and tags.width and tags.height else 2.0
    for stereo in ("tb", "sbs"):
        eye = _eye(size, stereo)
        fits = near(eye, aspect) or (stereo == "tb" and near(eye, 2) and tags.width == tags.full_width)
        if eye != size and fits and halves_alike(thumbnail(), stereo):
            return stereo
    return ""


def _untagged(
    size: Size, overrides: Overrides, cylindrical: bool, thumbnail: Thumbnail, focal: float | None
) -> tuple[Layout, list[str]]:
    width, height = size
    haov, vaov = overrides.haov, overrides.vaov
    # Where one angle is given, square pixels give the other.
    if cylindrical:
        if haov:
            return cylinder(size, width / math.radians(haov)), []
        if vaov:
            return cylinder(size, height / 2 / math.tan(math.radians(min(vaov, 178) / 2))), []
        layout = cylinder(size, width / math.tau) if ends_join(thumbnail()) else sweep(size, focal)
        return layout, [f"guessed that the cylinder covers {layout.haov:.0f}°"]
    if haov or vaov:
        haov = haov or min(360.0, (vaov or 180) * width / height)
        half = min(90.0, haov * height / width / 2)
        return Layout(haov=haov, top=half, bottom=-half), []
    if overrides.layout == "equirectangular":
        return band(size), []
    layout, notes = guess(size, thumbnail, focal)
    return (band(size), []) if layout.mapping == "flat" and overrides.voffset is not None else (layout, notes)
