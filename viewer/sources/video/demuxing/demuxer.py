"""Reading a file's packets, on one clock that runs through the whole file."""

import logging
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

import av
from av.codec.hwaccel import HWAccel

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.demuxing.container import open_container, read_packets, select_streams
from viewer.sources.video.demuxing.mpegts import CLOCK_PERIOD, TICKS_PER_SECOND
from viewer.sources.video.demuxing.segments import Segment

log = logging.getLogger(__name__)


class Demuxer:
    """Gives the packets of any one stream of a file, from any time. It has one position, so one reader at a time.

    Times here are "file times": seconds as the file's own time stamps count them, which need not start at zero.

    A joined TS has several segments, each with a clock of its own. FFmpeg is given one segment at a time, as if it were
    a whole file, and its packets' stamps are shifted so that its picture starts when that of the one before it ends.
    Picture and sound are shifted alike, so they stay together.

    `container` is the first segment's, and stays open until `close`: its streams describe the file, and their decoders
    take the packets of every segment. Packets and streams keep those decoders' threads alive, so drop them too.
    """

    def __init__(self, file: InputFile, segments: Sequence[Segment], hardware: HWAccel | None = None) -> None:
        self.file = file
        self.segments = segments
        self.container: Any = open_container(file, segments[0].span, hardware)
        self.damaged = False  # whether a segment had to be passed over
        # When each segment starts, and then when the last one ends, in a TS's ticks.
        first_pts = _first_pts(segments[0], self.container)
        self._starts = list(accumulate((segment.duration for segment in segments), initial=first_pts))
        self._number = 0  # of the segment that is being read
        self._current: Any = self.container  # that segment's container, or None if it can't be opened
        self._shift = 0  # the ticks to add to its stamps
        self._moved = False  # whether anything has been read or sought

    def close(self) -> None:
        self._leave_segment()
        if self.container is not None:
            self.container.close()
            self.container = None

    @property
    def joined_end(self) -> float | None:
        """The file time at which a joined TS ends, or None for any other file."""
        return self._starts[-1] / TICKS_PER_SECOND if len(self.segments) > 1 else None

    def seek(self, index: int, time: float, any_frame: bool = False) -> bool:
        """Go to a stream's key frame at or before a file time, or with `any_frame` to any of its packets.

        Returns False if that fails. Some containers land only near the time, so look at what comes.
        """
        self._moved = True
        number = bisect_right(self._starts, time * TICKS_PER_SECOND, lo=1, hi=len(self.segments)) - 1
        if number != self._number:
            self._enter_segment(number)
        stream = self._current_stream(index)
        if stream is None:
            return len(self.segments) > 1  # reading goes on with the next segment that has the stream
        if not stream.time_base:
            return False
        select_streams(self._current, stream)  # some containers seek by reading the stream
        try:
            stamp = round(time / float(stream.time_base)) - self._shift
            self._current.seek(stamp, stream=stream, any_frame=any_frame)
        except (av.FFmpegError, OverflowError):
            return False
        return True

    def rewind(self) -> None:
        """Go to the very start. The file is opened again, as not every container can seek to its first packet."""
        if self._moved:
            self._enter_segment(0)
            self._moved = False

    def packets(self, index: int) -> Iterator[Any]:
        """Yield a stream's packets from the present position to the end of the file. A seek ends their use."""
        self._moved = True
        while True:
            if (stream := self._current_stream(index)) is not None:
                for packet in read_packets(self._current, stream):
                    if len(self.segments) == 1 or self._place(packet):
                        yield packet
            elif self.container.streams[index].type == "video":
                self.damaged = True
            if self._number + 1 == len(self.segments):
                return
            self._enter_segment(self._number + 1)

    def _place(self, packet: Any) -> bool:
        """Put a joined file's packet on the file's clock. Returns False for sound that belongs to no picture."""
        if packet.dts is not None:
            packet.dts += self._shift
        if packet.pts is None:
            return True
        packet.pts += self._shift
        if packet.stream.type != "audio":
            return True
        # Sound that starts before its segment's picture, or outlasts it, would overlap a neighbour's.
        early = self._number > 0 and packet.pts + (packet.duration or 0) < self._starts[self._number]
        late = packet.pts >= self._starts[self._number + 1]
        return not early and not late

    def _enter_segment(self, number: int) -> None:
        self._leave_segment()
        self._number = number
        segment = self.segments[number]
        try:
            self._current = open_container(self.file, segment.span)
        except PanoramaError as error:
            if number == 0:
                raise
            log.info("passing over recording %d of %s: %s", number + 1, self.file.path.name, error)
            return
        self._shift = self._starts[number] - _first_pts(segment, self._current)

    def _leave_segment(self) -> None:
        if self._current is not None and self._current is not self.container:
            self._current.close()
        self._current = None

    def _current_stream(self, index: int) -> Any:
        """Return the present segment's stream that continues one of the first segment's, or None if it has none."""
        if self._current is None:
            return None
        if self._number == 0:
            return self._current.streams[index]
        model = self.container.streams[index]
        alike = [stream for stream in self._current.streams if _kind(stream) == _kind(model)]
        return max(alike, key=lambda stream: stream.id == model.id, default=None)


def _kind(stream: Any) -> tuple[str, str | None]:
    return stream.type, stream.codec_context.name if stream.codec_context else None


def _first_pts(segment: Segment, container: Any) -> int:
    """Return a segment's first stamp as FFmpeg gives it, which near the clock's wrapping is a whole period off."""
    if not segment.duration or container.start_time is None:
        return segment.first_pts
    start = container.start_time / av.time_base * TICKS_PER_SECOND
    periods: int = round((start - segment.first_pts) / CLOCK_PERIOD)
    return segment.first_pts + periods * CLOCK_PERIOD
