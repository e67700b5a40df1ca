"""Checking a video's motion records against some of its frames, so that wrong data never makes a clip worse."""

import logging
import math
from collections.abc import Sequence
from contextlib import closing

import numpy as np

from viewer.core import straighten
from viewer.core.orientation import Steady
from viewer.core.panorama import Panorama
from viewer.core.steady.matching import Agreement, Match, Pairs, is_visible, match
from viewer.core.steady.path import CameraPath, path_of_record
from viewer.core.steady.quaternions import length
from viewer.core.steady.record import MotionRecord
from viewer.sources.job import Job
from viewer.sources.steady.measuring import FrameMeasurer
from viewer.sources.steady.uprights import is_level_already

log = logging.getLogger(__name__)

_BURSTS = 4  # one in each quarter of the video
_BURST_SECONDS = 0.35  # about what one lasts
_PROBE_SECONDS = 0.05  # the step at which a record is searched for motion
_CLOSE_FIT = 0.15  # if no record leaves less than this share unexplained, the mirror image of one is tried too
_TOO_LITTLE_MOTION = (Agreement.BOTH_STILL, Agreement.AXES_UNSURE)

# What the user is told of a record that isn't used. A picture that is steady already needs no word.
_REASONS = {
    Agreement.BOTH_STILL: "this camera's axes are not known, and it moves too little to find them",
    Agreement.AXES_UNSURE: "this camera's axes are not known, and it turns in too few ways to find them",
    Agreement.ALREADY_STEADY: "",
    Agreement.NO_EVIDENCE: "the picture shows too little to check it against",
    Agreement.DIFFERS: "it doesn't match the picture",
}


def checked_path(records: Sequence[MotionRecord], panorama: Panorama, job: Job) -> tuple[CameraPath | None, str]:
    """Return the path of the record that fits the video best. If none does, return the reason for the user instead."""
    assert panorama.clip
    name = panorama.item.path.name
    duration = panorama.clip.duration
    records = [record for record in records if record.covers(duration)]
    if not records:
        return None, "it is damaged or incomplete"

    with closing(FrameMeasurer(panorama, job)) as measurer:
        starts = _liveliest_times(records[0], duration)
        found, record = _best_match(records, measurer.pairs(starts, exactly=False))
        if found.agreement in _TOO_LITTLE_MOTION and _moves_at(record, starts):  # the key frames may have missed that
            found, record = _best_match(records, measurer.pairs(starts, exactly=True))
        if found.mount is None:
            return None, _REASONS[found.agreement]
        job.check()
        path = path_of_record(record, found.mount, found.delay, panorama.orientation.file_pose)
        if found.agreement is Agreement.BOTH_STILL and _was_levelled(path, panorama, measurer):
            log.info("%s is level already, so its motion data is not used", name)
            return None, ""
    log.info("%s is steadied by %s", name, record.source)
    return path, ""


def _best_match(records: Sequence[MotionRecord], pairs: Pairs) -> tuple[Match, MotionRecord]:
    """Return the usable record that fits best, or else the first, with how it fits."""

    def compared(record: MotionRecord) -> tuple[Match, MotionRecord]:
        found = match(record, pairs)
        fit = f", leaving {found.error:.0%} at a delay of {found.delay:.3f} s" if math.isfinite(found.error) else ""
        log.info("%s against %d pairs of frames: %s%s", record.source, len(pairs.turns), found.agreement.name, fit)
        return found, record

    matches = [compared(record) for record in records]
    if _CLOSE_FIT < min(found.error for found, _ in matches) < math.inf:
        matches.append(compared(records[0].mirrored()))
    usable = [(found, record) for found, record in matches if found.mount is not None]
    return min(usable, key=lambda each: round(each[0].error, 2), default=matches[0])  # the first, if two are as good


def _moves_at(record: MotionRecord, starts: Sequence[float]) -> bool:
    times = np.add.outer(starts, np.arange(0, _BURST_SECONDS, _PROBE_SECONDS))
    return is_visible(length(record.rotations.turns(times, times + _PROBE_SECONDS)).mean(axis=1).max(), _PROBE_SECONDS)


def _liveliest_times(record: MotionRecord, duration: float) -> list[float]:
    """Return when the camera shakes the most in each part of a video. Shake tells more than an even turn does."""
    times = np.arange(0, max(duration - _BURST_SECONDS, 0) + _PROBE_SECONDS / 2, _PROBE_SECONDS)
    burst_probes = round(_BURST_SECONDS / _PROBE_SECONDS)
    edges = np.arange(len(times) + burst_probes) * _PROBE_SECONDS
    turns = record.rotations.turns(edges[:-1], edges[1:])
    liveliness = length(turns) + length(np.diff(turns, axis=0, prepend=turns[:1]))
    in_bursts = np.convolve(liveliness, np.ones(burst_probes), "valid")
    parts = np.array_split(np.arange(len(times)), _BURSTS)
    return [float(times[part[np.argmax(in_bursts[part])]]) for part in parts if len(part)]


def _was_levelled(path: CameraPath, panorama: Panorama, measurer: FrameMeasurer) -> bool:
    """Return whether a still camera's video was levelled by an editor that kept its data. Only its edges can tell."""
    assert panorama.clip
    frame = measurer.picture(panorama.clip.duration / 2, straighten.SIZE[0])
    if frame is None:
        return False
    time, image = frame
    sensed = path.motion(Steady.FOLLOW).pose_at(time)
    return is_level_already(image, panorama.layout, panorama.orientation.file_pose, sensed)
