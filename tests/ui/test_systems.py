"""Stand-ins for what can't be run here. They show that we send what the systems' manuals ask for, and no more."""

import time
from pathlib import Path

import pytest

from viewer.core.navigation.limits import Limits
from viewer.core.navigation.navigator import Navigator
from viewer.core.view import View
from viewer.ui.controls import Controls
from viewer.ui.events import Dropped, Scrolled
from viewer.ui.regions import Regions
from viewer.ui.window.cocoa import Cocoa
from viewer.ui.window.library import glfw
from viewer.ui.window.win32 import Win32


class AppKit:
    def __init__(self):
        self.methods, self.sent = {}, []
        self.answers = {b"sRGBColorSpace": 7, b"styleMask": 15, b"count": 1, b"fileSystemRepresentation": b"/a.jpg"}

    def find_class(self, name):
        return 1

    def set_method(self, owner, name, function):
        self.methods[name] = function

    def send(self, result, receiver, message, *arguments):
        assert message.count(b":") == len(arguments)
        self.sent.append((message, *(argument.value for argument in arguments)))
        if message == b"toggleFullScreen:":
            self.answers[b"styleMask"] ^= 1 << 14
        return self.answers.get(message, 1)


@pytest.fixture
def mac(monkeypatch):
    monkeypatch.setattr(glfw, "get_cocoa_window", lambda window: 2, raising=False)
    kit, events = AppKit(), []
    return Cocoa(kit, events.append), kit, events


def after(events):
    navigator = Navigator(View(), (1280, 720), Limits(), 0.0)
    controls = Controls(navigator)
    for event in events:
        list(controls.handle(event, Regions(), 0.0))
    controls.advance(5.0)
    return navigator.view


def test_a_mac_window_is_srgb_and_uses_the_systems_full_screen(mac):
    cocoa, kit, events = mac
    cocoa.attach(None, (0, 0, 0, 0))
    assert (b"setColorSpace:", 7) in kit.sent and not cocoa.fullscreen(None)
    cocoa.enter_fullscreen(None, None)
    assert cocoa.fullscreen(None)
    kit.answers[b"styleMask"] = 15  # the green button
    assert not cocoa.fullscreen(None)
    kit.methods[b"application:openFiles:"](1, 1)
    assert events == [Dropped([Path("/a.jpg")])]


def test_a_trackpad_zooms_gently_turns_sideways_and_pinches(mac):
    cocoa, kit, events = mac

    def swipe(right, down):  # 100 points, as glfw reports them
        sideways, amount = cocoa.notches((right, down))
        return after([Scrolled(640, 360, amount, sideways)] * 10)

    assert 70 < swipe(0, 1).hfov < 85
    assert (swipe(1, 0.2).yaw, swipe(1, 0.2).hfov) == (pytest.approx(-10.6, abs=0.2), 100)  # 100 of 537 pixels a radian
    kit.answers |= {b"hasPreciseScrollingDeltas": False, b"magnification": 1.0}
    assert cocoa.notches((0, 1)) == (0, 1)
    kit.methods[b"magnifyWithEvent:"](1)
    assert after(events).hfov == pytest.approx(61.6, abs=0.1)


def test_on_windows_a_short_wait_is_not_left_to_the_coarse_timer(monkeypatch):
    waits = []
    monkeypatch.setattr(glfw, "wait_events_timeout", lambda seconds: waits.append(-(-seconds // 0.0156) * 0.0156))
    monkeypatch.setattr(glfw, "poll_events", lambda: None)
    monkeypatch.setattr(time, "sleep", waits.append)
    for seconds in (0.002, 0.012, 0.03, 0.5):
        Win32().wait(seconds)
        assert 0 < waits[-1] <= seconds
