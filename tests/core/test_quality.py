import logging
import math

import pytest

from viewer.core.navigation.quality import BEST, GOOD, PLAIN, TRILINEAR, Governor


def settle(governor, cost, loading=False):
    for _ in range(100):
        governor.frame_took(max(cost(governor.quality), 1 / 60), loading)
    return governor.quality


def test_a_fast_driver_gets_the_best_even_after_a_busy_spell():
    governor = Governor(60)
    governor.refinement_took(0.004)
    assert settle(governor, lambda quality: 0.003) == BEST
    assert settle(governor, lambda quality: 0.06, loading=True) != BEST
    governor.refinement_took(0.004)
    assert governor.quality == BEST


def test_a_filter_that_proved_too_slow_is_not_tried_again():
    governor = Governor(60)
    governor.refinement_took(0.02)
    found = settle(governor, lambda quality: 0.03 if quality == BEST else 0.01)
    governor.refinement_took(0.02)
    assert governor.quality == found and found.grid == 2


def test_pixels_are_given_up_only_when_that_helps():
    assert settle(Governor(60), lambda quality: 0.03) == PLAIN
    assert settle(Governor(60), lambda quality: 0.07 * quality.scale**2).scale == 0.7
    assert settle(Governor(60), lambda quality: 0.07) == PLAIN
    assert settle(Governor(60, software=True), lambda quality: 0.07).scale == 0.5


def test_fewer_pixels_are_tried_again_when_frames_get_much_slower():
    governor = Governor(60)
    assert settle(governor, lambda quality: 0.05) == PLAIN
    assert settle(governor, lambda quality: 0.12 * quality.scale**2).scale == 0.5


def test_it_climbs_back_after_a_slow_spell_but_tries_ever_more_rarely():
    governor = Governor(60)
    governor.refinement_took(0.004)
    assert settle(governor, lambda quality: 0.03) == PLAIN
    assert [settle(governor, lambda quality: 0.003) for _ in range(12)][-1] == BEST

    governor, stumbles = Governor(60), 0
    for _ in range(60 * 600):
        stumbles += (slow := governor.quality == BEST)
        governor.frame_took(0.03 if slow else 1 / 60, False)
    assert 0 < stumbles < 100


def test_a_slower_screen_or_another_size_is_judged_afresh():
    governor = Governor(120)
    governor.refinement_took(0.004)
    assert settle(governor, lambda quality: 0.003) == PLAIN  # frames come at 60 a second, whatever they cost
    governor.set_display(60, (1920, 1080))
    governor.refinement_took(0.004)
    assert settle(governor, lambda quality: 0.003) == BEST


def test_only_a_slow_software_driver_draws_a_preview_small_and_never_below_its_detail():
    software, fast = Governor(60, software=True), Governor(60, software=True)
    fast.refinement_took(0.004)
    assert software.quality_while_loading(0.4).scale == 0.5
    assert software.quality_while_loading(0.6) == software.quality == PLAIN
    slow_gpu = Governor(60)
    assert settle(slow_gpu, lambda quality: 0.03) == slow_gpu.quality_while_loading(0.4) == PLAIN
    assert fast.quality_while_loading(0.4) == BEST


def play(governor, cost, refresh_rate, fps, seconds):
    """Play a video under a still view, on a simulated clock and a display that shows a frame only when it refreshes.

    Returns the time at which each frame was taken, and its quality. Frames that are overdue are dropped.
    """
    governor.set_display(refresh_rate, (1920, 1080))
    now, frames = 0.0, []
    while now < seconds:
        frames.append((now, governor.quality))
        shown = math.ceil((now + cost(governor.quality)) * refresh_rate) / refresh_rate
        governor.video_frame_took(shown - now, 1 / fps)
        now = max(shown, (math.floor(now * fps + 1e-6) + 1) / fps)
    return frames


def gpu_that_takes(seconds):
    """The cost of each quality on a GPU that takes so long over a frame with 2×2 samples."""
    return lambda quality: seconds * {BEST: 4, GOOD: 1, TRILINEAR: 0.5}.get(quality, 0.2 * quality.scale**2)


every_display = pytest.mark.parametrize("refresh_rate", [60, 120, 144])


@every_display
@pytest.mark.parametrize("fps", [24, 30, 60])
@pytest.mark.parametrize("seconds", [0.001, 0.011], ids=["fast", "slower than a quick display"])
def test_on_a_gpu_that_keeps_up_with_a_video_every_frame_has_mip_levels(refresh_rate, fps, seconds):
    frames = play(Governor(), gpu_that_takes(seconds), refresh_rate, fps, 120)
    assert not any(quality.one_level for _, quality in frames)
    assert len(frames) >= 0.98 * 120 * fps


@every_display
@pytest.mark.parametrize("fps", [30, 60])
def test_a_gpu_that_is_too_slow_for_a_video_falls_back_within_a_second_and_seldom_tries_again(refresh_rate, fps):
    frames = play(Governor(), gpu_that_takes(3 / fps), refresh_rate, fps, 300)
    assert next(time for time, quality in frames if quality == PLAIN) < 1
    assert len(frames) >= 0.99 * 300 * fps


@every_display
def test_a_gpu_that_is_too_slow_for_a_moving_view_falls_back_within_a_second(refresh_rate):
    governor, cost, now = Governor(refresh_rate), gpu_that_takes(0.08), 0.0
    assert governor.quality == GOOD
    while governor.quality != PLAIN:
        now += cost(governor.quality)
        governor.frame_took(cost(governor.quality), loading=False)
        assert now < 1


def test_a_slow_first_frame_is_forgiven():
    costs = iter([0.8])  # the shaders are compiled
    governor = Governor()
    governor.video_started()
    assert {quality for _, quality in play(governor, lambda quality: next(costs, 0.004), 144, 30, 3)} == {GOOD}


def test_a_drag_that_misses_a_quick_display_does_not_cost_the_video_its_mip_levels_afterwards():
    governor, cost = Governor(), gpu_that_takes(0.02)
    for _ in range(5):
        assert not any(quality.one_level for time, quality in play(governor, cost, 144, 30, 2) if time > 0.11)
        for _ in range(100):
            governor.frame_took(max(cost(governor.quality), 1 / 144), loading=False)
        assert governor.quality == PLAIN
    governor.video_frame_took(0.005, 1 / 30)  # in a pause of the drag
    assert governor.quality == PLAIN


def test_a_heavy_video_is_not_held_against_the_next():
    governor = Governor()
    assert play(governor, gpu_that_takes(0.1), 60, 30, 3)[-1][1] == PLAIN
    governor.video_started()
    assert {quality for _, quality in play(governor, gpu_that_takes(0.004), 60, 30, 3)} == {GOOD}


def test_a_software_driver_leaves_spare_time_to_the_decoder_and_keeps_its_pixels_for_a_slow_video():
    def qualities(fps, seconds):
        frames = play(Governor(software=True), lambda quality: seconds * quality.scale**2, 60, fps, 60)
        return [quality for _, quality in frames]

    assert set(qualities(10, 0.03)) == set(qualities(10, 0.07)) == {PLAIN}
    assert qualities(30, 0.06)[-1].scale == 0.7


def test_each_change_of_quality_is_logged_once_with_its_reason(caplog):
    governor = Governor(60)
    with caplog.at_level(logging.INFO, "viewer"):
        settle(governor, lambda quality: 0.03)
        governor.set_display(60, (640, 400))
        governor.refinement_took(0.004)
    assert [message.removeprefix("drawing a moving view with ") for message in caplog.messages] == [
        "one trilinear sample, because frames took 30.0 ms, and may take 21.7 ms",
        "one bilinear sample at 100% of the size, because frames took 30.0 ms, and may take 21.7 ms",
        "up to 2×2 samples, because the window is now 640×400 at 60 Hz",
        "up to 8×8 samples, because the picture at rest took 4.0 ms",
    ]
