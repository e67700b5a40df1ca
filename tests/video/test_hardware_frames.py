"""Pictures in the forms that hardware decoders give, made here sample by sample and drawn on real GL."""

import logging
from contextlib import closing

import av
import numpy as np
import pytest

from tests.support import clips, truth
from tests.support.looking import load, look
from tests.video.test_pictures import SPHERE, check_sphere
from viewer.core.panorama import Item
from viewer.sources.video.decoding import track
from viewer.sources.video.decoding.decoder import TrackDecoder
from viewer.sources.video.decoding.frames import ColourTags, make_frame
from viewer.sources.video.reader import VideoReader

TWO_PLANES = {
    "nv12": ("420", 8),
    "nv16": ("422", 8),
    "nv24": ("444", 8),
    "p010le": ("420", 10),
    "p016le": ("420", 16),
    "p210le": ("422", 10),
    "p212le": ("422", 12),
    "p216le": ("422", 16),
    "p410le": ("444", 10),
    "p416le": ("444", 16),
}


def filled(name, size, *planes):
    """A picture with no tags at all, as PyAV up to 17.1 copies it from a device."""
    picture = av.VideoFrame(*size, name)
    for plane, values in zip(picture.planes, planes, strict=True):
        rows = np.frombuffer(plane, values.dtype).reshape(len(values), -1)
        rows[:, : values[0].size] = values.reshape(len(values), -1)
    return picture


def two_planes(name, pixels, matrix=1, full_range=False):
    chroma, bits = TWO_PLANES[name]
    y, u, v = clips.samples(pixels, chroma, bits, matrix, full_range)
    if bits > 8:
        y, u, v = (each << 16 - bits for each in (y, u, v))
    return filled(name, y.shape[::-1], y, np.dstack([u, v]))


@pytest.fixture(scope="module")
def sphere(tmp_path_factory):
    return load(clips.write(tmp_path_factory.mktemp("clip") / "a.mp4", [SPHERE]))


@pytest.mark.parametrize("name", TWO_PLANES)
def test_two_planes_are_drawn_from_the_decoders_own_memory(sphere, name):
    picture = two_planes(name, SPHERE)
    frame = make_frame([picture], 0, sphere.clip.framing, ColourTags(matrix=1))
    addresses = [np.frombuffer(plane.data, np.uint8).ctypes.data for plane in frame.pieces[0].planes]
    assert addresses == [plane.buffer_ptr for plane in picture.planes]
    check_sphere(sphere._replace(picture=frame))


@pytest.mark.parametrize("name", ["nv16", "p210le", "nv24", "p416le"])
def test_chroma_keeps_every_row(sphere, name):
    """Rows of two colours that differ only in chroma. Read as 4:2:0, both would be grey."""
    pixels = np.empty((192, 384, 3))
    pixels[0::2], pixels[1::2] = (200, 100, 128), (56, 143, 128)
    frame = make_frame([two_planes(name, pixels)], 0, sphere.clip.framing, ColourTags(matrix=1))
    for row in (96, 97):
        seen = look(sphere._replace(picture=frame), 0, 90 - (row + 0.5) * 180 / 192, 0, 1, size=(9, 9))[4, 4]
        assert abs(seen - pixels[row, 0]).max() <= 12


@pytest.mark.parametrize("name", ["yuyv422", "ayuv64le"])
def test_packed_pictures_keep_the_streams_matrix_and_range(sphere, name):
    if name == "yuyv422":
        y, u, v = clips.samples(SPHERE, "422", 8, matrix=9, full_range=True)
        packed = np.dstack([y[:, 0::2], u, y[:, 1::2], v])
    else:
        y, u, v = clips.samples(SPHERE, "444", 16, matrix=9, full_range=True)
        packed = np.dstack([np.full_like(y, 65535), y, u, v])
    frame = make_frame([filled(name, (384, 192), packed)], 0, sphere.clip.framing, ColourTags(matrix=9, range=2))
    check_sphere(sphere._replace(picture=frame))


def test_a_second_eye_is_cut_from_the_right_chroma_samples(tmp_path):
    stereo = load(clips.version_2(clips.write(tmp_path / "a.mp4", [np.hstack([SPHERE, SPHERE])]), stereo=2))
    framing = stereo.clip.framing._replace(box=stereo.clip.framing.box._replace(x=384))
    frame = make_frame([two_planes("p210le", np.hstack([255 - SPHERE, SPHERE]))], 0, framing, ColourTags(matrix=1))
    assert truth.error(look(stereo._replace(picture=frame), 170, 20), 170, 20) <= 5


@pytest.mark.parametrize(("name", "codec"), [("a.mp4", "libx264"), ("a.ts", "libx265"), ("a.webm", "libvpx-vp9")])
@pytest.mark.parametrize(("matrix", "full_range"), [(1, True), (9, False)])
def test_a_picture_without_tags_takes_the_streams(tmp_path, monkeypatch, name, codec, matrix, full_range):
    path = clips.write(tmp_path / name, [SPHERE] * 3, codec=codec, matrix=matrix, full_range=full_range)
    panorama, decode = load(path), TrackDecoder.decode

    def as_from_a_device(*arguments):
        copies = []
        for picture in decode(*arguments):
            copies.append(two_planes("nv12", SPHERE, matrix, full_range))
            copies[-1].pts = picture.pts
        return copies

    monkeypatch.setattr(TrackDecoder, "decode", as_from_a_device)
    with closing(VideoReader(Item(path), panorama.clip)) as reader:
        frame = reader.frame(reader.at(0.1, lambda: None), panorama.clip.framing)
    assert frame.sampling.paired
    check_sphere(panorama._replace(picture=frame))


def test_a_device_that_fails_midway_gives_way_to_software_and_the_log_says_so(tmp_path, monkeypatch, caplog):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(30))
    clip, decode, decoders = load(path).clip, TrackDecoder.decode, []

    def failing(decoder, *arguments):
        decoders.append(decoder)
        if len(decoders) == 15:
            raise av.error.InvalidDataError(1, "the device is lost")
        return decode(decoder, *arguments)

    monkeypatch.setattr(track, "hardware_kinds", lambda: ("no such thing",))
    monkeypatch.setattr(TrackDecoder, "decode", failing)
    monkeypatch.setattr(TrackDecoder, "has_hardware", property(lambda decoder: decoder is decoders[0]))
    with caplog.at_level(logging.INFO, "viewer"), closing(VideoReader(Item(path), clip)) as reader:
        reader.seek(0)
        seen = [round(10 * moment[0].time) for moment in iter(reader.next, None)]
        assert seen == list(range(30)) and not reader.damaged
    for words in ("no no such thing decoder", "the device is lost", "h264 as yuv420p in software, as no device"):
        assert words in caplog.text
