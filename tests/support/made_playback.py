"""A playback machine with a made clock and made decoders. Nothing runs or waits unless a test says so."""

import bisect

from viewer.core.video import Clip, Frame, Piece, Plane
from viewer.playback.frame_queue import DecodeResult
from viewer.playback.machine import PlaybackMachine

_PIECES = (Piece((Plane(memoryview(bytes(6)), 2),), (0, 0, 2, 2), 0, 0),)


class MadeVideo:
    """Frames at the given times, with a key frame at every tenth. It is also their decoder, and the window's pane."""

    def __init__(self, times, duration, sound=False):
        self.times = list(times)
        self.clip = Clip(duration, len(self.times) / duration, sound=sound)
        self.last_frame_ends = duration
        self.queue = None
        self.seeks = 0
        self.seen = [0]  # the numbers of the frames that the window was given
        self._next = 0

    def number_at(self, time):
        return max(0, bisect.bisect_right(self.times, time + 1e-6) - 1)

    def answer(self, request):
        if request.seek:
            self.seeks += 1
            self._next = self.number_at(request.due) // 10 * 10
        frame = Frame((2, 2), self.times[self._next], _PIECES) if self._next < len(self.times) else None
        self._next += 1
        return DecodeResult(frame, self.last_frame_ends, tolerance=1e-6)


def steady(fps, seconds, sound=False):
    return MadeVideo([number / fps for number in range(round(fps * seconds))], seconds, sound)


class MadePlayback:
    def __init__(self, *videos):
        self.now = 1000.0
        self.videos = videos
        self.machine = PlaybackMachine(videos[0].clip, lambda: self.now)
        videos[0].queue = self.machine.leader
        for video in videos[1:]:
            video.queue = self.machine.add_video(video.clip)

    def decode(self, video):
        """Give one video's decoder a turn. Returns whether that changed anything."""
        self.machine.tick()
        before = video.queue.state
        request = self.machine.next_request(video.queue)
        if request:
            video.queue.add(request, video.answer(request))
        changed = bool(request) or video.queue.state is not before
        self.machine.tick()
        return changed

    def look(self, draw_seconds=0.0):
        """Take the frames that are due, as the window does."""
        self.machine.tick()
        for video in self.videos:
            if frame := self.machine.take_frame(video.queue, draw_seconds):
                video.seen.append(video.times.index(frame.time))

    def settle(self):
        """Let every decoder do all that it is asked to, and look."""
        while sum(self.decode(video) for video in self.videos):
            pass
        self.look()

    def wait(self, seconds):
        """Let time pass, with decoders that keep up."""
        for _ in range(round(seconds * 100)):
            self.now += 0.01
            self.settle()
