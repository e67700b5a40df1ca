"""Finding the recordings that were joined, end to end, to make one TS file.

Such a file's time stamps start again, or leap ahead, at each join, and nothing in it lists the joins. Reading all of a
long file would take too long, so its stamps are sampled. From the start of each recording, the search takes steps of a
quarter of the distance that it has come. A clock that starts again within a step has then too little room to catch up,
and the next sample shows it. A step that looks wrong is halved until it is short enough to read every frame in it.
"""

import logging
import math
import statistics
from collections import Counter
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from viewer.sources.files.identify import video_container
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.demuxing.mpegts import (
    PROGRAM_TABLE_PID,
    TICKS_PER_SECOND,
    FrameStamp,
    TransportStream,
    ticks_between,
)

log = logging.getLogger(__name__)

_SHORTEST_STEP = 1 << 18  # bytes; every frame in a step this short is read
_STEP_SHARE = 0.25
_RATE_TOLERANCE = 0.5  # a step is searched if its time differs by more than this share from what its bytes suggest
_LONGEST_GAP = 10 * TICKS_PER_SECOND  # between frames; a shorter one is a held frame or lost packets, and is kept
_LONGEST_REORDERING = TICKS_PER_SECOND // 2  # how far stamps may go back where a file gives no times of decoding
_EDGE_FRAMES = 17  # H.264 and HEVC reorder at most 16 frames, so a recording's first and last are among so many
_LONGEST_EDGE = 64 << 20  # bytes that are searched for a recording's last frames
_USUAL_INTERVAL = TICKS_PER_SECOND // 30
_MOST_SEGMENTS = 4096  # bounds the work that a senseless file can cause


class Segment(NamedTuple):
    """One recording in a file. The times are in a TS's ticks, and are found only if the file has several."""

    span: range  # of bytes
    first_pts: int = 0  # of its first frame, by its own clock
    duration: int = 0  # of its picture


class _Join(NamedTuple):
    before: FrameStamp  # the last frame of one recording
    after: FrameStamp  # the first frame of the next
    offset: int  # at which the next one's bytes start


def find_segments(file: InputFile) -> tuple[Segment, ...]:
    """Return a file's recordings in order. Any file but a joined TS has one."""
    if video_container(file.head) == "mpegts":
        search = _JoinSearch(file)
        if joins := search.joins():
            log.info("%s is %d recordings joined, as its time stamps break off", file.path.name, len(joins) + 1)
            edges = [0, *(join.offset for join in joins), file.length]
            return tuple(search.segment(range(start, end)) for start, end in pairwise(edges))
    return (Segment(range(file.length)),)


class _JoinSearch:
    """Searches one TS file for the places where its video's clock breaks off."""

    def __init__(self, file: InputFile) -> None:
        self._stream = TransportStream(file)
        self._length = file.length
        # A file with several video streams at once may have a clock for each, so only one of them is followed. In any
        # other file, a change of PID is a join.
        pids = [stamp.pid for stamp in islice(self._stream.stamps(0, file.length), _EDGE_FRAMES)]
        changes = sum(earlier != later for earlier, later in pairwise(pids))
        self._only_pid = Counter(pids).most_common(1)[0][0] if changes > 2 else None

    def joins(self) -> list[_Join]:
        first = next(self._stamps(0, self._length), None)
        if first is None or not (ending := self._last_stamps(range(self._length), count=1)):
            return []
        joins = []
        for _ in range(_MOST_SEGMENTS):
            join = self._first_join(first, ending[-1])
            if join is None:
                break
            # A lone frame at either end is a damaged stamp or a cover picture, rather than a recording.
            if join.before != first and join.after != ending[-1]:
                joins.append(join)
            first = join.after
        return joins

    def segment(self, span: range) -> Segment:
        """Measure the recording in a span of bytes."""
        opening = list(islice(self._stamps(span.start, span.stop), _EDGE_FRAMES))
        ending = self._last_stamps(span, _EDGE_FRAMES)
        if not opening or not ending:
            return Segment(span)
        zero = opening[0].dts
        first = min(ticks_between(zero, stamp.pts) for stamp in opening)
        last = max(ticks_between(zero, stamp.pts) for stamp in ending)
        gaps = [ticks_between(earlier.dts, later.dts) for earlier, later in pairwise(ending)]
        interval = statistics.median_low([gap for gap in gaps if gap > 0] or [_USUAL_INTERVAL])
        return Segment(span, first_pts=zero + first, duration=max(0, last - first) + interval)

    def _first_join(self, first: FrameStamp, last: FrameStamp) -> _Join | None:
        """Return the first join between two frames."""
        found = None
        low = first
        while low.offset < last.offset:
            covered = low.offset - first.offset
            step = max(_SHORTEST_STEP, round(covered * _STEP_SHARE))
            high = self._sample(low.offset + step, last.offset) or last
            ticks_per_byte = ticks_between(first.dts, low.dts) / max(covered, 1)
            allowed = _RATE_TOLERANCE * ticks_per_byte * (high.offset - low.offset)
            join = None
            if step == _SHORTEST_STEP:
                join = self._read_for_join(low, high)
            elif _surprise(low, high, ticks_per_byte) > allowed:
                join = self._bisect_for_join(low, high, ticks_per_byte)
            if join is None:
                low = high
            else:  # there may be an earlier one in the same step
                found = join
                last = join.before
        return found

    def _bisect_for_join(self, low: FrameStamp, high: FrameStamp, ticks_per_byte: float) -> _Join | None:
        """Look for a join between two frames, by keeping the half whose time fits its bytes worse."""
        while high.offset - low.offset > _SHORTEST_STEP:
            middle = self._sample((low.offset + high.offset) // 2, high.offset)
            if middle is None:
                break
            if _surprise(low, middle, ticks_per_byte) >= _surprise(middle, high, ticks_per_byte):
                high = middle
            else:
                low = middle
        return self._read_for_join(low, high)

    def _read_for_join(self, low: FrameStamp, high: FrameStamp) -> _Join | None:
        """Return the first join between two frames, by reading the stamp of every frame."""
        for before, after in pairwise(self._stamps(low.offset, self._length)):
            if before.offset >= high.offset:
                break
            if not _follows(before, after) and (join := self._join_between(before, after)):
                return join
        return None

    def _join_between(self, before: FrameStamp, after: FrameStamp) -> _Join | None:
        """Find where the bytes part between two frames whose stamps break off. None if the first is only held."""
        headers = list(self._stream.headers(before.offset, after.offset + 1))
        video = [header for header in headers[:-1] if header.pid == before.pid]
        if not video:
            return None
        tables = [each for each in headers if each.pid == PROGRAM_TABLE_PID and each.offset > video[-1].offset]
        if not _goes_back(before, after):
            # Within one recording, packets are counted on however long a frame is held. A new one counts from zero.
            counter = headers[-1].counter
            counts_on = counter == (video[-1].counter + 1) % 16
            counts_anew = counter == 0 and any(table.counter == 0 for table in tables)
            if counts_on and not counts_anew:
                return None
        start = tables[-1].offset if tables else after.offset
        return _Join(before, after, start - self._stream.prefix)

    def _sample(self, start: int, end: int) -> FrameStamp | None:
        """Return a frame soon after one offset and before another. The very first might have a damaged stamp."""
        stamp = next(islice(self._stamps(start, self._length), 1, None), None) if start < end else None
        return stamp if stamp and stamp.offset < end else None

    def _last_stamps(self, span: range, count: int) -> list[FrameStamp]:
        """Return the last few frames in a span of bytes."""
        reach = _SHORTEST_STEP
        while True:
            stamps = list(self._stamps(max(span.start, span.stop - reach), span.stop))
            if len(stamps) >= count or reach >= min(len(span), _LONGEST_EDGE):
                return stamps[-count:]
            reach *= 4

    def _stamps(self, start: int, end: int) -> Iterator[FrameStamp]:
        """Yield the frames between two offsets, but for any one whose stamp is out of line with both neighbours'."""
        stamps = (stamp for stamp in self._stream.stamps(start, end) if self._only_pid in (None, stamp.pid))
        previous = None
        current = next(stamps, None)
        while current is not None:
            following = next(stamps, None)
            if previous is None or following is None or not _is_stray(previous, current, following):
                yield current
                previous = current
            current = following


def _goes_back(earlier: FrameStamp, later: FrameStamp) -> bool:
    """Return whether two frames can't be of one recording, however far apart they are."""
    tolerance = 0 if later.has_dts else _LONGEST_REORDERING
    return earlier.pid != later.pid or ticks_between(earlier.dts, later.dts) < -tolerance


def _follows(earlier: FrameStamp, later: FrameStamp) -> bool:
    """Return whether the clock runs on from one frame to the next."""
    return not _goes_back(earlier, later) and ticks_between(earlier.dts, later.dts) <= _LONGEST_GAP


def _is_stray(previous: FrameStamp, stamp: FrameStamp, following: FrameStamp) -> bool:
    return _follows(previous, following) and not (_follows(previous, stamp) and _follows(stamp, following))


def _surprise(low: FrameStamp, high: FrameStamp, ticks_per_byte: float) -> float:
    """Return by how many ticks the time between two frames differs from what the bytes between them suggest."""
    if _goes_back(low, high):
        return math.inf
    return abs(ticks_between(low.dts, high.dts) - ticks_per_byte * (high.offset - low.offset))
