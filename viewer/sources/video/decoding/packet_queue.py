"""The packets of a video stream that have been read but not yet decoded."""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

_MOST_PACKETS = 600  # that are held while looking for a later key frame
_WORTH_A_JUMP = 6  # packets; decoding fewer is quicker than starting the decoder again


class TimedPacket(NamedTuple):
    time: float  # the file time at which its frame is shown
    packet: Any  # PyAV's

    @property
    def shown(self) -> bool:
        """False for a frame that an edit list trims off. It is still decoded, as other frames may refer to it."""
        return not self.packet.is_discard


class PacketQueue:
    """Reads ahead of the decoder, to learn which frames needn't be decoded.

    Packets come in the order of decoding, which is not that of their times. All times are file times.
    """

    def __init__(self, packets: Iterator[Any], tick: float) -> None:
        """`tick` is the unit of the packets' stamps, in seconds."""
        self._packets = packets
        self._tick = tick
        self._queue = deque[TimedPacket]()
        self._last_time = 0.0  # stands in for the time of a packet that has none
        self.damaged = False

    def pop(self) -> TimedPacket | None:
        """Take the next packet that has been read. After `read_ahead`, None is the end of the stream."""
        return self._queue.popleft() if self._queue else None

    def peek(self, count: int) -> list[TimedPacket]:
        """Return the next few packets, and leave them in the queue."""
        while len(self._queue) < count and (entry := self._read()):
            self._queue.append(entry)
        return list(self._queue)[:count]

    def skip_to_key_frame(self) -> TimedPacket | None:
        """Start a new queue at the first key frame, and return that."""
        while entry := self._read():
            if entry.packet.is_keyframe:
                self._queue.append(entry)
                return entry
        return None

    def read_ahead(self, due: float, run_up: float) -> float | None:
        """Read until a packet is later than `due`, and drop all before a key frame that is worth jumping to.

        That key frame must be at least `run_up` seconds before `due`. Returns its time, or None if there was no jump.
        """
        queue = self._queue
        jumped_to = None
        while True:
            # Each packet before the newest has been looked at already.
            if queue:
                newest = queue[-1]
                can_start = newest.packet.is_keyframe and newest.shown and newest.time <= due - run_up
                if can_start and len(queue) > _WORTH_A_JUMP:
                    queue.clear()
                    queue.append(newest)
                    jumped_to = newest.time
                if newest.time > due or len(queue) >= _MOST_PACKETS:
                    return jumped_to
            entry = self._read()
            if entry is None:
                return jumped_to
            self.damaged |= entry.packet.is_corrupt
            queue.append(entry)

    def last_due(self, due: float) -> float:
        """Return the time of the last frame in the queue that is shown by `due`, or minus infinity."""
        return max((entry.time for entry in self._queue if entry.time <= due and entry.shown), default=-math.inf)

    def _read(self) -> TimedPacket | None:
        packet = next(self._packets, None)
        if packet is None:
            return None
        stamp = packet.dts if packet.pts is None else packet.pts
        if stamp is not None:
            self._last_time = stamp * self._tick
        return TimedPacket(self._last_time, packet)
