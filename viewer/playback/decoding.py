"""The work of a video's decoder thread: it reads the frames that its queue asks for."""

import math
from contextlib import closing

from viewer.core.errors import explain
from viewer.core.layout import Mapping
from viewer.core.panorama import Item
from viewer.core.video import Clip
from viewer.playback.frame_queue import DecodeRequest, DecodeResult, FrameQueue
from viewer.playback.monitor import Monitor
from viewer.playback.notes import NoteQueue
from viewer.sources.video.reader import DAMAGED, VideoReader

_FRAMES_BEFORE_DUE = 1.5  # a frame that is earlier by more than so many intervals is only decoded on the way to another


def decode_frames(
    item: Item, clip: Clip, mapping: Mapping, queue: FrameQueue, monitor: Monitor, notes: NoteQueue
) -> None:
    """Answer a queue's requests until it is closed. A failure closes it, with a note, and the last frame stays up."""
    try:
        with closing(VideoReader(item, clip)) as reader:
            while request := monitor.wait_for_request(queue):
                result = _decode(reader, clip, mapping, request)
                if reader.damaged:
                    notes.add(DAMAGED)
                with monitor.for_worker():
                    queue.add(request, result)
                del result  # or this thread would keep a frame alive while it waits
    except Exception as error:
        notes.add(f"it can't be played: {explain(error)}")
        with monitor.for_worker():
            queue.close()


def _decode(reader: VideoReader, clip: Clip, mapping: Mapping, request: DecodeRequest) -> DecodeResult:
    if request.seek:
        reader.seek(request.due)
        pictures = reader.next(-math.inf)  # the key frame itself, which is the quickest to show while scrubbing
    else:
        pictures = reader.next(request.due, request.hurry)
    frame = reader.frame(pictures, clip.framing) if pictures else None
    # The window would fit the mapping itself, but it is spared that for the frames that it is likely to show.
    if frame and request.shows_all and frame.time > request.due - _FRAMES_BEFORE_DUE / clip.fps:
        frame = frame._replace(mapping=mapping.fitted(frame))
    for file in reader.files:
        file.check()
    return DecodeResult(frame, reader.track.end, unskipped_from=reader.unskipped_from, tolerance=reader.track.slack)
