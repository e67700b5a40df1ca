"""The state machine of playback: where the playhead is, whether it runs, and what it is waiting for.

One machine plays one video, or several in step. Each has a `FrameQueue`. The first is the leader: its length, its
frames and its sound count for all. docs/architecture.md has a diagram of the states.

The machine starts no thread and never waits. Several threads use it, one at a time, under the lock of a `Monitor`.
It changes only through:

- the user's commands: `play`, `pause`, `seek` and `step`;
- the frames that decoders add to the queues, and what the sound device reports;
- `tick`, which makes every change that those and the passing of time have made due. The monitor calls it before and
  after every use of the machine, and again after `seconds_until_tick`.

The playhead runs only in PLAYING. There the sound device corrects it, by no more than `SoundFeed` allows. Any other
move of the playhead is a jump, which makes a new `Seek` and marks all queues stale. So every video looks for the same
time, and sound that belongs to an earlier seek is ignored. Nothing waits for the sound device without a limit.

A queue is *settled* once it has found the frame that is due, and *buffered* once it also has a few after that.
"""

import logging
import math
from enum import Enum, auto
from typing import NamedTuple

from viewer.core.video import Clip, Frame
from viewer.core.view import clamp
from viewer.playback.clock import Now, PlayheadClock
from viewer.playback.frame_queue import DecodeRequest, Demand, FrameQueue, QueueState

log = logging.getLogger(__name__)

LONGEST_WAIT_FOR_SOUND = 1.0  # seconds; after that the picture starts alone, and the sound joins it when it can
_SCRUBBING_SECONDS = 0.3  # seeks that follow each other this closely come from a drag or a held key
_DURATION_TOLERANCE = 1.0  # seconds by which an undamaged file's stated length may differ from its frames'


class PlaybackState(Enum):
    PAUSED = auto()
    STEPPING = auto()  # paused, with steps to take once every video has found its frame
    FINDING_PREVIOUS = auto()  # the first half of a step back: the leader finds out when its previous frame begins
    BUFFERING = auto()  # about to play, and waiting for frames
    AWAITING_SOUND = auto()  # about to play, and waiting for the sound device to start
    PLAYING = auto()
    ENDED = auto()


_PLAYING_STATES = (PlaybackState.BUFFERING, PlaybackState.AWAITING_SOUND, PlaybackState.PLAYING)
_STEPPING_STATES = (PlaybackState.STEPPING, PlaybackState.FINDING_PREVIOUS)


class Seek(NamedTuple):
    """One jump of the playhead. Not only the user's seeks make one: so do pausing, resuming, steps and the end."""

    serial: int
    position: float
    scrubbing: bool = False


class PlaybackMachine:
    """Plays the videos in `queues` by one clock. It starts paused, on the frame that the leader was opened at."""

    def __init__(self, leader: Clip, now: Now) -> None:
        self._now = now
        self.duration = leader.duration
        self.leader = FrameQueue(leader, now)
        self.queues = [self.leader]
        self.state = PlaybackState.PAUSED
        self.loop = False
        self.stopped_short_at: float | None = None  # set once the frames have run out well before the duration
        self._clock = PlayheadClock(leader.time, now)
        self._seek = Seek(serial=0, position=leader.time)
        self._user_seek_at = -math.inf
        self._steps = 0  # frames still to be stepped; negative for backwards
        self._within_previous_frame = 0.0  # in FINDING_PREVIOUS, a time within the leader's previous frame
        self._expects_sound = leader.sound  # whether to wait for the sound before playing
        self._sound_deadline = 0.0  # in AWAITING_SOUND, when to stop waiting
        self._draw_seconds = 0.0  # how long the window needs to draw a frame, and so how early it takes one

    @property
    def time(self) -> float:
        """The playhead's position, in seconds from the first frame."""
        return min(self._clock.time, self.duration)

    @property
    def playing(self) -> bool:
        """Whether it plays, or will as soon as it can."""
        return self.state in _PLAYING_STATES

    # The user's commands

    def play(self) -> None:
        """Play on from the playhead, or from the start if that is at the end."""
        if not self.playing:
            at_end = self.state is PlaybackState.ENDED or self.time >= self.duration
            self._jump(0.0 if at_end else self.time, PlaybackState.BUFFERING)

    def pause(self) -> None:
        """Stop on the frame that is on show, which may be a little ahead of the playhead: frames are taken early."""
        if self.playing:
            self._jump(max(self.time, self.leader.due_time or 0.0), PlaybackState.PAUSED)

    def seek(self, position: float) -> None:
        """Go to a time, and stay playing or paused."""
        scrubbing = self._now() - self._user_seek_at < _SCRUBBING_SECONDS
        self._user_seek_at = self._now()
        self._jump(position, PlaybackState.BUFFERING if self.playing else PlaybackState.PAUSED, scrubbing)

    def step(self, frames: int) -> None:
        """Pause, and move by some of the leader's frames: backwards if negative. Steps not yet taken add up."""
        self.pause()
        if self.state in _STEPPING_STATES:
            self._steps += frames
        elif self.state is not PlaybackState.ENDED or frames < 0:  # from the end, the only way is back
            self._steps = frames
            self.state = PlaybackState.STEPPING

    def add_video(self, clip: Clip) -> FrameQueue:
        """Add a video that follows the leader's time, and holds its last frame if it is shorter."""
        queue = FrameQueue(clip, self._now)
        self.queues.append(queue)
        return queue

    def remove_video(self, queue: FrameQueue) -> None:
        """Take away a video that was added. The leader stays for as long as the machine."""
        assert queue is not self.leader
        queue.close()
        self.queues.remove(queue)

    # For the window

    def take_frame(self, queue: FrameQueue, draw_seconds: float = 0.0) -> Frame | None:
        """Give the frame to draw now, if it is a new one. That is the frame that is due `draw_seconds` from now."""
        self._draw_seconds = draw_seconds
        demand = self._demand(queue)
        queue.advance(demand)
        return queue.take(demand)

    def seconds_until_frame(self) -> float | None:
        """How long until there is a frame to take. None if that depends on a decoder or the user."""
        waits = [queue.seconds_until_take(self._demand(queue)) for queue in self.queues]
        return min((wait for wait in waits if wait is not None), default=None)

    # For the decoders

    def next_request(self, queue: FrameQueue) -> DecodeRequest | None:
        """Say what a video's decoder should do now, or None if it should wait."""
        return queue.next_request(self._demand(queue))

    # For the sound

    @property
    def audible_seek(self) -> Seek | None:
        """The seek whose sound should be playing now, if any."""
        return self._seek if self.state in (PlaybackState.AWAITING_SOUND, PlaybackState.PLAYING) else None

    def sound_heard(self, seek: Seek, position: float, moment: float) -> None:
        """Set the clock by the sound device, which played (or will play) the sound of `position` at `moment`."""
        if seek == self.audible_seek:
            self._expects_sound = True
            self._clock.run(position, moment)
            self.state = PlaybackState.PLAYING

    def sound_unavailable(self) -> None:
        """Stop waiting for the sound, at this seek and at later ones, until it is heard again."""
        self._expects_sound = False

    # The passing of time

    def tick(self) -> None:
        """Make every change that is due."""
        while True:
            for queue in self.queues:
                queue.advance(self._demand(queue))
            if not self._change_state():
                return

    def seconds_until_tick(self) -> float | None:
        """How long after a tick time alone changes something, if ever. Frames pass even if nobody takes them."""
        if self.state is PlaybackState.AWAITING_SOUND:
            return self._sound_deadline - self._now()
        if self.state is not PlaybackState.PLAYING:
            return None
        waits = []
        for queue in self.queues:
            if queue.next_frame_time is not None:
                waits.append(queue.next_frame_time - self._demand(queue).time)
        if self._end is not None:
            waits.append(self._end - self._clock.time)
        return min(waits, default=None)

    def _change_state(self) -> bool:
        """Make one change that is due, if there is any. Returns whether it did."""
        match self.state:
            case state if state in _PLAYING_STATES and self.leader.state is QueueState.CLOSED:
                self._jump(self.leader.shown_time, PlaybackState.ENDED)  # its decoder has failed
            case PlaybackState.STEPPING if all(queue.settled for queue in self.queues):
                self._take_step()
            case PlaybackState.FINDING_PREVIOUS if self.leader.settled:
                found = self.leader.due_time
                self._jump(self.time if found is None else found, PlaybackState.STEPPING)
            case PlaybackState.BUFFERING if all(queue.buffered for queue in self.queues):
                self.state = PlaybackState.AWAITING_SOUND
                self._sound_deadline = self._now() + LONGEST_WAIT_FOR_SOUND
            case PlaybackState.AWAITING_SOUND if not self._expects_sound:
                self._clock.run(self.time, self._now())
                self.state = PlaybackState.PLAYING
            case PlaybackState.AWAITING_SOUND if self._now() >= self._sound_deadline:
                log.info("playing without waiting for the sound, since its device has not started")
                self.sound_unavailable()
            case PlaybackState.PLAYING if self._end is not None and self._clock.time >= self._end:
                self._finish(self._end)
            case _:
                return False
        return True

    def _take_step(self) -> None:
        """Begin the next of the steps that were asked for, or go back to PAUSED if there is none to take."""
        if self._steps > 0 and self.leader.next_frame_time is not None:
            self._steps -= 1
            self._jump(self.leader.next_frame_time, PlaybackState.STEPPING)
        elif self._steps < 0 and self.leader.due_time is not None:
            # The playhead stays until the frame's time is known, or the other videos would go to the wrong one.
            self._steps += 1
            self._within_previous_frame = self.leader.time_within_previous_frame
            self.leader.mark_stale()
            self.state = PlaybackState.FINDING_PREVIOUS
        else:
            self.state = PlaybackState.PAUSED

    def _finish(self, end: float) -> None:
        """Loop or stop, now that the playhead has passed the leader's last frame."""
        if end < self.duration:
            self.stopped_short_at = end
        if self.loop:
            self._jump(0.0, PlaybackState.BUFFERING)
        else:
            self._jump(end, PlaybackState.ENDED)

    def _jump(self, position: float, state: PlaybackState, scrubbing: bool = False) -> None:
        position = clamp(position, 0.0, self.duration)
        self._seek = Seek(self._seek.serial + 1, position, scrubbing)
        self._clock.stop_at(position)
        self.state = state
        for queue in self.queues:
            queue.mark_stale()

    @property
    def _end(self) -> float | None:
        """When playing ends, once the leader's last frame has been decoded."""
        end = self.leader.end
        # A file may not say how long its last frame lasts, so a duration that is about right is the better guide.
        if end is not None and abs(end - self.duration) < _DURATION_TOLERANCE:
            return self.duration
        return end

    def _demand(self, queue: FrameQueue) -> Demand:
        if self.state is PlaybackState.FINDING_PREVIOUS and queue is self.leader:
            return Demand(self._within_previous_frame)
        running = self.state is PlaybackState.PLAYING
        time = self._clock.time + self._draw_seconds if running else self._clock.time
        return Demand(time, read_ahead=self.playing, running=running, scrubbing=self._seek.scrubbing)
