"""Files as people have them, whose length, frames or sound are not where a first look says they are."""

import struct
from contextlib import closing
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import numpy as np
import pytest

from tests.support import clips
from tests.support.looking import load
from viewer.core.panorama import Item
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.reader import VideoReader
from viewer.sources.video.soundtrack import Soundtrack
from viewer.sources.video.thumbnail import thumbnail

FAULTS = Path(__file__).parents[3] / "shared/faults"
FRAGMENTED = {"movflags": "frag_keyframe+empty_moov"}
SILENCE = ("aac", "stereo", np.zeros((2, 2 * clips.RATE)))
CLOCK_WRAPS_AT = 2**33 / 90_000


def grey_number(frame):
    return clips.number(thumbnail(frame, 8))


def notes(path):
    return [note.text for note in load(path, layout="flat").notes]


def check_timeline(path, times, duration, numbers=None, samples=None, read_number=grey_number):
    """Check a video's length, its frames in order, and the frame that `--time` and a player's seek each give."""
    numbers = list(range(len(times)) if numbers is None else numbers)
    panorama = load(path, layout="flat")
    assert (panorama.clip.duration, panorama.notes) == (pytest.approx(duration, abs=0.002), ())
    with closing(VideoReader(Item(path), panorama.clip)) as reader:
        reader.seek(0)
        frames = [reader.frame(moment, panorama.clip.framing) for moment in iter(reader.next, None)]
        assert [read_number(frame) for frame in frames] == numbers
        assert [frame.time for frame in frames] == pytest.approx(times, abs=0.002)
        assert reader.track.end == pytest.approx(duration, abs=0.002)

        ends = [*times[1:], duration]
        for index in samples or reversed(range(len(times))):
            for time in (times[index] + 0.002, ends[index] - 0.003):
                assert read_number(reader.frame(reader.at(time, lambda: None), panorama.clip.framing)) == numbers[index]
        for start, due in [(duration, duration), (0, duration + 3)]:  # a jump to the end, and being late for it
            reader.seek(start)
            *_, last = iter(partial(reader.next, due), None)
            assert read_number(reader.frame(last, panorama.clip.framing)) == numbers[-1]
        assert not reader.damaged
    for index in (len(times) // 2, -1):
        opened = load(path, layout="flat", time=times[index] + 0.002)
        assert (read_number(opened.picture), opened.notes) == (numbers[index], ())
    past = load(path, layout="flat", time=duration + 1)
    assert read_number(past.picture) == numbers[-1] and "last frame" in past.notes[0].text


def set_edits(path, *edits):
    """Replace the first track's edit list. Each edit is a start and a duration, in seconds of the media's own time."""
    data = bytearray(path.read_bytes())
    movie_rate, media_rate = (struct.unpack_from(">I", data, data.index(kind) + 16)[0] for kind in (b"mvhd", b"mdhd"))
    at = data.index(b"elst")
    delay = struct.unpack_from(">i", data, at + 16)[0]
    entries = [
        struct.pack(">IiI", round(duration * movie_rate), delay + round(start * media_rate), 1 << 16)
        for start, duration in edits
    ]
    data[at - 8 : at - 4] = b"free"  # in place of the old list's "edts"
    path.write_bytes(data)
    edit_list = clips.box(b"elst", struct.pack(">II", 0, len(edits)), *entries)
    return clips.add_boxes(path, "trak", clips.box(b"edts", edit_list))


def join(path, *parts):
    path.write_bytes(b"".join(part.read_bytes() for part in parts))
    return path


@pytest.fixture
def bytes_read(monkeypatch):
    """A function that opens a video and returns it, with the number of bytes that were read."""
    counts, read_into = [], InputFile.read_into

    def counting(*arguments):
        counts.append(read_into(*arguments))
        return counts[-1]

    def open_counting(path):
        counts.clear()
        return load(path, layout="flat"), sum(counts)

    monkeypatch.setattr(InputFile, "read_into", counting)
    return open_counting


# Variable rates


@pytest.mark.parametrize("muxer", [{}, FRAGMENTED], ids=["whole", "fragmented"])
@pytest.mark.parametrize("steady", [17, 18, 20])
def test_frames_that_are_held_near_the_end_are_all_shown(tmp_path, steady, muxer):
    times = [index / 10 for index in range(steady)] + [5, 9, 14]
    path = clips.write(tmp_path / "a.mp4", clips.numbered(len(times)), times=times, gop=50, muxer=muxer)
    clip = load(path, layout="flat").clip
    assert 14.05 < clip.duration < 14.3  # old PyAVs give the last frame no duration, so it gets the average
    check_timeline(path, times, clip.duration)


def test_a_last_frame_that_only_the_edit_list_holds(tmp_path):
    path = set_edits(clips.write(tmp_path / "a.mp4", clips.numbered(21), gop=50), (0, 7))
    check_timeline(path, [index / 10 for index in range(21)], 7)


# Cover pictures


def write_with_cover(path, cover_size, covers=1, cover_first=False, muxer=None, video_size=(64, 32)):
    """Twenty numbered frames at 10 a second, and a white picture as a second, ordinary track."""
    tracks = [
        (clips.numbered(20, video_size), video_size),
        ([np.full((*cover_size[::-1], 3), 255)] * covers, cover_size),
    ]
    with av.open(path, "w", container_options=muxer or {}) as out:
        streams = []
        for pictures, size in tracks[::-1] if cover_first else tracks:
            stream = out.add_stream("libx264", 10, options={"crf": "2", "bf": "0"})
            stream.codec_context.width, stream.codec_context.height = size
            streams.append((stream, pictures))
        packets = []
        for stream, pictures in streams:
            for index, pixels in enumerate(pictures):
                frame = clips.planar(pixels)
                frame.pts, frame.time_base = index, Fraction(1, 10)
                packets += stream.encode(frame)
            packets += stream.encode()
        out.mux(sorted(packets, key=lambda packet: packet.dts))
    return path


@pytest.mark.parametrize("cover_first", [False, True])
@pytest.mark.parametrize(
    ("name", "covers", "muxer"), [("a.mp4", 1, {}), ("a.mov", 3, {}), ("a.mp4", 1, FRAGMENTED), ("a.mkv", 1, {})]
)
def test_a_larger_cover_picture_is_passed_over(tmp_path, name, covers, muxer, cover_first):
    path = write_with_cover(tmp_path / name, (256, 144), covers, cover_first, muxer)
    assert load(path, layout="flat").file_size == (64, 32)
    check_timeline(path, [index / 10 for index in range(20)], 2, samples=[0, 19, 7])


def test_a_cover_of_a_square_videos_size_is_not_its_second_lens(tmp_path):
    path = write_with_cover(tmp_path / "a.mp4", (64, 64), cover_first=True, video_size=(64, 64))
    assert load(path, layout="flat").clip.framing.streams == (1,)


# Joined transport streams


def write_joined(folder, counts, name="a.ts", fps=10, settings=None):
    """Recordings of so many frames each, numbered on from one to the next. `settings` has more for each."""
    pictures, parts = clips.numbered(sum(counts)), []
    for number, count in enumerate(counts):
        first, more = sum(counts[:number]), settings[number] if settings else {}
        parts.append(clips.write(folder / f"{number}{name}", pictures[first : first + count], fps=fps, **more))
    return join(folder / name, *parts)


@pytest.mark.parametrize(
    ("name", "counts", "settings"),
    [
        pytest.param("a.ts", (15, 30), None, id="short and long"),
        pytest.param("a.m2ts", (20, 12, 20), None, id="a camcorder's"),
        pytest.param("a.ts", (6,) * 8, None, id="many"),
        pytest.param("a.ts", (20, 20), [{"start": 50}, {"start": 7}], id="an earlier clock"),
        pytest.param("a.ts", (16, 20), [{}, {"start": 4000}], id="a later clock"),
        pytest.param("a.ts", (30, 20), [{"start": 9}, {"start": 10}], id="an overlap"),
        pytest.param("a.ts", (30, 20), [{"start": CLOCK_WRAPS_AT - 1}, {"start": 500}], id="a clock that wraps"),
        pytest.param("a.ts", (20, 20), [{}, {"muxer": {"mpegts_start_pid": "400"}}], id="another PID"),
        pytest.param("a.ts", (20, 20), [{"codec": "libx265"}] * 2, id="HEVC"),
        pytest.param("a.ts", (20, 20), [{"options": {"x264-params": "bframes=0"}}] * 2, id="no B-frames"),
    ],
)
def test_joined_recordings_follow_each_other(tmp_path, name, counts, settings):
    path = write_joined(tmp_path, counts, name, settings=settings)
    total = sum(counts)
    samples = [total - 1, 0, counts[0], counts[0] - 1, counts[0] + 1, total - counts[-1], 3]
    check_timeline(path, [index / 10 for index in range(total)], total / 10, samples=samples)


def test_a_recording_that_was_cut_off_mid_packet_before_the_next(tmp_path):
    write_joined(tmp_path, (20, 20))
    first, second = (tmp_path / f"{number}a.ts" for number in range(2))
    first.write_bytes(first.read_bytes() + b"G\x1f\xff\x10" + bytes(77))
    check_timeline(join(tmp_path / "b.ts", first, second), [index / 10 for index in range(40)], 4, samples=[20, 19])


def test_a_long_hold_and_a_stray_stamp_are_not_joins(tmp_path):
    times = [index / 10 + (30 if index >= 20 else 0) for index in range(40)]
    path = clips.write(tmp_path / "a.ts", clips.numbered(40), times=times, options={"x264-params": "bframes=0"})
    data = bytearray(path.read_bytes())
    at = data.index(b"\0\0\1\xe0", len(data) // 4)
    data[at + 10] ^= 0x40  # hours later
    (tmp_path / "b.ts").write_bytes(data)
    for each in (path, tmp_path / "b.ts"):
        assert load(each, layout="flat").clip.duration == pytest.approx(34, abs=0.11)
    assert grey_number(load(path, layout="flat", time=25).picture) == 19


def test_a_joined_files_sound_stays_with_its_picture(tmp_path):
    """Each recording beeps half a second into its picture, and the first one's sound outlasts its picture."""
    settings = []
    for seconds, start in [(2.4, 0), (3, 0), (2, 700)]:
        sound = np.zeros((2, round(seconds * clips.RATE)))
        sound[:, clips.RATE // 2 :][:, :4800] = 0.5 * np.sin(np.arange(4800) / 9)
        settings.append({"sound": ("aac", "stereo", sound), "start": start})
    path = write_joined(tmp_path, (20, 30, 20), settings=settings)
    with InputFile(path) as file, closing(Soundtrack(file, load(path, layout="flat").clip)) as track:
        for start in (0, 5.2, 2.3, 1.9, 4, 0.2):
            heard, end = np.zeros(9 * track.rate), -np.inf
            for first, samples in track.chunks(start):
                assert first > end - 0.045 * track.rate  # no more overlap than one packet of each recording
                end = first + len(samples)
                heard[max(first, 0) : end] = samples[max(-first, 0) :, 0]
            loud = np.flatnonzero(abs(heard) > 0.2)
            onsets = start + loud[np.diff(loud, prepend=-track.rate) > track.rate / 2] / track.rate
            assert list(onsets) == pytest.approx([time for time in (0.5, 2.5, 5.5) if time > start], abs=0.021)
        assert not track.damaged


def write_large(path, seconds):
    """Recordings of so many seconds each, padded to 1 MB a second. Each has one grey: numbers 0, 30, 60."""
    with open(path, "wb") as file:
        for number, length in enumerate(seconds):
            pictures = [clips.numbered(100, (16, 16))[30 * number]] * (50 * length)
            part = clips.write(path.with_stem("part"), pictures, fps=50, muxer={"muxrate": "8000000"})
            file.write(part.read_bytes())
            part.unlink()
    return path


@pytest.mark.parametrize("seconds", [(1, 29), (18, 2, 10), (29, 1)], ids=str)
def test_joins_are_found_in_a_file_that_is_only_sampled(tmp_path, seconds):
    path = write_large(tmp_path / "a.ts", seconds)
    assert load(path, layout="flat").clip.duration == pytest.approx(30, abs=0.001)
    for number in range(len(seconds)):
        for time in (sum(seconds[:number]), sum(seconds[: number + 1]) - 0.01):
            assert grey_number(load(path, layout="flat", time=time).picture) == 30 * number
    path.unlink()


def test_a_longer_joined_file_takes_little_more_reading_to_open(tmp_path, bytes_read):
    _, short = bytes_read(write_large(tmp_path / "a.ts", (8, 8)))
    panorama, long = bytes_read(write_large(tmp_path / "a.ts", (40, 40)))
    assert panorama.clip.duration == pytest.approx(80, abs=0.001) and long < 1.5 * short
    (tmp_path / "a.ts").unlink()


# Edit lists


@pytest.mark.parametrize(
    ("edits", "codec"),
    [
        *((edits, codec) for edits in ([(2, 2)], [(1.3, 2.4)], [(0, 0.7)]) for codec in ("libx264", "libx265")),
        ([(0.5, 1), (4, 1.5)], "libx264"),
    ],
    ids=str,
)
def test_a_trimmed_movie_shows_exactly_what_is_left(tmp_path, edits, codec):
    path = set_edits(clips.write(tmp_path / "a.mov", clips.numbered(90), codec=codec, gop=20), *edits)
    numbers = [round(10 * start) + index for start, duration in edits for index in range(round(10 * duration))]
    times = [index / 10 for index in range(len(numbers))]
    check_timeline(path, times, len(numbers) / 10, numbers)


# Fragmented MP4


def box_starts(data, kind):
    starts, at = [], 0
    while at < len(data):
        if data[at + 4 : at + 8] == kind:
            starts.append(at)
        at += int.from_bytes(data[at : at + 4])
    return starts


@pytest.mark.parametrize("place", ["in the sound", "in a header", "in an index", "after an index"])
def test_fragments_that_are_cut_short_get_a_note(tmp_path, place):
    path = clips.write(tmp_path / "a.mp4", clips.numbered(20), gop=5, sound=SILENCE, muxer=FRAGMENTED)
    data = path.read_bytes()
    index, media = box_starts(data, b"moof")[2], box_starts(data, b"mdat")[2]
    ends = {"in the sound": index - 3, "in a header": index + 5, "in an index": index + 20, "after an index": media}
    path.write_bytes(data[: ends[place]])
    assert notes(path) == ["the video is cut short; 1.0 s of it are there"]
    assert grey_number(load(path, layout="flat", time=0.95).picture) == 9


@pytest.mark.parametrize("promise", ["sidx", "mehd"])
def test_a_cut_between_fragments_is_known_by_what_the_header_promised(tmp_path, promise):
    flags = "frag_keyframe+empty_moov+skip_trailer" + ("+dash+global_sidx" if promise == "sidx" else "")
    path = clips.write(tmp_path / "a.mp4", clips.numbered(40), gop=5, muxer={"movflags": flags + "+default_base_moof"})
    if promise == "mehd":
        data = path.read_bytes()
        rate = struct.unpack_from(">I", data, data.index(b"mvhd") + 16)[0]
        clips.add_boxes(path, "mvex", clips.box(b"mehd", struct.pack(">II", 0, 4 * rate)))
    assert notes(path) == []
    data = path.read_bytes()
    path.write_bytes(data[: box_starts(data, b"moof")[2]])
    assert notes(path) == ["the video is cut short; 1.0 s of it are there"]


def test_a_cut_after_thousands_of_fragments_and_none_in_a_whole_file(tmp_path):
    pictures = clips.numbered(1, (16, 16)) * 2200
    path = clips.write(tmp_path / "a.mp4", pictures, fps=100, gop=1, muxer=FRAGMENTED)
    data = path.read_bytes()
    for end in (len(data), len(data) - 9, box_starts(data, b"mfra")[0]):  # its last box is only a second index
        path.write_bytes(data[:end])
        assert notes(path) == []
    path.write_bytes(data[: box_starts(data, b"moof")[2150] - 2])
    assert notes(path) == ["the video is cut short; 21.5 s of it are there"]


@pytest.mark.parametrize("kept", [1, 0.7])
def test_an_mp4_is_measured_without_reading_it_through(tmp_path, bytes_read, kept):
    noise = np.random.default_rng(0).integers(0, 256, (8, 96, 128, 3))
    path = clips.write(tmp_path / "a.mp4", list(noise) * 50, fps=50, gop=400, muxer={"moov_size": "20000"})
    path.write_bytes(path.read_bytes()[: round(kept * path.stat().st_size)])
    panorama, count = bytes_read(path)
    assert panorama.clip.duration == pytest.approx(8 * kept, abs=0.2) and count < 0.6 * path.stat().st_size


# The real files


def bar_code(frame):
    """The number that a frame of the real files carries: 16 bars across its top, the lowest bit first."""
    grey = np.asarray(thumbnail(frame, 256).convert("L"))
    return sum(1 << bit for bit, bar in enumerate(grey[32, 8::16]) if bar > 128)


@pytest.mark.skipif(not FAULTS.is_dir(), reason="the real files in ../shared/faults are absent")
@pytest.mark.parametrize(
    ("name", "numbers", "first"),
    [
        ("last-frames-held.mp4", [*range(150), 210, 270, 330], 0),
        ("cover.mkv", range(360), 0),
        ("cover-track.mp4", range(360), 0),
        ("joined.ts", range(360), 0),
        ("trimmed.mov", range(60, 120), 60),
    ],
)
def test_the_real_files(name, numbers, first):
    times = [(number - first) / 30 for number in numbers]
    samples = [-1, -2, 0, *(index for index in (119, 120, 127) if index < len(times))]
    check_timeline(FAULTS / name, times, times[-1] + 1 / 30, numbers, samples, bar_code)


@pytest.mark.skipif(not FAULTS.is_dir(), reason="the real files in ../shared/faults are absent")
def test_the_real_fragments_that_are_cut_short():
    assert notes(FAULTS / "fragments-cut.mp4") == ["the video is cut short; 6.0 s of it are there"]
