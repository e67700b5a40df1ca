"""Videos that carry motion data: it is used when it fits the picture, and never when it doesn't."""

import struct
from functools import partial

import numpy as np
import pytest

import viewer
from tests.support import clips, shaky, truth

UNKNOWN = {"model": b"Insta360 X9", "mount": shaky.ASKEW}


def reason(panorama):
    """Why its data is not used, which must be so."""
    assert panorama.orientation.motion is None
    return " ".join(note.text for note in panorama.notes if "motion data" in note.text)


@pytest.mark.parametrize(
    ("write", "kind", "tolerance"),
    [
        (shaky.camm, "sphere", 0.05),
        (shaky.gopro, "sphere", 0.5),
        (partial(shaky.gopro, name=b"GoPro MAX2", applies_iori=False), "sphere", 0.5),
        (shaky.insta360, "circles", 0.5),
        (partial(shaky.insta360, raw=False, delay=-0.06), "circles", 0.5),
        (partial(shaky.insta360, **UNKNOWN, delay=0.137), "circles", 1),
        (partial(shaky.insta360, mount=np.eye(3)), "circles", 0.5),  # the axes that we have for its model are wrong
        (partial(shaky.camm_gyro, delay=0.04), "sphere", 1),
        (shaky.camm_gyro, "helmet", 1),
        (partial(shaky.camm_gyro, order=(1, 0, 2)), "sphere", 1),  # left-handed axes
        (shaky.theta, "sphere", 0.5),
        (shaky.dji, "sphere", 0.5),
    ],
)
def test_the_horizon_is_level_and_the_view_follows_smoothly(tmp_path, write, kind, tolerance):
    panorama = viewer.load(write(shaky.clip(tmp_path / "a.mp4", kind=kind)))
    shown = shaky.shown(panorama, shaky.shaken)
    facing = -np.degrees(np.arctan2(shown[:, 0, 2], shown[:, 0, 0]))
    assert shaky.tilts(shown).max() < tolerance
    assert abs(facing - 20 * np.arange(120) / 30).max() < 2
    assert abs(np.diff(facing, 2)).max() < 0.1  # it is up to 1.5° without steadying


def test_lock_shows_the_same_view_of_the_world_in_every_frame(tmp_path):
    path = shaky.camm(shaky.clip(tmp_path / "a.mp4"))
    ahead = shaky.shaken(0)[:, 2]
    wanted = shaky.paint(truth.rays((64, 36), np.degrees(np.arctan2(ahead[0], ahead[2])) + 40, 5))

    def likeness(**keywords):
        return truth.psnr(viewer.render(viewer.load(path, **keywords), viewer.View(40, 5), (64, 36)), wanted)

    assert min(likeness(steady="lock", time=time) for time in (0, 1.31, 3.9)) > 24
    assert likeness(steady="off") < 18


def test_a_pose_turns_auto_off_and_lies_on_top_of_a_chosen_mode(tmp_path):
    path = shaky.camm(shaky.clip(tmp_path / "a.mp4"))
    assert viewer.load(path, pose=(9, 12)).orientation.at(1.0)[:2] == (9, 12)
    assert shaky.tilts(shaky.shown(viewer.load(path, pose=(3, 0), steady="follow"), shaky.shaken)) == pytest.approx(
        3, abs=0.05
    )


def test_a_tagged_pose_is_not_applied_on_top_of_data_that_levels(tmp_path):
    panorama = viewer.load(shaky.camm(clips.version_2(shaky.clip(tmp_path / "a.mp4"), pose=(0, 9, 12))))
    assert not panorama.orientation.file_pose.level
    assert shaky.tilts(shaky.shown(panorama, shaky.shaken)).max() < 0.5


@pytest.mark.parametrize(
    ("write", "export"), [(shaky.camm, shaky.level), (shaky.camm, shaky.level_panning), (shaky.gopro, shaky.level)]
)
def test_an_export_that_is_steady_and_kept_its_data_is_left_alone(tmp_path, write, export):
    path = write(shaky.clip(tmp_path / "a.mp4", export, seconds=2), seconds=2)
    assert viewer.load(path).orientation.motion is None


def slightly_shaken(time):
    return shaky.level_panning(time) @ shaky.shake(time, degrees=0.25)


@pytest.mark.parametrize("camera", [slightly_shaken, shaky.panning])
def test_a_turn_in_common_is_not_enough_to_bring_back_a_shake_or_a_tilt(tmp_path, camera):
    path = shaky.camm(shaky.clip(tmp_path / "a.mp4", shaky.level_panning, seconds=2), camera, seconds=2)
    assert viewer.load(path).orientation.motion is None


def test_another_clips_data_is_not_used(tmp_path):
    path = shaky.camm(shaky.clip(tmp_path / "a.mp4"), lambda time: shaky.shaken(1.7 * time + 3))
    assert "doesn't match" in reason(viewer.load(path))
    assert "doesn't match" in viewer.info(path)["notes"][0] and viewer.info(path, steady="off")["notes"] == []


def test_data_cannot_be_checked_against_noise(tmp_path):
    path = shaky.camm(shaky.clip(tmp_path / "a.mp4", seconds=1, kind="noise"), seconds=1)
    assert "shows too little" in reason(viewer.load(path))


def test_a_camera_that_stands_still_is_levelled_only_by_known_axes(tmp_path):
    def made(write, kind, **more):
        return viewer.load(write(shaky.clip(tmp_path / "a.mp4", shaky.still, 1, kind), shaky.still, 1, **more))

    x4 = made(shaky.insta360, "circles", model=b"Insta360 X4", mount=np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]]))
    for panorama in (made(shaky.insta360, "circles"), x4, made(shaky.camm, "sphere")):
        assert shaky.tilts(shaky.shown(panorama, shaky.still, 1)).max() < 0.5
    assert "moves too little" in reason(made(shaky.insta360, "circles", model=b"Insta360 OneR"))
    assert "moves too little" in reason(made(shaky.insta360, "sphere"))  # its circles were stitched somehow
    assert "moves too little" in reason(made(shaky.theta, "sphere"))


def test_a_still_export_that_was_levelled_is_left_alone(tmp_path):
    picture = shaky.paint(shaky.sphere_directions((1024, 512)))
    path = clips.version_1(clips.write(tmp_path / "a.mp4", [picture] * 12, fps=30))
    assert reason(viewer.load(shaky.camm(path, shaky.still, 0.4))) == ""


def nudged(time):
    return shaky.still(time) @ shaky.shake(time, degrees=4 * (0.52 < time < 0.95))


def test_motion_far_from_a_key_frame_is_checked_too(tmp_path, monkeypatch):
    """The key frames show only stillness, by which known axes would be trusted."""
    monkeypatch.setattr("viewer.sources.steady.measuring._RUN_UP_PIXELS", 0)
    picture = shaky.paint(shaky.sphere_directions())
    path = clips.version_1(clips.write(tmp_path / "a.mp4", [picture] * 30, fps=30, gop=30))
    monkeypatch.setattr("viewer.sources.steady.checking._BURSTS", 1)
    assert viewer.load(shaky.camm(path, nudged, 1)).orientation.motion is None


def test_turning_about_one_axis_does_not_tell_unknown_axes(tmp_path):
    path = shaky.clip(tmp_path / "a.mp4", shaky.panning, seconds=2)
    assert "too few ways" in reason(viewer.load(shaky.camm_gyro(path, shaky.panning, seconds=2)))
    known = viewer.load(shaky.camm(shaky.clip(path, shaky.panning, seconds=2), shaky.panning, seconds=2))
    assert shaky.tilts(shaky.shown(known, shaky.panning, 2)).max() < 0.05


def test_an_accelerometer_of_the_other_sign_never_turns_the_picture_over(tmp_path):
    panorama = viewer.load(shaky.camm_gyro(shaky.clip(tmp_path / "a.mp4"), force_sign=-1))
    assert not panorama.orientation.motion.finds_horizon
    assert shaky.tilts(shaky.shown(panorama, shaky.shaken)) == pytest.approx(15, abs=1)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda packets: packets[:70],
        lambda packets: packets[:50] + [bytes(4) + b"\xff" * 12] * 30 + packets[80:],
        lambda packets: [*packets[:50], struct.pack("<HH3f", 0, 0, 2, 0, 2), *packets[51:]],
    ],
    ids=["cut short", "a second of NaN", "one wild sample"],
)
def test_damaged_data_is_not_used(tmp_path, spoil):
    assert "damaged" in reason(viewer.load(shaky.camm(shaky.clip(tmp_path / "a.mp4"), spoil=spoil)))
