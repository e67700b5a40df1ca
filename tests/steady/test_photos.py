"""Photos that are levelled by their camera's gravity."""

import json

import numpy as np
import pytest

import viewer
from tests.support import clips, shaky, truth
from tests.support.stand_ins import HeadlessApp
from viewer.cli.main import main
from viewer.core.options import Options
from viewer.core.panorama import Item
from viewer.desktop.state import Correction

DOWN = shaky.own(shaky.still, 0).T @ shaky.DOWN  # for a pitch of 9° and a roll of 12°
ONE_R = np.array([[-1, 0, 0], [0, 0, 1], [0, 1, 0]])


def sphere(camera, size=(768, 384)):
    return shaky.paint(shaky.sphere_directions(size) @ camera(0).T)


def insp(path, picture=None, **more):
    circles = shaky.circles(shaky.still(0), side=512, picture=picture).astype(np.uint8)
    return shaky.insta360(truth.save(circles, path.with_suffix(".jpg")).replace(path), shaky.still, 0, **more)


def test_a_gopros_gravity_is_its_pose(tmp_path, capsys):
    iori = truth.about(1, 70) @ truth.about(2, 20)
    path = shaky.gopro_photo(tmp_path / "a.jpg", sphere(shaky.still), iori.T @ DOWN, shaky.quaternion(iori))
    assert main([str(path), "--info"]) == 0
    assert json.loads(capsys.readouterr().out)["pose"] == pytest.approx([9, 12], abs=0.01)
    assert viewer.info(path, pose=(0, 0))["pose"] == [0, 0]


def test_it_needs_no_edges_to_agree(tmp_path):
    path = shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere(turn=shaky.still(0)), DOWN)
    assert truth.error(viewer.render(viewer.load(path), viewer.View(50, 10), (64, 36)), 50, 10) <= 4


def test_a_pose_tag_or_a_tour_wins(tmp_path):
    path = shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere(), DOWN, PoseRollDegrees=-3)
    assert viewer.info(path)["pose"] == [0, -3]
    shaky.gopro_photo(path, truth.sphere(), DOWN)
    (tmp_path / "tour.json").write_text('{"panorama": "a.jpg"}')
    assert viewer.info(tmp_path / "tour.json")["pose"] == [0, 0]


@pytest.mark.parametrize("down", [(0, 0, 0), (np.nan, 1, 0), (3, 9, 1)])
def test_gravity_that_makes_no_sense_is_passed_over(tmp_path, down):
    assert viewer.info(shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere(), down))["pose"] == [0, 0]


def test_a_photo_that_was_levelled_and_kept_its_data_is_left_alone(tmp_path):
    picture = sphere(shaky.level).repeat(3, 0).repeat(3, 1)  # so large that a preview comes first
    path = shaky.gopro_photo(tmp_path / "a.jpg", picture, DOWN)
    assert viewer.info(path)["pose"] == [0, 0]
    app = HeadlessApp(tmp_path)
    app.browser.open([path], Options())
    app.run()
    assert app.session.pane.panorama.pose.level


def test_what_the_user_stored_wins(tmp_path):
    path = shaky.gopro_photo(tmp_path / "a.jpg", truth.sphere(), DOWN)
    app = HeadlessApp(tmp_path)
    app.corrections.correct(Item(path), Correction(pose=(0.0, 0.0)))
    app.browser.open([path], Options())
    app.run()
    assert app.session.pane.panorama.pose.level


def test_an_insp_is_levelled_by_its_accelerometer(tmp_path):
    assert viewer.info(insp(tmp_path / "a.insp"))["pose"] == pytest.approx([9, 12], abs=0.3)


@pytest.mark.parametrize("roll", [100, -170])
def test_a_camera_on_its_side_or_its_head_is_turned_once(tmp_path, roll):
    """Its circles look as if they were stored turned, which their layout may put right too."""

    def camera(time):
        return truth.gpano_turn(5, roll)

    circles = shaky.circles(camera(0), side=256).astype(np.uint8)
    photo = shaky.insta360(truth.save(circles, tmp_path / "a.jpg"), camera, 0)
    video = shaky.insta360(clips.write(tmp_path / "a.mp4", [circles] * 12, fps=30), camera, 0.4)
    for path in (photo, video):
        assert shaky.tilts(shaky.shown(viewer.load(path), camera, 0.4)).max() < 2


def test_axes_that_are_not_sure_need_the_edges_to_agree(tmp_path):
    def pose(**more):
        return viewer.info(insp(tmp_path / "a.insp", model=b"Insta360 OneR", **more))["pose"]

    assert pose(mount=ONE_R) == pytest.approx([9, 12], abs=0.3)
    assert pose(mount=np.diag([-1, 1, -1]) @ ONE_R) == [0, 0]
    assert pose(mount=ONE_R, picture=truth.sphere().astype(float)) == [0, 0]
