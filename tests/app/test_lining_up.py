"""The window and an export line a comparison up alike."""

import pytest
from PIL import Image

from tests.support import truth
from tests.support.stand_ins import HeadlessApp
from viewer.core.options import Options
from viewer.core.view import ViewHint, wrap
from viewer.export.comparison import halves

SIZE = (160, 60)
# 45° of a sphere that is 512 pixels round, with its middle at a yaw of 112.5°.
NARROW = {
    "FullPanoWidthPixels": 512,
    "FullPanoHeightPixels": 256,
    "CroppedAreaImageWidthPixels": 64,
    "CroppedAreaImageHeightPixels": 32,
    "CroppedAreaLeftPixels": 384,
    "CroppedAreaTopPixels": 112,
}


@pytest.mark.parametrize(
    "left_tags, right_tags, yaw, yaws",
    [
        ({}, {}, None, (0, 0)),
        ({"PoseHeadingDegrees": 50}, {"PoseHeadingDegrees": 20}, None, (0, 30)),
        ({"PoseHeadingDegrees": 50}, {"PoseHeadingDegrees": 20}, 10, (10, 40)),
        ({"PoseHeadingDegrees": 50}, {"PoseHeadingDegrees": 20, **NARROW}, None, (0, 30)),
        ({}, NARROW, None, (0, 112.5)),
        ({"InitialViewHeadingDegrees": 40}, NARROW, None, (40, 112.5)),
        ({}, NARROW, 0, (0, 0)),
        ({}, NARROW, 100, (100, 100)),
        (NARROW, {}, None, (112.5, 112.5)),
    ],
)
def test_the_window_and_an_export_agree(tmp_path, left_tags, right_tags, yaw, yaws):
    paths = [
        truth.save(Image.new("RGB", (64, 32), "teal"), tmp_path / name, xmp=truth.xmp(**tags))
        for name, tags in (("a.jpg", left_tags), ("b.jpg", right_tags))
    ]
    options = Options(view=ViewHint(yaw=yaw), compare=True)
    app = HeadlessApp(tmp_path)
    app.session.stage.resize(SIZE)
    app.browser.open(paths, options)
    app.run()
    left, right = app.session.stage.panes
    in_window = [pane.spec(app.session.navigator.view).view for pane in (left, right)]
    exported = [spec.view for spec in halves(left.panorama, right.panorama, SIZE, options)]

    assert [wrap(view.yaw) for view in in_window] == pytest.approx(yaws)
    assert [wrap(view.yaw) for view in exported] == pytest.approx(yaws)
    assert [(view.pitch, view.hfov) for view in in_window] == [(view.pitch, view.hfov) for view in exported]
