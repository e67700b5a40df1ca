"""DJI's motion data, as the Osmo 360 writes it: a protobuf message for each frame.

Field 3.2.9 is a quaternion from the camera's axes to a world whose z is down. How the camera's lie in the picture is
not known.
"""

import struct

import numpy as np

from viewer.core.panorama import Panorama
from viewer.core.steady import quaternions
from viewer.core.steady.record import MotionRecord, from_orientations
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.protobuf import ProtobufMessage
from viewer.sources.sensors.packets import data_packets

_WORLDS_DOWN = np.array([0.0, 0.0, 1.0])
_PARTS = (1, 2, 3, 4)  # the fields of w, x, y and z; one that is zero is left out
_FLOAT = struct.Struct("<f")


@np.errstate(all="ignore")  # damaged numbers are left out in the end
def read_motion(file: InputFile, track: int, panorama: Panorama, job: Job) -> list[MotionRecord]:
    """Return the record of the camera's orientations."""
    clip = panorama.clip
    assert clip
    times = []
    rows = []
    for packet in data_packets(file, track, clip, job):
        attitude = ProtobufMessage(packet.data).message(3).message(2).message(9)
        if any(attitude.data(part) for part in _PARTS):
            times.append(packet.time)
            rows.append([_FLOAT.unpack_from(attitude.data(part).ljust(_FLOAT.size, b"\0"))[0] for part in _PARTS])
    if not rows:
        return []
    orientations = np.array(rows)
    downs = quaternions.rotate(quaternions.inverse(orientations), _WORLDS_DOWN)
    record = from_orientations("DJI's motion data", np.array(times), orientations, downs, clip.duration)
    return [record._replace(may_be_inverted=True)]
