"""Clips from a camera that is tilted and shaken, and its motion data as each maker writes it, byte by byte.

A camera is a function from a time to the matrix from its picture's axes to the world's, both with y up. The writers
turn that into the cameras' own axes, whose y is down.
"""

import struct
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image

from tests.support import clips, truth
from tests.support.clips import box

FPS = 30
SIZE = (288, 144)
FLIP = np.diag([1.0, -1.0, 1.0])
DOWN = np.array([0.0, 1.0, 0.0])
ASKEW = truth.about(0, 31) @ truth.about(1, 107) @ truth.about(2, -58)  # a mount that no maker would choose
X3 = np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
_MAGIC = b"8db42d694ccc418790edff439fe026bf"


def shake(time, degrees=4):
    yaw, pitch, roll = degrees * np.sin(2 * np.pi * time * np.array([2.3, 3.1, 3.7]) + [0.4, 1.9, 4.0])
    return truth.about(1, yaw) @ truth.about(0, pitch) @ truth.about(2, roll)


def still(time):
    """Tilted by 15°."""
    return truth.gpano_turn(9, 12)


def panning(time):
    return truth.about(1, 20 * time) @ still(time)


def shaken(time):
    """Tilted, turning to the right at 20° a second, and shaken by 4° several times a second."""
    return panning(time) @ shake(time)


def level(time):
    return np.eye(3)


def level_panning(time):
    return truth.about(1, 20 * time)


@cache
def scene():
    with Image.open(Path(__file__).parents[2] / "assets/sample.jpg") as image:
        image.draft("RGB", (1024, 512))
        return np.asarray(image.resize((768, 384), Image.Resampling.BOX), np.float32)


def paint(directions, picture=None):
    """The scene's colours in some directions."""
    picture = scene() if picture is None else picture
    height, width = picture.shape[:2]
    longitude, latitude = truth.angles(directions.astype(np.float32))
    x, y = (longitude / 360 + 0.5) * width - 0.5, np.clip((0.5 - latitude / 180) * height - 0.5, 0, height - 1.001)
    left, top = np.floor(x), np.floor(y)
    right_share, lower_share = (x - left)[..., None], (y - top)[..., None]
    flat = picture.reshape(-1, 3)

    def row(number):
        first, second = (flat.take(number * width + (left.astype(int) + step) % width, 0) for step in (0, 1))
        return first + (second - first) * right_share

    upper = row(top.astype(int))
    return upper + (row(top.astype(int) + 1) - upper) * lower_share


def sphere_directions(size=SIZE):
    return truth.vector(360 * truth.centres(size[0])[None] - 180, 90 - 180 * truth.centres(size[1])[:, None])


@cache
def _lenses(side):
    across = 2 * truth.centres(side) - 1
    inside = np.hypot(across[None], across[:, None])[..., None] < 1
    rays = [np.nan_to_num(truth.rays((side, side), yaw, hfov=195, projection="fisheye")) for yaw in (0, 180)]
    return np.hstack(rays), np.hstack([inside, inside])


def circles(turn, side=144, picture=None):
    """Two upright fisheye circles, the front one on the left."""
    rays, inside = _lenses(side)
    return paint(rays @ turn.T, picture) * inside


def with_helmet(frames):
    """A fifth of the sphere is fixed to the camera, with more contrast than the scene, and the exposure flickers."""
    helmet = sphere_directions() @ truth.vector(30, -60) > 0.6
    pattern = truth.detailed(SIZE, seed=5).astype(np.float32) * 2 - 128
    gains = 1 + 0.08 * np.random.default_rng(0).standard_normal(len(frames))
    return [np.where(helmet[..., None], pattern, frame) * gain for frame, gain in zip(frames, gains, strict=True)]


@cache
def _encoded(camera, seconds, kind):
    turns = [camera(index / FPS) for index in range(round(seconds * FPS))]
    directions = sphere_directions().astype(np.float32)
    draw = circles if kind == "circles" else lambda turn: paint(directions @ turn.T.astype(np.float32))
    frames = [draw(turns[0])] * len(turns) if camera in (still, level) else [draw(turn) for turn in turns]
    if kind == "helmet":
        frames = with_helmet(frames)
    if kind == "noise":
        random = np.random.default_rng(0)
        frames = [20 + 12 * random.standard_normal((*SIZE[::-1], 1)).repeat(3, -1) for _ in turns]
    with tempfile.TemporaryDirectory() as folder:
        path = clips.write(
            Path(folder) / "a.mp4",
            [frame.clip(0, 255).astype(np.uint8) for frame in frames],
            fps=FPS,
            form="rgb24",
            codec="libx264rgb",
            matrix=0,
            full_range=True,
            gop=15,
            options={"crf": "14", "preset": "ultrafast"},
        )
        return (path if kind == "circles" else clips.version_1(path)).read_bytes()


def clip(path, camera=shaken, seconds=4, kind="sphere"):
    """`kind` is "sphere", "circles", "helmet" or "noise"."""
    path.write_bytes(_encoded(camera, seconds, kind))
    return path


def pose_matrix(pose):
    return truth.about(1, pose.yaw) @ truth.gpano_turn(pose.pitch, pose.roll)


def shown(panorama, camera, seconds=4):
    """For each frame, the matrix from the true world to the one that the panorama shows."""
    times = np.arange(round(seconds * FPS)) / FPS
    return np.array([pose_matrix(panorama.orientation.at(time)) @ camera(time).T for time in times])


def tilts(matrices):
    return np.degrees(np.arccos(matrices[:, 1, 1].clip(-1, 1)))


def degrees_from(first, matrices):
    return np.degrees(np.arccos(((np.sum(first * matrices, axis=(-2, -1)) - 1) / 2).clip(-1, 1)))


# What sensors read


def own(camera, time, mount=None):
    """From a sensor's axes to the world's, both with y down. `mount` is from the sensor's to the picture's."""
    return FLIP @ camera(time) @ FLIP @ (np.eye(3) if mount is None else mount)


def rotation_vector(matrix):
    axis = np.array([matrix[2, 1] - matrix[1, 2], matrix[0, 2] - matrix[2, 0], matrix[1, 0] - matrix[0, 1]]) / 2
    sine = np.linalg.norm(axis)
    return axis * np.arctan2(sine, (np.trace(matrix) - 1) / 2) / max(sine, 1e-15)


def quaternion(matrix):
    vector = rotation_vector(matrix)
    angle = np.linalg.norm(vector)
    return np.array([np.cos(angle / 2), *(vector * np.sin(angle / 2) / max(angle, 1e-15))])


@cache
def _felt(camera, seconds):
    """Times at 200 Hz, and the accelerations and rates in the picture's axes."""
    times = np.arange(-0.2, seconds + 0.21, 0.005)
    turns = [own(camera, time) for time in times]
    rates = [rotation_vector(turn.T @ own(camera, time + 1e-6)) * 1e6 for time, turn in zip(times, turns, strict=True)]
    walks = not np.array_equal(camera(0), camera(0.1))
    jolts = (0.15 if walks else 0) * np.sin(2 * np.pi * times[:, None] * [1.9, 2.1, 2.6])
    forces = [turn.T @ (jolt - DOWN) for turn, jolt in zip(turns, jolts, strict=True)]
    return times, np.hstack([forces, rates])


def inertial(camera, seconds, mount, rate=200, delay=0.0):
    """Times, accelerations in g and rates in radians a second, with noise, a gyro's bias and the jolts of a walk."""
    times = np.arange(-0.2, seconds + 0.2, 1 / rate)
    known_times, known = _felt(camera, seconds)
    forces, rates = np.hsplit(np.stack([np.interp(times, known_times, column) for column in known.T], -1), 2)
    noise = np.random.default_rng(1).standard_normal((2, *rates.shape))
    bias = np.radians([0.1, -0.05, 0.08])
    return times + delay, forces @ mount + 0.01 * noise[0], rates @ mount + 0.003 * noise[1] + bias


# Writing them into files


def add_track(path, kind, packets, ticks, per_second):
    """Add a track of metadata to an MP4 whose index comes last. `ticks` are the packets' durations."""
    file = path.read_bytes()
    at = 0
    while file[at + 4 : at + 8] != b"moov":
        at += int.from_bytes(file[at : at + 4])
    path.write_bytes(file[:at] + box(b"mdat", *packets) + file[at:])
    count = len(packets)
    table = box(
        b"stbl",
        box(b"stsd", struct.pack(">II", 0, 1), box(kind, bytes(6), b"\0\1", bytes(4))),
        box(b"stts", struct.pack(">II", 0, count), *(struct.pack(">II", 1, each) for each in ticks)),
        box(b"stsc", struct.pack(">5I", 0, 1, 1, count, 1)),
        box(b"stsz", struct.pack(f">{3 + count}I", 0, 0, count, *map(len, packets))),
        box(b"stco", struct.pack(">3I", 0, 1, at + 8)),
    )
    media = box(
        b"mdia",
        box(b"mdhd", struct.pack(">5I2H", 0, 0, 0, per_second, sum(ticks), 0x55C4, 0)),
        box(b"hdlr", bytes(8), b"meta", bytes(13)),
        box(b"minf", box(b"nmhd", bytes(4)), table),
    )
    header = box(b"tkhd", struct.pack(">6I", 3, 0, 0, 9, 0, 1000 * sum(ticks) // per_second), bytes(60))
    return clips.add_boxes(path, "", box(b"trak", header, media))


def camm(path, camera=shaken, seconds=4, spoil=lambda packets: packets):
    turns = [rotation_vector(own(camera, index / FPS)) for index in range(round(seconds * FPS))]
    packets = spoil([struct.pack("<HH3f", 0, 0, *turn) for turn in turns])
    return add_track(path, b"camm", packets, [1000] * len(packets), 1000 * FPS)


def camm_gyro(path, camera=shaken, seconds=4, mount=ASKEW, delay=0.0, force_sign=1, order=(0, 1, 2)):
    times, forces, rates = inertial(camera, seconds, mount, delay=delay)
    forces, rates = forces[:, order], rates[:, order]
    packets = []
    for force, rate in zip(forces[times >= -1e-6], rates[times >= -1e-6], strict=True):
        packets += [struct.pack("<HH3f", 0, 2, *rate), struct.pack("<HH3f", 0, 3, *(9.81 * force_sign * force))]
    return add_track(path, b"camm", packets, [1, 999] * (len(packets) // 2), 200_000)


def gpmf_item(key, kind, size, data):
    return key + kind + struct.pack(">BH", size, len(data) // size) + data + bytes(-len(data) % 4)


def gpmf_group(key, *items):
    return gpmf_item(key, b"\0", 4, b"".join(items))


def gopro(path, camera=shaken, seconds=4, name=b"GoPro Max", applies_iori=True):
    """The picture is turned against the camera's body by a little steadying of its own, unless it says so falsely."""

    def stream(key, rows):
        data = (np.array(rows) * 32767).round().astype(">i2")
        scale = gpmf_item(b"SCAL", b"s", 2, struct.pack(">h", 32767))
        return gpmf_group(b"STRM", scale, gpmf_item(key, b"s", 2 * data.shape[1], data.tobytes()))

    def iori(time):
        return shake(1.3 * time, degrees=2) if camera is shaken else np.eye(3)

    def body(time):
        return own(camera, time, iori(time) if applies_iori else None)

    packets = []
    for second in range(seconds):
        times = second + np.arange(FPS) / FPS
        streams = (
            stream(b"CORI", [quaternion(body(time).T @ body(0)) for time in times]),
            stream(b"IORI", [quaternion(iori(time)) for time in times]),
            stream(b"GRAV", [body(time).T @ shake(time + 1, degrees=3) @ DOWN for time in times]),
        )
        packets.append(gpmf_group(b"DEVC", gpmf_item(b"DVNM", b"c", 1, name), *streams))
    return add_track(path, b"gpmd", packets, [1000] * seconds, 1000)


def gopro_photo(path, picture, down, iori=(1, 0, 0, 0), **tags):
    block = gpmf_group(
        b"DEVC",
        gpmf_item(b"DVNM", b"c", 1, b"Global Settings"),
        gpmf_item(b"GRAV", b"f", 12, struct.pack(">3f", *down)),
        gpmf_item(b"IORI", b"f", 16, struct.pack(">4f", *iori)),
    )
    xmp = truth.xmp(ProjectionType="equirectangular", **{"PosePitchDegrees": 0, "PoseRollDegrees": 0} | tags)
    exif = Image.Exif()
    exif[271] = "GoPro"  # ExifTool takes GPMF's byte order from the EXIF block before it
    data = truth.save(picture.astype(np.uint8), path, xmp=xmp, exif=exif).read_bytes()
    at = data.index(b"\xff\xdb")
    path.write_bytes(data[:at] + b"\xff\xe6" + (len(block) + 8).to_bytes(2) + b"GoPro\0" + block + data[at:])
    return path


def _varint(value):
    return bytes([value]) if value < 128 else bytes([value % 128 + 128]) + _varint(value // 128)


def field(number, value):
    """A protobuf field: an integer, a 32-bit float or bytes."""
    if isinstance(value, int):
        return _varint(8 * number) + _varint(value)
    if isinstance(value, float):
        return _varint(8 * number + 5) + struct.pack("<f", value)
    return _varint(8 * number + 2) + _varint(len(value)) + value


def insta360(path, camera=shaken, seconds=4, model=b"Insta360 X3", mount=X3, raw=True, delay=0.0):
    times, forces, rates = inertial(camera, seconds, mount, rate=1000 if raw else 500, delay=delay)
    first_frame = 309_468_418 if raw else 309_468
    samples = np.zeros(len(times), [("stamp", "<u8"), ("values", "<u2" if raw else "<f8", 6)])
    samples["stamp"] = (first_frame + times * (1e6 if raw else 1e3)).round()
    raw_values = (np.hstack([forces / 32, np.degrees(rates) / 2000]) * 32768 + 32768).round()
    samples["values"] = raw_values if raw else np.hstack([forces, rates])
    metadata = field(1, b"SERIAL") + field(2, model) + field(24, first_frame) + field(62, int(raw))
    metadata += field(65, field(1, 32) + field(2, 2000))
    records = b"".join(
        data + struct.pack("<BBI", form, number, len(data))
        for form, number, data in [(0, 3, samples.tobytes()), (1, 1, metadata)]
    )
    path.write_bytes(path.read_bytes() + records + bytes(32) + struct.pack("<II", len(records) + 72, 3) + _MAGIC)
    return path


def theta(path, camera=shaken, seconds=4, mount=X3):
    times, forces, rates = inertial(camera, seconds, mount)

    def table(kind, entries):
        return box(kind, struct.pack("<IHHH6x", len(entries), 200, len(entries[0]), 0x0123), *entries)

    def samples(rows):
        return [struct.pack("<4fQ", *row, 0, round((775 + t) * 1e9)) for t, row in zip(times, rows, strict=True)]

    frames = [struct.pack("<Q", round((775 + index / FPS) * 1e9)) for index in range(round(seconds * FPS))]
    tables = table(b"RDTA", samples(9.81 * forces)), table(b"RDTB", samples(rates)), table(b"RDTG", frames)
    return clips.add_boxes(path, "udta", b"".join(tables))


def dji(path, camera=shaken, seconds=4):
    forward_right_down = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    packets = []
    for index in range(round(seconds * FPS)):
        parts = quaternion(forward_right_down.T @ own(camera, index / FPS, forward_right_down))
        attitude = b"".join(field(number, float(part)) for number, part in enumerate(parts, 1))
        packets.append(field(3, field(1, field(2, index * 33333)) + field(2, field(9, attitude))))
    return add_track(path, b"djmd", packets, [1000] * len(packets), 1000 * FPS)
