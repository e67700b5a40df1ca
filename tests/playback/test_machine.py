"""The playback state machine, driven by a made clock: no threads, no files and no waiting."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.made_playback import MadePlayback, MadeVideo, steady
from viewer.playback.machine import LONGEST_WAIT_FOR_SOUND, PlaybackState


def playing(*videos):
    made = MadePlayback(*videos)
    made.machine.play()
    made.settle()
    return made, made.machine


def test_it_waits_for_frames_then_for_sound_and_then_plays_to_the_end():
    made = MadePlayback(video := steady(10, 2, sound=True))
    machine = made.machine
    machine.play()
    made.now += 5
    made.look()
    assert (machine.state, machine.time, machine.audible_seek) == (PlaybackState.BUFFERING, 0, None)
    made.settle()
    assert machine.state is PlaybackState.AWAITING_SOUND
    machine.sound_heard(machine.audible_seek, 0.0, made.now + 0.2)
    made.wait(0.2)
    assert (machine.state, machine.time) == (PlaybackState.PLAYING, pytest.approx(0, abs=1e-6))
    made.wait(1.05)
    assert (machine.time, video.seen[-1]) == (pytest.approx(1.05), 10)
    made.wait(1)
    assert (machine.state, machine.time, video.seen) == (PlaybackState.ENDED, 2, list(range(20)))
    assert machine.stopped_short_at is machine.seconds_until_tick() is machine.seconds_until_frame() is None


def test_a_device_that_never_starts_holds_the_picture_up_only_once():
    made, machine = playing(steady(10, 9, sound=True))
    assert machine.seconds_until_tick() == pytest.approx(LONGEST_WAIT_FOR_SOUND)
    made.wait(LONGEST_WAIT_FOR_SOUND + 0.5)
    assert machine.time == pytest.approx(0.5, abs=0.011)
    machine.seek(4)
    made.settle()
    assert machine.state is PlaybackState.PLAYING

    machine.sound_heard(machine.audible_seek, 4.0, made.now)  # it has come back, so it is worth waiting for again
    machine.seek(1)
    made.settle()
    assert machine.state is PlaybackState.AWAITING_SOUND


def test_the_sound_of_an_earlier_seek_does_not_set_the_clock():
    made, machine = playing(steady(10, 9, sound=True))
    earlier = machine.audible_seek
    machine.seek(5)
    made.settle()
    machine.sound_heard(earlier, 0.0, made.now - 1)
    assert (machine.state, machine.time) == (PlaybackState.AWAITING_SOUND, 5)


def test_it_says_how_long_the_window_and_the_decoder_may_sleep():
    made, machine = playing(steady(4, 1))
    made.wait(0.1)
    assert machine.seconds_until_frame() == machine.seconds_until_tick() == pytest.approx(0.15)
    made.wait(0.7)
    assert (machine.seconds_until_frame(), machine.seconds_until_tick()) == (None, pytest.approx(0.2))


def test_a_pause_keeps_the_frame_that_was_taken_early():
    made, machine = playing(video := steady(10, 9))
    made.wait(0.45)
    made.look(draw_seconds=0.1)
    machine.pause()
    made.wait(1)
    assert (machine.time, video.seen[-2:], video.seeks) == (0.5, [4, 5], 1)


def test_a_loop_starts_afresh_and_play_at_the_end_does_too():
    made, machine = playing(video := steady(2, 1))
    machine.loop = True
    made.wait(1.2)
    machine.loop = False
    made.wait(1)
    assert (video.seen, machine.state) == ([0, 1, 0, 1], PlaybackState.ENDED)
    machine.step(1)
    assert machine.state is PlaybackState.ENDED
    machine.play()
    made.settle()
    assert (video.seen[-1], machine.state) == (0, PlaybackState.PLAYING)


def test_frames_that_run_out_early_end_it_there():
    video = MadeVideo([0, 1, 2], duration=9)
    video.last_frame_ends = 3
    made, machine = playing(video)
    made.wait(3.1)
    assert (machine.state, machine.time, machine.stopped_short_at) == (PlaybackState.ENDED, 3, 3)


def test_a_near_jump_is_decoded_to_and_a_far_one_is_sought():
    made = MadePlayback(video := steady(10, 9))
    for seconds, seeks in [(0.35, 1), (0.95, 1), (7.35, 2), (7.05, 3)]:
        made.machine.seek(seconds)
        made.wait(0.5)
        assert (video.seen[-1], video.seeks) == (int(seconds * 10), seeks)


def test_scrubbing_shows_the_key_frame_at_once_but_a_single_seek_does_not():
    made = MadePlayback(video := steady(10, 9))
    for seconds, seen in [(3.95, [0]), (7.95, [0, 70])]:
        made.machine.seek(seconds)
        made.decode(video)
        made.look()
        assert video.seen == seen
    made.settle()
    assert video.seen == [0, 70, 79]


def test_a_decoder_that_falls_behind_is_hurried_and_its_late_frames_are_rationed():
    made, machine = playing(video := steady(10, 9))
    made.now += 3
    made.look()
    assert machine.next_request(video.queue).hurry and machine.time == pytest.approx(3)
    before = len(video.seen)
    for _ in range(10):
        made.now += 0.1
        made.decode(video)
        made.look()
    assert len(video.seen) - before == 3


def test_a_failed_leader_ends_playing_and_a_failed_follower_holds_nothing_up():
    made = MadePlayback(leader := steady(10, 9), follower := steady(10, 9))
    machine = made.machine
    follower.queue.close()
    machine.play()
    made.wait(0.56)
    assert (leader.seen[-1], follower.seen) == (5, [0])
    leader.queue.close()
    for command in (machine.tick, machine.play, lambda: machine.step(-1)):
        command()
        made.settle()
        assert not machine.playing and machine.time == 0.5


_RATES = st.sampled_from([0.25, 1, 10, 30])
_EVENTS = st.one_of(
    st.tuples(st.sampled_from(["play", "pause", "look"])),
    st.tuples(st.just("seek"), st.floats(-1, 13)),
    st.tuples(st.just("step"), st.integers(-3, 3)),
    st.tuples(st.just("decode"), st.integers(0, 1), st.integers(1, 15)),
    st.tuples(st.just("time"), st.floats(0, 2)),
)


@given(_RATES, _RATES, st.lists(_EVENTS, max_size=25))
def test_whatever_happens_a_pause_shows_each_videos_frame_for_the_one_time(leader_fps, follower_fps, events):
    made = MadePlayback(steady(leader_fps, 12), steady(follower_fps, 8))
    for name, *arguments in events:
        if name == "decode":
            for _ in range(arguments[1]):
                made.decode(made.videos[arguments[0]])
        elif name == "time":
            made.now += arguments[0]
        elif name == "look":
            made.look(draw_seconds=0.05)
        else:
            getattr(made.machine, name)(*arguments)
    made.machine.pause()
    made.settle()
    assert made.machine.state in (PlaybackState.PAUSED, PlaybackState.ENDED)
    assert [video.seen[-1] for video in made.videos] == [video.number_at(made.machine.time) for video in made.videos]


@given(st.lists(st.integers(-4, 4), max_size=8))
def test_steps_add_up_however_soon_they_follow_each_other(steps):
    made = MadePlayback(leader := steady(2, 40), follower := steady(10, 40))
    made.machine.seek(20)
    for frames in steps:
        made.machine.step(frames)
        made.decode(leader)
    made.settle()
    assert (leader.seen[-1], follower.seen[-1]) == (40 + sum(steps), 200 + 5 * sum(steps))
