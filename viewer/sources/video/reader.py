"""A video's one or two tracks, read in step."""

import math
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item
from viewer.core.video import Clip, Frame, Framing
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.container import open_container
from viewer.sources.video.frames import make_frame
from viewer.sources.video.track import Decoded, Track

DAMAGED = "parts of the video are damaged"

Moment = list[Decoded]  # one picture from each track


class VideoReader:
    def __init__(self, item: Item, clip: Clip | None = None) -> None:
        """With no `clip` it chooses the tracks, and finds `first`. With one, it is for playing."""
        with ExitStack() as stack:
            self.files = [stack.enter_context(InputFile(path)) for path in item.parts or (item.path,)]
            container = None if clip else stack.enter_context(open_container(self.files[0]))
            self.streams = clip.framing.streams if clip else tuple(_choose(container, item))
            self.tracks: list[Track] = []
            for file, stream, origin in zip(
                self.files * 2, self.streams, clip.origins if clip else (0, 0), strict=False
            ):
                self.tracks.append(stack.enter_context(closing(Track(file, stream, origin, container, bool(clip)))))
                self.tracks[-1].length, container = clip.duration if clip else math.inf, None
            self.first: Moment = [] if clip else [track.find_origin() for track in self.tracks]
            self._stack = stack.pop_all()
        self.track = self.tracks[0]

    def close(self) -> None:
        """Raises PanoramaError if a file failed while it was read."""
        self._stack.close()

    @property
    def damaged(self) -> bool:
        return any(track.damaged for track in self.tracks)

    @property
    def whole_from(self) -> float:
        return max(track.whole_from for track in self.tracks)

    def seek(self, time: float) -> None:
        for track in self.tracks:
            track.seek(time)

    def next(self, due: float = -math.inf, hurry: bool = False) -> Moment | None:
        moment: list[Any] = [track.next(due, hurry) for track in self.tracks]
        while None not in moment:
            times = [each.time for each in moment]
            if max(times) - min(times) < 0.75 * self.track.interval:
                return moment
            behind = times.index(min(times))
            moment[behind] = self.tracks[behind].next(due, hurry)
        return None

    def at(self, time: float, check: Callable[[], None]) -> Moment | None:
        """What is on show at a time: past the end, the last. `check` may raise, to give up."""
        self.seek(time)
        shown = self.next(time)
        while (moment := self.next(time)) and moment[0].time <= time + self.track.slack:
            shown = moment
            check()
        return shown

    def frame(self, moment: Moment, framing: Framing) -> Frame:
        return make_frame([each.picture for each in moment], moment[0].time, framing, self.track.colours)


def _choose(container: Any, item: Item) -> list[int]:
    """The largest picture. A camera's own file has another like it, for the other half of the sphere."""
    videos = [each for each in container.streams.video if not each.disposition & type(each.disposition).attached_pic]
    if not videos:
        raise PanoramaError("the file has no picture")

    def size(stream: Any) -> tuple[int, int]:
        return (stream.codec_context.width, stream.codec_context.height) if stream.codec_context else (0, 0)

    largest = max(videos, key=lambda stream: math.prod(size(stream)))
    twins, (width, height) = [each.index for each in videos if size(each) == size(largest)], size(largest)
    if item.parts:
        return [largest.index] * 2
    halves = width == height or 3 * height < width < 3.2 * height  # fisheye circles, or GoPro's rows of faces
    return twins if len(twins) == 2 and halves else twins[:1]
