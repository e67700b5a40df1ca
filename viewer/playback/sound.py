"""The work of the sound's thread: it opens the device, keeps sound decoded for it, and replaces it if it fails.

Any call to a device can block for as long as the system's sound server hangs. So only this thread makes them, it holds
no lock meanwhile, and nothing else waits for it. When the device comes back, the sound joins the picture where that
has got to.
"""

import logging
import time
from contextlib import closing

from viewer.core.errors import explain
from viewer.core.panorama import Panorama
from viewer.playback.device import RETRY_SECONDS, Device, open_device
from viewer.playback.listener import Listener
from viewer.playback.machine import Seek
from viewer.playback.monitor import Monitor
from viewer.playback.notes import NoteQueue
from viewer.playback.sound_feed import SoundFeed
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.soundtrack import Soundtrack

log = logging.getLogger(__name__)

_FIRST_SECONDS = 0.4  # of sound, decoded before the device starts: twice its buffer
_AHEAD_SECONDS = 1.0  # of sound, kept decoded beyond what the device has been given
_REFILL_INTERVAL = _AHEAD_SECONDS / 4
_DEAD_SECONDS = 2.0  # a device that has asked for nothing for this long is closed, and another is opened


def play_sound(panorama: Panorama, monitor: Monitor, listener: Listener, notes: NoteQueue) -> None:
    """Play a video's sound whenever the machine wants it, until the monitor is closed or the sound can't be read."""
    assert panorama.clip
    try:
        with InputFile(panorama.item.path) as file, closing(Soundtrack(file, panorama.clip)) as soundtrack:
            output = _SoundOutput(soundtrack, monitor, listener, notes)
            while seek := monitor.wait_for(lambda machine: machine.audible_seek):
                output.play(seek)
    except Exception as error:
        notes.add(f"its sound can't be played ({explain(error)})")
        with monitor.for_worker() as machine:
            machine.sound_unavailable()


class _SoundOutput:
    """Plays a soundtrack through one device after another."""

    def __init__(self, soundtrack: Soundtrack, monitor: Monitor, listener: Listener, notes: NoteQueue) -> None:
        self._soundtrack = soundtrack
        self._monitor = monitor
        self._listener = listener
        self._notes = notes

    def play(self, seek: Seek) -> None:
        """Play through one device until the next seek, or until that device fails. Without one, wait for a while.

        Each seek gets a new device, because one that is only stopped and started plays what it had left.
        """
        started = False
        if device := open_device(self._soundtrack.rate, self._notes.add):
            with closing(device):
                started = self._feed(device, seek)
        if self._soundtrack.damaged:
            self._notes.add("some of its sound is damaged")
        if not started:
            with self._monitor.for_worker() as machine:
                machine.sound_unavailable()
            self._is_over(seek, within=RETRY_SECONDS)

    def _feed(self, device: Device, seek: Seek) -> bool:
        """Start a device at the playhead, and keep sound decoded for it. Returns False if it would not start."""
        with self._monitor.for_worker() as machine:
            start = machine.time
        soundtrack = self._soundtrack
        feed = SoundFeed(
            self._monitor,
            self._listener,
            seek,
            start=start,
            rate=soundtrack.rate,
            channels=soundtrack.channels,
            asks_early=device.asks_early,
            now=time.perf_counter,
        )
        chunks = soundtrack.chunks(start)

        def decode_ahead(seconds: float) -> None:
            while feed.seconds_in_hand < seconds and not self._is_over(seek) and (chunk := next(chunks, None)):
                feed.add(chunk)

        decode_ahead(_FIRST_SECONDS)
        if self._is_over(seek):
            return True
        if not device.start(feed.fill):
            return False
        started_at = time.perf_counter()
        while not self._is_over(seek, within=_REFILL_INTERVAL):
            decode_ahead(_AHEAD_SECONDS)
            if time.perf_counter() - max(started_at, feed.asked_at) > _DEAD_SECONDS:
                log.info("closing the sound device, since it has stopped asking for sound")
                break
        return True

    def _is_over(self, seek: Seek, within: float = 0.0) -> bool:
        """Whether a seek's sound is no longer wanted, waiting up to `within` seconds for that."""
        return self._monitor.wait_for(lambda machine: machine.audible_seek != seek, within) is not False
