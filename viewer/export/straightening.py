"""Straightening a panorama of any layout: it is drawn as a sphere, in which "up" is then looked for."""

from collections.abc import Generator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from viewer.core.notes import Note, NoteKind
from viewer.core.panorama import Panorama
from viewer.core.pose import Pose, upright
from viewer.core.straighten import SIZE, find_up
from viewer.export import survey
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source

if TYPE_CHECKING:
    from viewer.export.exporter import Exporter

_FAINT_EMPTINESS = 8  # out of 255; less than this is only rounding


class Verdict(NamedTuple):
    """The outcome of straightening."""

    pose: Pose | None  # None to leave the picture alone
    words: str  # what the user is told


def draw_for_straightening(
    renderer: Renderer, source: Source, panorama: Panorama
) -> Generator[float, None, survey.Bytes | None]:
    """Draw the picture that `judge` looks at, in short steps. Returns None for an ordinary photo.

    It is the sphere as it is posed now, so that a camera's own tags are a start. Pure black marks the directions that
    the panorama doesn't cover.
    """
    if panorama.layout.flat:
        return None
    picture = yield from survey.colours(renderer, source, panorama, SIZE)
    np.maximum(picture, 1, out=picture)  # so that nothing in the scene is pure black
    if not panorama.layout.whole:
        emptiness = yield from survey.emptiness(renderer, source, panorama, SIZE)
        picture[emptiness >= _FAINT_EMPTINESS] = 0
    return picture


def find_level_pose(picture: survey.Bytes | None, pose: Pose) -> Verdict:
    """Find the pose that levels a picture which `evidence` drew at `pose`. It needs no GL, so any thread may."""
    if picture is None:
        return Verdict(None, "not straightened: it is an ordinary photo")
    up = find_up(picture)
    if up is None:
        return Verdict(None, "not straightened: it has too few upright edges, and no clear horizon")
    if up == (0, 1, 0):
        return Verdict(None, "already level")
    return Verdict(upright(pose, up), f"straightened by {np.degrees(np.arccos(up[1])):.1f}°")


def straightened(exporter: "Exporter", panorama: Panorama) -> Panorama:
    """Return a panorama with the pose that levels it, if one is found, and with a note of the outcome."""
    with exporter.graphics.context:
        picture = survey.run_to_end(draw_for_straightening(exporter.renderer, exporter.upload(panorama), panorama))
    pose, words = find_level_pose(picture, panorama.pose)
    if pose:
        panorama = panorama.corrected(pose)
    return panorama._replace(notes=(*panorama.notes, Note(words, NoteKind.ANSWER)))
