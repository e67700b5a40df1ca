"""Stereo pictures, which hold two eyes side by side or one above the other. The first eye is shown."""

import logging
from functools import cache, partial
from typing import TYPE_CHECKING

from viewer.core.layout import Eyes, Layout
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.layouts import cube, cylindrical, eac, equirectangular, fisheye
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, guessed, has_aspect
from viewer.sources.layouts.crop import same_shape
from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.borders import Borders
from viewer.sources.layouts.evidence.halves import likeness
from viewer.sources.layouts.evidence.verdict import Verdict
from viewer.sources.layouts.flat import flat
from viewer.sources.layouts.rectangle import Rectangle

if TYPE_CHECKING:
    from PIL.Image import Image

log = logging.getLogger(__name__)

TOP_BOTTOM = Eyes("stereo-tb", "Stereo, top and bottom", (1, 2))
SIDE_BY_SIDE = Eyes("stereo-sbs", "Stereo, side by side", (2, 1))
EYES = {eyes.name: eyes for eyes in (TOP_BOTTOM, SIDE_BY_SIDE)}

_HALF_SPHERE = equirectangular.SPHERE._replace(haov=180.0)
_VR180_ASPECTS = (0.75, 1.35)  # of one eye, which is square unless it was squeezed to fit a video's frame
_FILM_ASPECTS = (1.3, 2.45)  # from 4:3 television to the widest cinema
_SMALLEST_EYE = 16  # pixels; a smaller one shows too little to judge


def first_eye(clues: Clues, eyes: Eyes) -> Clues:
    """Return the clues to the left or top eye alone."""

    def cropped(image: "Image") -> "Image":
        return image.crop((0, 0, *_eye_size(image.size, eyes)))

    return clues._replace(
        size=_eye_size(clues.size, eyes),
        thumbnail=cache(lambda: cropped(clues.thumbnail())),
        preview=cache(lambda: cropped(clues.detail())),
        declared=clues.declared._replace(eyes=""),
    )


def as_pair(found: Arrangement, eye: Clues, eyes: Eyes) -> Arrangement:
    """Turn the arrangement of the first eye into that of the whole picture."""
    return Arrangement(found.layout._replace(eyes=eyes), found.notes, found.boxes or (Box(0, 0, *eye.size),))


def read_pair(clues: Clues, eyes: Eyes, presume_panorama: bool = False) -> Arrangement:
    """Work out what the eyes of a stereo picture show.

    If there is nothing to go on, they are ordinary pictures, unless `presume_panorama` is set or they have a
    panorama's own shape.
    """
    eye = first_eye(clues, eyes)
    found = _by_tags(eye) or _by_outline(eye)
    if found is None:
        found = Arrangement(_by_borders(eye, eyes, presume_panorama) or flat(_shape_to_show(clues, eyes)))
    return as_pair(found._replace(notes=()), eye, eyes)


def _eye_size(size: Size, eyes: Eyes) -> Size:
    return max(1, size[0] // eyes.grid[0]), max(1, size[1] // eyes.grid[1])


def _by_tags(eye: Clues) -> Arrangement | None:
    """Return the part of a sphere or a cylinder that GPano tags give, if they are of one eye's shape."""
    tags = eye.tags
    if not (tags.width and tags.height and same_shape(tags.width / tags.height, eye.size)):
        return None
    if tags.projection == "cylindrical":
        return cylindrical.tagged(tags, eye.size)
    return equirectangular.tagged(tags, eye.size)


def _by_outline(eye: Clues) -> Arrangement | None:
    """Return the arrangement of an eye that is a fisheye circle or a cube's faces."""
    if circle := fisheye.circle_of(eye):
        return Arrangement(fisheye.fisheye(eye, circle))
    if eye.has_given_angles:
        return None
    if turned := eac.turned_sheet(eye):
        return Arrangement(turned)
    return eac.READING.recognise(eye) or cube.READING.recognise(eye)


def _by_borders(eye: Clues, eyes: Eyes, presume_panorama: bool) -> Layout | None:
    """Return the whole or half sphere that an eye covers, or None if it is an ordinary picture."""
    if min(eye.size) < _SMALLEST_EYE:
        return equirectangular.SPHERE if presume_panorama else None
    found = Borders(eye.thumbnail())
    is_squarish = _VR180_ASPECTS[0] < eye.aspect < _VR180_ASPECTS[1]
    if found.ends is Verdict.YES and (found.show_a_sphere or presume_panorama):
        return equirectangular.SPHERE
    has_panorama_shape = has_aspect(eye.size, 2) or (eyes == SIDE_BY_SIDE and has_aspect(eye.size, 1))
    # A sky can pass for a pole, so in a photo's shape the ends and the ground are enough.
    is_ordinary = found.show_an_ordinary_picture or (
        not has_panorama_shape and found.ends is Verdict.NO and found.nadir is Verdict.NO
    )
    if is_ordinary and not eye.has_given_angles and eye.overrides.voffset is None:
        return None
    is_squeezed_vr180 = is_squarish and found.show_both_poles
    if not (presume_panorama or has_panorama_shape or is_squeezed_vr180):
        return None
    return _HALF_SPHERE if is_squarish else equirectangular.SPHERE


def _shape_to_show(clues: Clues, eyes: Eyes) -> Size:
    """Return the right proportions for an ordinary eye.

    3D films mostly squeeze both eyes into a frame of the usual shape, which is then the shape of each.
    """
    is_film_frame = clues.is_video and _FILM_ASPECTS[0] < clues.aspect < _FILM_ASPECTS[1]
    is_two_squares = eyes == SIDE_BY_SIDE and has_aspect(clues.size, 2)
    if has_aspect(clues.size, 16 / 9) or (is_film_frame and not is_two_squares):
        return clues.size
    return _eye_size(clues.size, eyes)


def _tags_allow(clues: Clues, eyes: Eyes) -> bool:
    """Say whether a picture's crop tags could describe one eye. A picture that fits them as it is isn't stereo."""
    tags, eye = clues.tags, _eye_size(clues.size, eyes)
    tagged_aspect = tags.width / tags.height if tags.width and tags.height else 2.0
    describe_both_eyes = eyes == TOP_BOTTOM and has_aspect(eye, 2) and tags.width == tags.full_width
    return has_aspect(eye, tagged_aspect) or describe_both_eyes


def _has_two_eyes(clues: Clues, eyes: Eyes) -> bool:
    """Say whether the halves are alike, and not for one of the other reasons that make halves alike."""
    image, stacked = clues.thumbnail(), eyes == TOP_BOTTOM
    found = likeness(image, stacked)
    if found.verdict is not Verdict.YES:
        return False
    middle = seams.middle(image, stacked)
    if middle.joined <= max(2, middle.broken):
        return True
    if has_aspect(clues.size, 2) and seams.ends(image).plainly_broken:  # so it is no sphere that repeats
        return True
    # Two eyes run on into each other only if each is a full circle, and even then they aren't exact copies.
    if found.identical or seams.ends(first_eye(clues, eyes).thumbnail()).verdict is not Verdict.YES:
        log.info("its halves are alike but run on into each other, so it is one scene that repeats")
        return False
    return True


def _is_drawn_twice(clues: Clues, eyes: Eyes, layout: Layout) -> bool:
    """Say whether alike halves are only a drawing's, such as two plots with the same axes."""
    if has_aspect(clues.size, 2) and not layout.flat:  # it would be wrapped anyway, and may be a plain VR180 scene
        return False
    if not isinstance(layout.mapping, Rectangle) or not clues.is_drawing():
        return False
    return not Borders(first_eye(clues, eyes).thumbnail()).show_a_sphere


def _recognise(eyes: Eyes, clues: Clues) -> Arrangement | None:
    if clues.has_given_angles or min(_eye_size(clues.size, eyes)) < _SMALLEST_EYE:
        return None
    if (clues.is_stitched and not _tags_allow(clues, eyes)) or not _has_two_eyes(clues, eyes):
        return None
    layout, _, boxes = read_pair(clues, eyes)
    if _is_drawn_twice(clues, eyes, layout):
        return None
    if layout.flat:
        kind = "an ordinary stereo pair"
    elif layout == _HALF_SPHERE._replace(eyes=eyes):
        kind = "VR180"
    else:
        kind = "stereo"
    return guessed(layout, f"guessed {kind}; showing the {'top' if eyes == TOP_BOTTOM else 'left'} eye", *boxes)


READINGS = [
    Reading(eyes.name, eyes.label, partial(_recognise, eyes), partial(read_pair, eyes=eyes, presume_panorama=True))
    for eyes in EYES.values()
]
