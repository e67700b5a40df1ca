"""A video to a panorama, whose picture is the frame on show at one time."""

import math
from contextlib import closing
from functools import partial

from viewer.core.notes import Note
from viewer.core.orientation import Orientation
from viewer.core.panorama import Item, Light, Overrides, Panorama
from viewer.core.pixels import Box
from viewer.core.video import Clip, Framing
from viewer.core.view import ViewHint
from viewer.sources.files.identify import video_container
from viewer.sources.job import Job, Want
from viewer.sources.layouts.choose import arrange_or_guess
from viewer.sources.video import mp4
from viewer.sources.video.arranging import arrange_video
from viewer.sources.video.clues import video_clues
from viewer.sources.video.length import measure
from viewer.sources.video.reader import DAMAGED, Moment, VideoReader
from viewer.sources.video.recording import read_recording
from viewer.sources.video.tags import VideoTags, read_tags, read_turn


def open_video(item: Item, overrides: Overrides, job: Job, want: Want) -> Panorama:
    with closing(VideoReader(item)) as reader:
        first = reader.first
        job.check()
        framing, tags = _whole(reader, first), _tags(reader, first)
        duration, flaws = measure(reader)
        clues = video_clues(reader, item, framing, duration, overrides, job)
        arranger = partial(arrange_video, tags=tags, stem=item.path.stem)
        (layout, notes, (box,)), refused = arrange_or_guess(clues, arranger, job.forgiving)
        flaws += refused
        scales = [stored / shown for stored, shown in zip(framing.joined, clues.size, strict=True)] * 2
        box = Box(*(math.ceil(value * scale - 1e-6) for value, scale in zip(box, scales, strict=True)))
        framing = framing._replace(box=box)

        moment = first
        if want is not Want.FACTS:
            job.check()
            if overrides.time:
                moment = reader.at(min(overrides.time, 2 * duration + 1), job.check) or first
                if overrides.time > max(duration, reader.track.end) + 0.001:
                    flaws.append(f"it is only {duration:.2f} s long; showing its last frame")
            framing = framing._replace(shrink=math.ceil(max(box[2:]) / job.texture_limit()))
            if framing.shrink > 1:
                flaws.append(f"it is too large for this graphics driver, and is shown at 1/{framing.shrink} size")
        frame = reader.frame(moment, framing)
        flaws += [DAMAGED] * (reader.damaged and not flaws)
        container = reader.track.stream.container
        sound, recording = bool(container.streams.audio), read_recording(container.metadata)
        return Panorama(
            item,
            framing.joined,
            frame.size,
            layout,
            None if want is Want.FACTS else frame,
            orientation=Orientation(layout.mapping.pose if layout.flat or tags.pose.level else tags.pose),
            heading=tags.heading,
            opening=ViewHint() if layout.flat else tags.opening,
            light=Light(hdr=frame.colour.encoding.hdr),
            camera=recording.camera,
            date=recording.date,
            origin=recording.origin,
            notes=(*map(Note, (*tags.flaws, *flaws)), *notes),
            clip=Clip(
                duration,
                1 / reader.track.interval,
                frame.time,
                sound,
                framing,
                tuple(each.origin for each in reader.tracks),
            ),
        )


def _whole(reader: VideoReader, first: Moment) -> Framing:
    """Two circles go side by side, and two rows of faces one above the other."""
    picture = first[0].picture
    turn = read_turn(picture)
    width, height = turn.size((picture.width, picture.height))
    grid = (1, 1) if len(first) == 1 else (1, 2) if width > 2 * height else (2, 1)
    return Framing(reader.streams, (width, height), grid, turn, Box(0, 0, width * grid[0], height * grid[1]))


def _tags(reader: VideoReader, first: Moment) -> VideoTags:
    file = reader.files[0]
    if len(first) == 2:
        return VideoTags("eac" if first[0].picture.width > 2 * first[0].picture.height else "dual-fisheye")
    return read_tags(first[0].picture, mp4.spherical_xml(file) if video_container(file.head) == "mov" else b"")
