"""The seam of a raw video follows its frames."""

from contextlib import closing

import numpy as np
import pytest

from tests.sources.lenses import scene
from tests.sources.parallax import BASELINE, at_distances, pair_of, stretches, with_figure
from tests.sources.test_eac import AIMS, face, steps
from tests.sources.test_seams import TEXTURE, likeness
from tests.support import clips, truth
from tests.support.looking import load, look
from tests.support.watching import PATIENCE, Watcher
from tests.video.test_hardware_frames import two_planes
from viewer.app.pane import Pane
from viewer.app.tasks.saving import Save
from viewer.core.options import Options
from viewer.core.view import View
from viewer.sources.job import Job
from viewer.sources.video.decoding.frames import ColourTags, make_frame
from viewer.sources.video.reader import VideoReader

FIGURE = scene(truth.detailed((720, 360), seed=2))
AWAY, ON_SEAM = (with_figure(TEXTURE, FIGURE, yaw) for yaw in (30, 90))
ON_FIGURE = (90, -10, 0, 10)


@pytest.fixture(scope="module")
def pictures():
    """A figure comes onto the seam at the fifth frame, and stays. Each frame has noise of its own."""
    random = np.random.default_rng(0)
    clean = [pair_of(AWAY, 512)] * 4 + [pair_of(ON_SEAM, 512)] * 8
    return [np.clip(each + random.normal(0, 2, (512, 1024, 1)), 0, 255).astype(np.uint8) for each in clean]


@pytest.fixture(scope="module")
def clip(pictures, tmp_path_factory):
    return clips.write(tmp_path_factory.mktemp("raw") / "a.mp4", pictures, gop=6, options={"crf": "16"})


def in_order(panorama):
    with closing(VideoReader(panorama.item, panorama.clip)) as reader:
        reader.seek(0)
        while moment := reader.next():
            frame = reader.frame(moment, panorama.clip.framing)
            panorama = panorama.fitted(frame)._replace(picture=frame)
            yield panorama


def test_the_seam_follows_a_figure_and_holds_still_with_it(clip):
    frames = list(in_order(load(clip)))
    assert all(likeness(each, AWAY(0), *ON_FIGURE) > 0.9 for each in frames[:4])
    assert all(likeness(each, ON_SEAM(0), *ON_FIGURE) > 0.9 for each in frames[4:])
    # One frame's pixels under each later frame's seam: whatever differs is flicker.
    views = [look(each._replace(picture=frames[4].picture), 90, 0, 0, 100, size=(200, 200)) for each in frames[4:]]
    assert abs(np.diff(views, axis=0)).mean() < 0.3


def test_a_frame_has_one_seam_however_it_is_reached(clip):
    opened = load(clip)
    wanted = {round(each.picture.time * 10): each.layout for each in in_order(opened)}
    assert wanted[3] != wanted[4] and all(load(clip, time=number / 10).layout == wanted[number] for number in (0, 4, 7))

    with Watcher(opened) as watcher:
        player = watcher.player

        def follow_until(number):
            shown = None
            while shown != number:
                watcher.woken.clear()
                if frame := player.take_frame(watcher.video):
                    shown = round(frame.time * 10)
                    assert opened.fitted(frame).layout == wanted[shown]
                elif (due := player.next_due()) is None:
                    assert watcher.woken.wait(PATIENCE)
                else:
                    watcher.woken.wait(due)
            return frame

        player.seek(0.9)
        assert follow_until(9).mapping  # the decoder's thread has spared the window the work
        player.step(-6)
        follow_until(3)
        player.play()
        follow_until(11)


def test_a_panes_seam_may_lag_a_little_but_never_in_what_is_saved(clip):
    frames = list(in_order(load(clip)))
    pane = Pane(frames[0], Job(), Options(), surface=None, loader=None)
    for number, fitted_to in [(3, 3), (4, 3), (6, 6), (5, 5), (6, 5)]:
        pane.show_frame(frames[number].picture)
        assert pane.panorama.layout == frames[fitted_to].layout
    Save([pane], View(), workers=None).close()
    assert pane.panorama.layout == frames[6].layout


@pytest.mark.parametrize("kind", ["two tracks", "stacked", "10 bits", "turned"])
def test_every_way_of_storing_a_frame_is_matched(tmp_path, pictures, kind):
    frames = [pictures[0], pictures[4]]
    tracks = {
        "two tracks": [[each[:, :512] for each in frames], [each[:, 512:] for each in frames]],
        "stacked": [[np.vstack(np.hsplit(each, 2)) for each in frames]],
        "10 bits": [frames],
        "turned": [[np.rot90(each) for each in frames]],
    }[kind]
    path = clips.write(tmp_path / "a.mp4", *tracks, form="yuv420p10le" if kind == "10 bits" else "yuv420p")
    if kind == "turned":
        clips.turn(path, 0, 1, -1, 0)
    assert likeness(load(path, time=0.1), ON_SEAM(0), *ON_FIGURE) > 0.9


@pytest.mark.parametrize(("hardware", "software"), [("nv12", "yuv420p"), ("p010le", "yuv420p10le")])
def test_a_hardware_decoders_frame_gets_the_same_seam(clip, pictures, hardware, software):
    panorama = load(clip)
    stored = two_planes(hardware, pictures[4]), clips.planar(pictures[4], software)
    first, second = (make_frame([each], 0, panorama.clip.framing, ColourTags()) for each in stored)
    assert panorama.fitted(first).layout == panorama.fitted(second).layout != panorama.layout


def test_a_gopros_repeated_strips_are_matched(tmp_path):
    middle, repeated = 368, 16

    def paint(d):
        return TEXTURE(d[..., [0, 2, 1]])  # with its poles, which have too fine a grain, off the seam

    seen = at_distances(paint, stretches(1.5))
    whole = steps(middle)
    halves = whole[: (middle + repeated) // 2], whole[-(middle + repeated) // 2 :]
    tracks = []
    for aims, ahead in zip(AIMS, (BASELINE / 2, -BASELINE / 2), strict=True):  # of the lens that has the middle face
        pieces = [(0, halves[0], -ahead), (0, halves[1], ahead), (1, whole, ahead)]
        pieces += [(2, halves[0], ahead), (2, halves[1], -ahead)]
        tracks.append([np.hstack([face(seen(lens), aims[column], x, whole) for column, x, lens in pieces])])
    panorama = load(clips.write(tmp_path / "a.mp4", *tracks))
    for view in [(90, 0, 0, 5), (-90, 45, 0, 5), (0, 90, 0, 5), (90, -70, 0, 5)]:
        assert likeness(panorama, paint, *view) > 0.9
