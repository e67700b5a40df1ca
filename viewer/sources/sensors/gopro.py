"""GoPro's motion data, which is in GPMF.

For each frame, CORI turns the camera's axes at the start into its present ones, IORI turns those into the picture's,
and GRAV is down in the camera's. CORI knows no up. A photo has one of each.
"""

import math

import numpy as np

from viewer.core.panorama import Panorama
from viewer.core.steady import quaternions
from viewer.core.steady.quaternions import IDENTITY, Array
from viewer.core.steady.record import MotionRecord, from_orientations, resampled
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata import gpmf
from viewer.sources.sensors.gravity import Gravity
from viewer.sources.sensors.packets import data_packets

_SOURCE = "GoPro's motion data"
_WIDTHS = {b"CORI": 4, b"IORI": 4, b"GRAV": 3}  # numbers in a sample
_UNIT_TOLERANCE = 0.1  # GRAV and IORI have unit length, unless they are damaged or unset


@np.errstate(all="ignore")  # damaged numbers are left out in the end
def read_motion(file: InputFile, track: int, panorama: Panorama, job: Job) -> list[MotionRecord]:
    """Return the record with IORI applied, and then the one without: a MAX 2 is said to leave it out of its picture."""
    clip = panorama.clip
    assert clip
    times: dict[bytes, list[Array]] = {key: [] for key in _WIDTHS}
    values: dict[bytes, list[Array]] = {key: [] for key in _WIDTHS}
    is_max_2 = False
    for packet in data_packets(file, track, clip, job):
        for group in gpmf.groups(packet.data):
            if b"DVNM" in group:
                is_max_2 |= b"max2" in group[b"DVNM"].data.lower().replace(b" ", b"")
            for key in _WIDTHS.keys() & group.keys():
                samples = _samples(group, key)
                times[key].append(packet.time + _offsets(len(samples), packet.duration, 1 / clip.fps))
                values[key].append(samples)
    if not times[b"CORI"]:
        return []  # a Fusion, or an older HERO
    frame_times = np.concatenate(times[b"CORI"])

    def for_each_frame(key: bytes) -> Array | None:
        if not sum(map(len, times[key])):
            return None
        return resampled(np.concatenate(times[key]), np.concatenate(values[key]), frame_times)

    camera = quaternions.inverse(np.concatenate(values[b"CORI"]))
    to_picture = for_each_frame(b"IORI")
    downs = for_each_frame(b"GRAV")
    records = [from_orientations(_SOURCE, frame_times, camera, downs, clip.duration)]
    if to_picture is not None:
        picture = quaternions.multiply(camera, quaternions.inverse(to_picture))
        picture_downs = None if downs is None else quaternions.rotate(to_picture, downs)
        records.insert(0, from_orientations(_SOURCE, frame_times, picture, picture_downs, clip.duration))
    if panorama.layout.name == "eac" and not is_max_2:  # as the camera wrote it
        records[0] = records[0]._replace(mount=np.eye(3))
    return records


def read_gravity(block: bytes) -> Gravity | None:
    """Return the gravity in a photo's block of GPMF. A Fusion writes none."""
    found = {key: _samples(group, key) for group in gpmf.groups(block) for key in _WIDTHS.keys() & group.keys()}
    downs = found.get(b"GRAV", [])
    turns = found.get(b"IORI", [IDENTITY])
    if not (len(downs) and len(turns) and _is_unit(downs[0]) and _is_unit(turns[0])):
        return None
    x, y, z = quaternions.rotate(quaternions.unit(turns[0]), downs[0]).tolist()
    return Gravity("GoPro's gravity sensor", downs=((x, y, z),), is_sure=True)


def _samples(group: dict[bytes, gpmf.GpmfItem], key: bytes) -> Array:
    """Return an item's whole samples, a row each."""
    numbers = gpmf.scaled_numbers(group, key)
    width = _WIDTHS[key]
    return np.array(numbers[: len(numbers) - len(numbers) % width], float).reshape(-1, width)


def _offsets(count: int, duration: float, frame_interval: float) -> Array:
    """Return the times of a packet's samples from its start. The last packet's duration can't be relied on."""
    is_one_for_each_frame = count * frame_interval < duration + 2 * frame_interval or duration == 0
    return np.arange(count) * (frame_interval if is_one_for_each_frame else duration / count)


def _is_unit(sample: Array) -> bool:
    return abs(math.hypot(*sample) - 1) < _UNIT_TOLERANCE
