"""Decoding a video's frames as small grey spheres, and measuring how the camera turned between them."""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import closing

import numpy as np
from PIL import Image, ImageFilter

from viewer.core.panorama import Panorama
from viewer.core.steady import alignment, quaternions
from viewer.core.steady.matching import Pairs
from viewer.core.steady.path import LOOK_AHEAD_SECONDS, CameraPath, path_without_horizon
from viewer.core.steady.quaternions import IDENTITY, Array, Rotations
from viewer.core.steady.tracking import Tracker
from viewer.sources.job import Job
from viewer.sources.steady.unwrapping import Unwrapper
from viewer.sources.video.reader import Moment, VideoReader
from viewer.sources.video.thumbnail import thumbnail

log = logging.getLogger(__name__)

_OVERSAMPLING = 2  # a frame is first shrunk to this many times the sphere's resolution
_BLUR = 1.2  # of those pixels, so that the sphere can be interpolated
_BATCH_FRAMES = 30  # that are tracked together; enough to tell what is fixed to the camera
_BURST_FRAMES = 10
_SHORTEST_PAIR_SECONDS = 1 / 40  # frames that are closer differ too little, so a burst passes over some
_RUN_UP_PIXELS = 60_000_000  # to decode after a key frame, on the way to a burst: thirty frames of 1080p


class FrameMeasurer:
    """Reads a video's frames for measuring. Close it when it is done with."""

    def __init__(self, panorama: Panorama, job: Job) -> None:
        assert panorama.clip
        self._clip = panorama.clip
        self._job = job
        self._unwrapper = Unwrapper(panorama.layout, alignment.directions(alignment.SIZE))
        wanted_per_radian = _OVERSAMPLING * alignment.SIZE[1] / math.pi
        self._longest = math.ceil(max(panorama.size) * wanted_per_radian / panorama.pixels_per_radian)
        self._blur = ImageFilter.GaussianBlur(_BLUR * min(1.0, max(panorama.size) / self._longest))
        self._reader = VideoReader(panorama.item, panorama.clip)

    def close(self) -> None:
        self._reader.close()

    def spheres(self) -> Iterator[tuple[float, Array]]:
        """Yield the time and the sphere of every frame."""
        self._reader.seek(0.0)
        return ((moment[0].time, self._sphere(moment)) for moment in self._moments())

    def pairs(self, starts: Sequence[float], exactly: bool) -> Pairs:
        """Measure a short burst of frames from each of some rising times. No frame is in two bursts.

        Unless `exactly` is set, a burst that lies too far past a key frame to reach quickly starts at the key frame.
        """
        tracker = Tracker()
        found: list[tuple[float, float, Array, int]] = []
        reached = -math.inf
        for number, start in enumerate(starts):
            burst = [(moment[0].time, self._sphere(moment)) for moment in self._burst(start, reached, exactly)]
            if len(burst) < 2:
                continue
            times, spheres = zip(*burst, strict=True)
            for (first, second), step in zip(itertools.pairwise(times), tracker.steps(spheres), strict=True):
                if step.measured:
                    found.append((first, second, quaternions.to_vectors(step.rotation), number))
            reached = times[-1]
        return Pairs(*(np.array([pair[column] for pair in found]) for column in range(len(Pairs._fields))))

    def picture(self, time: float, longest: int) -> tuple[float, Image.Image] | None:
        """Return the key frame before a time, with its own time, or None if it can't be decoded."""
        self._reader.seek(time)
        moment = next(self._moments(), None)
        if moment is None:
            return None
        return moment[0].time, thumbnail(self._reader.frame(moment, self._clip.framing), longest)

    def _burst(self, start: float, after: float, exactly: bool) -> Iterator[Moment]:
        """Yield a few frames from a time, all of them later than `after`."""
        self._reader.seek(start)
        following = self._moments()
        key_frame = next(following, None)
        if key_frame is None:
            return iter(())
        run_up = (start - key_frame[0].time) * self._clip.fps * math.prod(self._clip.framing.joined)
        earliest = start if exactly or run_up < _RUN_UP_PIXELS else -math.inf
        moments = (
            moment
            for moment in itertools.chain([key_frame], following)
            if moment[0].time > after and moment[0].time >= earliest
        )
        stride = math.ceil(_SHORTEST_PAIR_SECONDS * self._clip.fps)
        return itertools.islice(moments, 0, (_BURST_FRAMES - 1) * stride + 1, stride)

    def _moments(self) -> Iterator[Moment]:
        while moment := self._reader.next():
            self._job.check()
            yield moment

    def _sphere(self, moment: Moment) -> Array:
        small = thumbnail(self._reader.frame(moment, self._clip.framing), self._longest)
        return self._unwrapper.read(small.convert("L").filter(self._blur))[..., 0]


def tracked_path(panorama: Panorama, job: Job, until: float) -> CameraPath:
    """Track a video from its start. The frames up to `until` get the same poses as if all of it had been tracked."""
    assert panorama.clip
    end = until + LOOK_AHEAD_SECONDS
    tracker = Tracker()
    times: list[float] = []
    steps = [IDENTITY]
    unmeasured = 0
    with closing(FrameMeasurer(panorama, job)) as measurer:
        frames = measurer.spheres()
        spheres: list[Array] = []
        while batch := list(itertools.islice(frames, _BATCH_FRAMES)):
            times += [time for time, _ in batch]
            spheres = spheres[-1:] + [sphere for _, sphere in batch]
            for step in tracker.steps(spheres):
                steps.append(step.rotation)
                if not step.measured:
                    unmeasured += 1
            job.progress(times[-1] / max(min(end, panorama.clip.duration), 1e-3))
            if times[-1] > end:
                break
    log.info("tracked %d frames of %s; %d could not be matched", len(times), panorama.item.path.name, unmeasured)
    rotations = Rotations(np.array(times or [0.0]), quaternions.accumulate(np.array(steps)))
    return path_without_horizon("its pictures", rotations)
