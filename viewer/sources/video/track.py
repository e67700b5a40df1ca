"""Decoding one track of pictures: in order, from any time, and in a hurry when it is late."""

import math
import os
from collections import deque
from contextlib import suppress
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import av
from av.codec.hwaccel import HWAccel, hwdevices_available

from viewer.core.errors import PanoramaError
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.container import MAX_PIXELS, open_container, packets
from viewer.sources.video.frames import colour_numbers

_DEVICES = ("videotoolbox", "d3d11va", "cuda", "vaapi")
_MOST_THREADS = 8  # each holds a frame
_MOST_PACKETS = 600  # read ahead, in looking for a later key frame
_MOST_REORDERED = 8
_LONGEST_RUN_UP = 16  # seconds
_WORTH_A_JUMP = 6  # packets


class Decoded(NamedTuple):
    time: float
    picture: Any  # PyAV's VideoFrame


class Track:
    """Times count from its first frame. Seek before reading."""

    def __init__(
        self, file: InputFile, index: int, origin: float, container: Any = None, hardware: bool = False
    ) -> None:
        """`origin` is the first frame's time, as the file counts. It takes over `container`, if the file is open."""
        self._file, self._index, self.origin = file, index, origin
        self._devices = list(hardware_kinds()) if hardware else []
        self.damaged, self.length = False, math.inf
        self.end = 0.0  # of the last frame given
        self._sought: float | None = None  # until a frame has come of it
        self._run_up = 0.0  # seconds of decoding that this track has been found to need after a key frame
        self._open(container)

    def find_origin(self) -> Decoded:
        """The first frame of a track that has just been opened."""
        self._ahead.extend(islice(self._packets, _MOST_REORDERED))
        if self._ahead and self._ahead[0] is min(self._ahead, key=self._time_of):
            # A decoder gives nothing until it has had several frames, unless it is told that there are no more.
            with suppress(av.FFmpegError, EOFError):
                self._pictures.extend([*self._codec.decode(self._ahead[0]), *self._codec.decode(None)])
            self._codec.flush_buffers()
        if (first := self.next()) is None:
            raise PanoramaError("the video has no picture that can be decoded")
        self.origin, self.end = self.origin + first.time, self.end - first.time
        return first._replace(time=0.0)

    def close(self) -> None:
        self._pictures.clear()
        self._ahead.clear()
        self._container.close()

    def seek(self, time: float) -> None:
        """Go on from a key frame at or before this time."""
        self._sought, time = time, max(0.0, time - self._run_up)
        # Some containers land only near the time, and some go by the time of decoding.
        for early in (0, 1, 4, 16, 64):
            with suppress(av.FFmpegError, OverflowError):
                self._container.seek(round((self.origin + time + self.slack - early) / self._tick), stream=self.stream)
                self._restart()
                key = next((packet for packet in self._packets if packet.is_keyframe), None)
                if key is not None and self._time_of(key) <= time + self.slack:
                    self._ahead.append(key)
                    self._time = self._time_of(key) - self.interval
                    return
            if early > time:
                break
        self.close()
        self._open()

    def next(self, due: float = -math.inf, hurry: bool = False) -> Decoded | None:
        """None at the end. Frames before the one that is on show at `due` may be left out; in a hurry, any may."""
        while not self._pictures and not self._drained:
            self._decode(due, hurry)
        sought, self._sought = self._sought, None
        reached = self._time_of(self._pictures[0]) if self._pictures else math.inf
        if sought and reached > max(sought, due) + self.slack and self._run_up < min(sought, _LONGEST_RUN_UP):
            self._run_up = max(1.0, 2 * self._run_up)  # some key frames only begin to refresh the picture
            self.seek(sought)
            return self.next(due, hurry)
        if not self._pictures:
            return None
        picture = self._pictures.popleft()
        # Damage can leave a frame with no time, or with one that goes backwards or far past the end.
        time = self._time_of(picture)
        self._time = (
            time if self._time < time < max(self.length, self._time) + 2 else max(0.0, self._time + self.interval)
        )
        self.damaged |= picture.is_corrupt
        length = (getattr(picture, "duration", 0) or 0) * self._tick
        self.end = self._time + (length or self.interval)
        return Decoded(self._time, picture)

    def _open(self, container: Any = None) -> None:
        while self._devices and container is None:
            try:
                container = open_container(self._file, HWAccel(self._devices[0], allow_software_fallback=True))
            except Exception:  # a missing device fails in any number of ways
                self._devices.pop(0)
        self._container: Any = container or open_container(self._file)
        self.stream: Any = self._container.streams[self._index]
        self._codec: Any = self.stream.codec_context
        try:
            if self._codec is None:
                raise ValueError
            self._codec.thread_type = "AUTO"
            self._codec.thread_count = min(_MOST_THREADS, os.cpu_count() or 1)
            self._codec.options = {"max_pixels": str(MAX_PIXELS)}
            self._codec.open()
        except (av.FFmpegError, ValueError):
            self._container.close()
            raise PanoramaError("the video's codec is unknown, or its description is damaged") from None
        self.colours = colour_numbers(self._codec)
        self._tick = float(self.stream.time_base or 0)
        rate: Any = self.stream.average_rate or self.stream.guessed_rate
        self.interval = 1 / float(rate) if rate and 0.001 < float(rate) < 10_000 else 1 / 30
        self.slack = min(self._tick / 2, 0.0005) + 1e-6  # what rounding to the file's clock can add to a time
        self._restart()

    def _restart(self) -> None:
        self._packets = packets(self._container, self.stream)
        self._ahead = deque[Any]()
        self._pictures = deque[Any]()
        self._drained = False
        self._time = -math.inf  # of the last frame given
        self.whole_from = -math.inf  # no frame has been left out since this time

    def _time_of(self, thing: Any) -> float:
        """Of a packet or a picture."""
        stamp = thing.dts if thing.pts is None else thing.pts
        return max(self._time, 0.0) if stamp is None else float(stamp * self._tick - self.origin)

    def _decode(self, due: float, hurry: bool) -> None:
        wanted = self._read_ahead(due + self.slack)
        packet = self._ahead.popleft() if self._ahead else None
        # Only in H.264 is a frame that is marked as no reference sure to be none.
        if packet is not None and self._codec.name == "h264":
            time = self._time_of(packet)
            self._codec.skip_frame = "NONREF" if hurry or time < wanted else "DEFAULT"
            if hurry or time < wanted:
                self.whole_from = max(self.whole_from, wanted if time < wanted else time + 4 * self.interval)
        self._drained = packet is None
        try:
            self._pictures.extend(self._codec.decode(packet))
        except (av.FFmpegError, EOFError):
            if self._devices and self._codec.is_hwaccel:
                self._devices, time = [], max(self._time, 0.0)
                self.close()
                self._open()
                self.seek(time)
            else:
                self.damaged = True

    def _read_ahead(self, due: float) -> float:
        """Jump to the last key frame that is due, if that is far on. Returns the time of the last frame that is due."""
        ahead = self._ahead
        while True:
            # The last packet is the only one that may not have been due when it was read.
            last = self._time_of(ahead[-1]) if ahead else -math.inf
            if len(ahead) > _WORTH_A_JUMP and ahead[-1].is_keyframe and last <= due - self._run_up:
                ahead = self._ahead = deque([ahead[-1]])
                self._codec.flush_buffers()
                self.whole_from = last
            if (ahead and last > due) or len(ahead) >= _MOST_PACKETS or (packet := next(self._packets, None)) is None:
                break
            self.damaged |= packet.is_corrupt
            ahead.append(packet)
        return max((time for time in map(self._time_of, ahead) if time <= due), default=-math.inf)


@cache
def hardware_kinds() -> tuple[str, ...]:
    return tuple(device for device in _DEVICES if device in hwdevices_available())
