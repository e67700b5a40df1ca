"""What a frame looks like, and which frame it is."""

import av
import numpy as np
import pytest

from tests.support import clips, truth
from tests.support.looking import exporter, load, look
from viewer.core.draw_spec import draw_spec
from viewer.core.errors import PanoramaError
from viewer.core.navigation.quality import PLAIN, Quality
from viewer.core.pixels import Box
from viewer.core.video import Frame
from viewer.core.view import View
from viewer.gpu.sources import new_source, refill
from viewer.sources.video.decoding.frames import ColourTags, make_frame
from viewer.sources.video.thumbnail import thumbnail

SPHERE = truth.sphere((384, 192))


def quick(panorama, *view, quality=PLAIN, size=(160, 90), source=None):
    """As it is drawn while it plays."""
    renderer, graphics = exporter().renderer, exporter().graphics
    with graphics.context:
        source, target = source or new_source(graphics, panorama.picture), graphics.new_buffer(size)
        source.step()
        renderer.draw(source, draw_spec(panorama, View(*view), size), quality, target, Box(0, 0, *size))
        pixels = np.frombuffer(target.read(), np.uint8).reshape(size[1], size[0], 3)[::-1].astype(int)
        graphics.release_buffer(target)
    return pixels


def check_sphere(panorama, tolerance=5):
    for draw in (look, quick):
        assert truth.error(draw(panorama, 170, 20), 170, 20) <= tolerance
    small = np.asarray(thumbnail(panorama.picture, 96))
    assert abs(small - truth.sphere((96, 48)).astype(int)).max() <= tolerance + 2


@pytest.mark.parametrize(
    ("name", "codec", "form"),
    [
        ("a.mp4", "libx264", "yuv420p"),
        ("a.ts", "libx264", "yuv444p"),
        ("a.m2ts", "libx264", "yuv420p"),
        ("a.mkv", "libx265", "yuv420p10le"),
        ("a.webm", "libvpx-vp9", "yuv420p"),
        ("a.mp4", "libsvtav1", "yuv420p10le"),
        ("a.mov", "prores_ks", "yuv422p10le"),
        ("a.mov", "png", "rgb24"),
    ],
)
def test_each_container_and_codec(tmp_path, name, codec, form):
    if codec not in av.codecs_available:
        pytest.skip(f"this PyAV has no {codec} to make the clip with")
    panorama = load(clips.write(tmp_path / name, [SPHERE] * 3, codec=codec, form=form))
    assert (panorama.notes, panorama.clip.duration, round(panorama.clip.fps)) == ((), pytest.approx(0.3, abs=0.01), 10)
    check_sphere(panorama)


@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize("matrix", [1, 6, 9])
def test_the_stated_matrix_and_range(tmp_path, matrix, full_range):
    check_sphere(load(clips.write(tmp_path / "a.mp4", [SPHERE], matrix=matrix, full_range=full_range)))


@pytest.mark.parametrize(("height", "matrix"), [(480, 6), (720, 1)])
def test_an_unstated_matrix_goes_by_the_size(tmp_path, height, matrix):
    green = np.full((height, 2 * height, 3), (30, 200, 60))
    path = clips.write(tmp_path / "a.mp4", [green], matrix=matrix, stated=False)
    assert abs(look(path) - green[0, 0]).max() <= 2


@pytest.mark.parametrize(("transfer", "signal"), [(16, truth.pq), (18, truth.hlg)])
def test_hdr_is_turned_into_light_and_tone_mapped(tmp_path, transfer, signal):
    to_2020 = np.array([[0.6274, 0.3293, 0.0433], [0.0691, 0.9195, 0.0114], [0.0164, 0.0880, 0.8956]])
    light = np.empty((64, 128, 3))
    light[:, :64], light[:32, 64:], light[32:, 64:] = (0.4, 0.1, 0.2), 1.5, 4
    settings = {"codec": "libx265", "form": "yuv420p10le", "matrix": 9, "primaries": 9, "transfer": transfer}
    panorama = load(clips.write(tmp_path / "a.mov", [255 * signal(light @ to_2020.T)] * 3, **settings))
    for draw in (look, quick):
        assert abs(draw(panorama, -90, 0, 0, 30) - truth.encoded(light[0, 0])).max() <= 2.5
        bright, brighter = (draw(panorama, 90, pitch, 0, 30).mean() for pitch in (45, -45))
        assert 220 < bright < brighter - 4 < 251
    assert thumbnail(panorama.picture, 64).getpixel((9, 9)) == pytest.approx(truth.encoded(light[0, 0]), abs=6)


@pytest.mark.parametrize(("form", "paired"), [("yuv420p", "nv12"), ("yuv420p10le", "p010le")])
def test_planes_as_hardware_decoders_give_them(tmp_path, form, paired):
    path = clips.write(tmp_path / "a.mp4", [SPHERE] * 3, codec="libx265", form=form)
    panorama = load(path)
    with av.open(path) as container:
        picture = next(container.decode(video=0)).reformat(format=paired)
        frame = make_frame([picture], 0, panorama.clip.framing, ColourTags())
    assert len(frame.pieces[0].planes) == 2
    check_sphere(panorama._replace(picture=frame))


@pytest.mark.parametrize(
    ("matrix", "store"),
    [
        ((0, 1, -1, 0), lambda pixels: np.rot90(pixels)),
        ((0, -1, 1, 0), lambda pixels: np.rot90(pixels, -1)),
        ((-1, 0, 0, -1), lambda pixels: np.rot90(pixels, 2)),
        ((-1, 0, 0, 1), np.fliplr),
    ],
)
def test_a_turned_video_is_set_upright_before_its_eye_is_taken(tmp_path, matrix, store):
    path = clips.write(tmp_path / "a.mp4", [store(np.vstack([SPHERE, 255 - SPHERE]))])
    check_sphere(load(clips.turn(clips.version_2(path, stereo=1), *matrix)))


@pytest.mark.parametrize("quality", [Quality(1), Quality(2)])
def test_the_qualities_between(tmp_path, quality):
    panorama = load(clips.write(tmp_path / "a.mp4", [SPHERE]))
    assert truth.error(quick(panorama, 170, 20, quality=quality), 170, 20) <= 5


def test_a_paused_frame_is_filtered_in_linear_light(tmp_path):
    checks = np.repeat(255 * (np.indices((512, 1024)).sum(0) % 2)[..., None], 3, -1)
    path = clips.write(tmp_path / "a.webm", [checks], codec="libvpx-vp9")
    assert abs(look(load(path, layout="equirectangular"), size=(32, 18)) - 188).max() <= 3


def test_a_gpu_gives_playing_frames_mip_levels_and_uses_their_texture_again(tmp_path, monkeypatch):
    checks = np.repeat((np.indices((512, 1024)).sum(0) % 2)[..., None], 3, -1)
    path = clips.write(tmp_path / "a.webm", [0 * checks, 255 * checks, 255 + 0 * checks], codec="libvpx-vp9")
    black, chequered, white = (load(path, time=time, layout="equirectangular") for time in (0, 0.1, 0.2))
    monkeypatch.setattr(exporter().graphics, "software", False)
    with exporter().graphics.context:
        source = new_source(exporter().graphics, black.picture)
    assert not refill(source, load(clips.write(tmp_path / "b.mp4", [SPHERE])).picture)
    for panorama, quality, grey in [(black, Quality(1), 0), (chequered, Quality(1), 188), (white, PLAIN, 255)] * 2:
        assert refill(source, panorama.picture)
        assert abs(quick(panorama, quality=quality, source=source, size=(32, 18)) - grey).max() <= 3


def test_a_frame_too_large_for_a_texture_is_shrunk_or_refused(tmp_path):
    path = clips.write(tmp_path / "a.mp4", [truth.sphere((1200, 600))])
    panorama = load(path, texture_limit=512)
    assert isinstance(panorama.picture, Frame) and panorama.size == (400, 200) and "1/3" in panorama.notes[0].text
    assert truth.error(look(panorama, 170, 20, texture_limit=512), 170, 20) <= 5
    with pytest.raises(PanoramaError, match="at most 512"):
        look(load(path), texture_limit=512)


@pytest.mark.parametrize(
    ("name", "codec", "start"),
    [
        ("a.mp4", "libx264", 0),
        ("a.mp4", "libx264", 3),
        ("a.ts", "libx264", 7),
        ("a.mkv", "libx264", 2),
        ("a.mov", "libx265", 0),
        ("a.ts", "libx265", 0),
        ("a.webm", "libvpx-vp9", 0),
    ],
)
def test_a_time_gives_exactly_the_frame_on_show(tmp_path, name, codec, start):
    path = clips.write(tmp_path / name, clips.numbered(50), fps=30, codec=codec, start=start, gop=12)
    for index in (0, 1, 2, 10, 11, 12, 13, 23, 24, 38, 49):
        for time in (index / 30, (index + 0.95) / 30):
            panorama = load(path, time=time, layout="flat")
            assert clips.number(thumbnail(panorama.picture, 8)) == index and not panorama.notes
            assert panorama.clip.time == pytest.approx(index / 30, abs=0.001)
    past = load(path, time=1e30, layout="flat")
    assert clips.number(thumbnail(past.picture, 8)) == 49 and "last frame" in past.notes[0].text


def test_key_frames_that_only_begin_to_refresh_the_picture(tmp_path):
    options = {"x264-params": "intra-refresh=1:scenecut=0"}
    path = clips.write(tmp_path / "a.mp4", clips.numbered(60, (256, 128)), gop=15, options=options)
    assert [clips.number(look(load(path, time=time))) for time in (1.6, 3.1, 4.6, 5.9)] == [16, 31, 46, 59]


@pytest.mark.parametrize("name", ["a.mp4", "a.mkv"])
def test_frames_at_uneven_times(tmp_path, name):
    path = clips.write(tmp_path / name, clips.numbered(6), times=[0, 0.02, 0.5, 0.54, 2, 2.1], gop=4)
    assert [clips.number(look(load(path, time=time))) for time in (0.01, 0.49, 0.52, 1.99, 2.05)] == [0, 1, 2, 3, 4]
