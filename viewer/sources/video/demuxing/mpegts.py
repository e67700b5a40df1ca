"""Reading the time stamps of an MPEG transport stream (TS) at any place in the file, without FFmpeg.

A TS is a run of 188-byte packets. Each starts with a sync byte and the number of its stream, the PID. A video frame
fills several, and the first of them holds the frame's time stamps, in its PES header. ITU-T H.222.0 has the layouts.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from viewer.sources.files.input_file import InputFile

TICKS_PER_SECOND = 90_000
CLOCK_PERIOD = 1 << 33  # ticks; time stamps have 33 bits, and so wrap round every 26.5 hours
PROGRAM_TABLE_PID = 0  # a muxer starts each file with this table, and repeats it

_PACKET_BYTES = 188
_CAMCORDER_PREFIX = 4  # bytes that an M2TS file puts before each packet
_SYNC = b"G"
_BLOCK_BYTES = 1 << 16
_LONGEST_FRAME = 8 << 20  # bytes; if no frame starts within so many, this part of the file has no video
_STARTS_PAYLOAD = re.compile(rb"[\x40-\x7f]")  # a packet's second byte: no transport error, and a payload starts
_VIDEO_PES = re.compile(rb"\x00\x00\x01[\xe0-\xef]")
_HAS_ADAPTATION_FIELD = 0x20
_HAS_PAYLOAD = 0x10
_HAS_PTS = 0x80
_HAS_DTS = 0x40


class FrameStamp(NamedTuple):
    """Where a video frame starts in the file, and its times in ticks."""

    offset: int  # of its first packet's sync byte
    pid: int
    pts: int  # when it is shown
    dts: int  # when it is decoded; the same as `pts` if the file doesn't say
    has_dts: bool


class PacketHeader(NamedTuple):
    offset: int  # of its sync byte
    pid: int
    counter: int  # counts the PID's packets, modulo 16


def ticks_between(earlier: int, later: int) -> int:
    """Return the signed difference of two time stamps, allowing for the clock's wrapping round."""
    half = CLOCK_PERIOD // 2
    return (later - earlier + half) % CLOCK_PERIOD - half


def ends_mid_packet(length: int) -> bool:
    """Return whether a TS of so many bytes has lost the end of its last packet."""
    return all(length % size for size in (_PACKET_BYTES, _PACKET_BYTES + _CAMCORDER_PREFIX))


class TransportStream:
    """Reads packet headers and video time stamps between any two offsets of a file."""

    def __init__(self, file: InputFile) -> None:
        self._file = file
        is_plain = file.head[::_PACKET_BYTES].startswith(4 * _SYNC)
        self.prefix = 0 if is_plain else _CAMCORDER_PREFIX  # the bytes of a packet that come before its sync byte
        self._stride = _PACKET_BYTES + self.prefix
        # Any byte may equal the sync byte, so it takes several at the right distance to find where packets start.
        self._three_packets = re.compile(rb"G(?:.{%d}G){2}" % (self._stride - 1), re.DOTALL)

    def stamps(self, start: int, end: int) -> Iterator[FrameStamp]:
        """Yield the stamps of the video frames that start between two offsets, until a long stretch has none."""
        last_found = start
        for offset, run in self._runs(start, end):
            if offset - last_found > _LONGEST_FRAME:
                return
            for match in _STARTS_PAYLOAD.finditer(run[1 :: self._stride]):
                at = match.start() * self._stride
                if stamp := _frame_stamp(run[at : at + _PACKET_BYTES], offset + at):
                    last_found = stamp.offset
                    yield stamp

    def headers(self, start: int, end: int) -> Iterator[PacketHeader]:
        """Yield the headers of the packets that start between two offsets and have a payload."""
        for offset, run in self._runs(start, end):
            for at in range(0, len(run), self._stride):
                header = run[at : at + 4]
                if len(header) == 4 and header[3] & _HAS_PAYLOAD:
                    yield PacketHeader(offset + at, _pid(header), counter=header[3] & 0x0F)

    def _runs(self, start: int, end: int) -> Iterator[tuple[int, bytes]]:
        """Yield runs of consecutive packets with their offsets. An empty run is a block that holds no packets."""
        stride = self._stride
        offset = start
        in_step = self._file.read(start, 1) == _SYNC  # whether a packet starts at `offset`
        while offset < min(end, self._file.length):
            block = self._file.read(offset, _BLOCK_BYTES)
            if not in_step:
                match = self._three_packets.search(block)
                if match is None:
                    yield offset, b""
                    offset += _BLOCK_BYTES - 2 * stride
                    continue
                offset += match.start()
                block = block[match.start() :]
            sync_bytes = block[: max(0, end - offset) : stride]
            count = len(sync_bytes) - len(sync_bytes.lstrip(_SYNC))
            in_step = count == len(sync_bytes)
            if in_step and count > 1 and count * stride > len(block):
                count -= 1  # the block ends within this packet, so the next block starts with it
            yield offset, block[: count * stride]
            if in_step:
                offset += max(count, 1) * stride
            else:  # the last packet may have been cut short, so the next can start inside it
                offset += max(count - 1, 0) * stride + 1


def _pid(packet: bytes) -> int:
    return int.from_bytes(packet[1:3]) & 0x1FFF


def _frame_stamp(packet: bytes, offset: int) -> FrameStamp | None:
    """Return the stamp in a packet that starts a payload, or None if that is not a video frame with a time."""
    if len(packet) < _PACKET_BYTES:
        return None
    payload = packet[5 + packet[4] :] if packet[3] & _HAS_ADAPTATION_FIELD else packet[4:]
    if len(payload) < 19 or not _VIDEO_PES.match(payload) or not payload[7] & _HAS_PTS:
        return None
    pts = _ticks(payload[9:14])
    has_dts = bool(payload[7] & _HAS_DTS)
    dts = _ticks(payload[14:19]) if has_dts else pts
    return FrameStamp(offset, _pid(packet), pts, dts, has_dts)


def _ticks(field: bytes) -> int:
    """Decode a time stamp: groups of 3, 15 and 15 bits, each followed by a marker bit."""
    high = field[0] >> 1 & 0b111
    middle = int.from_bytes(field[1:3]) >> 1
    low = int.from_bytes(field[3:5]) >> 1
    return high << 30 | middle << 15 | low
