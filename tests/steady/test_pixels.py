"""Steadying from the pictures alone."""

import numpy as np
import pytest

import viewer
from tests.support import clips, looking, shaky, truth
from viewer.core.orientation import Steady
from viewer.core.pose import Pose
from viewer.core.steady import alignment
from viewer.core.steady.tracking import Tracker
from viewer.sources.job import Cancelled, Job
from viewer.sources.steady import videos
from viewer.sources.steady.unwrapping import Unwrapper
from viewer.sources.video.thumbnail import thumbnail


@pytest.mark.parametrize("kind", ["sphere", "circles", "helmet"])
def test_lock_holds_the_first_frame_and_follow_keeps_only_the_turn(tmp_path, kind):
    panorama = viewer.load(shaky.clip(tmp_path / "a.mp4", kind=kind))
    assert panorama.orientation.motion is None  # it is never done unasked
    path = videos.track_pixels(panorama, Job())
    locked = shaky.shown(panorama.with_motion(path.motion(Steady.LOCK)), shaky.shaken)
    following = panorama.with_motion(path.motion(Steady.FOLLOW)).corrected(Pose(9, 12))
    assert shaky.degrees_from(shaky.shaken(0).T, locked).max() < 1
    assert shaky.tilts(shaky.shown(following, shaky.shaken)).max() < 1  # one fixed pose levels it


def test_a_frames_pose_does_not_depend_on_how_far_the_video_was_tracked(tmp_path):
    path = shaky.clip(tmp_path / "a.mp4", seconds=5)
    early = viewer.load(path, steady="follow", time=0.5)
    shares = []
    whole = videos.track_pixels(early, Job(listener=shares.append))
    assert early.orientation.at(0.5) == pytest.approx(whole.motion(Steady.FOLLOW).pose_at(0.5), abs=1e-6)
    assert len(shares) > 3 and shares == sorted(shares) and shares[-1] > 0.95


def test_tracking_can_be_cancelled(tmp_path):
    job = Job(listener=lambda share: job.cancel())
    with pytest.raises(Cancelled):
        videos.track_pixels(viewer.load(shaky.clip(tmp_path / "a.mp4")), job)
    assert job.share < 0.5


def test_noise_is_not_taken_for_motion(tmp_path):
    panorama = viewer.load(shaky.clip(tmp_path / "a.mp4", seconds=1, kind="noise"), steady="lock")
    assert shaky.degrees_from(np.eye(3), shaky.shown(panorama, shaky.level, 1)).max() < 0.1


def grey(turn):
    return shaky.paint(shaky.sphere_directions(alignment.SIZE) @ turn.T).mean(-1)


def test_something_that_passes_a_still_camera_does_not_turn_the_view():
    bus = (slice(45, 85), slice(60, 140))
    frames = [grey(np.eye(3)) for _ in range(12)]
    for index, frame in enumerate(frames):
        frame[bus] = np.roll(truth.detailed(alignment.SIZE)[..., 0], index, axis=1)[bus]
    assert max(abs(step.rotation[1:]).max() for step in Tracker().steps(frames)) < np.radians(0.01)


def test_a_cut_is_passed_over():
    other = truth.detailed((64, 32)).repeat(4, 0).repeat(4, 1)[..., 0].astype(np.float32)
    frames = [grey(shaky.shaken(0)), grey(shaky.shaken(0.03)), other, other]
    assert [step.measured for step in Tracker().steps(frames)] == [True, False, True]


def test_only_a_whole_sphere_is_steadied_without_data(tmp_path):
    panorama = viewer.load(shaky.clip(tmp_path / "a.mp4"), haov=180, steady="lock")
    assert panorama.orientation.motion is None and "only a whole sphere" in panorama.notes[-1].text


@pytest.mark.parametrize(
    ("size", "keywords"),
    [
        ((256, 128), {"layout": "equirectangular"}),
        ((256, 128), {"layout": "equirectangular", "haov": 200, "vaov": 80, "voffset": 10}),
        ((256, 64), {"layout": "cylindrical", "haov": 300}),
        ((128, 128), {"layout": "fisheye", "haov": 200}),
        (None, {"layout": "dual-fisheye"}),
        ((192, 128), {"layout": "cube"}),
        ((192, 128), {"layout": "eac"}),
        ((296, 96), {}),  # a GoPro's two tracks
    ],
)
def test_unwrapping_agrees_with_the_shader(tmp_path, size, keywords):
    if size:
        across, down = np.meshgrid(truth.centres(size[0]), truth.centres(size[1]))
        picture = np.stack([across, down, 0 * down], -1) * 100 + 60
    else:
        picture = shaky.circles(np.eye(3), picture=truth.sphere().astype(float))
    tracks = [[picture]] if keywords else [[picture], [picture + 40]]
    panorama = viewer.load(clips.write(tmp_path / "a.mp4", *tracks), **keywords, pose=(0, 0))
    drawn = looking.look(panorama, 0, 0, 0, 360, "equirectangular", size=(128, 64))
    read = Unwrapper(panorama.layout, alignment.directions((128, 64))).read(thumbnail(panorama.picture, 512))
    covered = ~np.isnan(read[..., 0])
    assert covered.mean() == pytest.approx((drawn[..., 0] > 30).mean(), abs=0.08)
    assert np.percentile(abs(read - drawn)[covered], 85) < 2.5
