import pytest

from tests.support import looking, truth
from viewer.core.draw_spec import draw_spec
from viewer.core.orientation import CameraMotion, Orientation
from viewer.core.pose import Pose, to_image, to_world
from viewer.core.view import View


def test_a_correction_replaces_the_files_pose_without_losing_it():
    panorama = looking.described(pose=Pose(3, 4)).corrected(Pose())
    assert panorama.pose == Pose()
    assert panorama.corrected(None).pose == Pose(3, 4)


@pytest.mark.parametrize("fixed", [Pose(), Pose(10, -5), Pose(10, -5, swapped=True), Pose(10, -5, True, yaw=70)])
def test_the_cameras_motion_comes_before_the_fixed_pose(fixed):
    moved, view = Pose(20, 8, yaw=-50), View(30, 15, 4)
    at_once = to_world(view, Orientation(fixed, motion=CameraMotion(lambda time: moved)).at(0))
    assert at_once[:3] == pytest.approx(to_world(to_world(view, moved), fixed)[:3])
    assert to_image(to_world(view, fixed), fixed)[:3] == pytest.approx(view[:3])


@pytest.mark.parametrize("time", [0, 1, 2.5])
def test_a_frame_is_drawn_with_the_orientation_of_its_time(photo, time):
    """Looking level, the way that the camera has turned, shows what lies below the middle of its picture."""
    panning = Orientation(motion=CameraMotion(lambda seconds: Pose(pitch=10 * seconds, yaw=30 * seconds)))
    panorama = looking.load(photo)._replace(orientation=panning)
    spec = draw_spec(panorama, View(yaw=30 * time), (65, 65), time=time)
    assert truth.error(looking.exporter().render(panorama, spec), 0, -10 * time) <= 2
