"""How long a video is. A file's own word is taken unless it has none, or the file is cut short."""

from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video import mp4
from viewer.sources.video.container import open_container, packets
from viewer.sources.video.reader import VideoReader
from viewer.sources.video.track import Track

_SEGMENT = b"\x18\x53\x80\x67"


def measure(reader: VideoReader) -> tuple[float, list[str]]:
    """Seconds from the first frame to the end of the last, and notes."""
    lengths, flaws = [], []
    for file, track in zip(reader.files * 2, reader.tracks, strict=False):
        stated, cut = _stated(track), _is_cut_short(file)
        promised = stated > 0 and video_container(file.head) != "mpegts"  # whose length FFmpeg finds from its end
        length = _found(file, track) if stated <= 0 or (cut and promised) else stated
        lengths.append(max(length, track.end))
        if cut and not (promised and stated <= length + track.interval / 2):
            flaws = [f"the video is cut short; {min(lengths):.1f} s of it are there"]
    return round(min(lengths), 6), flaws


def _stated(track: Track) -> float:
    stream, container = track.stream, track.stream.container
    if container.format.name.startswith("matroska"):  # which states when it ends, and for a track only in a tag
        try:
            hours, minutes, seconds = map(float, stream.metadata["DURATION"].split(":"))
            end = 3600 * hours + 60 * minutes + seconds
        except (KeyError, ValueError):
            end = (container.duration or 0) / 1e6
        return end - track.origin if 0 < end < 1e7 else 0.0
    if not stream.duration:
        return 0.0
    return float(((stream.start_time or 0) + stream.duration) * stream.time_base - track.origin)


def _is_cut_short(file: InputFile) -> bool:
    if video_container(file.head) == "mov":
        return mp4.is_cut_short(file)
    if video_container(file.head) == "mpegts":
        return all(file.length % packet for packet in (188, 192))
    if (at := file.head.find(_SEGMENT, 0, 256) + 4) < 4:
        return False
    digits = 9 - file.head[at : at + 1].ljust(1)[0].bit_length()  # a number's first bits say how long it is
    unknown = (1 << 7 * digits) - 1
    size = int.from_bytes(file.head[at : at + digits]) & unknown
    return size != unknown and at + digits + size > file.length


def _found(file: InputFile, track: Track) -> float:
    """By reading the packets, without decoding them."""
    with open_container(file) as container:
        stream = container.streams[track.stream.index]
        whole = (packet for packet in packets(container, stream) if packet.pts is not None and not packet.is_corrupt)
        last = max((packet.pts for packet in whole), default=None)
        return 0.0 if last is None else float(last * stream.time_base) - track.origin + track.interval
