"""The thread that keeps a few frames decoded ahead of the clock."""

import math
from collections import deque
from collections.abc import Callable
from contextlib import closing
from time import perf_counter

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item
from viewer.core.video import Clip, Frame
from viewer.core.view import clamp
from viewer.sources.video.reader import DAMAGED, VideoReader
from viewer.sources.video.transport import State, Transport

_FEWEST, _MOST, _BYTES = 2, 7, 80 << 20  # decoded ahead, to last while a large key frame is
_NEAR = 1.0  # seconds; a seek this little way on is reached by decoding
_LATE = 0.05  # a frame that has been out of date for longer isn't shown...
_PATIENCE = 0.25  # ...unless nothing else has been for this long


class Pictures:
    """All but `run` need the transport's lock. The leader's also starts and ends each take."""

    def __init__(
        self,
        item: Item,
        clip: Clip,
        transport: Transport,
        leads: bool,
        wake: Callable[[], None],
        say: Callable[[str], None],
    ) -> None:
        self._item, self._clip, self._transport, self._leads = item, clip, transport, leads
        self._wake, self._say = wake, say
        self.closed = False
        self.shown = clip.time  # the time of the frame last taken
        self._frames = deque[Frame]()  # the one that is due, and those after it
        self._take = -1  # that they are for
        self._exact = False  # whether the take's first frame has been found
        self._finished = False  # whether the last frame has
        self._glimpse: Frame | None = None  # to show until then
        self._shown_at = 0.0
        self._slack = self._ahead = 0.0
        self._room = _FEWEST  # frames
        self._stepped = -1  # the last take that was a step

    @property
    def due(self) -> float | None:
        """The time of the frame that is on show, or about to be."""
        return self._frames[0].time if self._ready else None

    def take(self, ahead: float) -> Frame | None:
        frame, self._glimpse, self._ahead = self._glimpse, None, ahead
        if self._ready:
            if self._drop_before(self._now):
                self._transport.changed.notify_all()
            frame = self._frames[0]
            late = self._starved and self._transport.time - frame.time > _LATE + 1 / self._clip.fps
            if late and perf_counter() - self._shown_at < _PATIENCE:
                return None
        if frame is None or frame.time == self.shown:
            return None
        self.shown, self._shown_at = frame.time, perf_counter()
        return frame

    def next_due(self) -> float | None:
        if self._glimpse or (self.due not in (None, self.shown) and not self._starved):
            return 0.0
        if self._ready and self._running and len(self._frames) > 1:
            return max(0.0, self._frames[1].time - self._now)
        return None

    def run(self) -> None:
        try:
            with closing(VideoReader(self._item, self._clip)) as reader:
                self._slack = reader.track.slack
                while self._decode(reader):
                    pass
        except Exception as error:  # decoders fail in ways that no list could hold
            self._say(f"it can't be played: {error if isinstance(error, PanoramaError) else repr(error)}")
            with self._transport.changed:  # the frame on show stays, and the controls still answer
                self._frames.clear()
                while self._leads and not self.closed:
                    if self._transport.playing:
                        self._transport.go(self.shown, State.ENDED)
                    self._transport.changed.wait()

    @property
    def _ready(self) -> bool:
        return self._exact and self._take == self._transport.take and bool(self._frames)

    @property
    def _running(self) -> bool:
        return self._transport.state is State.RUNNING

    @property
    def _starved(self) -> bool:
        return self._running and len(self._frames) <= 1 and not self._finished

    @property
    def _now(self) -> float:
        """When a frame that is taken now will be seen."""
        return self._transport.time + self._ahead * self._running

    def _decode(self, reader: VideoReader) -> bool:
        """Wait until there is a frame to decode, and decode it. False once closed."""
        transport, frames = self._transport, self._frames
        with transport.changed:
            seek = self._wait(reader)
            due, scrubbing = self._now, transport.scrubbing
            hurry = self._running and len(frames) <= (self._room + 2) // 3
        if self.closed:
            return False
        if seek:
            reader.seek(due)
        # While scrubbing, the key frame is shown without waiting for anything after it.
        moment = reader.next(-math.inf if seek else due, hurry and not seek)
        frame = moment and reader.frame(moment, self._clip.framing)
        for file in reader.files:
            file.check()
        if reader.damaged:
            self._say(DAMAGED)
        with transport.changed:
            self._finished = not frame
            if frame:
                frames.append(frame)
                self._room = min(max(_FEWEST, _BYTES // frame.memory), _MOST)
                if not self._exact and scrubbing and frame.time < due - _NEAR / 4 and self._is_progress(frame, due):
                    self._glimpse, self._shown_at = frame, perf_counter()
            if self._glimpse or (self._exact and len(frames) <= 2):
                self._wake()
        return True

    def _is_progress(self, frame: Frame, due: float) -> bool:
        """A picture that jumped back to the key frame at each move of the mouse would only flicker."""
        return perf_counter() - self._shown_at > 0.05 and abs(frame.time - due) < abs(self.shown - due)

    def _wait(self, reader: VideoReader) -> bool:
        """Returns whether to seek first."""
        transport, frames = self._transport, self._frames
        while not self.closed:
            now = self._now
            if self._take != transport.take:
                self._take, self._exact = transport.take, False
                if not (
                    frames and max(frames[0].time, reader.whole_from) - self._slack <= now < frames[-1].time + _NEAR
                ):
                    frames.clear()
                    self._finished = False
                    return True
            self._drop_before(now)
            if not self._exact and (self._finished or len(frames) > (not self._running)):
                self._exact = True
                if self._take == self._stepped and frames:
                    transport.snap(frames[0].time)
                self._wake()
            if self._exact and self._leads and self._lead(transport.time, reader.track.end):
                continue
            if not self._finished and len(frames) <= (self._room if transport.playing else 1):
                return False
            # Frames go by whether or not anybody takes them: the window may be slow, or hidden.
            waits = [frames[1].time - now] if len(frames) > 1 else []
            waits += [self._end(reader.track.end) - transport.time] * (self._leads and self._finished)
            transport.changed.wait(clamp(min(waits), 0.001, 60) if waits and self._running else None)
        return False

    def _lead(self, now: float, last: float) -> bool:
        """Move the transport on, if it is time to."""
        transport, frames = self._transport, self._frames
        if transport.steps:
            forwards = transport.steps > 0
            transport.steps -= 1 if forwards else -1
            if frames and (len(frames) > 1 or not forwards):
                before = frames[0].time - 2 * self._slack - 1e-5
                transport.go(frames[1].time if forwards else before, State.PAUSED)
                transport.scrubbing, self._stepped = False, transport.take
        elif transport.state is State.CUEING and (self._finished or len(frames) > self._room // 2 + 1):
            transport.enter(State.STARTING)
        elif self._running and self._finished and now >= self._end(last):
            if last < transport.duration - 1:
                self._say(f"the video is cut short or damaged; it stops at {last:.1f} s")
            transport.go(*((0.0, State.CUEING) if transport.loop else (self._end(last), State.ENDED)))
            transport.scrubbing = False
        else:
            return False
        return True

    def _end(self, last: float) -> float:
        """`last` is when the last frame ends, which a file may not know."""
        return self._transport.duration if abs(last - self._transport.duration) < 1 else last

    def _drop_before(self, time: float) -> bool:
        count = len(self._frames)
        while len(self._frames) > 1 and self._frames[1].time <= time + self._slack:
            self._frames.popleft()
        return len(self._frames) < count
