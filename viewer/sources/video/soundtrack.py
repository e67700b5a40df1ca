"""Decoding a video's sound, as stereo or as the four channels of first-order ambisonics."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

import av
import numpy as np

from viewer.core.errors import PanoramaError
from viewer.core.video import Clip
from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video import mp4
from viewer.sources.video.container import open_container, packets

_RUN_UP = 0.5  # seconds; a decoder needs what came just before, and some containers land late
_JITTER = 0.02  # a gap or an overlap this short comes from rounded times


class Chunk(NamedTuple):
    first: int  # counted in samples from where playing began
    samples: Any  # floats, with a column for each channel


class Soundtrack:
    def __init__(self, file: InputFile, clip: Clip) -> None:
        self._file, self._origin, self.damaged = file, clip.origins[0], False
        self._container = open_container(file)
        streams = self._container.streams.audio
        usable = [each for each in streams if each.codec_context and each.codec_context.sample_rate]
        if not usable:
            self.close()
            raise PanoramaError("its codec is unknown")
        # A camera may record both kinds.
        choices = [(each, _ambisonic_columns(file, each)) for each in usable]
        stream, self._columns = max(choices, key=lambda choice: (bool(choice[1]), choice[0].disposition.value & 1))
        self._index, self.channels = stream.index, len(self._columns) or 2
        self.rate: int = stream.codec_context.sample_rate if self._columns else 48_000

    def close(self) -> None:
        self._container.close()

    def chunks(self, start: float) -> Iterator[Chunk]:
        expected, resampler, form = None, None, None
        for frame in self._frames(start):
            first = expected or 0 if frame.time is None else round((frame.time - self._origin - start) * self.rate)
            if expected is None or abs(first - expected) > _JITTER * self.rate:
                expected = first
            if self._columns:  # which the resampler would refuse, or mix as if they were speakers
                samples = _floats(frame)[:, self._columns] if frame.layout.nb_channels > max(self._columns) else None
            else:
                if form != (form := (frame.format.name, frame.layout.name, frame.sample_rate)):
                    resampler = av.AudioResampler("flt", "stereo", self.rate)
                assert resampler
                frame.pts = None
                parts = [_floats(part) for part in resampler.resample(frame)]
                samples = np.concatenate(parts) if parts else None
            if samples is not None:
                if expected + len(samples) > 0:
                    yield Chunk(expected, np.nan_to_num(samples, posinf=0, neginf=0))
                expected += len(samples)

    def _frames(self, start: float) -> Iterator[Any]:
        stream: Any = self._container.streams[self._index]
        sought = False
        if start > _RUN_UP:
            with suppress(av.FFmpegError):
                self._container.seek(round((self._origin + start - _RUN_UP) * 1e6))
                sought = True
        if not sought:
            self.close()
            self._container = open_container(self._file)
            stream = self._container.streams[self._index]
        for packet in packets(self._container, stream):
            if packet.pts is not None and packet.pts * stream.time_base < self._origin + start - 2 * _RUN_UP:
                continue
            try:
                yield from stream.codec_context.decode(packet)
            except av.FFmpegError:
                self.damaged = True


def _ambisonic_columns(file: InputFile, stream: Any) -> list[int]:
    """Which channels are W, Y, Z and X, and then any that stay with the head. None, for ordinary sound."""
    count = stream.codec_context.layout.nb_channels
    numbers = mp4.ambisonic_channels(file, stream.index) if video_container(file.head) == "mov" else ()
    if not numbers and stream.codec_context.layout.name.startswith("ambisonic"):
        numbers = tuple(range(count))
    if not set(numbers[:count]) >= {0, 1, 2, 3}:
        return []
    return [numbers.index(number) for number in range(4)] + [count - 2, count - 1] * (count in (6, 11, 18))


def _floats(frame: Any) -> Any:
    values = frame.to_ndarray()
    values = values.T if frame.format.is_planar else values.reshape(frame.samples, -1)
    if values.dtype.kind == "f":
        return values.astype(np.float32)
    limits = np.iinfo(values.dtype)
    return ((values.astype(np.float64) - limits.min) / ((limits.max - limits.min + 1) / 2) - 1).astype(np.float32)
