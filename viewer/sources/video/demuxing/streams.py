"""Choosing which of a file's video streams to show."""

import logging
import math
from contextlib import closing
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.projections import Size
from viewer.sources.video.demuxing.container import open_container, read_packets
from viewer.sources.video.demuxing.demuxer import Demuxer

log = logging.getLogger(__name__)

_FEWEST_FRAMES = 5  # a stream with fewer, beside one with far more, is a cover picture
_MOST_COUNTED = 300  # frames of one stream, by when any other that moves has shown that it does
_FACE_ROW_SHAPES = (3.0, 3.2)  # a GoPro's row of three faces is a little wider than 3:1, as two have an overlap


def choose_streams(demuxer: Demuxer) -> list[int]:
    """Return the index of the largest moving picture, and of its twin if that holds the sphere's other half."""
    videos = [stream for stream in demuxer.container.streams.video if not _is_attached(stream)]
    if not videos:
        raise PanoramaError("the file has no picture")
    if len(videos) > 1:
        videos = _without_covers(videos, demuxer)
    largest = _largest(videos)
    width, height = _size(largest[0])
    is_half = width == height or _FACE_ROW_SHAPES[0] * height < width < _FACE_ROW_SHAPES[1] * height
    if len(largest) == 2 and is_half:
        return [stream.index for stream in largest]
    return [largest[0].index]


def _is_attached(stream: Any) -> bool:
    """Return whether the file itself marks a stream as a cover picture."""
    return bool(stream.disposition & type(stream.disposition).attached_pic)


def _size(stream: Any) -> Size:
    codec = stream.codec_context
    return (codec.width, codec.height) if codec else (0, 0)


def _largest(videos: list[Any]) -> list[Any]:
    """Return the streams that have the largest size."""
    size = max(map(_size, videos), key=math.prod)
    return [stream for stream in videos if _size(stream) == size]


def _without_covers(videos: list[Any], demuxer: Demuxer) -> list[Any]:
    """Leave out cover pictures that are stored as ordinary streams, which only their few frames give away."""
    counts = {stream.index: stream.frames for stream in videos}
    if not all(counts.values()):  # only an MP4's index states them
        counts = _count_first_frames(videos, demuxer)
    most = max(counts.values())
    moving = [stream for stream in videos if counts[stream.index] >= _FEWEST_FRAMES or 2 * counts[stream.index] > most]
    if moving and _largest(moving) != _largest(videos):
        log.info("passing over a cover picture in %s, as it has too few frames for a video", demuxer.file.path.name)
    return moving or videos


def _count_first_frames(videos: list[Any], demuxer: Demuxer) -> dict[int, int]:
    """Count each stream's frames from the start of the file, until it is plain whether the largest ones move."""
    counts = {stream.index: 0 for stream in videos}
    largest = [stream.index for stream in _largest(videos)]
    with closing(open_container(demuxer.file, demuxer.segments[0].span)) as container:
        for packet in read_packets(container, *(container.streams[index] for index in counts)):
            counts[packet.stream.index] += 1
            if min(counts[index] for index in largest) >= _FEWEST_FRAMES or max(counts.values()) >= _MOST_COUNTED:
                break
    return counts
