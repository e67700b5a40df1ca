"""A video's layout: flags beat its tags, which beat its name, which beats the guesses that photos get."""

from viewer.core.layout import Layout
from viewer.core.notes import Note, NoteKind
from viewer.core.pixels import Box
from viewer.sources.layouts.choose import arrange
from viewer.sources.layouts.clues import Arrangement, Clues
from viewer.sources.layouts.cube import Cube
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.rectangle import Rectangle
from viewer.sources.layouts.sheet import Sheet
from viewer.sources.video.names import name_hints
from viewer.sources.video.tags import VideoTags


def arrange_video(clues: Clues, tags: VideoTags, stem: str) -> Arrangement:
    """It has one box, as the faces of a cube are read where they lie."""
    hints = VideoTags() if tags.layout else name_hints(stem)
    found = _in_spite_of(hints, clues) if not (hints.eyes or tags.eyes) else None
    hints = VideoTags() if found else hints
    found = found or _arrange(
        clues, hints._replace(eyes=tags.eyes or hints.eyes) if hints.layout or hints.eyes else tags
    )
    if (hints.layout or hints.eyes) and clues.overrides.layout == "auto":
        coverage = "" if found.layout.wraps else f", {found.layout.haov:.0f}°"
        found = found._replace(notes=(Note(f"going by its name: {found.layout.label}{coverage}", NoteKind.GUESS),))
    layout, notes, boxes = found
    if layout.flat and not (hints.layout or hints.eyes):
        notes = (Note("no panorama tags or shape; shown as an ordinary video", NoteKind.GUESS),) * bool(notes)
    if isinstance(layout.mapping, Cube) and len(boxes) > 1:
        (width, height), face = clues.size, boxes[0]
        cells = tuple((x / width, y / height, across / width, down / height) for x, y, across, down in boxes)
        mapping = Sheet(layout.mapping.turns, cells, (round(width / face.width), round(height / face.height)))
        layout, boxes = layout._replace(mapping=mapping), (Box(0, 0, width, height),)
    return Arrangement(layout, notes, boxes)


def _in_spite_of(hints: VideoTags, clues: Clues) -> Arrangement | None:
    """A name's "fisheye" may mean one circle or two, and cameras put "360" in the names of their fisheye files."""
    if hints.layout not in (SPHERE, "fisheye"):
        return None
    guess = arrange(clues._replace(declared=clues.declared._replace(field=hints.field)))
    if hints.layout == "fisheye":
        return guess if guess.layout.mapping.field else None
    return guess if guess.layout.whole or not isinstance(guess.layout.mapping, Rectangle) else None


def _arrange(clues: Clues, tags: VideoTags) -> Arrangement:
    eyes, wanted = tags.eyes, clues.overrides.layout
    if isinstance(tags.layout, Layout):
        layout = tags.layout._replace(eyes=eyes)
        found, grid = arrange(clues, layout), eyes.grid if eyes and wanted in ("auto", eyes.name) else None
        eye = grid and Box(0, 0, max(1, clues.size[0] // grid[0]), max(1, clues.size[1] // grid[1]))
        return found._replace(boxes=(eye,)) if eye else found
    declared = clues.declared._replace(layout=tags.layout, eyes=eyes.name if eyes else "", field=tags.field)
    return arrange(clues._replace(declared=declared._replace(padding=tags.padding if tags.layout == "cube" else None)))
