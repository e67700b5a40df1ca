"""One video's decoded frames, from the one that is due to a few ahead of it.

A queue stands between a decoder and the window, and calls neither. The decoder asks it what to do (`next_request`),
does that, and hands over the result (`add`); only one request is ever under way. The window takes the frame that is
due (`take`). The queue belongs to a `PlaybackMachine`, which tells it where the playhead is with a `Demand`.

The frames are always in order of time, and the decoder's next frame always follows the last of them.
"""

import math
from collections import deque
from enum import Enum, auto
from typing import NamedTuple

from viewer.core.video import Clip, Frame
from viewer.playback.clock import Now

# Enough frames are decoded ahead to last while a large key frame is decoded, but large frames cost memory.
_FEWEST_AHEAD = 2
_MOST_AHEAD = 7
_MOST_BYTES_AHEAD = 80 << 20

_NEAR_SECONDS = 1.0  # a jump this little way on is reached by decoding, without a seek in the file
_LATE_SECONDS = 0.05  # a frame that has been out of date for longer is held back, in the hope of a newer one
_LONGEST_FREEZE_SECONDS = 0.25  # but not if the picture has already stood for this long
_PREVIEW_GAP_SECONDS = 0.25  # a frame nearer to the playhead than this is no use as a preview: the right one is close
_PREVIEW_INTERVAL_SECONDS = 0.05  # drawing previews more often would slow the decoder down
_SKIPPED_GAP = 1.5  # in frame intervals; a longer one between two frames that are shown has left one out
_SKIPPING_SECONDS = 1.0  # for so long after that, playing is taken not to keep up


class QueueState(Enum):
    STALE = auto()  # the playhead has jumped, and the decoder has yet to see whether it must seek
    SEARCHING = auto()  # the decoder is on its way to the playhead
    READY = auto()  # the first frame is the one to show
    CLOSED = auto()  # the video was taken away, or its decoder failed


class Demand(NamedTuple):
    """What the machine wants of a queue at one moment."""

    time: float  # the frame that is on show at this time is the one that is due
    read_ahead: bool = False  # whether to keep the queue full, rather than only find the frame that is due
    running: bool = False  # whether `time` is moving on, so that a late frame is better than none
    scrubbing: bool = False  # whether the user is dragging the playhead, and wants to see something at once


class DecodeRequest(NamedTuple):
    """Asks the decoder for one frame."""

    due: float  # frames before the one that is on show at this time may be skipped
    seek: bool = False  # whether to go to the key frame before `due` first, and give that frame
    hurry: bool = False  # whether any frame may be skipped, because the queue is running out
    may_preview: bool = False  # whether the frame may be shown even if it is not yet the one that is due
    shows_all: bool = True  # whether playing keeps up, so that work done ahead on a frame won't be wasted


class DecodeResult(NamedTuple):
    """The decoder's answer to a request."""

    frame: Frame | None  # None if the video has no more
    end: float  # the time at which the last frame decoded so far ends
    unskipped_from: float = -math.inf  # no frame after this time has been skipped
    tolerance: float = 0.0  # how far rounding to the file's clock can have moved a frame's time


class FrameQueue:
    """Holds one video's decoded frames, and decides which to decode and which to show."""

    def __init__(self, clip: Clip, now: Now) -> None:
        self._now = now
        self.frame_interval = 1 / clip.fps
        self.state = QueueState.STALE
        self.end: float | None = None  # when the video's last frame ends; None while the decoder has more to give
        self.shown_time = clip.time  # of the frame that the window has
        self._shown_at = -math.inf  # when the window took it
        self._skipped_at = -math.inf  # the time of the last frame that playing had to leave others out to reach
        self._frames = deque[Frame]()
        self._preview: Frame | None = None  # an earlier frame, to show while searching
        self._capacity = _FEWEST_AHEAD
        self._unskipped_from = -math.inf
        self._tolerance = 0.0

    def __len__(self) -> int:
        return len(self._frames)

    @property
    def due_time(self) -> float | None:
        """The time of the frame that is due, once it has been found."""
        return self._frames[0].time if self.state is QueueState.READY and self._frames else None

    @property
    def next_frame_time(self) -> float | None:
        """The time of the frame after the one that is due, if it has been decoded."""
        return self._frames[1].time if self.state is QueueState.READY and len(self._frames) > 1 else None

    @property
    def time_within_previous_frame(self) -> float:
        """A time at which the frame before the one that is due is on show. The queue must have a frame."""
        just_before = self._frames[0].time - 2 * self._tolerance - 1e-5
        return max(0.0, just_before)

    @property
    def next_time_to_show(self) -> float | None:
        """The time of the next frame that `take` may give, if it has been decoded."""
        if self._preview and self.state is not QueueState.READY:
            return self._preview.time
        return self.next_frame_time if self.due_time == self.shown_time else self.due_time

    @property
    def settled(self) -> bool:
        """Whether it has found the frame that is due, or never will."""
        return self.state in (QueueState.READY, QueueState.CLOSED)

    @property
    def buffered(self) -> bool:
        """Whether playing could start without running out of frames at once."""
        half_full = len(self._frames) > self._capacity // 2 + 1
        return self.settled and (half_full or self.end is not None or self.state is QueueState.CLOSED)

    def mark_stale(self) -> None:
        """Note that the playhead has jumped. Whether the frames are still of use is settled in `next_request`."""
        if self.state is not QueueState.CLOSED:
            self.state = QueueState.STALE

    def close(self) -> None:
        """Let go of the frames, for good."""
        self.state = QueueState.CLOSED
        self._frames.clear()
        self._preview = None

    def advance(self, demand: Demand) -> None:
        """Drop the frames whose time has passed, and notice when the search is over."""
        if self.state in (QueueState.STALE, QueueState.CLOSED):
            return
        while len(self._frames) > 1 and self._frames[1].time <= demand.time + self._tolerance:
            self._frames.popleft()
        # A frame is known to be the one that is due only once the frame after it turns out to be too late.
        needed = 1 if demand.running else 2
        if len(self._frames) >= needed or self.end is not None:
            self.state = QueueState.READY
            self._preview = None

    def next_request(self, demand: Demand) -> DecodeRequest | None:
        """Say what the decoder should do now, or None if it should wait."""
        if self.state is QueueState.CLOSED:
            return None
        if self.state is QueueState.STALE:
            # This waits for the decoder's turn because a request that was under way may have skipped frames.
            self.state = QueueState.SEARCHING
            if not self._leads_to(demand.time):
                self._frames.clear()
                self.end = None
                return DecodeRequest(demand.time, seek=True, may_preview=demand.scrubbing)
            self.advance(demand)
        ahead = len(self._frames) - 1
        wanted_ahead = self._capacity if demand.read_ahead else 1
        if self.end is not None or ahead >= wanted_ahead:
            return None
        running_out = demand.running and ahead < self._capacity / 3
        searching = self.state is QueueState.SEARCHING
        return DecodeRequest(
            demand.time,
            hurry=running_out,
            may_preview=demand.scrubbing and searching,
            shows_all=not (demand.running and abs(self.shown_time - self._skipped_at) < _SKIPPING_SECONDS),
        )

    def add(self, request: DecodeRequest, result: DecodeResult) -> None:
        """Take in the decoder's answer to the last request."""
        if self.state is QueueState.CLOSED:
            return
        self._unskipped_from = result.unskipped_from
        self._tolerance = result.tolerance
        frame = result.frame
        if frame is None:
            self.end = result.end
            return
        self._frames.append(frame)
        self._capacity = min(max(_FEWEST_AHEAD, _MOST_BYTES_AHEAD // frame.memory), _MOST_AHEAD)
        if request.may_preview and self._is_worth_previewing(frame, request.due):
            self._preview = frame
            self._shown_at = self._now()

    def take(self, demand: Demand) -> Frame | None:
        """Give the frame that the window should show now, unless it already has that one."""
        if self.state is QueueState.READY:
            frame = self._frames[0] if self._frames and not self._holds_back(demand) else None
        else:
            frame = self._preview
            self._preview = None
        if frame is None or frame.time == self.shown_time:
            return None
        if demand.running and frame.time - self.shown_time > _SKIPPED_GAP * self.frame_interval:
            self._skipped_at = frame.time
        self.shown_time = frame.time
        self._shown_at = self._now()
        return frame

    def seconds_until_take(self, demand: Demand) -> float | None:
        """How long until `take` has a frame to give. None if that depends on the decoder or the user."""
        time = self.next_time_to_show
        if time is None:
            return None
        if time == self.next_frame_time:
            return max(0.0, time - demand.time) if demand.running else None
        return None if self._holds_back(demand) else 0.0

    def _leads_to(self, time: float) -> bool:
        """Whether decoding on from the frames in hand reaches the frame of `time` soon, without having skipped it."""
        if not self._frames:
            return False
        earliest = max(self._frames[0].time, self._unskipped_from) - self._tolerance
        return earliest <= time and (self.end is not None or time < self._frames[-1].time + _NEAR_SECONDS)

    def _holds_back(self, demand: Demand) -> bool:
        """Whether the only frame in hand is so late that drawing it would just slow the decoder's catching up."""
        if not demand.running or len(self._frames) != 1 or self.end is not None:
            return False
        late = demand.time - self._frames[0].time > self.frame_interval + _LATE_SECONDS
        return late and self._now() - self._shown_at < _LONGEST_FREEZE_SECONDS

    def _is_worth_previewing(self, frame: Frame, due: float) -> bool:
        """Whether a frame is nearer to `due` than the one on show. Going back to each key frame would flicker."""
        nearer = abs(frame.time - due) < abs(self.shown_time - due)
        rested = self._now() - self._shown_at > _PREVIEW_INTERVAL_SECONDS
        return nearer and rested and frame.time < due - _PREVIEW_GAP_SECONDS
