"""Shaky videos in the layouts that cameras write, judged by the pictures that come out."""

import numpy as np
import pytest

import viewer
from tests.sources.test_eac import AIMS, face, steps
from tests.support import clips, shaky, truth

SECONDS = 2
TURNS = [shaky.shaken(index / shaky.FPS) for index in range(SECONDS * shaky.FPS)]
ENCODING = {"fps": shaky.FPS, "format": "mp4", "gop": 15, "options": {"crf": "14", "preset": "ultrafast"}}


def gopro_360(folder):
    """Two tracks, each a row of three faces, of which the outer two are split and repeat a strip."""
    middle, repeated = 92, 4
    whole = steps(middle)
    half = (middle + repeated) // 2
    split = np.concatenate([whole[:half], whole[-half:]])

    def row(aims, turn):
        faces = zip(aims, (split, whole, split), strict=True)
        return np.hstack([face(lambda rays: shaky.paint(rays @ turn.T), aim, x, whole) for aim, x in faces])

    tracks = [[row(aims, turn) for turn in TURNS] for aims in AIMS]
    return shaky.gopro(clips.write(folder / "GS010001.360", *tracks, **ENCODING), seconds=SECONDS)


def lens_tracks():
    return zip(*(np.hsplit(shaky.circles(turn), 2) for turn in TURNS), strict=True)


def insta360_two_tracks(folder):
    return shaky.insta360(clips.write(folder / "VID_001.insv", *lens_tracks(), **ENCODING), seconds=SECONDS)


def insta360_two_files(folder):
    """Only the front lens's file has the trailer, and it is the other that is opened."""
    front, back = (
        clips.write(folder / f"VID_20240101_120000_{name}_001.insv", frames, **ENCODING)
        for name, frames in zip(("00", "10"), lens_tracks(), strict=True)
    )
    shaky.insta360(front, seconds=SECONDS)
    return back


@pytest.mark.parametrize("write", [gopro_360, insta360_two_tracks, insta360_two_files])
def test_a_cameras_own_file_comes_out_level_and_steady(tmp_path, write):
    path = write(tmp_path)
    assert shaky.tilts(shaky.shown(viewer.load(path), shaky.shaken, SECONDS)).max() < 0.5

    ahead = shaky.shaken(0)[:, 2]
    wanted = shaky.paint(truth.rays((64, 36), np.degrees(np.arctan2(ahead[0], ahead[2])) + 40, 5))

    def likeness(**keywords):
        return truth.psnr(viewer.render(viewer.load(path, time=1.3, **keywords), viewer.View(40, 5), (64, 36)), wanted)

    assert likeness(steady="lock") > 22 > 18 > likeness(steady="off")
