"""A video's one or two tracks, read in step."""

import math
from collections.abc import Callable
from contextlib import ExitStack, closing

from av.video.reformatter import VideoReformatter

from viewer.core.panorama import Item
from viewer.core.video import Clip, Frame, Framing
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.decoding.frames import make_frame
from viewer.sources.video.decoding.track import Decoded, Track
from viewer.sources.video.demuxing.demuxer import Demuxer
from viewer.sources.video.demuxing.segments import find_segments
from viewer.sources.video.demuxing.streams import choose_streams

DAMAGED = "parts of the video are damaged"

_IN_STEP = 0.75  # of a frame's interval; two tracks' pictures that are closer in time belong together

Moment = list[Decoded]  # one picture from each track


class VideoReader:
    """Reads a video's frames, at whatever pace they are asked for. One thread at a time may use it.

    Most videos have one track. A camera's own recording has one for each half of the sphere, in one file or in two.
    To read every frame in order, call `seek` and then `next` with no arguments until it returns None.
    """

    def __init__(self, item: Item, clip: Clip | None = None) -> None:
        """Open a video.

        With no `clip`, the reader chooses the tracks and decodes their `first` pictures, always in software. With the
        clip that an earlier opening found, it decodes nothing yet, and uses a hardware decoder if there is one.
        """
        self.tracks: list[Track] = []
        self.first: Moment = []
        self._reformatter: VideoReformatter | None = VideoReformatter()  # it has threads too, once it is used
        with ExitStack() as stack:
            self.files = [stack.enter_context(InputFile(path)) for path in item.parts or (item.path,)]
            if clip is None:
                self._choose_tracks(stack)
                self.first = [track.find_origin() for track in self.tracks]
            else:
                for number in range(len(clip.framing.streams)):
                    track = Track.of_clip(self._file_of_track(number), clip, number)
                    self.tracks.append(stack.enter_context(closing(track)))
            self._resources = stack.pop_all()
        self.track = self.tracks[0]  # the one whose times count

    def close(self) -> None:
        """Close the files, and free the decoders' threads and buffers. Frames that were made stay valid.

        Raises PanoramaError if a file failed while it was read.
        """
        self.first = []
        self._reformatter = None
        self._resources.close()

    @property
    def streams(self) -> tuple[int, ...]:
        """Each track's index in its file."""
        return tuple(track.index for track in self.tracks)

    @property
    def damaged(self) -> bool:
        """Whether any damage has been met so far."""
        return any(track.damaged for track in self.tracks)

    @property
    def unskipped_from(self) -> float:
        """The time since which no frame has been left out."""
        return max(track.unskipped_from for track in self.tracks)

    def seek(self, time: float) -> None:
        """Go on from a key frame at or before this time."""
        for track in self.tracks:
            track.seek(time)

    def next(self, due: float = -math.inf, hurry: bool = False) -> Moment | None:
        """Return the next picture of each track, or None when one of them ends.

        Frames before the one that is on show at `due` may be left out, and in a hurry any may.
        """
        moment = []
        for track in self.tracks:
            if (decoded := track.next(due, hurry)) is None:
                return None
            moment.append(decoded)
        while True:
            times = [decoded.time for decoded in moment]
            if max(times) - min(times) < _IN_STEP * self.track.interval:
                return moment
            behind = times.index(min(times))
            if (decoded := self.tracks[behind].next(due, hurry)) is None:
                return None
            moment[behind] = decoded

    def at(self, time: float, check: Callable[[], None]) -> Moment | None:
        """Return what is on show at a time, which past the end is the last frame. `check` may raise, to give up."""
        self.seek(time)
        shown = self.next(time)
        while (moment := self.next(time)) and moment[0].time <= time + self.track.slack:
            shown = moment
            check()
        return shown

    def frame(self, moment: Moment, framing: Framing) -> Frame:
        """Make the frame that shows a moment's pictures."""
        pictures = [decoded.picture for decoded in moment]
        return make_frame(pictures, moment[0].time, framing, self.track.colour_tags, self._reformatter)

    def _file_of_track(self, number: int) -> InputFile:
        return self.files[number] if len(self.files) > 1 else self.files[0]

    def _choose_tracks(self, stack: ExitStack) -> None:
        """Open the tracks that are to be shown, and have `stack` close them."""

        def open_demuxer(file: InputFile) -> Demuxer:
            return stack.enter_context(closing(Demuxer(file, find_segments(file))))

        demuxer = open_demuxer(self.files[0])
        indices = choose_streams(demuxer)
        if len(self.files) > 1:  # a file for each lens, and the two are alike
            indices = [indices[0], indices[0]]
        for number, index in enumerate(indices):
            if number > 0:
                demuxer = open_demuxer(self._file_of_track(number))
            self.tracks.append(stack.enter_context(closing(Track(demuxer, index))))
