"""Camera Motion Metadata (CAMM), Google's format, which VR180 cameras, Thetas and others write.

Each packet is little-endian: 16 zero bits, a 16-bit type, and for the types that are read here, three floats.
"""

from array import array

import numpy as np

from viewer.core.panorama import Panorama
from viewer.core.steady import quaternions
from viewer.core.steady.quaternions import DOWN, Array
from viewer.core.steady.record import MotionRecord, from_gyro, from_orientations, resampled
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.sensors.packets import data_packets

_SOURCE = "the camera's motion data (CAMM)"
_ORIENTATION = b"\0\0\0\0"  # a rotation vector, from the picture's axes to a world whose y is down
_GYRO = b"\0\0\2\0"  # radians a second, in axes that the maker chooses
_ACCELEROMETER = b"\0\0\3\0"
_HEADER_BYTES = 4
_PACKET_BYTES = 16


@np.errstate(all="ignore")  # damaged numbers are left out in the end
def read_motion(file: InputFile, track: int, panorama: Panorama, job: Job) -> list[MotionRecord]:
    """Return the record of a track's orientations, and then that of its gyro. It may have either, or neither."""
    clip = panorama.clip
    assert clip
    times = {kind: array("d") for kind in (_ORIENTATION, _GYRO, _ACCELEROMETER)}
    floats = {kind: bytearray() for kind in times}
    for time, _, data in data_packets(file, track, clip, job):
        kind = data[:_HEADER_BYTES]
        if kind in times and len(data) >= _PACKET_BYTES:
            times[kind].append(time)
            floats[kind] += data[_HEADER_BYTES:_PACKET_BYTES]

    def samples(kind: bytes) -> tuple[Array, Array]:
        return np.frombuffer(times[kind]), np.frombuffer(floats[kind], "<f4").reshape(-1, 3)

    records = []
    if times[_ORIENTATION]:
        when, vectors = samples(_ORIENTATION)
        orientations = quaternions.from_vectors(vectors)
        downs = quaternions.rotate(quaternions.inverse(orientations), DOWN)
        record = from_orientations(_SOURCE, when, orientations, downs, clip.duration)
        # If the file has a pose too, the camera's axes may or may not be the stored picture's.
        records.append(record._replace(mount=np.eye(3)) if panorama.orientation.file_pose.level else record)
    if times[_GYRO]:
        when, rates = samples(_GYRO)
        accelerations = resampled(*samples(_ACCELEROMETER), when) if times[_ACCELEROMETER] else None
        record = from_gyro(_SOURCE, when, rates, accelerations, clip.duration)
        records.append(record._replace(may_be_inverted=True))
    return records
