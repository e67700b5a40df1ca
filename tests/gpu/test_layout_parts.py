"""A layout's own vertex code and textures, tried with a layout that is made here."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from PIL import Image

from tests.support import clips, truth
from tests.support.looking import load
from tests.support.video_memory import ScarceMemory
from viewer.core.draw_spec import draw_spec
from viewer.core.errors import OutOfVideoMemory
from viewer.core.layout import Layout, LayoutTexture, Mapping
from viewer.core.navigation.quality import BEST, PLAIN
from viewer.core.pixels import Box
from viewer.core.tiles import Tiling
from viewer.core.video import Frame
from viewer.core.view import View
from viewer.gpu import graphics
from viewer.gpu.capture import capture
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import new_source

SIZE = (96, 54)
VERTEX = """
uniform float degreesTurned;
flat out float turnInU;
void layoutVertex() { turnInU = degreesTurned / 360.0; }
"""
FRAGMENT = """
uniform sampler2D shifts, scales;
flat in float turnInU;
Place locate(vec2 p) {
    vec2 uv = vec2(p.x * 0.5 + 0.5, 0.5 - p.y * 0.5);
    float degrees = textureLod(shifts, uv, 0.0).r * textureLod(scales, uv, 0.0).g;
    return Place(vec2(fract(uv.x + turnInU + degrees / 360.0), uv.y), 0, vec3(0.0));
}
vec2 footprint(Place place) { return spanOf(place.uv, 1.0); }
float onPicture(Place place, vec2 span) { return 1.0; }
"""


def table(*rows, wraps=False):
    values = np.array(rows, np.float32)
    return LayoutTexture(values.shape[1::-1], values.shape[2], values.tobytes(), wraps)


@dataclass(frozen=True)
class Shifted(Mapping):
    """A sphere read further east: by `turn`, and by twice `shifts`, which lie evenly round it and grow with time."""

    turn: float = 0.0
    shifts: tuple = (0.0,)
    name = label = "shifted"
    follows_frames = True

    def fitted(self, frame):
        return replace(self, shifts=tuple(shift + frame.time for shift in self.shifts))

    def shader(self, layout):
        return "made"

    def vertex_shader(self, layout):
        return "made"

    def uniforms(self, layout):
        return {"degreesTurned": self.turn}

    def textures(self, layout):
        return {"shifts": table([[shift] for shift in self.shifts], wraps=True), "scales": table([[9, 2]])}

    def pixels_per_radian(self, layout, size):
        return size[0] / (2 * np.pi)


@pytest.fixture
def memory(tmp_path, monkeypatch):
    made, shipped = {"layouts/made.glsl": FRAGMENT, "layout_vertex/made.glsl": VERTEX}, graphics.resource

    def resource(folder, name):
        if name not in made:
            return shipped(folder, name)
        (tmp_path / "made.glsl").write_text(made[name])
        return tmp_path / "made.glsl"

    monkeypatch.setattr(graphics, "resource", resource)
    memory = ScarceMemory(monkeypatch)
    with memory.graphics.context:
        yield memory


def spec_of(panorama, mapping, view, time=0):
    return draw_spec(panorama._replace(layout=Layout(mapping)).fitted(Frame(SIZE, time, ())), view, SIZE)


def captured(renderer, source, spec):
    image = Image.new("RGB", SIZE)
    list(capture(renderer, source, spec, image))
    return np.asarray(image)


@pytest.mark.parametrize("kind", ["photo", "tiles", "planes"])
def test_vertex_code_and_textures_work_beside_every_kind_of_source(tmp_path, photo, memory, kind):
    path = clips.write(tmp_path / "a.mp4", [truth.sphere((384, 192))]) if kind == "planes" else photo
    panorama = load(path, texture_limit=256 if kind == "tiles" else 4096)
    renderer, source = Renderer(memory.graphics), new_source(memory.graphics, panorama.picture)
    spec = spec_of(panorama, Shifted(turn=30, shifts=(5, -20, 10)), View(160, 10))  # across the table's two ends
    if kind == "planes":
        source.step()
        target = memory.graphics.new_buffer(SIZE)
        renderer.draw(source, spec, PLAIN, target, Box(0, 0, *SIZE))
        pixels = np.frombuffer(target.read(), np.uint8).reshape(SIZE[1], SIZE[0], 3)[::-1]
    else:
        pixels = captured(renderer, source, spec)
    longitude, latitude = truth.angles(truth.rays(SIZE, 160, 10))
    shift = 2 * np.interp(longitude, [-120, 0, 120], [5, -20, 10], period=360)
    assert abs(pixels - truth.colour(truth.vector(longitude + 30 + shift, latitude))).max() <= 5


def test_the_tiles_that_are_wanted_follow_the_texture(photo, memory):
    renderer, tiling, panorama = Renderer(memory.graphics), Tiling((2048, 1024), 1), load(photo)
    for shift, column in ((0, 4), (45, 6), (-90, 0)):  # a tile spans 45°, and the view is at the middle of one
        spec = spec_of(panorama, Shifted(shifts=(shift,)), View(22.5, 22.5, 0, 10))
        assert renderer.survey(tiling, spec, BEST, Box(0, 0, *SIZE)) == {(0, 0, column, 1)}


def test_a_texture_follows_the_frame_is_uploaded_once_and_is_freed(photo, memory):
    panorama, renderer, uploads = load(photo), Renderer(memory.graphics), []
    source = new_source(memory.graphics, panorama.picture)
    while not source.complete:
        source.step()
    before, memory.refuses = memory.alive(), uploads.append  # which refuses nothing
    for time in range(20):
        for _ in range(2):
            pixels = captured(renderer, source, spec_of(panorama, Shifted(shifts=(0, 0, 0)), View(), time))
            assert truth.error(pixels, 2 * time, 0) <= 2
    assert (uploads.count((3, 1)), uploads.count((1, 1))) == (20, 1)
    assert 0 < len(memory.alive() - before) <= 8
    renderer.release()
    assert memory.alive() == before


def test_a_texture_that_does_not_fit_is_reported_and_can_be_tried_again(photo, memory):
    panorama, renderer = load(photo), Renderer(memory.graphics)
    source, spec = new_source(memory.graphics, panorama.picture), spec_of(panorama, Shifted(shifts=(7, 7, 7)), View())
    memory.refuses = lambda size: size == (3, 1)
    with pytest.raises(OutOfVideoMemory):
        captured(renderer, source, spec)
    memory.refuses = lambda size: False
    assert truth.error(captured(renderer, source, spec), 14, 0) <= 2
