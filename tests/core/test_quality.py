from viewer.core.motion.quality import BEST, PLAIN, Governor


def settle(governor, cost, loading=False):
    for _ in range(100):
        governor.frame_took(max(cost(governor.quality), 1 / 60), loading)
    return governor.quality


def test_a_fast_driver_gets_the_best_even_after_a_busy_spell():
    governor = Governor(60)
    governor.still_took(0.004)
    assert settle(governor, lambda quality: 0.003) == BEST
    assert settle(governor, lambda quality: 0.06, loading=True) != BEST
    governor.still_took(0.004)
    assert governor.quality == BEST


def test_a_filter_that_proved_too_slow_is_not_tried_again():
    governor = Governor(60)
    governor.still_took(0.02)
    found = settle(governor, lambda quality: 0.03 if quality == BEST else 0.01)
    governor.still_took(0.02)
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
    governor.still_took(0.004)
    assert settle(governor, lambda quality: 0.03) == PLAIN
    assert [settle(governor, lambda quality: 0.003) for _ in range(12)][-1] == BEST

    governor, stumbles = Governor(60), 0
    for _ in range(60 * 600):
        stumbles += (slow := governor.quality == BEST)
        governor.frame_took(0.03 if slow else 1 / 60, False)
    assert 0 < stumbles < 100


def test_a_slower_screen_or_another_size_is_judged_afresh():
    governor = Governor(120)
    governor.still_took(0.004)
    assert settle(governor, lambda quality: 0.003) == PLAIN  # frames come at 60 a second, whatever they cost
    governor.set_display(60, (1920, 1080))
    governor.still_took(0.004)
    assert settle(governor, lambda quality: 0.003) == BEST


def test_only_a_slow_software_driver_draws_a_preview_small_and_never_below_its_detail():
    software, fast = Governor(60, software=True), Governor(60, software=True)
    fast.still_took(0.004)
    assert software.for_a_moment(0.4).scale == 0.5
    assert software.for_a_moment(0.6) == software.quality == Governor(60).for_a_moment(0.4) == PLAIN
    assert fast.for_a_moment(0.4) == BEST
