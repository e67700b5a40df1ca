"""Steadying a video: the steps that the window, the command line and the Python API all take.

First comes `check_motion_data`, if `wants_motion_data` says so. Then `needs_tracking` says whether to go on to
`track_pixels`, and `motion_for` turns the path from either into the motion for a mode. `steadied` does all that in a
row; the window runs the two slow steps as jobs.
"""

import logging
import math
from typing import TYPE_CHECKING, NamedTuple

from viewer.core.errors import PanoramaError
from viewer.core.notes import Note
from viewer.core.orientation import CameraMotion, Steady
from viewer.core.panorama import Panorama
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job

if TYPE_CHECKING:
    from viewer.core.steady.path import CameraPath

log = logging.getLogger(__name__)

NEEDS_WHOLE_SPHERE = Note("not steadied: without motion data that fits, only a whole sphere can be")
_LARGEST_UNASKED_SWING = 20.0  # degrees by which a partial picture may be turned away from the view


class Finding(NamedTuple):
    """What came of looking at a video's motion data. A file that has none gives neither a path nor a note."""

    path: "CameraPath | None" = None
    note: Note | None = None  # why its data is not used


def can_be_steadied(panorama: Panorama) -> bool:
    return panorama.clip is not None and not panorama.layout.flat


def wants_motion_data(panorama: Panorama, mode: Steady) -> bool:
    """Return whether a mode uses a video's motion data.

    AUTO doesn't once the user has given a pose. That was chosen for the frames as they are stored, and would tilt them
    if they were levelled first.
    """
    if not can_be_steadied(panorama) or mode is Steady.OFF:
        return False
    return mode is not Steady.AUTO or panorama.orientation.correction is None


def needs_tracking(finding: Finding, mode: Steady) -> bool:
    """Return whether a mode has to go by the pixels."""
    return finding.path is None and mode in (Steady.FOLLOW, Steady.LOCK)


def motion_for(panorama: Panorama, path: "CameraPath | None", mode: Steady) -> CameraMotion | None:
    """Return what steadies a video in a mode, given the path of its motion data or, if it needs that, its pixels."""
    if path is None or not wants_motion_data(panorama, mode):
        return None
    if mode is not Steady.AUTO:
        return path.motion(mode)
    if not panorama.layout.whole and path.largest_swing() > _LARGEST_UNASKED_SWING:
        log.info("%s is not steadied, as that would turn its picture out of view", panorama.item.path.name)
        return None
    return path.motion(Steady.FOLLOW)


def check_motion_data(panorama: Panorama, job: Job) -> Finding:
    """Read a video's motion data, and compare it with some of its frames. Damage to the data costs only the data."""
    from viewer.sources.sensors.find import read_motion  # which a photo's window has no use for

    try:
        with InputFile(panorama.item.path) as file:
            records = read_motion(file, panorama, job)
        if not records:
            return Finding()
        from viewer.sources.steady.checking import checked_path  # imports numpy

        path, reason = checked_path(records, panorama, job)
    except PanoramaError as error:
        return Finding(note=Note(f"its motion data is not used: {error}"))
    return Finding(path, Note(f"its motion data is not used: {reason}") if reason else None)


def track_pixels(panorama: Panorama, job: Job, until: float = math.inf) -> "CameraPath":
    """Find a whole sphere's path from its frames, for those up to the time `until`. It decodes every one of them."""
    from viewer.sources.steady.measuring import tracked_path  # imports numpy

    return tracked_path(panorama, job, until)


def steadied(panorama: Panorama, mode: Steady, job: Job, until: float | None) -> Panorama:
    """Return a panorama with the motion that a mode asks for, and with a note if it can't have that.

    `until` is the time of the last frame that will be drawn, or None if none will.
    """
    if not wants_motion_data(panorama, mode):
        return panorama
    finding = check_motion_data(panorama, job)
    path = finding.path
    notes = [finding.note] if finding.note else []
    if needs_tracking(finding, mode):
        if not panorama.layout.whole:
            notes.append(NEEDS_WHOLE_SPHERE)
        elif until is not None:
            path = track_pixels(panorama, job, until)
    return panorama.with_motion(motion_for(panorama, path, mode))._replace(notes=(*panorama.notes, *notes))
