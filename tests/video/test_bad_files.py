"""Videos that are cut short, damaged, or not what they seem."""

import socket
import subprocess
import sys
import threading

import av
import numpy as np
import pytest

from tests.support import clips, truth
from tests.support.looking import load, look
from tests.support.watching import Watcher
from viewer.core.errors import PanoramaError

NOISY = [np.roll(truth.detailed((128, 64)), 3 * index, 1) for index in range(30)]
TONE = ("aac", "stereo", np.tile(0.3 * np.sin(np.arange(clips.RATE // 2) / 9), (2, 1)))
KINDS = {
    "a.mp4": {"muxer": {"movflags": "frag_keyframe+empty_moov"}},
    "a.mov": {"muxer": {"moov_size": "4000"}},  # its index comes first
    "a.mkv": {},
    "a.ts": {},
}


def cut(path, share):
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    return path


@pytest.mark.parametrize("name", KINDS)
def test_a_clip_that_is_cut_short_plays_what_it_has(tmp_path, name):
    path = cut(clips.write(tmp_path / name, NOISY, fps=60, **KINDS[name]), 0.6)
    panorama = load(path, layout="flat")
    assert 0.1 < panorama.clip.duration < 0.4
    with Watcher(panorama) as watcher:
        watcher.player.play()
        watcher.until(lambda: watcher.player.ended)
    assert watcher.times[-1] == pytest.approx(panorama.clip.duration, abs=0.1)
    assert any("cut short" in note.text for note in (*panorama.notes, *watcher.notes))


def test_damage_in_the_middle_is_played_through_with_one_note(tmp_path):
    path = clips.write(tmp_path / "a.mp4", NOISY, fps=60)
    data = bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 3000] = bytes(3000)
    path.write_bytes(data)
    with Watcher(load(path, layout="flat")) as watcher:
        watcher.player.play()
        watcher.until(lambda: watcher.player.ended and watcher.times[-1] > 0.48)
    assert ["damaged" in note.text for note in watcher.notes] == [True]


def test_a_file_that_shrinks_while_it_plays_stops_with_a_note(tmp_path):
    path = clips.write(tmp_path / "a.mp4", NOISY * 10, fps=60, gop=1)
    with Watcher(load(path, layout="flat")) as watcher:
        watcher.player.step(1)
        watcher.until(lambda: watcher.times)
        with open(path, "r+b") as file:
            file.truncate(999)
        watcher.player.seek(3)
        watcher.player.play()
        watcher.until(lambda: watcher.player.ended and watcher.notes)
    assert "changed while" in watcher.notes[0].text


def test_no_index_no_picture_and_an_unknown_codec_get_one_line(tmp_path):
    whole = clips.write(tmp_path / "a.mp4", NOISY[:3]).read_bytes()
    with av.open(tmp_path / "sound.mp4", "w") as file:
        stream = file.add_stream("aac", clips.RATE)
        frame = av.AudioFrame.from_ndarray(np.zeros((2, 4096), np.float32), "fltp", "stereo")
        frame.rate = clips.RATE
        file.mux([*stream.encode(frame), *stream.encode()])
    files = {
        "no index": whole[: whole.rindex(b"moov") - 4],
        "no picture": (tmp_path / "sound.mp4").read_bytes(),
        "codec is unknown": whole.replace(b"avc1", b"what").replace(b"avcC", b"ever"),
    }
    for words, data in files.items():
        (tmp_path / "b.mp4").write_bytes(data)
        with pytest.raises(PanoramaError, match=words):
            load(tmp_path / "b.mp4")


def test_playlists_and_references_are_not_followed(tmp_path):
    real = clips.write(tmp_path / "real.ts", NOISY[:3])
    movie = clips.write(tmp_path / "real.mov", NOISY[:3]).read_bytes()
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = "http://127.0.0.1:{1}/a.ts".format(*server.getsockname())
        index = movie[movie.rindex(b"moov") - 4 :]
        reference = clips.box(b"rmda", clips.box(b"rdrf", bytes(4), b"url ", bytes(4), address.encode()))
        for data in (
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{address}\n#EXTINF:1,\n{real.name}\n".encode(),
            f"ffconcat version 1.0\nfile {real.name}\n".encode(),
            clips.box(b"moov", clips.box(b"rmra", reference)),
            index.replace(b"url \0\0\0\1", b"url \0\0\0\0"),  # its media are elsewhere
        ):
            (tmp_path / "a.mp4").write_bytes(data)
            with pytest.raises(PanoramaError):
                load(tmp_path / "a.mp4")
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("name", ["a.mkv", "a.mov"])
def test_metadata_that_is_not_text_does_no_harm(tmp_path, name):
    with av.open(tmp_path / name, "w") as file:
        file.metadata["model"] = "Camera??"
        stream = file.add_stream("libx264", 10)
        stream.metadata["handler_name"] = "Handler??"
        stream.codec_context.width, stream.codec_context.height = 64, 32
        file.mux([*stream.encode(clips.planar(clips.numbered(1)[0])), *stream.encode()])
    data = (tmp_path / name).read_bytes()
    (tmp_path / name).write_bytes(
        data.replace(b"Camera??", b"Camera\xff\xfe").replace(b"Handler??", b"Handler\xff\xfe")
    )
    assert load(tmp_path / name).camera == "Camera\ufffd\ufffd"


def test_damaged_tags_cost_only_themselves(tmp_path):
    path = clips.version_1(clips.write(tmp_path / "a.mp4", [truth.sphere((384, 192))]), StereoMode="<")
    panorama = load(path)
    assert "tags are damaged" in panorama.notes[0].text and truth.error(look(panorama, 0, 0), 0, 0) <= 5


@pytest.mark.parametrize("name", [*KINDS, "a.webm"])
def test_seeded_damage_gives_a_video_or_one_line(tmp_path, monkeypatch, name):
    failures = []
    monkeypatch.setattr(threading, "excepthook", failures.append)
    settings = KINDS.get(name, {"codec": "libvpx-vp9"}) | {"sound": None if "webm" in name else TONE}
    whole, opened = clips.write(tmp_path / name, NOISY[:12], fps=60, gop=4, **settings).read_bytes(), 0
    for seed in range(24):
        random, data = np.random.default_rng(seed), bytearray(whole)
        for at in random.integers(0, 1500 if seed % 2 else len(data), random.integers(1, 12)):
            data[at : at + 4] = random.choice([b"\xff" * 4, b"\x7f" + random.bytes(3), random.bytes(4)]).ljust(4, b"\0")
        (tmp_path / name).write_bytes(data[: random.integers(1, len(data))] if seed % 6 == 0 else data)
        try:
            panorama = load(tmp_path / name, time=0.1)
        except PanoramaError as error:
            assert "\n" not in str(error) and "Error" not in str(error)
            continue
        opened += 1
        assert look(panorama, size=(16, 9)).shape == (9, 16, 3) and 0 < panorama.clip.duration < np.inf
        with Watcher(panorama) as watcher:
            watcher.player.seek(panorama.clip.duration)
            watcher.player.step(-1)
            watcher.player.play()
            watcher.until(lambda: watcher.player.ended or watcher.player.time not in (0, panorama.clip.duration))  # noqa: B023
        assert not any("Error" in note.text for note in watcher.notes)
    assert opened >= 8 and not failures


def test_without_pyav_a_video_is_refused_in_plain_words(tmp_path):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(2))
    code = "import sys; sys.modules['av'] = None; from viewer.cli.main import run; run()"
    done = subprocess.run([sys.executable, "-c", code, path, "--info"], capture_output=True, text=True)
    assert done.returncode == 1 and "built without video" in done.stderr
