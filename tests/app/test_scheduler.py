"""The scheduler's rules, on a made clock and with no window. The session is real; what it would draw on is not."""

import math
from types import SimpleNamespace

import pytest
from PIL import Image

from tests.support import truth
from tests.support.stand_ins import HeadlessApp, StandInSurface
from viewer.app.scheduler import Scheduler
from viewer.core.navigation.autoplay import AutoplayMode
from viewer.core.view import View


class Bench:
    """A scheduler, with stand-ins for its clock, display, playback and governor that record what they are asked."""

    def __init__(self, folder, monkeypatch):
        self.app = HeadlessApp(folder)
        self.session = self.app.session
        self.now = 100.0
        self.calls = []  # in the last turn
        self.frame_times = []  # as the governor was told them
        self.frame_seconds = 0.0  # how long drawing a changed picture takes
        self.work_seconds = 0.0  # how long the session's work takes
        self.budget = None  # that the session was last given
        self.drawn_view = None
        self.changed = False
        self.warm = False
        self.preload_steps = 0  # that are left
        self.minimised = False
        self.next_change = None
        self.playhead = None
        self.frame_due = None
        self.surface_wait = None

        real_work = self.session.work

        def session_work(now, deadline):
            self.calls.append("work")
            self.budget = deadline - self.now
            self.now += self.work_seconds
            return real_work(now, math.inf)  # uploads read the real clock

        def surface_work(surface, deadline, may_refine):
            self.calls.append("refine" if may_refine else "upkeep")
            return self.surface_wait

        monkeypatch.setattr(self.session, "work", session_work)
        monkeypatch.setattr(StandInSurface, "work", surface_work, raising=False)
        self.scheduler = Scheduler(self.session, self, self, self, lambda: self.now)

    def turn(self, after=0.0, handle_input=lambda: None):
        """Take one turn, so many seconds after the last, and return how long the loop would sleep."""
        self.now += after
        self.calls.clear()
        now = self.scheduler.begin_turn()
        handle_input()
        return self.scheduler.finish_turn(now)

    def nudge(self):
        """Change the view, as one step of a drag does."""
        navigator = self.session.navigator
        navigator.jump(navigator.view._replace(yaw=navigator.view.yaw + 1))

    def glide(self):
        self.session.navigator.glide(View(yaw=90), self.now)

    # The display

    def warm_up(self):
        was_warm, self.warm = self.warm, True
        return not was_warm

    def update_views(self, now):
        view = self.session.navigator.view if self.session.pane else None
        self.changed = view != self.drawn_view or self.moving(None)  # a video has a new frame in every turn
        self.drawn_view = view
        return self.changed

    def draw(self, now, loading):
        self.calls.append("draw")
        if self.changed:
            self.now += self.frame_seconds
        return self.changed

    def start_deferred_work(self):
        self.calls.append("panels")

    def preload(self, picture):
        if not (picture and self.preload_steps):
            return False
        self.calls.append("preload")
        self.preload_steps -= 1
        return True

    def tidy(self):
        self.calls.append("tidy")

    # The playback

    def moving(self, pane):
        return bool(self.playhead and self.playhead.playing)

    def advance(self):
        pass

    def drawn(self, view_moved):
        self.view_moved = view_moved

    def next_due(self):
        return self.frame_due

    # The governor

    def frame_took(self, seconds, loading):
        self.frame_times.append(seconds)


@pytest.fixture
def paths(tmp_path):
    return [truth.save(Image.new("RGB", (64, 32)), tmp_path / f"{name}.png") for name in "ab"]


@pytest.fixture
def empty(tmp_path, monkeypatch):
    return Bench(tmp_path, monkeypatch)


@pytest.fixture
def bench(empty, paths):
    """A picture is on show, and at rest."""
    empty.app.browser.open(paths)
    empty.app.run()
    empty.turn()
    empty.turn(after=10)
    return empty


def test_at_rest_it_tidies_and_sleeps_for_ever(bench):
    assert bench.turn() is None
    assert bench.calls == ["work", "draw", "refine", "tidy", "panels"]


def test_a_moves_first_frame_comes_before_any_work_and_is_already_under_way(bench):
    bench.turn(handle_input=bench.glide)
    assert bench.calls[:2] == ["draw", "work"] and 0 < bench.drawn_view.yaw < 90
    bench.turn()
    assert bench.calls[:3] == ["work", "draw", "upkeep"]


@pytest.mark.parametrize("frame_seconds, budget", [(0.002, 0.004), (0.03, 0.01), (0.2, 0.016)])
def test_in_motion_work_gets_a_third_of_a_frame_within_bounds(bench, frame_seconds, budget):
    bench.frame_seconds = frame_seconds
    for _ in range(3):
        bench.turn(handle_input=bench.nudge)
    assert bench.budget == pytest.approx(budget)
    bench.turn(after=0.07)
    assert bench.budget == pytest.approx(0.016)


def test_the_governor_hears_only_of_frames_in_an_unbroken_motion(bench):
    bench.frame_seconds = 0.02
    for sleep in (0, 0, 0.001, 0.5, 0):
        bench.turn(after=sleep, handle_input=bench.nudge)
    bench.turn()
    bench.turn(handle_input=bench.nudge)
    assert bench.frame_times == pytest.approx([0.02, 0.021, 0.02])


def test_a_video_under_a_still_view_is_not_judged_against_the_display(bench):
    bench.playhead = SimpleNamespace(playing=True)
    bench.frame_due = 0
    bench.frame_seconds = 0.03
    bench.frame_times.clear()
    for _ in range(3):
        bench.turn()
    assert not bench.frame_times and not bench.view_moved
    bench.turn(handle_input=bench.nudge)
    assert bench.frame_times == pytest.approx([0.03]) and bench.view_moved


def test_work_that_uses_up_the_budget_leaves_the_rest_to_the_next_turn(bench):
    bench.work_seconds = 0.02
    assert bench.turn() == 0 and bench.calls == ["work", "draw", "panels"]


def test_without_a_picture_the_driver_warms_up_and_the_empty_frame_and_the_panels_wait(empty):
    assert empty.turn() == 0 and empty.warm and empty.calls == ["work"]
    assert empty.turn(after=0.04) == pytest.approx(0.06) and empty.calls == ["work"]
    assert empty.turn(after=0.16) == pytest.approx(0.3) and "draw" in empty.calls and "panels" not in empty.calls
    assert empty.turn(after=0.31) is None and "panels" in empty.calls


def test_a_first_picture_is_drawn_at_once_and_only_then_are_the_panels_loaded(empty, paths):
    empty.app.browser.open(paths)
    empty.app.deliver()
    empty.app.deliver()
    empty.turn()
    assert empty.app.shown == "a" and not empty.warm and empty.calls == ["work", "draw", "panels"]


def test_a_minimised_window_is_not_drawn_but_its_uploads_go_on(bench):
    bench.minimised = True
    bench.app.browser.step(1)
    bench.app.deliver()
    assert bench.turn(handle_input=bench.glide) == 0 and bench.calls == ["work"] and bench.app.shown == "b"
    assert bench.turn() is None and bench.calls == ["work"]


def test_a_preview_is_refined_only_from_the_full_picture_or_after_a_long_load(bench):
    browser = bench.app.browser
    browser.step(1)
    browser.request = browser.request._replace(since=bench.now)
    assert bench.turn(after=0.5) == pytest.approx(1.5) and bench.calls == ["work", "draw", "upkeep", "panels"]
    bench.session.pane.surface.has_upgrade = True
    bench.turn()
    assert "refine" in bench.calls
    bench.session.pane.surface.has_upgrade = False
    assert bench.turn(after=1.6) is None and bench.calls == ["work", "draw", "refine", "panels"]


def test_the_next_picture_is_uploaded_once_this_one_is_finished_and_before_tidying(bench):
    bench.preload_steps = 1
    bench.session.pane.surface.idle = False
    bench.turn()
    assert "preload" not in bench.calls
    bench.session.pane.surface.idle = True
    assert bench.turn() == 0 and "preload" in bench.calls and "tidy" not in bench.calls
    assert bench.turn() is None and "tidy" in bench.calls


def test_a_playing_video_is_not_refined_and_nothing_is_uploaded_beside_it(bench):
    bench.preload_steps = 1
    bench.playhead = SimpleNamespace(playing=True)
    bench.frame_due = 0.03
    assert bench.turn() == 0.03 and bench.calls == ["work", "draw", "upkeep", "panels"]


@pytest.mark.parametrize("soonest", ["next_change", "frame_due", "surface_wait"])
def test_it_sleeps_until_the_soonest_thing_that_is_due(bench, soonest):
    bench.next_change = bench.frame_due = bench.surface_wait = 3.0
    setattr(bench, soonest, 0.25)
    assert bench.turn() == 0.25


def test_a_motion_never_spins_the_processor(bench):
    bench.session.autoplay.start(AutoplayMode.SLIDESHOW, bench.now)
    assert bench.turn() == pytest.approx(1 / 60)
    assert bench.turn(handle_input=bench.nudge) == pytest.approx(1 / 360)
    bench.frame_seconds = 1 / 60  # the driver waits for the display
    assert bench.turn(handle_input=bench.nudge) == 0


@pytest.mark.parametrize("minimised", [False, True])
@pytest.mark.parametrize(
    "playing, mode, watching",
    [
        (None, AutoplayMode.OFF, False),
        (None, AutoplayMode.ROTATING, False),
        (None, AutoplayMode.SLIDESHOW, True),
        (False, AutoplayMode.OFF, False),
        (False, AutoplayMode.SLIDESHOW, True),
        (True, AutoplayMode.OFF, True),
    ],
)
def test_the_screen_is_kept_awake_only_for_a_video_or_a_slideshow_in_sight(bench, playing, mode, watching, minimised):
    bench.playhead = None if playing is None else SimpleNamespace(playing=playing)
    bench.session.autoplay.start(mode, bench.now)
    bench.minimised = minimised
    assert bench.scheduler.wants_screen_awake == (watching and not minimised)
