"""Closing a reader frees FFmpeg's threads and pictures at once, without the garbage collector."""

import gc
import time
from contextlib import closing

import av
import numpy as np
import psutil
import pytest

from tests.support import clips
from tests.support.looking import load
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.reader import VideoReader
from viewer.sources.video.soundtrack import Soundtrack

HEAVY = (av.VideoFrame, av.AudioFrame, av.Packet, av.CodecContext, av.container.Container, av.filter.Graph)
SOUND = ("aac", "mono", 0.3 * np.sin(np.arange(3 * clips.RATE) / 9)[None])


def holdings():
    """The process's native threads, and the PyAV objects that hold threads or buffers."""
    threads = {thread.id for thread in psutil.Process().threads()}
    return threads, {id(each): type(each).__name__ for each in gc.get_objects() if issubclass(type(each), HEAVY)}


@pytest.fixture
def left_behind():
    """Turns the collector off. Gives a function that returns the number of new threads, and the new PyAV objects."""

    def since_the_start(expected_threads=0):
        for _ in range(100):  # a thread that has been joined can stay listed for a moment
            threads, objects = holdings()
            if len(threads - threads_before) <= expected_threads:
                break
            time.sleep(0.01)
        return len(threads - threads_before), sorted(objects[key] for key in objects.keys() - objects_before.keys())

    gc.collect()
    gc.disable()
    threads_before, objects_before = holdings()
    yield since_the_start
    gc.enable()


@pytest.fixture(scope="module", params=["a.mp4", "a.mkv", "joined.ts"])
def video(request, tmp_path_factory):
    path = clips.write(tmp_path_factory.mktemp("clip") / request.param, clips.numbered(30), sound=SOUND)
    if request.param == "a.mp4":
        clips.version_2(path, stereo=1)  # which reaches us as side data
    if request.param == "joined.ts":
        path.write_bytes(2 * path.read_bytes())
    return path, load(path).clip


def test_opening_a_video_keeps_only_its_picture(video, left_behind):
    for seconds in (0, 1.5):
        panorama = load(video[0], time=seconds, texture_limit=16)  # so that it is converted, too
        assert left_behind() == (0, ["VideoFrame"])
        del panorama
        assert left_behind() == (0, [])


def test_a_closed_reader_holds_nothing(video, left_behind):
    path, clip = video
    for reader in (VideoReader(Item(path)), VideoReader(Item(path), clip)):
        for seconds in (2.5, 0, clip.duration, 1):
            reader.frame(reader.at(seconds, lambda: None), clip.framing._replace(shrink=2))
        assert "VideoCodecContext" in left_behind(expected_threads=99)[1]
        reader.close()
    assert left_behind() == (0, [])


def test_seeking_starts_no_more_threads(video, left_behind):
    path, clip = video
    with closing(VideoReader(Item(path), clip)) as reader:
        reader.at(1, lambda: None)
        threads, _ = left_behind(expected_threads=99)
        for seconds in (2.5, 0, clip.duration, 0, 1):
            reader.at(seconds, lambda: None)
        assert left_behind(threads)[0] == threads


def test_sound_leaves_nothing_behind_at_a_seek_or_when_closed(video, left_behind):
    path, clip = video
    with InputFile(path) as file:
        track = Soundtrack(file, clip)
        readings = [track.chunks(0)]
        opening = next(readings[0])
        threads, _ = left_behind(expected_threads=99)
        for start in (2, 0.2, 1, 0):
            readings.append(track.chunks(start))  # the caller may well keep the old ones
            chunk = next(readings[-1])
            now, objects = left_behind(threads)
            assert now == threads and objects.count("Graph") == 1
        assert chunk.first == opening.first and np.allclose(chunk.samples, opening.samples, atol=0.01)
        track.close()
    assert left_behind() == (0, [])


def test_a_video_that_fails_to_open_leaves_no_threads(tmp_path, left_behind):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(3))
    data = path.read_bytes()
    media, index = data.index(b"mdat") + 4, data.rindex(b"moov") - 4
    path.write_bytes(data[:media] + bytes(index - media) + data[index:])
    gc.collect()  # of the encoder
    with pytest.raises(PanoramaError, match="no picture that can be decoded") as kept:
        load(path)
    assert kept.value and left_behind()[0] == 0
