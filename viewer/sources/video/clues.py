"""What a video offers to the guessing of its layout: its shape, its camera's calibration, and a frame to look at."""

from functools import cache
from typing import TYPE_CHECKING, Any

from viewer.core.panorama import Item, Overrides
from viewer.core.projections import Size
from viewer.core.video import Framing
from viewer.sources.job import Job
from viewer.sources.layouts.clues import Clues
from viewer.sources.metadata.declared import Declared
from viewer.sources.metadata.insta360 import read_calibration
from viewer.sources.video.reader import VideoReader

if TYPE_CHECKING:
    from PIL.Image import Image

_LOOKS = (0.1, 0.3, 0.5, 0.75)  # shares of the way through, at which to look for a frame that isn't blank
_CONTRAST = 12  # levels; less is a blank frame, or one early in a fade


def video_clues(
    reader: VideoReader, item: Item, framing: Framing, duration: float, overrides: Overrides, job: Job
) -> Clues:
    """Return the clues to a video's layout. Their size is the picture's if its pixels were square.

    Their pictures are decoded only when asked for, which may move the reader, so it must still be open then.
    """
    shape = _shape(framing, reader.track.stream)
    preview = cache(lambda: _telling_picture(reader, framing, duration, job))
    small = cache(lambda: _resized(preview(), shape, 512))
    declared = Declared(split=framing.grid == (1, 2), calibration=read_calibration(reader.files[0]))
    clues = Clues(shape, small, overrides=overrides, declared=declared, name=item.path.name)
    return clues._replace(preview=cache(lambda: _resized(preview(), shape, 2048)))


def _shape(framing: Framing, stream: Any) -> Size:
    """Its size if its pixels were square."""
    aspect = float(stream.sample_aspect_ratio or stream.codec_context.sample_aspect_ratio or 1)
    width, height = framing.turn.size(framing.joined)
    if not 0.1 < aspect < 10:
        return framing.joined
    return framing.turn.size((round(width * max(aspect, 1)), round(height / min(aspect, 1))))


def _telling_picture(reader: VideoReader, framing: Framing, duration: float, job: Job) -> "Image":
    """Which it is doesn't depend on the time asked for, so neither does the layout."""
    from PIL import ImageStat
    from PIL.Image import Resampling

    from viewer.sources.video.thumbnail import thumbnail

    def contrast(image: "Image") -> float:
        return max(ImageStat.Stat(image.resize((64, 32), Resampling.NEAREST)).stddev)

    best = thumbnail(reader.frame(reader.first, framing), 2048)
    for share in _LOOKS:
        if contrast(best) >= _CONTRAST:
            break
        if moment := reader.at(share * duration, job.check):
            best = max(best, thumbnail(reader.frame(moment, framing), 2048), key=contrast)
    return best


def _resized(image: "Image", shape: Size, longest: int) -> "Image":
    from PIL.Image import Resampling

    scale = min(1.0, longest / max(shape))
    return image.resize((max(1, round(shape[0] * scale)), max(1, round(shape[1] * scale))), Resampling.BOX)
