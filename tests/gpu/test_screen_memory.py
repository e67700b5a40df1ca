"""The window's drawing goes on with what there is when video memory runs out. The GL is real, the refusals injected."""

import math
import time

import moderngl
import numpy as np
import pytest

from tests.support import clips, truth
from tests.support.looking import load
from tests.support.video_memory import ScarceMemory
from viewer.core.draw_spec import draw_spec
from viewer.core.errors import OutOfVideoMemory
from viewer.core.pixels import Box, Pixels
from viewer.core.sprite import Bitmap, Sprite
from viewer.core.view import View
from viewer.gpu.screen import Layer, Screen
from viewer.gpu.surface import Phase

SIZE = (160, 90)
BOX = Box(0, 0, *SIZE)
GREY = Pixels((32, 16), memoryview(b"\x80" * 32 * 16 * 3))
WHITE = Sprite(Bitmap((50, 50), b"\xff" * 50 * 50 * 4), 0, 0)


class Window:
    """A screen that draws into a frame buffer in place of a window's."""

    def __init__(self, memory, monkeypatch):
        self.memory = memory
        self.target = memory.graphics.context.simple_framebuffer(SIZE)
        monkeypatch.setattr(moderngl.Context, "screen", property(lambda context: self.target))
        self.screen = Screen(memory.graphics, lambda: None, SIZE)

    def open(self, panorama):
        surface = self.screen.new_surface()
        list(surface.upload(panorama.picture))
        return surface

    def draw(self, surface, panorama, view, sprites=()):
        spec, now = draw_spec(panorama, view, SIZE), time.perf_counter()
        surface.set_spec(spec, now)
        self.screen.draw([Layer(surface, spec, BOX, BOX)], sprites, SIZE, now, loading=False)
        return np.frombuffer(self.target.read(), np.uint8).reshape(*SIZE[::-1], 3)[::-1]

    def settle(self, surface, panorama, view):
        """Draw and work until there is nothing left to do, and return the pixels."""
        give_up = time.monotonic() + 30
        while True:
            pixels = self.draw(surface, panorama, view)
            if surface.work(math.inf, may_refine=True) is None and surface.idle:
                return pixels
            assert time.monotonic() < give_up
            time.sleep(0.002)


@pytest.fixture
def memory(monkeypatch):
    memory = ScarceMemory(monkeypatch)
    with memory.graphics.context:
        yield memory


@pytest.fixture
def window(memory, monkeypatch):
    return Window(memory, monkeypatch)


@pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"])
@pytest.mark.parametrize("buffers", [0, 1])
def test_without_frame_buffers_the_view_is_right_and_is_refined_after_a_later_move(
    window, memory, photo, texture_limit, buffers
):
    panorama = load(photo, texture_limit=texture_limit)
    surface = window.open(panorama)
    granted = iter([True] * buffers)
    memory.refuses = lambda size: size == SIZE and not next(granted, False)
    assert truth.error(window.settle(surface, panorama, View(40, 10)), 40, 10) <= 3
    assert surface.phase is Phase.UNREFINED and not surface.arriving
    refusals = memory.refusals
    window.settle(surface, panorama, View(40, 10))
    assert memory.refusals == refusals

    memory.refuses = lambda size: False
    assert truth.error(window.settle(surface, panorama, View(-70, 0)), -70, 0) <= 3
    assert surface.phase is Phase.AT_REST


def test_a_frame_buffer_that_is_only_called_incomplete_is_done_without(window, memory, photo, monkeypatch):
    def incomplete(*attachments):
        raise moderngl.Error("the framebuffer is not complete (UNSUPPORTED)")

    panorama = load(photo)
    surface = window.open(panorama)
    monkeypatch.setattr(memory.graphics.context, "framebuffer", incomplete)
    assert not window.screen.warm_up()
    assert truth.error(window.settle(surface, panorama, View(40, 10)), 40, 10) <= 3


def test_with_no_memory_at_all_frames_come_without_fades_or_panels_and_nothing_leaks(window, memory, photo):
    before = memory.alive()
    panorama = load(photo)
    old, new = window.open(panorama._replace(picture=GREY)), window.open(panorama)
    memory.refuses = lambda size: True
    assert abs(window.draw(old, panorama, View(0, 0, 0, 20)) - 128.0).max() <= 1  # so enlarged, it would be drawn small
    assert memory.refusals == 1
    new.fade_from(old, 10.0, time.perf_counter())
    assert truth.error(window.draw(new, panorama, View(40, 10), [WHITE]), 40, 10) <= 3
    old.release()
    new.release()
    window.screen.textures.tidy()
    assert memory.alive() == before


def test_a_picture_that_is_refused_leaves_the_last_one_on_show(window, memory, photo):
    panorama = load(photo)
    surface = window.open(panorama._replace(picture=GREY))
    memory.refuses = lambda size: size == panorama.size
    with pytest.raises(OutOfVideoMemory):
        list(surface.upload(panorama.picture))
    assert abs(window.settle(surface, panorama, View()) - 128.0).max() <= 1


@pytest.mark.parametrize("needed", [SIZE, WHITE.bitmap.size], ids=["the fine picture", "a panel"])
def test_a_prefetched_texture_makes_way_and_does_not_come_back(window, memory, photo, needed):
    panorama = load(photo)
    surface = window.open(panorama)
    while window.screen.textures.preload(GREY):
        pass
    answers = iter([True])  # only the first attempt fails
    memory.refuses = lambda size: size == needed and next(answers, False)
    window.settle(surface, panorama, View(40, 10))
    assert surface.phase is Phase.AT_REST
    assert (window.draw(surface, panorama, View(40, 10), [WHITE])[:50, :50] == 255).all()
    with pytest.raises(OutOfVideoMemory):
        window.screen.textures.preload(GREY)


def test_a_renderer_without_memory_leaves_the_pane_black_until_it_has_some(window, memory, photo, monkeypatch):
    def refuse(*arguments):
        raise OutOfVideoMemory("no room for a layout's texture")

    panorama = load(photo)
    surface = window.open(panorama)
    window.draw(surface, panorama, View())
    with monkeypatch.context() as patch:
        patch.setattr(surface.renderer, "draw", refuse)
        assert not window.settle(surface, panorama, View(40, 10)).any()
    assert truth.error(window.settle(surface, panorama, View(-70, 0)), -70, 0) <= 3


def test_a_pool_of_tiles_shrinks_until_it_fits(window, memory, tmp_path, monkeypatch):
    panorama = load(truth.save(truth.sphere((2560, 1280)), tmp_path / "large.jpg"), texture_limit=256)
    real_call = memory.graphics.call

    def call(name, *arguments):
        too_many_layers = name == "glTexImage3D" and arguments[5] > 32
        memory.refuses = lambda size: too_many_layers
        real_call(name, *arguments)
        memory.refuses = lambda size: False

    monkeypatch.setattr(memory.graphics, "call", call)
    surface = window.open(panorama)
    assert memory.refusals and truth.error(window.settle(surface, panorama, View(40, 10)), 40, 10) <= 3
    surface.release()


def test_a_video_plays_and_pauses_in_the_memory_of_one_frame(window, memory, tmp_path):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(40))
    versions = [load(path, time=number / 10, layout="equirectangular") for number in (0, 10, 20, 30)]
    surface = window.open(versions[0])
    memory.refuses = lambda size: size != SIZE
    shown, refusals = [], []
    for version in versions[1:]:
        list(surface.upload(version.picture))
        shown.append(clips.number(window.draw(surface, version, View())))
        refusals.append(memory.refusals)
    assert shown == [10, 20, 30] and refusals[0] == refusals[-1] > 0  # it doesn't ask again for every frame
    assert clips.number(window.settle(surface, versions[-1], View())) == 30
