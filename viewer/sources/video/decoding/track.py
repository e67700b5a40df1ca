"""Reading one track of pictures: in order, from any time, and in a hurry when it is late.

Packets go from a `Demuxer` through a `PacketQueue` to a `TrackDecoder`, and its pictures wait here until they are asked
for. The track decides where to seek, which frames to leave out, and what time each picture has. It has no clock and no
thread of its own, and one thread at a time may use it.

A track's times count from its first frame. The demuxer and the queue use file times, which are `origin` later. Between
two seeks, the times of the pictures that are given out always rise.

A seek lands on a key frame, and the caller reads on from there to the frame that it wants. In some videos a key frame
only begins to refresh the picture. Those need a *run-up*: their seeks start some seconds early.
"""

import logging
import math
from collections import deque
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple, Self

import av
from av.codec.hwaccel import hwdevices_available

from viewer.core.errors import PanoramaError
from viewer.core.video import Clip
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.decoding.decoder import TrackDecoder, open_with_hardware
from viewer.sources.video.decoding.frames import ColourTags
from viewer.sources.video.decoding.packet_queue import PacketQueue
from viewer.sources.video.demuxing.demuxer import Demuxer
from viewer.sources.video.demuxing.segments import find_segments

log = logging.getLogger(__name__)

_HARDWARE_KINDS = ("videotoolbox", "d3d11va", "cuda", "vaapi")  # in the order in which they are tried
_FIRST_PACKETS = 8  # that are looked at to learn whether frames are stored out of order
_SEEK_MARGINS = (0, 1, 4, 16, 64)  # seconds by which each further attempt at a seek aims earlier
_SHORTEST_RUN_UP = 1.0  # seconds
_LONGEST_RUN_UP = 16.0
_LONGEST_OVERRUN = 2.0  # seconds past the end, beyond which a frame's time is taken for damage
_MOST_REORDERING = 4  # frames; packets are stored out of order, so skipping one puts this many later frames in doubt
_USUAL_RATE = 30.0  # frames a second, for a file that states none that makes sense
_SLOWEST_RATE = 0.001
_FASTEST_RATE = 10_000.0
# Matroska rounds times to milliseconds. A file whose clock ticks more slowly than that ticks once a frame, exactly.
_COARSEST_ROUNDING = 0.0005
_FLOAT_ROUNDING = 1e-6


@cache
def hardware_kinds() -> tuple[str, ...]:
    """Return the kinds of hardware decoder that this PyAV was built with. The machine may have none of them."""
    return tuple(kind for kind in _HARDWARE_KINDS if kind in hwdevices_available())


class Decoded(NamedTuple):
    time: float
    picture: Any  # PyAV's VideoFrame


class Track:
    """One video stream's pictures, with their times. Seek before the first `next`, even after `find_origin`."""

    def __init__(self, demuxer: Demuxer, index: int) -> None:
        """Decode the stream with this index. The track takes over the demuxer, and closes it on an unusable codec."""
        self.demuxer = demuxer
        self.index = index
        self.origin = 0.0  # the file time of the first frame
        self.end = 0.0  # when the picture that was given most recently stops being shown
        self.unskipped_from = -math.inf  # no frame later than this has been skipped; it may still lie ahead
        self.damaged = False
        self.reorders = False  # whether frames are stored out of order; `find_origin` finds that out

        self._duration = math.inf
        self._final_frame_time = math.inf  # of the video's very last frame, if known
        self._previous_time = -math.inf  # of the picture given most recently; after a seek, just before the key frame
        self._sought: float | None = None  # the time of the last seek, until a picture has come of it
        self._run_up = 0.0  # seconds of decoding that this track has been found to need after a key frame
        self._given_until = -math.inf  # after a change of decoder, pictures up to this time have already been given
        self._decoder: TrackDecoder | None = None
        self._pictures = deque[Any]()  # decoded, and not yet given
        self._drained = False  # whether the decoder has been told that there are no more packets

        stream = self.stream
        self._time_base = float(stream.time_base or 0)
        self.interval = 1 / _frame_rate(stream)  # between frames, on average
        # What rounding to the file's clock can add to a frame's time.
        self.slack = min(self._time_base / 2, _COARSEST_ROUNDING) + _FLOAT_ROUNDING
        self._open_decoder()

    @classmethod
    def of_clip(cls, file: InputFile, clip: Clip, number: int) -> Self:
        """Open a track of a video whose facts are known, with a hardware decoder if there is one.

        `number` is 0, or 1 for the second half of the sphere in a camera's file that has two tracks.
        """
        demuxer = open_with_hardware(file, find_segments(file), hardware_kinds())
        track = cls(demuxer, clip.framing.streams[number])
        track.origin = clip.origins[number]
        track._duration = clip.duration
        track._final_frame_time = clip.last_frame
        return track

    def close(self) -> None:
        """End the decoder's threads and free its buffers, by dropping everything that refers to it."""
        self._pictures.clear()
        self._queue = PacketQueue(iter(()), self._time_base)
        self._decoder = None
        self.demuxer.close()

    @property
    def stream(self) -> Any:
        """PyAV's stream. Don't keep it, as it keeps the decoder's threads alive."""
        return self.demuxer.container.streams[self.index]

    @property
    def colour_tags(self) -> ColourTags:
        assert self._decoder
        return self._decoder.colour_tags

    def find_origin(self) -> Decoded:
        """Decode the first frame of a track that has just been opened, and count times from it."""
        self._decode_first_packet_alone()
        first = self.next()
        if first is None:
            raise PanoramaError("the video has no picture that can be decoded")
        self.origin += first.time
        self.end -= first.time
        return first._replace(time=0.0)

    def seek(self, time: float) -> None:
        """Go on from a key frame at or before this time."""
        self._sought = time
        self._given_until = -math.inf
        if not self._seek_key_frame(max(0.0, time - self._run_up)):
            self.demuxer.rewind()
            self._restart()

    def next(self, due: float = -math.inf, hurry: bool = False) -> Decoded | None:
        """Return the next picture, or None at the end.

        Frames before the one that is on show at `due` may be skipped. In a hurry, so may any frame that no other
        frame is decoded from. By default, no frame is skipped.
        """
        while not self._pictures and not self._drained:
            self._decode(due, hurry)
            self._drop_repeats()
        sought = self._sought
        self._sought = None
        if sought and self._needs_longer_run_up(sought, due):
            self._run_up = max(_SHORTEST_RUN_UP, 2 * self._run_up)
            log.info("a seek gave no picture in time, so seeks now start %g s early", self._run_up)
            self.seek(sought)
            return self.next(due, hurry)
        if not self._pictures:
            return None
        picture = self._pictures.popleft()
        self.damaged |= picture.is_corrupt
        self._previous_time = self._believable(self._stated_time(picture))
        self.end = self._end_of(picture)
        return Decoded(self._previous_time, picture)

    def _open_decoder(self) -> None:
        try:
            self._decoder = TrackDecoder(self.stream)
        except PanoramaError:
            self.close()
            raise
        self._restart()

    def _decode_first_packet_alone(self) -> None:
        """Get the first picture without decoding any other, if it is also the first that is stored."""
        assert self._decoder
        opening = self._queue.peek(_FIRST_PACKETS)
        self.reorders = any(entry.packet.pts != entry.packet.dts for entry in opening)
        if opening and opening[0].time == min(entry.time for entry in opening):
            # A decoder gives nothing until it has had several frames, unless it is told that there are no more.
            with suppress(av.FFmpegError, EOFError):
                self._pictures.extend(self._decoder.decode(opening[0].packet) + self._decoder.decode(None))
            self._decoder.flush()

    def _restart(self) -> None:
        """Start decoding afresh from wherever the demuxer now is."""
        assert self._decoder
        self._decoder.flush()
        self._queue = PacketQueue(self.demuxer.packets(self.index), self._time_base)
        self._pictures.clear()
        self._drained = False
        self._previous_time = -math.inf
        self.unskipped_from = -math.inf

    def _seek_key_frame(self, time: float) -> bool:
        """Start from a key frame at or before a time, and return whether one was found.

        Some containers land only near the time, and some go by the time of decoding, so it may take several attempts.
        """
        latest = self.origin + time + self.slack
        aim = latest
        for margin in _SEEK_MARGINS:
            if self.demuxer.seek(self.index, aim - margin):
                self._restart()
                key = self._queue.skip_to_key_frame()
                if key and not key.shown and key.time > self.origin:
                    aim = min(aim, key.time)  # an edit list trims it off, and perhaps all that follows it
                elif key and key.time <= latest:
                    self._previous_time = key.time - self.origin - self.interval
                    return True
            if aim - margin < self.origin:
                break
        return False

    def _needs_longer_run_up(self, sought: float, due: float) -> bool:
        """Return whether a seek's first picture is too late. Some key frames only begin to refresh the picture."""
        reached = self._stated_time(self._pictures[0]) if self._pictures else math.inf
        return reached > max(sought, due) + self.slack and self._run_up < min(sought, _LONGEST_RUN_UP)

    def _decode(self, due: float, hurry: bool) -> None:
        """Give the decoder one packet, and keep whatever pictures come out."""
        assert self._decoder
        due_in_file = self.origin + due + self.slack
        # If a later key frame is already due, the queue drops the packets before it.
        jumped_to = self._queue.read_ahead(due_in_file, self._run_up)
        if jumped_to is not None:
            self._decoder.flush()
            self.unskipped_from = jumped_to - self.origin
        self.damaged |= self._queue.damaged or self.demuxer.damaged

        due_frame_time = self._queue.last_due(due_in_file)
        entry = self._queue.pop()
        self._drained = entry is None
        skip = False
        if entry and self._decoder.can_skip and (hurry or entry.time < due_frame_time):
            skip = True
            unskipped_from = (
                due_frame_time if entry.time < due_frame_time else entry.time + _MOST_REORDERING * self.interval
            )
            self.unskipped_from = max(self.unskipped_from, unskipped_from - self.origin)
        try:
            self._pictures.extend(self._decoder.decode(entry.packet if entry else None, skip))
        except (av.FFmpegError, EOFError) as error:
            if self._decoder.has_hardware:
                log.info("going on in software, as the hardware decoder failed: %s", error)
                self._fall_back_to_software()
            else:
                self.damaged = True

    def _fall_back_to_software(self) -> None:
        """Go on with a software decoder from the last key frame, without giving any picture twice."""
        given_until = self._previous_time
        self.close()
        self.demuxer = Demuxer(self.demuxer.file, self.demuxer.segments)
        self._open_decoder()
        self.seek(max(given_until, 0.0))
        self._sought = None
        self._given_until = given_until

    def _drop_repeats(self) -> None:
        """Drop the pictures that the hardware decoder had given before it failed."""
        while self._pictures and self._given_until > -math.inf:
            picture = self._pictures[0]
            if picture.pts is None or self._stated_time(picture) > self._given_until + self.slack:
                self._given_until = -math.inf
            else:
                self._pictures.popleft()

    def _stated_time(self, picture: Any) -> float:
        """Return the time that a picture claims. One with no stamp gets the previous time, which is not believed."""
        stamp = picture.dts if picture.pts is None else picture.pts
        return max(self._previous_time, 0.0) if stamp is None else float(stamp * self._time_base - self.origin)

    def _believable(self, time: float) -> float:
        """Return a picture's time, unless damage has made it go back or far past the end: then the next usual one."""
        if self._previous_time < time < max(self._duration, self._previous_time) + _LONGEST_OVERRUN:
            return time
        return max(0.0, self._previous_time + self.interval)

    def _end_of(self, picture: Any) -> float:
        """Return when the picture that was just given stops being shown."""
        if self._final_frame_time - self.slack <= self._previous_time < self._duration:
            return self._duration  # its own duration may be another frame's, as MP4 stores them in decoding order
        ticks = getattr(picture, "duration", None)  # which PyAV 14 lacks
        return self._previous_time + (ticks * self._time_base if ticks else self.interval)


def _frame_rate(stream: Any) -> float:
    rate = float(stream.average_rate or stream.guessed_rate or 0)
    return rate if _SLOWEST_RATE < rate < _FASTEST_RATE else _USUAL_RATE
