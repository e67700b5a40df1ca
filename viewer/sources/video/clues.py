"""What a video offers to the guessing of its layout: its shape, its camera's calibration, and frames to look at.

Which frames those are doesn't depend on the time asked for, so neither does the layout.
"""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from viewer.core.panorama import Item, Overrides
from viewer.core.projections import Size
from viewer.core.video import Framing
from viewer.sources.job import Job
from viewer.sources.layouts.clues import Clues, VideoFrames
from viewer.sources.metadata.declared import Declared
from viewer.sources.metadata.insta360 import read_calibration
from viewer.sources.video.reader import Moment, VideoReader

if TYPE_CHECKING:
    from PIL.Image import Image

_THUMBNAIL, _PREVIEW = 512, 2048  # pixels along the longer side
_PAST_THE_OPENING = (0.1, 0.3, 0.5, 0.75)  # shares of the way through, at which to look if the first frame is blank
_OTHER_SHOTS = (0.5, 0.8, 0.25)  # the same, for frames that may tell more than the first
_LEAST_CONTRAST = 12  # levels; less is a blank frame, or one early in a fade
_PIXELS_PER_LOOK = 20_000_000  # to decode after a key frame, on the way to another shot: ten frames of 1080p


def video_clues(
    reader: VideoReader, item: Item, framing: Framing, duration: float, overrides: Overrides, job: Job
) -> Clues:
    """Return the clues to a video's layout. Their size is the picture's if its pixels were square.

    Their pictures are decoded only when asked for, which may move the reader, so it must still be open then.
    """
    from viewer.sources.video.thumbnail import thumbnail

    shape = _square_pixel_size(framing, reader.track.stream)
    declared = Declared(split=framing.grid == (1, 2), calibration=read_calibration(reader.files[0]))

    def picture_of(moment: Moment) -> "Image":
        return thumbnail(reader.frame(moment, framing), _PREVIEW)

    def clues_of(picture: Callable[[], "Image"]) -> Clues:
        picture = cache(picture)
        return Clues(
            shape,
            thumbnail=cache(lambda: _resized(picture(), shape, _THUMBNAIL)),
            preview=cache(lambda: _resized(picture(), shape, _PREVIEW)),
            overrides=overrides,
            declared=declared,
            name=item.path.name,
            is_video=True,
        )

    def past_the_opening() -> "Image":
        """Return the first picture that isn't blank, or else the one with the most contrast."""
        best = picture_of(reader.first)
        for share in _PAST_THE_OPENING:
            if _contrast(best) >= _LEAST_CONTRAST:
                break
            if moment := reader.at(share * duration, job.check):
                best = max(best, picture_of(moment), key=_contrast)
        return best

    def other_shots() -> Iterator[Clues]:
        seen = {reader.first[0].time}
        for share in _OTHER_SHOTS:
            moment = _moment_near(reader, share * duration, framing, job)
            if moment and moment[0].time not in seen:
                seen.add(moment[0].time)
                yield clues_of(partial(picture_of, moment))

    # Every video that is tagged as a sphere has its first frame looked at, so that thumbnail is made the quick way.
    first = clues_of(lambda: picture_of(reader.first))._replace(
        thumbnail=cache(lambda: _resized(thumbnail(reader.frame(reader.first, framing), _THUMBNAIL), shape, _THUMBNAIL))
    )
    frames = VideoFrames(first=first, others=other_shots)
    return clues_of(past_the_opening)._replace(frames=frames)


def _square_pixel_size(framing: Framing, stream: Any) -> Size:
    """Return the video's size if its pixels were square. An absurd pixel aspect is ignored."""
    aspect = float(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
    width, height = framing.turn.size(framing.joined)
    if not 0.1 < aspect < 10:
        return framing.joined
    return framing.turn.size((round(width * max(aspect, 1)), round(height / min(aspect, 1))))


def _moment_near(reader: VideoReader, time: float, framing: Framing, job: Job) -> Moment | None:
    """Return the frame at a time, or an earlier one if it lies too far past a key frame to reach quickly."""
    reader.seek(time)
    reached = None
    for _ in range(max(1, _PIXELS_PER_LOOK // math.prod(framing.joined))):
        job.check()
        moment = reader.next()
        if moment is None:
            break
        reached = moment
        if moment[0].time >= time:
            break
    return reached


def _contrast(image: "Image") -> float:
    from PIL import ImageStat
    from PIL.Image import Resampling

    return max(ImageStat.Stat(image.resize((64, 32), Resampling.NEAREST)).stddev)


def _resized(image: "Image", shape: Size, longest: int) -> "Image":
    """Return a picture in the proportions of `shape`, and no longer than `longest`."""
    from PIL.Image import Resampling

    scale = min(1.0, longest / max(shape))
    return image.resize((max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))), Resampling.BOX)
