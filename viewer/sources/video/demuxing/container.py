"""Opening a file with FFmpeg, which is given its bytes and may open nothing else."""

import io
import os
from collections.abc import Iterator
from typing import Any, NoReturn

import av
from av.codec.hwaccel import HWAccel
from av.container import InputContainer

from viewer.core.errors import PanoramaError
from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.demuxing import mp4

MAX_PIXELS = 16384 * 8192
_BUFFER_BYTES = 1 << 16
_MOST_FAULTS = 200  # in a row, before the rest of a file is given up
# Before version 19, PyAV refuses a file whose metadata isn't UTF-8 unless it is told not to. Since then it never does,
# and has no such argument.
_LENIENT_METADATA: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_container(file: InputFile, span: range | None = None, hardware: HWAccel | None = None) -> InputContainer:
    """Open a file, or a span of its bytes, as a PyAV container.

    FFmpeg is told the container's format, so that it can't take the file for a playlist and follow its entries.
    """
    kind = video_container(file.head)
    if kind is None:
        raise PanoramaError("not a video")
    try:
        container: InputContainer = av.open(
            io.BufferedReader(_SpanReader(file, range(file.length) if span is None else span)),
            mode="r",
            format=kind,
            # Without skip_frame, FFmpeg decodes some frames only to learn what they are like.
            options={"max_pixels": str(MAX_PIXELS), "skip_frame": "all"},
            # An MP4's index describes its streams, so FFmpeg needn't read any of them.
            container_options={"probesize": "32"} if kind == "mov" else {},
            buffer_size=_BUFFER_BYTES,
            io_open=_refuse_to_open,
            hwaccel=hardware,
            **_LENIENT_METADATA,
        )
    except (av.FFmpegError, EOFError) as error:
        file.check()
        if kind == "mov" and not mp4.has_index(file):
            raise PanoramaError("the video has no index: its recording or its copying was never finished") from error
        raise PanoramaError("the video is too damaged to open") from error
    return container


def read_packets(container: InputContainer, *streams: Any) -> Iterator[Any]:
    """Yield these streams' packets from the container's present position, passing over what can't be read."""
    select_streams(container, *streams)
    faults = 0
    while faults < _MOST_FAULTS:
        try:
            for packet in container.demux(*streams):
                if packet.size:  # PyAV ends with an empty one
                    faults = 0
                    yield packet
            return
        except av.FFmpegError:
            faults += 1


def select_streams(container: InputContainer, *streams: Any) -> None:
    """Have FFmpeg skip the bytes of all other streams. PyAV 16 and earlier can't, and read them all."""
    wanted = {stream.index for stream in streams}
    every_stream: Any = container.streams
    for stream in every_stream:
        if hasattr(type(stream), "discard"):
            levels = type(stream.discard)
            stream.discard = levels.default if stream.index in wanted else levels.all


def _refuse_to_open(*request: object) -> NoReturn:
    raise PanoramaError("it refers to another file or an address, which is not followed")


class _SpanReader(io.RawIOBase):
    """A span of a file's bytes, read as if it were the whole file."""

    def __init__(self, file: InputFile, span: range) -> None:
        self._file = file
        self._span = span
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        base = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: len(self._span)}[whence]
        self._position = max(0, base + offset)
        return self._position

    def readinto(self, buffer: Any) -> int:
        remaining = len(self._span) - self._position
        if remaining <= 0:
            return 0
        count = self._file.read_into(self._span.start + self._position, memoryview(buffer)[:remaining])
        self._position += count
        return count
