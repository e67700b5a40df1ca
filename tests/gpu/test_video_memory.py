"""What happens when the driver refuses an allocation."""

import itertools
import math

import numpy as np
import pytest
from PIL import Image

from tests.support import clips, truth
from tests.support.looking import load
from tests.support.video_memory import ScarceMemory
from viewer.core.draw_spec import draw_spec
from viewer.core.errors import OutOfVideoMemory
from viewer.core.navigation.quality import BEST, Quality
from viewer.core.pixels import Box
from viewer.core.sprite import Bitmap, Sprite
from viewer.core.view import View
from viewer.gpu.capture import capture
from viewer.gpu.overlay import Overlay
from viewer.gpu.refinement import Refinement
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import new_source, refill

SIZE = (96, 54)


@pytest.fixture
def memory(monkeypatch):
    memory = ScarceMemory(monkeypatch)
    with memory.graphics.context:
        yield memory


@pytest.fixture
def video(tmp_path):
    clips.write(tmp_path / "a.mp4", [truth.sphere((384, 192))])
    return load(tmp_path / "a.mp4")


def refuse_each_in_turn(memory, allocate):
    """Refuse the first allocation, then the second, and so on, until `allocate` succeeds. Returns its result."""
    before = memory.alive()
    for refused in itertools.count():
        counter = itertools.count()
        memory.refuses = lambda size, counter=counter, refused=refused: next(counter) == refused
        try:
            result = allocate()
        except OutOfVideoMemory as error:
            assert "out of memory" in str(error) and memory.alive() == before
        else:
            assert memory.refusals == refused > 0  # so none went unnoticed
            memory.refuses = lambda size: False
            return result


def read(target):
    return np.frombuffer(target.read(), np.uint8).reshape(SIZE[1], SIZE[0], 3)[::-1]


@pytest.mark.parametrize("kind", ["photo", "tiles", "video"])
def test_a_picture_that_does_not_fit_leaves_nothing_behind_and_can_be_tried_again(photo, video, memory, kind):
    panorama = video if kind == "video" else load(photo, texture_limit=256 if kind == "tiles" else 4096)
    source = refuse_each_in_turn(memory, lambda: new_source(memory.graphics, panorama.picture))
    image = Image.new("RGB", SIZE)
    list(capture(Renderer(memory.graphics), source, draw_spec(panorama, View(170, 20), SIZE), image))
    assert truth.error(np.asarray(image), 170, 20) <= 5


def test_a_frame_buffer_that_does_not_fit_leaves_nothing_behind(memory):
    before = memory.alive()
    buffer = refuse_each_in_turn(memory, lambda: memory.graphics.new_buffer(SIZE))
    assert len(memory.alive() - before) == 2
    memory.graphics.release_buffer(buffer)
    assert memory.alive() == before


def test_a_sprite_that_does_not_fit_is_drawn_once_it_does(memory):
    overlay, target = Overlay(memory.graphics), memory.graphics.new_buffer(SIZE)
    sprite = Sprite(Bitmap((2, 2), bytes([10, 200, 30, 255] * 4)), 5, 7)
    refuse_each_in_turn(memory, lambda: overlay.draw_sprites([sprite], target, SIZE))
    assert tuple(read(target)[7, 5]) == (10, 200, 30)


def test_a_capture_that_does_not_fit_says_so(photo, memory):
    panorama = load(photo)
    source, spec = new_source(memory.graphics, panorama.picture), draw_spec(panorama, View(), SIZE)
    before, memory.refuses = memory.alive(), lambda size: True
    with pytest.raises(OutOfVideoMemory):
        list(capture(Renderer(memory.graphics), source, spec, Image.new("RGB", SIZE)))
    assert memory.alive() == before


@pytest.mark.parametrize("software", [True, False])
def test_a_video_whose_mip_levels_do_not_fit_plays_and_pauses_without_them(video, memory, software):
    graphics, box, spec = memory.graphics, Box(0, 0, *SIZE), draw_spec(video, View(170, 20), SIZE)
    graphics.software = software
    renderer, source, target = Renderer(graphics), new_source(graphics, video.picture), graphics.new_buffer(SIZE)
    before, memory.refuses = memory.alive(), lambda size: size == video.picture.size
    for quality in (Quality(1), BEST, Quality(2)):
        assert refill(source, video.picture)
        source.step()
        renderer.draw(source, spec, quality, target, box)
        assert truth.error(read(target), 170, 20) <= 5

        target.clear()
        paused = Refinement(renderer, source, spec, target, box)
        assert paused.advance(math.inf, wait=True) and paused.done
        assert truth.error(read(target), 170, 20) <= 5
    assert memory.refusals == 1 and memory.alive() == before


def test_a_video_with_room_for_only_one_set_of_mip_levels_does_not_flicker_and_the_next_tries_again(tmp_path, memory):
    checks = np.dstack([np.indices((256, 512)).sum(0) % 2 * 255] * 3).astype(np.uint8)
    video, graphics = load(clips.write(tmp_path / "a.mp4", [checks])), memory.graphics
    graphics.software = False
    renderer, target = Renderer(graphics), graphics.new_buffer(SIZE)
    spec = draw_spec(video, View(0, 0, 0, 300, "stereographic"), SIZE)

    def drawn(source):
        assert refill(source, video.picture)
        source.step()
        renderer.draw(source, spec, Quality(1), target, Box(0, 0, *SIZE))
        return read(target)

    before = memory.alive()
    first, second = (new_source(graphics, video.picture) for _ in range(2))  # a video's frames take turns in two
    smooth = drawn(first)
    memory.refuses = lambda size: size == video.picture.size
    rough = drawn(second)
    assert smooth.std() < rough.std() and all((drawn(source) == rough).all() for source in (first, second, first))
    first.release()
    second.release()
    assert memory.refusals == 1 and memory.alive() == before

    memory.refuses = lambda size: False
    assert (drawn(new_source(graphics, video.picture)) == smooth).all()
