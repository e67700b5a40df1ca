"""The code that only a GPU takes, run on whatever driver is here."""

import numpy as np
import pytest

from tests.support import clips, truth
from tests.support.looking import load, look
from viewer.core.draw_spec import draw_spec
from viewer.core.navigation.quality import BEST, GOOD, PLAIN, TRILINEAR, Governor
from viewer.core.pixels import Box
from viewer.core.view import View
from viewer.export.exporter import Exporter
from viewer.gpu.graphics import TREAT_AS_GPU
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import new_source, refill

SIZE = (64, 40)
VIEW = View(0, 0, 0, 80)


@pytest.fixture
def gpu(monkeypatch):
    monkeypatch.setenv(TREAT_AS_GPU, "1")
    exporter = Exporter()
    assert not exporter.graphics.software
    return exporter


@pytest.fixture(scope="module")
def panning(tmp_path_factory):
    """Fine checks that move by a pixel in each frame. They are half black and half white, which is 188 from afar."""
    checks = np.dstack([np.indices((512, 1024)).sum(0) % 2 * 255] * 3).astype(np.uint8)
    path = clips.write(tmp_path_factory.mktemp("video") / "a.mp4", [np.roll(checks, shift, 1) for shift in range(3)])
    return [load(path, time=index / 10) for index in range(3)]


def play(graphics, frames, qualities):
    """Draw each frame once, as the window does while a video plays."""
    with graphics.context:
        renderer, target, shown = Renderer(graphics), graphics.new_buffer(SIZE), []
        source = new_source(graphics, frames[0].picture)
        for frame, quality in zip(frames, qualities, strict=True):
            assert refill(source, frame.picture)
            source.step()
            target.scissor = 0, 0, *SIZE  # as the window has; it must not clip the mip levels
            renderer.draw(source, draw_spec(frame, VIEW, SIZE), quality, target, Box(0, 0, *SIZE))
            shown.append(np.frombuffer(target.read(), np.uint8).reshape(SIZE[1], SIZE[0], 3)[::-1].astype(int))
        source.release()
    return np.array(shown)


def shimmer(shown):
    """The mean change of a pixel from one frame to the next."""
    return abs(np.diff(shown, axis=0)).mean()


@pytest.mark.parametrize("quality", [Governor().quality, BEST, TRILINEAR], ids=["at the start", "best", "trilinear"])
def test_a_fine_pattern_in_a_small_view_does_not_shimmer_from_the_first_frame(gpu, panning, quality):
    shown = play(gpu.graphics, panning, [quality] * 3)
    assert shimmer(shown) <= 3 and abs(shown - truth.encoded(0.5)).max() <= 5


def test_the_same_pattern_shimmers_without_mip_levels(gpu, panning):
    assert shimmer(play(gpu.graphics, panning, [PLAIN] * 3)) > 20
    gpu.graphics.software = True
    assert shimmer(play(gpu.graphics, panning, [TRILINEAR] * 3)) > 20


def test_each_frame_is_its_own_as_the_quality_changes(gpu, tmp_path):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(5, (512, 256)))
    frames = [load(path, time=index / 10) for index in range(5)]
    shown = play(gpu.graphics, frames, [GOOD, GOOD, PLAIN, TRILINEAR, PLAIN])
    assert [clips.number(pixels) for pixels in shown] == [0, 1, 2, 3, 4]


def test_a_frame_developed_in_whole_levels_is_the_same_as_in_strips(gpu, tmp_path):
    video = load(clips.write(tmp_path / "a.mp4", [truth.detailed((1204, 602))]))
    spec = draw_spec(video, View(170, 20), SIZE)
    assert (np.asarray(gpu.render(video, spec)) == look(video, 170, 20, 0, spec.view.hfov, size=SIZE)).all()
