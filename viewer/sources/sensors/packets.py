"""Reading the packets of a video's track of metadata."""

from collections.abc import Iterator
from typing import NamedTuple

from viewer.core.video import Clip
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job


class DataPacket(NamedTuple):
    """One packet. Its times are in seconds, from the video's first frame."""

    time: float
    duration: float
    data: bytes


def data_packets(file: InputFile, track: int, clip: Clip, job: Job) -> Iterator[DataPacket]:
    """Yield a track's packets, without reading the pictures between them."""
    from viewer.sources.video.demuxing.container import open_container, read_packets  # imports PyAV

    with open_container(file) as container:
        if track >= len(container.streams):
            return
        stream = container.streams[track]
        tick = float(stream.time_base or 0)
        for packet in read_packets(container, stream):
            job.check()
            if packet.pts is not None:
                yield DataPacket(packet.pts * tick - clip.origins[0], (packet.duration or 0) * tick, bytes(packet))
