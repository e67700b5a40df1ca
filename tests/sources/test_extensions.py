"""Every name under which a format that opens is usually found is offered, and cameras' small twins are not."""

import pytest

from tests.support import clips
from tests.support.looking import load
from viewer.sources.files.listing import items_for


def test_a_folder_lists_a_dji_video_without_its_twins(tmp_path):
    video = clips.write(tmp_path / "a.mp4", clips.numbered(2)).rename(tmp_path / "CAM_0001_D.OSV")
    for twin in ("CAM_0001_D.LRF", "GS010001.LRV", "GS010001.THM"):
        (tmp_path / twin).write_bytes(video.read_bytes())
    (item,) = items_for([tmp_path])
    assert item.path == video and load(item).clip


@pytest.mark.parametrize(
    "extension",
    ["36P", "MPO", "HIF", "apng", "avifs", "btf", "tf8", "rgbe", "xyze", "qt", "3gp", "3g2", "f4v", "mk3d", "m2t"],
)
def test_a_folder_lists_the_rarer_names_of_our_formats(tmp_path, extension):
    (tmp_path / f"a.{extension}").touch()
    assert [item.path.name for item in items_for([tmp_path])] == [f"a.{extension}"]
