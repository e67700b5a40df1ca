import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import truth
from tests.support.looking import described
from viewer.core.camera import Camera
from viewer.core.navigation.limits import Limits
from viewer.core.navigation.navigator import Navigator
from viewer.core.navigation.opening import opening_view
from viewer.core.pose import Pose, tilted, to_image
from viewer.core.projections import PROJECTIONS
from viewer.core.tour import Bounds, Scene
from viewer.core.view import View, ViewHint
from viewer.sources.layouts.equirectangular import SPHERE
from viewer.sources.layouts.flat import flat

SIZE = (200, 120)
PARTIAL = SPHERE._replace(haov=150, top=35, bottom=-20, yaw=170)


def navigator(view=None, panorama=None):
    panorama = panorama or described()
    return Navigator(view or opening_view(panorama, SIZE), SIZE, Limits(panorama), 0.0)


def under(view, point):
    """The direction at a point, which is counted from the centre."""
    return truth.rays(SIZE, *view, offset=(point[0] + SIZE[0] / 2 - 0.5, SIZE[1] / 2 - point[1] - 0.5))[0, 0]


def run(moving, start, end, rate=60):
    for now in np.linspace(start, end, round((end - start) * rate) + 1)[1:]:
        moving.advance(now)


def drag(moving, start, end, began=0.0, steps=20):
    moving.grab(start, began)
    for step, point in enumerate(np.linspace(start, end, steps + 1)[1:], 1):
        moving.drag(tuple(point), began + step / 100)
    return began + steps / 100


points = st.tuples(st.floats(-40, 40), st.floats(-20, 20))


@given(st.sampled_from(list(PROJECTIONS)), st.floats(-180, 180), st.floats(-35, 35), st.floats(1, 100), points, points)
def test_the_grabbed_point_stays_under_the_cursor(projection, yaw, pitch, hfov, start, end):
    moving = navigator(View(yaw, pitch, 0, hfov, projection))
    grabbed = under(moving.view, start)
    drag(moving, start, end)
    assert under(moving.view, end) == pytest.approx(grabbed, abs=1e-6)
    assert moving.view.roll == 0


def test_a_drag_around_the_pole_is_exact():
    moving = navigator(View(0, -90))
    grabbed = under(moving.view, (0, 50))
    moving.grab((0, 50), 0)
    for step in range(1, 41):
        point = 50 * math.sin(step / 40), 50 * math.cos(step / 40) - step / 4
        moving.drag(point, step / 100)
    assert under(moving.view, point) == pytest.approx(grabbed, abs=0.01)


@pytest.mark.parametrize(
    ("start", "end"), [((-60, 1), (60, -1)), ((0, 0), (80, 50)), ((2, 50), (0, -50)), ((5, 0), (5, -55))]
)
def test_a_drag_across_the_pole_does_not_whirl(start, end):
    moving = navigator(View(0, -90))
    moving.grab(start, 0)
    for point in np.linspace(start, end, 121)[1:]:
        before = moving.view
        moving.drag(tuple(point), 0)
        assert abs((moving.view.yaw - before.yaw + 180) % 360 - 180) < 4 and abs(moving.view.pitch) <= 90


@pytest.mark.parametrize(("pause", "coasts"), [(0.005, True), (0.2, False)])
def test_a_flick_coasts_and_a_release_at_rest_does_not(pause, coasts):
    moving = navigator()
    released = drag(moving, (50, 0), (-50, 0)) + pause
    moving.release(released)
    yaw = moving.view.yaw
    run(moving, released, 5)
    assert (moving.view.yaw - yaw > 10 if coasts else moving.view.yaw == yaw) and not moving.moving


def test_motion_depends_on_time_and_not_on_frame_rate():
    def journey(rate):
        moving = navigator()
        moving.steer(1, -0.5, 0)
        run(moving, 0, 1, rate)
        moving.steer(0, 0, 1)
        run(moving, 1, 3, rate)
        return moving.view[:4]

    assert journey(7) == pytest.approx(journey(240), abs=0.1)
    assert journey(7)[0] == pytest.approx(80, abs=0.2)


@given(st.sampled_from(list(PROJECTIONS)), st.floats(-40, 40), points, st.floats(0.8, 6))
def test_zoom_keeps_the_point_under_the_cursor(projection, pitch, point, factor):
    moving = navigator(View(10, pitch, 0, 80, projection))
    held, focal = under(moving.view, point), Camera(moving.view, SIZE).focal
    moving.zoom(factor, point, 0)
    run(moving, 0, 1.5)
    assert under(moving.view, point) == pytest.approx(held, abs=1e-6)
    assert Camera(moving.view, SIZE).focal == pytest.approx(focal * factor)


def test_zoom_reaches_single_pixels_of_the_largest_jpeg():
    moving = navigator(panorama=described(size=(65500, 32750)))
    moving.zoom(1e9, (0, 0), 0)
    run(moving, 0, 2)
    assert SIZE[0] / (moving.view.hfov / 360 * 65500) == pytest.approx(32, rel=0.01)


def test_double_click_goes_closer_and_then_back():
    moving = navigator()
    aimed = under(moving.view, (40, 20))
    moving.toggle_close_up((40, 20), 0)
    run(moving, 0, 1)
    assert under(moving.view, (0, 0)) == pytest.approx(aimed) and moving.view.hfov < 50
    moving.toggle_close_up((0, 0), 1)
    run(moving, 1, 2)
    assert moving.view.hfov == pytest.approx(100)


@given(st.lists(st.tuples(points, points, st.floats(0.2, 4)), max_size=4), st.sampled_from([Pose(), Pose(4, -6)]))
def test_a_partial_panorama_always_fills_the_window(gestures, pose):
    moving, now = navigator(panorama=described(PARTIAL, pose=pose)), 0.0
    for start, end, factor in [((0, 0), (0, 0), 1), *gestures]:
        moving.zoom(factor, start, now)
        moving.release(drag(moving, start, (end[0] * 6, end[1] * 6), now + 0.1, steps=5))
        run(moving, now + 0.2, now := now + 1, 10)
        lon, lat = truth.angles(truth.rays(SIZE, *moving.view) @ truth.gpano_turn(*pose[:2]))
        assert abs((lon - 170 + 180) % 360 - 180).max() < 75.3 and lat.min() > -20.3 and lat.max() < 35.3


def test_a_view_given_by_flags_is_taken_as_given_and_does_not_jump():
    panorama = described(PARTIAL)
    moving = navigator(opening_view(panorama, SIZE, ViewHint(0, 60, hfov=120)), panorama)
    drag(moving, (0, 0), (1, 1))
    assert moving.view[:4] == pytest.approx((0, 60, 0, 120), abs=1.5)


def test_a_configs_limits_bound_the_views_edges():
    moving = navigator(panorama=described(scene=Scene(bounds=Bounds(-40, 90, None, 30, 40, 60))))
    assert moving.view.hfov == 60
    moving.zoom(100, (0, 0), 0)
    moving.steer(1, 1, 0)
    run(moving, 0, 6)
    top = truth.angles(under(moving.view, (0, SIZE[1] / 2)))[1]
    assert (moving.view.hfov, moving.view.yaw, top) == pytest.approx((40, 70, 30))


def test_auto_rotation_turns_back_at_the_end_of_a_partial_panorama():
    moving = navigator(panorama=described(PARTIAL))
    moving.spin = 20
    run(moving, 0, 3)
    assert moving.spin == -20


def test_an_ordinary_photo_cannot_be_dragged_away():
    moving = navigator(panorama=described(flat((400, 300)), (400, 300)))
    drag(moving, (0, 0), (90, 50))
    assert moving.view[:2] == pytest.approx((0, 0), abs=0.1)


angles = st.floats(-180, 180)


@given(angles, st.floats(-90, 90) | st.sampled_from([-90, 90]), angles, st.floats(-90, 90) | st.just(0), angles)
def test_a_pose_folds_into_the_view(yaw, pitch, roll, pose_pitch, pose_roll):
    folded = to_image(View(yaw, pitch, roll), Pose(pose_pitch, pose_roll))
    in_world = truth.rays((3, 2), *folded) @ truth.gpano_turn(pose_pitch, pose_roll).T
    assert in_world == pytest.approx(truth.rays((3, 2), yaw, pitch, roll), abs=1e-7)


@given(angles, st.floats(-30, 30), st.floats(-20, 20))
def test_levelling_turns_the_picture_about_the_line_of_sight(facing, roll, clockwise):
    pose, yaw = tilted(Pose(5, roll), facing, 0, clockwise)
    before = truth.rays((3, 2), facing, 0, clockwise) @ truth.gpano_turn(5, roll)
    assert truth.rays((3, 2), yaw) @ truth.gpano_turn(*pose[:2]) == pytest.approx(before, abs=1e-7)


@given(st.sampled_from(list(PROJECTIONS)), angles, st.floats(-90, 90), angles, points)
def test_a_hot_spot_is_placed_where_its_direction_is_drawn(projection, yaw, pitch, roll, point):
    view = View(yaw, pitch, roll, PROJECTIONS[projection].usual, projection)
    assert Camera(view, SIZE).point(truth.angles(under(view, point))) == pytest.approx(point, abs=1e-5)


def test_taking_hold_during_a_glide_lets_its_zoom_and_projection_finish():
    moving = navigator(View(0, -90, 0, 280, "stereographic"))
    moving.glide(View(), 0)
    moving.grab((0, 0), 0.1)
    run(moving, 0.1, 2)
    assert moving.view[3:] == (pytest.approx(100), "rectilinear") and moving.view.pitch < -45


@pytest.mark.parametrize("layout", [PARTIAL, flat((400, 300))])
def test_resizing_there_and_back_leaves_the_zoom_as_it_was(layout):
    moving = navigator(panorama=described(layout))
    before = moving.view.hfov
    for size in ((100, 300), (500, 100), SIZE):
        moving.resize(size)
    assert moving.view.hfov == pytest.approx(before)
