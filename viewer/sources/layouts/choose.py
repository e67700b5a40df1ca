"""Choosing a picture's layout: flags beat a config, which beats the file's tags, which beat a guess from its pixels."""

import logging
from collections.abc import Callable

from viewer.core.errors import PanoramaError
from viewer.core.layout import Layout
from viewer.core.notes import Note
from viewer.core.panorama import Overrides
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.layouts import cube, cylindrical, dual_fisheye, eac, equirectangular, fisheye, flat, stereo
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape
from viewer.sources.layouts.rectangle import with_angles
from viewer.sources.layouts.sheet import padded
from viewer.sources.overrides import LAYOUT_NAMES

log = logging.getLogger(__name__)

# Those with the most telling evidence come first. The last takes any picture.
_GUESSING_ORDER = (
    dual_fisheye.READING,
    fisheye.READING,
    *stereo.READINGS,
    eac.READING,
    cube.READING,
    equirectangular.READING,
    cylindrical.READING,
    flat.READING,
)
_BY_NAME = {reading.name: reading for reading in _GUESSING_ORDER}
LAYOUTS: dict[str, Reading] = {name: _BY_NAME[name] for name in LAYOUT_NAMES}


def fitting_layouts(size: Size) -> list[str]:
    """Return the names of the layouts that a picture of this shape could have, after "auto"."""
    return ["auto", *(name for name, reading in LAYOUTS.items() if reading.fits(size))]


def arrange(clues: Clues, configured: Layout | None = None) -> Arrangement:
    """Choose a picture's layout. `configured` is the one that a tour's config or a video's tags give it.

    The result always has boxes. Raises WrongShape if the user asks for a layout that the picture can't have.
    """
    flaws = []
    if clues.has_crop_tags and not _crop_tags_make_sense(clues):
        clues = clues._replace(tags=clues.tags._replace(full_width=None, full_height=None))
        flaws.append(Note("its panorama tags make no sense, and were ignored"))
    found, reason = _choose(clues, configured)
    layout = with_angles(found.layout, clues.overrides)
    log.info(
        "layout of %s (%d×%d): %s, %s",
        clues.name or "the picture",
        *clues.size,
        layout.name,
        "; ".join([reason, *(note.text for note in found.notes)]),
    )
    return Arrangement(layout, (*flaws, *found.notes), found.boxes or (Box(0, 0, *clues.size),))


def arrange_or_guess(
    clues: Clues, arranger: Callable[[Clues], Arrangement], use_fallbacks: bool
) -> tuple[Arrangement, list[str]]:
    """Run `arranger`, and deal with a layout that the user insists on but that doesn't fit.

    That raises PanoramaError or, if `use_fallbacks`, gives a guess and a list with the flaw in it.
    """
    try:
        return arranger(clues), []
    except WrongShape as error:
        if not use_fallbacks:
            raise PanoramaError(str(error)) from None
        return arranger(clues._replace(overrides=Overrides())), [str(error)]


def _crop_tags_make_sense(clues: Clues) -> bool:
    return bool(equirectangular.tagged(clues.tags, clues.size) or cylindrical.tagged(clues.tags, clues.size))


def _choose(clues: Clues, configured: Layout | None) -> tuple[Arrangement, str]:
    """Return the arrangement, and the reason for it in words for the log."""
    wanted = clues.overrides.layout
    if configured and wanted in ("auto", configured.name):
        return Arrangement(configured), "as its config, tags or name say"
    if wanted != "auto":
        return LAYOUTS[wanted].assume(clues), "as the user says"
    if declared := _declared(clues):
        return declared, "as the file declares"
    found = next(filter(None, (reading.recognise(clues) for reading in _GUESSING_ORDER)))
    return found, "by its GPano tags" if clues.has_crop_tags else "by its shape and pixels"


def _declared(clues: Clues) -> Arrangement | None:
    """Return the arrangement that the file states outright, if it states one that fits."""
    declared = clues.declared
    reading = LAYOUTS.get(declared.layout)
    if eyes := stereo.EYES.get(declared.eyes):
        if reading is None:
            return LAYOUTS[eyes.name].assume(clues)
        eye = stereo.first_eye(clues, eyes)
        found = _declared(eye)
        return stereo.as_pair(found, eye, eyes) if found else None
    if reading is cube.READING and declared.padding is not None:
        return Arrangement(Layout(padded(clues.size, declared.faces or cube.FFMPEG_ORDER, declared.padding)))
    if reading is equirectangular.READING and declared.field:
        return Arrangement(equirectangular.SPHERE._replace(haov=min(declared.field, 360)))
    return reading.assume(clues) if reading and reading.fits(clues.size) else None
