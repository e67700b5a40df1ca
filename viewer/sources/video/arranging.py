"""Choosing a video's layout: flags beat its tags, which beat its name, which beats a guess from its frames.

Names are loose, and people tag raw footage by mistake, so a picture that is plainly something else overrules those.
"""

import logging
from collections.abc import Callable
from functools import partial

from viewer.core.layout import Eyes, Layout
from viewer.core.notes import Note, NoteKind
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.sources.layouts import dual_fisheye, stereo
from viewer.sources.layouts.choose import arrange
from viewer.sources.layouts.clues import Arrangement, Clues
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.verdict import Verdict
from viewer.sources.layouts.rectangle import Rectangle, with_angles
from viewer.sources.layouts.sheet import Sheet
from viewer.sources.video.names import name_hints
from viewer.sources.video.tags import VideoTags

log = logging.getLogger(__name__)


def arrange_video(clues: Clues, tags: VideoTags, stem: str) -> Arrangement:
    """Choose a video's layout. The result has one box, since a cube's faces are drawn from where they lie."""
    if tags.layout:
        found = _raw_circles(clues, tags) or _as_stated(clues, tags)
    else:
        hints = name_hints(stem, clues.size)
        found = _by_name_and_frames(clues, hints._replace(eyes=tags.eyes or hints.eyes), tagged_eyes=tags.eyes)
    return _in_one_box(found, clues.size)


def _as_stated(clues: Clues, stated: VideoTags) -> Arrangement:
    """Return the arrangement that tags or a name state, unless the user says otherwise."""
    eyes = stated.eyes
    if isinstance(stated.layout, Layout):
        found = arrange(clues, stated.layout._replace(eyes=eyes))
        if eyes and clues.overrides.layout in ("auto", eyes.name):
            return found._replace(boxes=(Box(0, 0, *stereo.first_eye(clues, eyes).size),))
        return found
    declared = clues.declared._replace(
        layout=stated.layout,
        eyes=eyes.name if eyes else "",
        field=stated.field,
        padding=stated.padding if stated.layout == "cube" else None,
    )
    return arrange(clues._replace(declared=declared))


def _raw_circles(clues: Clues, tags: VideoTags) -> Arrangement | None:
    """Return the stitch of a camera's two circles that somebody has tagged as a sphere."""
    is_told = clues.overrides.layout != "auto" or clues.has_given_angles
    if tags.layout != SPHERE or tags.eyes or is_told or clues.frames is None:
        return None
    # Raw footage doesn't fade in, so the first frame will do, and a rightly tagged video is spared any seek.
    found = dual_fisheye.READING.recognise(clues.frames.first._replace(overrides=clues.overrides))
    if found is None or found.layout.eyes:
        return None
    log.info("layout of %s: %s, in spite of its tags", clues.name, found.layout.name)
    note = Note(f"tagged as a sphere, but {found.notes[0].text}", NoteKind.GUESS)
    return Arrangement(found.layout, (note,), (Box(0, 0, *clues.size),))


def _by_name_and_frames(clues: Clues, hints: VideoTags, tagged_eyes: Eyes | None) -> Arrangement:
    """Return the arrangement of a video whose tags give no projection."""
    if clues.overrides.layout != "auto":
        return _as_stated(clues, hints)
    guess = partial(_guess, hints=hints, presume_panorama=bool(tagged_eyes or hints.layout))
    if not hints.layout:
        found = _from_several_frames(clues, guess)
        return _with_note_on_name(found) if hints.eyes and not tagged_eyes else found
    found = guess(clues)
    if _overrules_name(found.layout, hints):
        return _with_note_on_name(found) if hints.eyes else found
    return _with_note_on_name(_as_stated(clues, hints._replace(eyes=found.layout.eyes)))


def _guess(clues: Clues, hints: VideoTags, presume_panorama: bool) -> Arrangement:
    """Guess from one frame, taking from the name only how the eyes lie and a lens's field."""
    clues = clues._replace(declared=clues.declared._replace(field=hints.field))
    if hints.eyes is None:
        return arrange(clues)
    found = stereo.read_pair(clues, hints.eyes, presume_panorama)
    log.info(
        "layout of %s: %s by its name or tags, with %s eyes", clues.name, hints.eyes.name, found.layout.mapping.name
    )
    return found._replace(layout=with_angles(found.layout, clues.overrides))


def _overrules_name(guess: Layout, hints: VideoTags) -> bool:
    """Say whether what a frame shows counts for more than the projection that the name suggests."""
    if hints.layout == "fisheye":  # which may mean one circle or two
        return guess.mapping.field is not None
    if hints.layout == "eac":
        return False
    # Cameras put "360" and "180" in the names of their circles and their cubes too.
    is_plain_sphere = hints.layout == SPHERE and hints.eyes is None and guess.whole
    return is_plain_sphere or not isinstance(guess.mapping, Rectangle)


def _from_several_frames(clues: Clues, guess: Callable[[Clues], Arrangement]) -> Arrangement:
    """Guess from the first frame and, if that finds no panorama, from other shots.

    A title, a blank wall at the seam or a hand over the lens can hide a sphere for a while. But each further frame is
    another chance to be wrong, so a panorama must be seen in more frames than are plainly ordinary pictures.
    """
    first = guess(clues)
    if not first.layout.flat or clues.frames is None:
        return first
    ordinary = 1 if _is_plainly_ordinary(clues, first) else 0
    panoramas = 0
    for shot in clues.frames.others():
        shot = shot._replace(overrides=clues.overrides)
        found = guess(shot)
        if not found.layout.flat:
            panoramas += 1
            if panoramas > ordinary:
                return found
        elif _is_plainly_ordinary(shot, found):
            ordinary += 1
            if ordinary >= 2:
                break
    return first


def _is_plainly_ordinary(clues: Clues, found: Arrangement) -> bool:
    """Say whether a frame that was guessed to be flat is evidence of that, as a title or a blank frame isn't."""
    eye = stereo.first_eye(clues, found.layout.eyes) if found.layout.eyes else clues
    return not eye.is_drawing() and seams.ends(eye.thumbnail()).verdict is Verdict.NO


def _with_note_on_name(found: Arrangement) -> Arrangement:
    layout = found.layout
    coverage = "" if layout.wraps or layout.flat else f", {layout.haov:.0f}°"
    return found._replace(notes=(Note(f"going by its name: {layout.label}{coverage}", NoteKind.GUESS),))


def _in_one_box(found: Arrangement, size: Size) -> Arrangement:
    """Turn a cube of six boxes into a sheet that is drawn straight from the whole frame."""
    layout, notes, boxes = found
    if not isinstance(layout.mapping, Cube) or len(boxes) == 1:
        return found
    width, height = size
    cells = tuple((box.x / width, box.y / height, box.width / width, box.height / height) for box in boxes)
    grid = round(width / boxes[0].width), round(height / boxes[0].height)
    return Arrangement(layout._replace(mapping=Sheet(layout.mapping.turns, cells, grid)), notes, (Box(0, 0, *size),))
