"""A tilted camera that shakes, and the motion data that an Insta360 and a GoPro would write for it."""

import struct
from pathlib import Path
from typing import Any

import numpy as np
import pyvips

from bench import clips
from bench.reference import Pixels

Array = Any

_TILT = np.radians([9.0, 0.0, 12.0])
_SHAKE = np.radians(4.0)
_SHAKES_A_SECOND = np.array([3.0, 2.5, 3.5])  # each a whole number of swings in a clip's repeat
_PHASES = np.array([0.4, 1.9, 4.0])
_SAMPLES_A_SECOND = 1000
_FIRST_STAMP = 1_000_000  # microseconds
_RAW_ZERO = 32768
_RANGES = np.repeat([16, np.radians(2000)], 3)  # in g and radians a second; a reader takes these if none are given
_INSTA360_MAGIC = b"8db42d694ccc418790edff439fe026bf"


def orientation(time: float) -> Array:
    """Return the matrix from the camera's axes to the world's, both with y down."""
    angles = _TILT + _SHAKE * np.sin(2 * np.pi * _SHAKES_A_SECOND * time + _PHASES)
    matrix = np.eye(3)
    for axis, angle in enumerate(angles):
        first, second = (axis + 1) % 3, (axis + 2) % 3
        turn = np.eye(3)
        turn[first, first] = turn[second, second] = np.cos(angle)
        turn[second, first] = np.sin(angle)
        turn[first, second] = -np.sin(angle)
        matrix = matrix @ turn
    return matrix


def frame(picture: Pixels, number: int) -> Pixels:
    """Return what the camera sees of a sphere, in the frame of this number."""
    height, width = picture.shape[:2]
    across, down = np.meshgrid((np.arange(width) + 0.5) / width - 0.5, (np.arange(height) + 0.5) / height - 0.5)
    radius = np.cos(np.pi * down)
    own = np.stack([np.sin(2 * np.pi * across) * radius, np.sin(np.pi * down), np.cos(2 * np.pi * across) * radius])
    x, y, z = np.tensordot(orientation(number / clips.FPS), own, 1)
    columns = (np.arctan2(x, z) / (2 * np.pi) + 0.5) * width - 0.5
    rows = (np.arcsin(y.clip(-1, 1)) / np.pi + 0.5) * height - 0.5
    places = np.stack([columns.clip(0, width - 1), rows.clip(0, height - 1)], axis=-1).astype(np.float32)
    return np.array(pyvips.Image.new_from_array(picture).mapim(pyvips.Image.new_from_array(places)).numpy())


def add_trailer(path: Path, seconds: int) -> None:
    """Append an Insta360's trailer to a clip, with raw samples at 1 kHz and no model's name."""
    half_step = 0.5 / _SAMPLES_A_SECOND
    rows = []
    for time in np.arange(clips.SECONDS * _SAMPLES_A_SECOND) / _SAMPLES_A_SECOND:
        step = orientation(time - half_step).T @ orientation(time + half_step)
        rates = np.array([step[2, 1] - step[1, 2], step[0, 2] - step[2, 0], step[1, 0] - step[0, 1]]) / (4 * half_step)
        rows.append([*-orientation(time)[1], *rates])
    repeat = (np.array(rows) / _RANGES * _RAW_ZERO + _RAW_ZERO).round().astype("<u2")
    samples = np.zeros(seconds * _SAMPLES_A_SECOND, [("stamp", "<u8"), ("values", "<u2", 6)])
    samples["stamp"] = _FIRST_STAMP + np.arange(len(samples)) * (1_000_000 // _SAMPLES_A_SECOND)
    samples["values"] = np.tile(repeat, (seconds // clips.SECONDS, 1))
    metadata = b"\xc0\x01\xc0\x84\x3d" + b"\xf0\x03\x01"  # protobuf: field 24 is the first stamp, and 62 says raw
    records = samples.tobytes() + struct.pack("<BBI", 0, 3, samples.nbytes)
    records += metadata + struct.pack("<BBI", 1, 1, len(metadata))
    with path.open("ab") as file:
        file.write(records + bytes(32) + struct.pack("<II", len(records) + 72, 3) + _INSTA360_MAGIC)


def with_gravity(photo: Path, path: Path) -> Path:
    """Copy a JPEG, and give it a GoPro's gravity. The tilt is so slight that its opening view looks the same."""
    gravity = b"GRAVf\x0c\0\1" + struct.pack(">3f", 0.001, 1, 0.001)
    block = b"GoPro\0" + b"DEVC\0\1" + len(gravity).to_bytes(2) + gravity
    data = photo.read_bytes()
    path.write_bytes(data[:2] + b"\xff\xe6" + (len(block) + 2).to_bytes(2) + block + data[2:])
    return path
