"""Decoding a video's sound, as stereo or as the four channels of first-order ambisonics."""

import logging
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any, NamedTuple

import av
import numpy as np

from viewer.core.errors import PanoramaError
from viewer.core.video import Clip
from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.decoding.samples import Samples, StereoConverter, as_floats
from viewer.sources.video.demuxing import mp4
from viewer.sources.video.demuxing.demuxer import Demuxer
from viewer.sources.video.demuxing.segments import find_segments

log = logging.getLogger(__name__)

_STEREO_RATE = 48_000
_RUN_UP = 0.5  # seconds; a decoder needs what came just before, and some containers land late
_JITTER = 0.02  # seconds; a gap or an overlap this short comes from rounded times
_FIRST_ORDER = (0, 1, 2, 3)  # the Ambisonic Channel Numbers of W, Y, Z and X
_WITH_HEAD_LOCKED = (6, 11, 18)  # channels: ambisonics of the first, second or third order, and then a stereo pair


class Chunk(NamedTuple):
    """A run of samples, and its place in time."""

    first: int  # counted in samples from where reading began; negative if the chunk starts before that
    samples: Any  # floats, with a column for each channel


class Soundtrack:
    """A video's sound, read from any time. One thread at a time may use it.

    It has 2 `channels` for stereo, 4 for ambisonics (W, Y, Z and X), or 6 for ambisonics and head-locked stereo.
    """

    def __init__(self, file: InputFile, clip: Clip) -> None:
        """Choose the stream to play. Raises PanoramaError if none can be decoded."""
        self.damaged = False  # whether any damage has been met so far
        self._origin = clip.origins[0]
        self._reading: Generator[Chunk, None, None] | None = None
        self._demuxer = Demuxer(file, find_segments(file))
        try:
            stream, self._ambisonic_columns = _choose_stream(file, self._demuxer.container)
        except BaseException:
            self.close()
            raise
        self._index: int = stream.index
        # Matroska's index usually lists only the picture's key frames, so a seek by the sound would read the file.
        self._seek_index = clip.framing.streams[0] if video_container(file.head) == "matroska" else self._index
        self.channels = len(self._ambisonic_columns) or 2
        self.rate: int = stream.codec_context.sample_rate if self._ambisonic_columns else _STEREO_RATE
        kind = "ambisonics" if self._ambisonic_columns else "stereo"
        log.info("decoding the sound of stream %d (%s) as %s", stream.index, stream.codec_context.name, kind)

    def close(self) -> None:
        """End the reading, and free its threads and buffers. The file is the caller's to close."""
        self._stop_reading()
        self._demuxer.close()

    def chunks(self, start: float) -> Iterator[Chunk]:
        """Return the sound from a time on, counted from the first frame. This ends any earlier call's chunks."""
        self._stop_reading()
        self._reading = self._read_chunks(self._origin + start)
        return self._reading

    def _stop_reading(self) -> None:
        if self._reading is not None:
            self._reading.close()
            self._reading = None

    def _read_chunks(self, start: float) -> Generator[Chunk, None, None]:
        """Yield the chunks from a file time on. Each follows the one before, unless its time is plainly another."""
        position: int | None = None  # of the next sample
        with closing(StereoConverter(self.rate)) as converter:
            for frame in self._decode(start):
                if frame.time is not None:
                    stated = round((frame.time - start) * self.rate)
                    if position is None or abs(stated - position) > _JITTER * self.rate:
                        position = stated
                elif position is None:
                    position = 0
                try:
                    samples = self._ambisonics(frame) if self._ambisonic_columns else converter.convert(frame)
                except av.FFmpegError:  # damage can give a frame channels that can't be mixed
                    self.damaged = True
                    converter.close()
                    continue
                if len(samples) and position + len(samples) > 0:
                    yield Chunk(position, np.nan_to_num(samples, posinf=0, neginf=0))
                position += len(samples)

    def _ambisonics(self, frame: Any) -> Samples:
        """Pick a frame's channels out directly, as a resampler would refuse them or mix them as speakers."""
        if frame.layout.nb_channels <= max(self._ambisonic_columns):
            return np.empty((0, self.channels), np.float32)
        return as_floats(frame)[:, self._ambisonic_columns]

    def _decode(self, start: float) -> Iterator[Any]:
        """Yield PyAV's frames from a little before a file time."""
        is_far_in = start - self._origin > _RUN_UP
        if not (is_far_in and self._demuxer.seek(self._seek_index, start - _RUN_UP)):
            self._demuxer.rewind()
        stream = self._demuxer.container.streams[self._index]
        stream.codec_context.flush_buffers()
        tick = float(stream.time_base or 0)
        for packet in self._demuxer.packets(self._index):
            if packet.pts is not None and packet.pts * tick < start - 2 * _RUN_UP:
                continue  # the seek landed much too early
            try:
                yield from stream.codec_context.decode(packet)
            except av.FFmpegError:
                self.damaged = True


def _choose_stream(file: InputFile, container: Any) -> tuple[Any, list[int]]:
    """Return the stream to play, and its ambisonic columns.

    A camera may record both kinds of sound, and ambisonics come first. After that, the file's default does.
    """
    usable = [stream for stream in container.streams.audio if stream.codec_context and stream.codec_context.sample_rate]
    if not usable:
        raise PanoramaError("its codec is unknown")

    def preference(choice: tuple[Any, list[int]]) -> tuple[bool, bool]:
        stream, columns = choice
        return bool(columns), bool(stream.disposition & type(stream.disposition).default)

    return max(((stream, _ambisonic_columns(file, stream)) for stream in usable), key=preference)


def _ambisonic_columns(file: InputFile, stream: Any) -> list[int]:
    """Return which channels are W, Y, Z and X, and then any that stay with the head. Ordinary sound has none."""
    layout = stream.codec_context.layout
    count = layout.nb_channels
    numbers = mp4.ambisonic_channels(file, stream.index) if video_container(file.head) == "mov" else ()
    if not numbers and layout.name.startswith("ambisonic"):
        numbers = tuple(range(count))
    if not set(numbers[:count]).issuperset(_FIRST_ORDER):
        return []
    columns = [numbers.index(number) for number in _FIRST_ORDER]
    if count in _WITH_HEAD_LOCKED:
        columns += [count - 2, count - 1]
    return columns
