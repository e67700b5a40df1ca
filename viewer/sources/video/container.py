"""Opening a file with FFmpeg, which is given its bytes and may open nothing else."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NoReturn

import av
from av.container import InputContainer

from viewer.core.errors import PanoramaError
from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video import mp4

MAX_PIXELS = 16384 * 8192
_MOST_FAULTS = 200  # in a row, before the rest of a file is given up
# Before version 19, PyAV refuses a file whose metadata isn't UTF-8 unless it is told not to. Since then it never does,
# and has no such argument.
_LENIENT_METADATA: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.split(".")[0]) < 19 else {}


def open_container(file: InputFile, hardware: Any = None) -> InputContainer:
    """The demuxer is named, so FFmpeg can't take the file for a playlist."""
    kind = video_container(file.head)
    if kind is None:
        raise PanoramaError("not a video")
    try:
        return av.open(
            file.reader(),
            "r",
            kind,
            options={"max_pixels": str(MAX_PIXELS), "skip_frame": "all"},  # or it decodes frames just to look
            container_options={"probesize": "32"} if kind == "mov" else {},  # whose index says all
            buffer_size=1 << 16,
            io_open=_refuse,
            hwaccel=hardware,
            **_LENIENT_METADATA,
        )
    except (av.FFmpegError, EOFError):
        file.check()
        if kind == "mov" and not mp4.has_index(file):
            raise PanoramaError("the video has no index: its recording or its copying was never finished") from None
        raise PanoramaError("the video is too damaged to open") from None


def packets(container: InputContainer, stream: Any) -> Iterator[Any]:
    """One stream's, from where the container is, passing over what can't be read."""
    for other in container.streams:
        with suppress(AttributeError):  # older PyAVs read them all
            other.discard = type(other.discard).default if other is stream else type(other.discard).all
    faults = 0
    while faults < _MOST_FAULTS:
        try:
            for packet in container.demux(stream):
                if packet.size:
                    faults = 0
                    yield packet
            return
        except av.FFmpegError:
            faults += 1


def _refuse(*request: object) -> NoReturn:
    raise PanoramaError("it refers to another file or an address, which is not followed")
