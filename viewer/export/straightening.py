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

_FAINT = 8  # an emptiness that is only rounding


class Verdict(NamedTuple):
    pose: Pose | None  # None to leave the picture alone
    words: str


def evidence(renderer: Renderer, source: Source, panorama: Panorama) -> Generator[float, None, survey.Bytes | None]:
    """The sphere as it is posed now, so that a camera's own tags are a start. Only what it doesn't cover is black."""
    if panorama.layout.flat:
        return None
    picture = yield from survey.colours(renderer, source, panorama, SIZE)
    np.maximum(picture, 1, out=picture)
    if not panorama.layout.whole:
        picture *= ((yield from survey.emptiness(renderer, source, panorama, SIZE)) < _FAINT)[..., None]
    return picture


def judge(picture: survey.Bytes | None, pose: Pose) -> Verdict:
    """It needs no GL, so any thread may do it."""
    if picture is None:
        return Verdict(None, "not straightened: it is an ordinary photo")
    up = find_up(picture)
    if up is None:
        return Verdict(None, "not straightened: it has too few upright edges, and no clear horizon")
    if up == (0, 1, 0):
        return Verdict(None, "already level")
    return Verdict(upright(pose, up), f"straightened by {np.degrees(np.arccos(up[1])):.1f}°")


def straightened(exporter: "Exporter", panorama: Panorama) -> Panorama:
    """With the pose that was found, or else with the one it had; and a note of which."""
    with exporter.graphics.context:
        picture = survey.finished(evidence(exporter.renderer, exporter.upload(panorama), panorama))
    pose, words = judge(picture, panorama.pose)
    if pose:
        panorama = panorama.corrected(pose)
    return panorama._replace(notes=(*panorama.notes, Note(words, NoteKind.ANSWER)))
