"""How long a video is, and whether its file is cut short.

Each container states a length in its own way, and each has cases in which that is wrong. An MP4 or a TS is measured by
reading a little of it, however long it is. A Matroska file that is cut short, or states no length, is read through.
"""

import math
from typing import NamedTuple

import av

from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.decoding.track import Track
from viewer.sources.video.demuxing import mp4
from viewer.sources.video.demuxing.mpegts import ends_mid_packet
from viewer.sources.video.reader import VideoReader

_LONGEST = 1e7  # seconds; a file that states more is damaged
_LAST_PACKETS = 17  # H.264 and HEVC reorder at most 16 frames, so the last one shown is among so many
_CUT_PRECISION = 0.25  # seconds, to which bisection finds the place of a cut before the packets there are read
_MATROSKA_SEGMENT = b"\x18\x53\x80\x67"  # the ID of the element that holds all but the file's header
_MATROSKA_HEADER_BYTES = 256  # within which that element starts
_FRAGMENTS_TOLERANCE = 1.0  # seconds by which a whole MP4's fragments may fall short of what its header promises


class VideoLength(NamedTuple):
    """The measure of a video. Times count from its first frame."""

    duration: float  # to the end of the last frame
    cut_short: bool = False  # whether some of the recording is missing from the end of the file
    last_frame: float = math.inf  # its time, if that was found


class _PacketTimes(NamedTuple):
    """A packet's times in seconds: `pts` and `dts` are file times."""

    pts: float
    dts: float
    duration: float
    shown: bool  # not trimmed off by an edit list


def measure(reader: VideoReader) -> VideoLength:
    """Measure a video that has just been opened: it is as long as its shorter track. Seek before reading on."""
    lengths = [_measure_track(track) for track in reader.tracks]
    shortest = min(lengths, key=lambda length: length.duration)
    cut_short = any(length.cut_short for length in lengths)
    return shortest._replace(duration=round(shortest.duration, 6), cut_short=cut_short)


def _measure_track(track: Track) -> VideoLength:
    match video_container(track.demuxer.file.head):
        case "mov":
            length = _measure_mp4(track)
        case "mpegts":
            length = _measure_transport_stream(track)
        case _:
            length = _measure_matroska(track)
    return length._replace(duration=max(length.duration, track.end))  # it lasts at least as long as its first frame


def _stream_duration(track: Track) -> float:
    """Return the duration that FFmpeg gives a stream, or 0 if it gives none."""
    stream = track.stream
    if not stream.duration:
        return 0.0
    return float(((stream.start_time or 0) + stream.duration) * stream.time_base) - track.origin


def _duration_by_reading(track: Track) -> float:
    """Return a track's duration by reading all its packets, without decoding them."""
    track.demuxer.rewind()
    packets = track.demuxer.packets(track.index)
    last = max((packet.pts for packet in packets if packet.pts is not None and not packet.is_corrupt), default=None)
    if last is None:
        return 0.0
    return float(last * track.stream.time_base) - track.origin + track.interval


def _falls_short(found: float, stated: float, track: Track) -> bool:
    """Return whether a cut cost any frames. It may have taken only an index, or padding."""
    return stated <= 0 or stated > found + track.interval / 2


def _measure_transport_stream(track: Track) -> VideoLength:
    """A TS states no length. FFmpeg finds one from the stamps at its two ends, which is right unless it is joined."""
    joined_end = track.demuxer.joined_end
    duration = _stream_duration(track) if joined_end is None else joined_end - track.origin
    if duration <= 0:
        duration = _duration_by_reading(track)
    return VideoLength(duration, cut_short=ends_mid_packet(len(track.demuxer.segments[-1].span)))


def _measure_matroska(track: Track) -> VideoLength:
    stated = _matroska_duration(track)
    is_cut = _matroska_is_cut(track.demuxer.file)
    if stated > 0 and not is_cut:
        return VideoLength(stated)
    found = _duration_by_reading(track)
    return VideoLength(found, cut_short=is_cut and _falls_short(found, stated, track))


def _matroska_duration(track: Track) -> float:
    """Return the stated duration, or 0. Matroska states when the whole file ends, and a track's end only in a tag."""
    try:
        hours, minutes, seconds = map(float, track.stream.metadata["DURATION"].split(":"))
        end = 3600 * hours + 60 * minutes + seconds
    except (KeyError, ValueError):
        end = (track.demuxer.container.duration or 0) / av.time_base
    return end - track.origin if 0 < end < _LONGEST else 0.0


def _matroska_is_cut(file: InputFile) -> bool:
    """Return whether the file's main element claims to go on past the end of the file."""
    found = file.head.find(_MATROSKA_SEGMENT, 0, _MATROSKA_HEADER_BYTES)
    size_at = found + len(_MATROSKA_SEGMENT)
    if found < 0 or size_at >= len(file.head):
        return False
    # A size has as many bytes as it has bits up to its first 1, and the bits after that are its value.
    size_bytes = 9 - file.head[size_at].bit_length()
    all_ones = (1 << 7 * size_bytes) - 1  # which means that the size is unknown, as in a live recording
    size = int.from_bytes(file.head[size_at : size_at + size_bytes]) & all_ones
    return size != all_ones and size_at + size_bytes + size > file.length


def _measure_mp4(track: Track) -> VideoLength:
    file = track.demuxer.file
    stated = _stream_duration(track)
    end = track.origin + (stated if stated > 0 else _LONGEST)
    is_cut = mp4.is_cut_short(file) or _lacks_promised_fragments(track)
    ending = _last_packets(track, _last_readable_time(track, end) if is_cut else end)
    if not ending:
        return VideoLength(stated if stated > 0 and not is_cut else _duration_by_reading(track), cut_short=is_cut)

    last_frame = max(packet.pts for packet in ending) - track.origin
    if is_cut:
        found = last_frame + track.interval
        # A fragmented file's stated duration counts only the fragments that are there, so it proves nothing.
        return VideoLength(found, mp4.is_fragmented(file) or _falls_short(found, stated, track), last_frame)

    # The stated duration adds up the times between decoding one frame and the next. If frames are reordered and their
    # rate varies, the last ones are shown later than that. The last one's own duration is then lost, too.
    duration = stated
    if stated <= last_frame + track.slack:
        durations = [packet.duration for packet in ending if packet.duration > 0]
        duration = last_frame + min(durations, default=track.interval)
    if track.reorders:  # so that only the edit list can say that the last frame is held
        start = float((track.stream.start_time or 0) * track.stream.time_base) - track.origin
        edited = start + mp4.edited_duration(file, track.index)
        if duration + track.interval < edited < _LONGEST:
            duration = edited
    return VideoLength(duration, last_frame=last_frame)


def _lacks_promised_fragments(track: Track) -> bool:
    """Return whether an MP4's header promises more than its fragments hold, as when it is cut between two."""
    present = (track.demuxer.container.duration or 0) / av.time_base
    return mp4.promised_duration(track.demuxer.file) > max(track.origin, 0) + present + _FRAGMENTS_TOLERANCE


def _last_readable_time(track: Track, end: float) -> float:
    """Return a file time shortly before the place at which an MP4 is cut. Its index lists the lost packets too."""
    low, high = track.origin, end
    while high - low > _CUT_PRECISION:
        middle = (low + high) / 2
        sought = track.demuxer.seek(track.index, middle, any_frame=True)
        packet = next(track.demuxer.packets(track.index), None) if sought else None
        if packet is None or packet.is_corrupt:
            high = middle
        else:
            low = middle
    return low


def _last_packets(track: Track, near_end: float) -> list[_PacketTimes]:
    """Return enough of an MP4 track's last shown packets, in decoding order, to include the last frame.

    It steps back a few packets at a time, as a step in seconds could take in none of them or thousands.
    """
    needed = _LAST_PACKETS if track.reorders else 1
    packets = _read_times(track, near_end, before=math.inf)
    while packets and sum(packet.shown for packet in packets) < needed:
        earliest = packets[0].dts
        earlier = _read_times(track, earliest - float(track.stream.time_base), before=earliest)
        if not earlier:
            break
        packets = earlier + packets
    return [packet for packet in packets if packet.shown]


def _read_times(track: Track, start: float, before: float) -> list[_PacketTimes]:
    """Return the times of the whole packets from the one at `start` until one is decoded at `before` or later."""
    if not track.demuxer.seek(track.index, start, any_frame=True):
        return []
    tick = float(track.stream.time_base)
    times = []
    for packet in track.demuxer.packets(track.index):
        if packet.pts is None or packet.dts is None or packet.is_corrupt:
            continue
        if packet.dts * tick >= before:
            break
        duration = (packet.duration or 0) * tick
        times.append(_PacketTimes(packet.pts * tick, packet.dts * tick, duration, shown=not packet.is_discard))
    return times
