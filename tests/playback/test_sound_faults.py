"""Sound devices that stall, hang, die or run away: the picture plays on, and the sound joins it again."""

import threading
import time

import numpy as np
import pytest

from tests.support import clips
from tests.support.looking import load
from tests.support.made_playback import MadePlayback, steady
from tests.support.watching import PATIENCE, Watcher
from viewer.playback import device, machine, sound
from viewer.playback.listener import Listener
from viewer.playback.monitor import Monitor
from viewer.playback.sound_feed import SoundFeed
from viewer.sources.video.soundtrack import Chunk

RATE, PERIOD = 1000, 40


class MadeSpeaker:
    """A device on the made clock, playing a sound whose every sample is a hundredth of its own time."""

    def __init__(self, asks_early=False):
        self.made = MadePlayback(steady(10, 60, sound=True))
        self.machine = self.made.machine
        self.machine.play()
        self.made.settle()
        monitor, seek = Monitor(self.machine, lambda: None), self.machine.audible_seek
        self.feed = SoundFeed(
            monitor, Listener(), seek, start=0, rate=RATE, channels=2, asks_early=asks_early, now=lambda: self.made.now
        )
        self.feed.add(Chunk(0, np.repeat(np.arange(60 * RATE, dtype=np.float32) / RATE / 100, 2).reshape(-1, 2)))
        self.buffer = []  # the time in the video of each period, from the one that is being heard

    def ask(self):
        self.buffer.append(100 * float(np.frombuffer(self.feed.fill(PERIOD), np.float32)[0]))

    def play(self, seconds):
        for _ in range(round(seconds * RATE / PERIOD)):
            while len(self.buffer) < 5:
                self.ask()
            self.made.wait(PERIOD / RATE)
            self.buffer.pop(0)


@pytest.mark.parametrize("stall", [0.4, 1.5, 20])
def test_after_a_stall_the_sound_skips_to_the_picture(stall):
    speaker = MadeSpeaker()
    speaker.play(2)
    assert speaker.buffer[0] == pytest.approx(2, abs=0.002) == speaker.machine.time
    speaker.buffer.clear()
    speaker.made.wait(stall)
    speaker.play(2)
    assert speaker.buffer[0] == pytest.approx(4 + stall, abs=0.002) == speaker.machine.time


def test_a_device_that_swallows_sound_does_not_hurry_the_picture():
    speaker = MadeSpeaker()
    for _ in range(200):
        for _ in range(10):
            speaker.ask()
        speaker.made.wait(0.01)
    assert speaker.machine.time == pytest.approx(2, abs=0.05)


def test_the_picture_waits_for_a_device_that_asks_a_buffer_early():
    speaker = MadeSpeaker(asks_early=True)
    for _ in range(10):
        speaker.feed.fill(200)
        speaker.made.wait(0.2)
    assert speaker.machine.time == pytest.approx(1.8, abs=0.002)


def test_a_device_that_the_system_stops_and_starts_goes_on_asking(null_backend):
    """Windows does this when headphones are plugged in."""
    asked = threading.Event()
    opened = device.open_device(48_000, pytest.fail)
    try:
        assert opened.start(lambda count: asked.set() or bytes(8 * count)) and asked.wait(PATIENCE)
        null_backend.lib.ma_device_stop(opened._output._device)
        asked.clear()
        null_backend.lib.ma_device_start(opened._output._device)
        assert asked.wait(PATIENCE)
    finally:
        opened.close()


@pytest.mark.parametrize("backend", ["COREAUDIO", "PULSEAUDIO", "WASAPI"])
def test_every_system_is_asked_for_the_whole_buffer(null_backend, monkeypatch, backend):
    asked = {}

    def remember(output, *arguments, **settings):
        asked.update(settings)
        raise null_backend.MiniaudioError

    monkeypatch.setattr(null_backend, "get_enabled_backends", lambda: {null_backend.Backend[backend]})
    monkeypatch.setattr(null_backend.PlaybackDevice, "__init__", remember)
    monkeypatch.setattr(null_backend.PlaybackDevice, "close", lambda output: None)
    monkeypatch.delattr(null_backend.AbstractDevice, "__del__")
    assert device.open_device(48_000, lambda note: None) is None
    periods_honoured = asked["callback_periods"] if backend == "WASAPI" else 1
    assert asked["buffersize_msec"] * periods_honoured == 200


@pytest.fixture(scope="module")
def long_clip(tmp_path_factory):
    tone = ("aac", "mono", 0.3 * np.sin(np.arange(50 * clips.RATE) / 9)[None])
    return clips.write(tmp_path_factory.mktemp("clip") / "a.mp4", clips.numbered(100), fps=2, sound=tone)


@pytest.fixture
def feeds(monkeypatch):
    """Each feed that is made, in order."""
    made = []
    monkeypatch.setattr(sound, "SoundFeed", lambda *given, **named: made.append(SoundFeed(*given, **named)) or made[-1])
    return made


def eventually(condition):
    return any(condition() or time.sleep(0.01) for _ in range(100 * PATIENCE))


def test_a_device_that_hangs_holds_up_no_seek_and_is_heard_when_it_returns(null_backend, long_clip, feeds, monkeypatch):
    recovered, close = threading.Event(), device._CallbackDevice.close
    monkeypatch.setattr(device._CallbackDevice, "close", lambda output: recovered.wait(3 * PATIENCE) and close(output))
    with Watcher(load(long_clip)) as watcher:
        try:
            watcher.player.play()
            assert eventually(lambda: feeds and feeds[0].asked_at > 0)
            for seconds in (20, 10):
                watcher.player.seek(seconds)
                watcher.until(lambda: watcher.times and seconds < watcher.times[-1] < seconds + 9)  # noqa: B023
            assert len(feeds) == 1
        finally:
            recovered.set()
        assert eventually(lambda: len(feeds) > 1 and feeds[-1].asked_at > 0)
        assert watcher.player.time > 10.4 and not watcher.notes


def test_a_dead_device_is_replaced_and_no_sound_piles_up_meanwhile(null_backend, long_clip, feeds, monkeypatch):
    monkeypatch.setattr(sound, "_DEAD_SECONDS", 0.6)
    monkeypatch.setattr(device.Device, "start", lambda *arguments: True)  # and then it never asks
    with Watcher(load(long_clip)) as watcher:
        watcher.player.play()
        assert eventually(lambda: len(feeds) > 2 and watcher.player.time > 0)
        assert max(feed.seconds_in_hand for feed in feeds) < 1.1


def test_a_device_that_is_plugged_in_later_is_found(null_backend, long_clip, feeds, monkeypatch):
    monkeypatch.setattr(device, "RETRY_SECONDS", 0.05)
    monkeypatch.setattr(sound, "RETRY_SECONDS", 0.05)
    monkeypatch.setattr(device, "_UNUSED_BACKENDS", ("NULL",))
    with Watcher(load(long_clip)) as watcher:
        watcher.player.play()
        assert eventually(lambda: watcher.player.time > 0.3) and not feeds
        monkeypatch.setattr(device, "_UNUSED_BACKENDS", ())
        assert eventually(lambda: feeds and feeds[-1].asked_at > 0) and watcher.player.time > 0.3


def test_a_device_that_opens_but_will_not_start_holds_nothing_up(null_backend, long_clip, feeds, monkeypatch):
    def refuse(output, generator):
        raise null_backend.MiniaudioError("failed to start audio device")

    monkeypatch.setattr(machine, "LONGEST_WAIT_FOR_SOUND", 10 * PATIENCE)
    monkeypatch.setattr(device._CallbackDevice, "start", refuse)
    with Watcher(load(long_clip)) as watcher:
        watcher.player.play()
        assert eventually(lambda: watcher.player.time > 0.2) and feeds[0].asked_at < 0
