"""Turning one video stream's packets into pictures, in hardware or in software."""

import logging
import os
from collections.abc import Sequence
from typing import Any

import av
from av.codec.hwaccel import HWAccel

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.decoding.frames import ColourTags, read_colour_tags
from viewer.sources.video.demuxing.container import MAX_PIXELS
from viewer.sources.video.demuxing.demuxer import Demuxer
from viewer.sources.video.demuxing.segments import Segment

log = logging.getLogger(__name__)

_MOST_THREADS = 8  # each holds a frame
_UNUSABLE = "the video's codec is unknown, or its description is damaged"


def open_with_hardware(file: InputFile, segments: Sequence[Segment], kinds: Sequence[str]) -> Demuxer:
    """Open a file with the first of these kinds of hardware decoder that the machine has, or else with none.

    PyAV attaches the device to a stream's decoder when it opens the container, so the choice is made here.
    """
    for kind in kinds:
        try:
            demuxer = Demuxer(file, segments, HWAccel(kind, allow_software_fallback=True))
        except Exception as error:  # a missing device fails in any number of ways
            log.info("no %s decoder: %s", kind, error.__cause__ or error)
            continue
        codecs = [stream.codec_context for stream in demuxer.container.streams.video]
        if any(codec and codec.is_hwaccel for codec in codecs):
            log.info("opened the %s device for %s", kind, file.path.name)
            return demuxer
        log.info("no %s decoder: it doesn't take this codec", kind)
        demuxer.close()
    log.info("no hardware decoder for %s: %s", file.path.name, "none would do" if kinds else "this PyAV has none")
    return Demuxer(file, segments)


class TrackDecoder:
    """FFmpeg's decoder for one video stream. Its threads end when the last reference to it or its stream goes."""

    def __init__(self, stream: Any) -> None:
        self._codec: Any = stream.codec_context
        if self._codec is None:
            raise PanoramaError(_UNUSABLE)
        self._codec.thread_type = "AUTO"
        self._codec.thread_count = min(_MOST_THREADS, os.cpu_count() or 1)
        self._codec.options = {"max_pixels": str(MAX_PIXELS)}
        try:
            self._codec.open()
        except (av.FFmpegError, ValueError):
            raise PanoramaError(_UNUSABLE) from None
        self._container_tags = read_colour_tags(self._codec)  # decoding replaces them with the bitstream's
        self._logged = False

    @property
    def has_hardware(self) -> bool:
        return bool(self._codec.is_hwaccel)

    @property
    def colour_tags(self) -> ColourTags:
        """What the bitstream decoded so far, or else the container, says of the pictures' colours."""
        return read_colour_tags(self._codec).completed_by(self._container_tags)

    @property
    def can_skip(self) -> bool:
        """Whether frames may be skipped. Only in H.264 is a frame that is marked as no reference sure to be none."""
        return bool(self._codec.name == "h264")

    def decode(self, packet: Any, skip: bool = False) -> list[Any]:
        """Return the pictures that are ready after this packet, or after None all that are left.

        With `skip`, the packet is not decoded unless other frames refer to it. Raises FFmpegError or EOFError.
        """
        if packet is not None and self.can_skip:
            self._codec.skip_frame = "NONREF" if skip else "DEFAULT"
        pictures: list[Any] = self._codec.decode(packet)
        if pictures and not self._logged:
            self._logged = True
            log.info("decoding %s as %s in %s", self._codec.name, pictures[0].format.name, self._means(pictures[0]))
        return pictures

    def flush(self) -> None:
        """Forget the packets given so far, to go on from another key frame."""
        self._codec.flush_buffers()

    def _means(self, picture: Any) -> str:
        """Say what decoded a picture, and why. FFmpeg decides that only when it has seen the bitstream."""
        if not self.has_hardware:
            return "software, as no device is open for this codec"
        if self._codec.pix_fmt == picture.format.name:  # a device's pictures are copied out of a format of its own
            return "software, as the device doesn't take this profile or size"
        return f"hardware ({self._codec.pix_fmt})"
