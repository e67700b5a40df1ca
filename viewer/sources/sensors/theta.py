"""Ricoh Theta's motion data, which is in three boxes of the movie's user data.

RDTA holds accelerations, RDTB a gyro's rates, and RDTG each frame's time. Each starts with a header of 16 bytes. How
the sensor's axes lie in the picture is not known.
"""

import numpy as np

from viewer.core.panorama import Panorama
from viewer.core.steady.quaternions import Array
from viewer.core.steady.record import MotionRecord, from_gyro, resampled
from viewer.sources.files.input_file import InputFile
from viewer.sources.video.demuxing import mp4

_HEADER_BYTES = 16
_BYTE_ORDER = slice(8, 10)  # holds the number 0x0123
_SAMPLE = np.dtype([("values", "<f4", 3), ("spare", "<f4"), ("nanoseconds", "<u8")])
_FRAME = np.dtype([("nanoseconds", "<u8")])
_MOST_BYTES = 128 << 20  # of one box; several hours


@np.errstate(all="ignore")  # damaged numbers are left out in the end
def read_motion(file: InputFile, panorama: Panorama) -> list[MotionRecord]:
    """Return the record of a Theta's gyro."""
    assert panorama.clip
    gyro = _entries(file, b"RDTB", _SAMPLE)
    accelerometer = _entries(file, b"RDTA", _SAMPLE)
    frames = _entries(file, b"RDTG", _FRAME)
    if not (len(gyro) and len(frames)):
        return []

    def seconds(entries: Array) -> Array:
        return (entries["nanoseconds"] - float(frames["nanoseconds"][0])) / 1e9

    times = seconds(gyro)
    accelerations = resampled(seconds(accelerometer), accelerometer["values"], times) if len(accelerometer) else None
    rates = gyro["values"].astype(np.float32)
    record = from_gyro("the Theta's motion data", times, rates, accelerations, panorama.clip.duration)
    return [record._replace(may_be_inverted=True)]


def _entries(file: InputFile, kind: bytes, entry: "np.dtype[np.void]") -> Array:
    box = mp4.user_data(file, kind)
    data = file.read(box.start, min(box.end - box.start, _MOST_BYTES)) if box else b""
    if data[_BYTE_ORDER] == b"\x01\x23":
        entry = entry.newbyteorder(">")
    body = memoryview(data)[_HEADER_BYTES:]
    return np.frombuffer(body, entry, count=len(body) // entry.itemsize)
