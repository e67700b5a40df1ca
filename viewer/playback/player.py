"""The window's handle on playback: a state machine, and the threads that work for it."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from viewer.core.notes import Note
from viewer.core.panorama import Panorama
from viewer.core.video import Frame
from viewer.core.view import View
from viewer.playback.decoding import decode_frames
from viewer.playback.frame_queue import FrameQueue
from viewer.playback.listener import Listener
from viewer.playback.machine import PlaybackMachine, PlaybackState
from viewer.playback.monitor import Monitor
from viewer.playback.notes import NoteQueue


class PlayedVideo(NamedTuple):
    """One of a player's videos. Pass it back to the player to say which is meant."""

    queue: FrameQueue
    notes: NoteQueue


class Player:
    """Plays a video, and any others in step with it. Use it from one thread; no method keeps that thread waiting.

    It starts paused, on the frame that the panorama was opened at. Each video has a thread that decodes it, and the
    first, the leader, has another for its sound. The threads don't refer to the player, so nothing here is left for
    the garbage collector.
    """

    def __init__(self, leader: Panorama, wake: Callable[[], None]) -> None:
        """`wake` is called, on any thread, when there is a new frame, state or note."""
        assert leader.clip
        machine = PlaybackMachine(leader.clip, time.perf_counter)
        self._monitor = Monitor(machine, wake)
        self._listener = Listener()
        self._unstarted: list[threading.Thread] = []
        self.leader = self._prepare_decoder(leader, machine.leader)
        if leader.clip.sound:
            work = partial(_play_sound, leader._replace(picture=None), self._monitor, self._listener, self.leader.notes)
            self._unstarted.append(threading.Thread(target=work, name="video sound", daemon=True))

    def start(self) -> None:
        """Start the threads that are not yet running. Until then, commands are only noted."""
        while self._unstarted:
            self._unstarted.pop().start()

    def close(self) -> None:
        """Free the frames now. Each thread closes its files and ends as soon as its present call returns."""
        self._unstarted.clear()
        self._monitor.close()

    def add(self, follower: Panorama) -> PlayedVideo:
        """Add a silent video that keeps the leader's time. Call `start` afterwards."""
        assert follower.clip
        with self._monitor.for_window() as machine:
            queue = machine.add_video(follower.clip)
        return self._prepare_decoder(follower, queue)

    def remove(self, follower: PlayedVideo) -> None:
        with self._monitor.for_window() as machine:
            machine.remove_video(follower.queue)

    @property
    def time(self) -> float:
        """The playhead's position, in seconds from the first frame."""
        with self._monitor.for_window() as machine:
            return machine.time

    @property
    def frame_interval(self) -> float:
        """The usual seconds from one frame to the next, in whichever video has the most frames a second."""
        with self._monitor.for_window() as machine:
            return min(queue.frame_interval for queue in machine.queues)

    @property
    def playing(self) -> bool:
        with self._monitor.for_window() as machine:
            return machine.playing

    @property
    def ended(self) -> bool:
        with self._monitor.for_window() as machine:
            return machine.state is PlaybackState.ENDED

    def play(self) -> None:
        with self._monitor.for_window() as machine:
            machine.play()

    def pause(self) -> None:
        with self._monitor.for_window() as machine:
            machine.pause()

    def seek(self, seconds: float) -> None:
        with self._monitor.for_window() as machine:
            machine.seek(seconds)

    def step(self, frames: int) -> None:
        with self._monitor.for_window() as machine:
            machine.step(frames)

    def set_loop(self, loop: bool) -> None:
        with self._monitor.for_window() as machine:
            machine.loop = loop

    def set_listener(self, view: View, volume: float) -> None:
        """Say which way the user faces, in the picture as it is stored, and how loud the sound is, from 0 to 1."""
        self._listener.view = view
        self._listener.volume = volume

    def take_frame(self, video: PlayedVideo, draw_seconds: float = 0.0) -> Frame | None:
        """Give the frame to draw now, if it is a new one. That is the frame that is due `draw_seconds` from now."""
        with self._monitor.for_window() as machine:
            return machine.take_frame(video.queue, draw_seconds)

    def next_due(self) -> float | None:
        """Seconds until there is a frame to take, or None if `wake` will say when."""
        with self._monitor.for_window() as machine:
            return machine.seconds_until_frame()

    def take_notes(self, video: PlayedVideo) -> list[Note]:
        """Return what there is to tell the user about a video since the last call."""
        with self._monitor.for_window() as machine:
            end = machine.stopped_short_at
        if video is self.leader and end is not None:
            video.notes.add(f"the video is cut short or damaged; it stops at {end:.1f} s")
        return video.notes.take()

    def _prepare_decoder(self, panorama: Panorama, queue: FrameQueue) -> PlayedVideo:
        assert panorama.clip
        notes = NoteQueue(panorama.notes, self._monitor.wake_window)
        mapping = panorama.layout.mapping
        work = partial(decode_frames, panorama.item, panorama.clip, mapping, queue, self._monitor, notes)
        self._unstarted.append(threading.Thread(target=work, name="video frames", daemon=True))
        return PlayedVideo(queue, notes)


def _play_sound(panorama: Panorama, monitor: Monitor, listener: Listener, notes: NoteQueue) -> None:
    from viewer.playback.sound import play_sound  # it needs numpy, for which the window's thread should not wait

    play_sound(panorama, monitor, listener, notes)
