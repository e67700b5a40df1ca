"""A camera's path: how each frame lies in the world, and which way a steady view of it faces."""

import math
from dataclasses import dataclass

import numpy as np

from viewer.core.orientation import CameraMotion, Steady
from viewer.core.pose import Pose, degrees_between, upright
from viewer.core.steady import quaternions, smoothing
from viewer.core.steady.quaternions import AHEAD, DOWN, Array, Rotations
from viewer.core.steady.record import MotionRecord

_FOLLOW_SECONDS = 0.6  # smoothing this wide removes the sway of a walk, and still keeps up with a corner
_GRAVITY_SECONDS = 4.0  # long enough to average out starts and stops, and short enough to follow a gyro's drift
# A path that was tracked this far past a frame gives it the same pose as the whole video's path would.
LOOK_AHEAD_SECONDS = (smoothing.REACH + 2) * _FOLLOW_SECONDS
_TOP_EDGE_SHARE = 0.2  # see `_headings`
_LARGEST_FORCE = 8  # times the usual one; a knock or a damaged sample counts for no more
_TILT_SAMPLES = 1000


@dataclass(frozen=True, eq=False)
class CameraPath:
    """All that is needed to steady a video in either mode. Both modes turn the frames to the world, and then back."""

    source: str  # for the user, such as "GoPro's motion data"
    finds_horizon: bool  # whether the world's y is truly down, rather than as the camera happened to start
    frames: Rotations  # from the picture's axes to the world's
    facing: Rotations  # from the axes of a view that follows the camera smoothly to the world's
    first_facing: Array  # the same for a view that is locked

    def motion(self, mode: Steady) -> CameraMotion:
        """Return the pose of each frame, in the mode FOLLOW or LOCK."""

        def pose_at(time: float) -> Pose:
            facing = self.first_facing if mode is Steady.LOCK else self.facing.at(time)
            return _as_pose(quaternions.multiply(quaternions.inverse(facing), self.frames.at(time)))

        return CameraMotion(pose_at, mode, self.source, self.finds_horizon)

    def largest_swing(self) -> float:
        """Return the most degrees by which following turns the picture's middle away from the view's."""
        times = np.linspace(self.frames.times[0], self.frames.times[-1], _TILT_SAMPLES)
        middles = quaternions.rotate(self.frames.at(times), AHEAD)
        cosines = np.sum(middles * quaternions.rotate(self.facing.at(times), AHEAD), axis=-1)
        return math.degrees(math.acos(min(cosines.min(), 1)))


def path_without_horizon(source: str, frames: Rotations) -> CameraPath:
    """Return the path for rotations that know no down.

    Nothing holds their tilt against drift, so the view follows the camera's tilt as well as its heading. A camera that
    is mounted askew then stays askew by the same angle, which one fixed pose can put right.
    """
    times, smooth = smoothing.smoothed(frames.times, frames.quaternions, _FOLLOW_SECONDS)
    facing = Rotations(times, quaternions.unit(smooth))
    return CameraPath(source, finds_horizon=False, frames=frames, facing=facing, first_facing=frames.at(0.0))


def path_of_record(record: MotionRecord, mount: Array, delay: float, file_pose: Pose) -> CameraPath:
    """Return the path for a motion record. `delay` is how much later than the video's its clock reads."""
    times = record.rotations.times - delay
    to_sensor = quaternions.from_matrix(mount.T).astype(np.float32)
    turned = quaternions.multiply(record.rotations.quaternions, to_sensor)
    downs = _believable_downs(record, mount, file_pose)
    if downs is None:
        return path_without_horizon(record.source, Rotations(times, turned))

    levelling = _levelling(times, quaternions.rotate(record.rotations.quaternions, downs))
    for block in _blocks(len(times)):
        turned[block] = quaternions.multiply(levelling.at(times[block]), turned[block])
    frames = Rotations(times, turned)
    headings = np.concatenate([_headings(turned[block]) for block in _blocks(len(times))])
    coarse_times, smooth_headings = smoothing.smoothed(times, np.unwrap(headings)[:, None], _FOLLOW_SECONDS)
    return CameraPath(
        record.source,
        finds_horizon=True,
        frames=frames,
        facing=Rotations(coarse_times, quaternions.from_vectors(smooth_headings * DOWN)),
        first_facing=quaternions.from_vectors(_headings(frames.at(0.0)) * DOWN),
    )


def _believable_downs(record: MotionRecord, mount: Array, file_pose: Pose) -> Array | None:
    """Return a record's gravity, unless it has none, or it would turn the picture over on an unconfirmed sign."""
    if record.downs is None:
        return None
    forces = quaternions.length(record.downs)
    usual = float(np.median(forces))
    if usual == 0:
        return None
    downs = (record.downs / np.maximum(usual, forces / _LARGEST_FORCE)[:, None]).astype(np.float32)
    x, y, z = mount @ downs.mean(axis=0)
    if record.may_be_inverted and degrees_between(upright(Pose(), (-x, y, -z)), file_pose) > 90:
        return None
    return downs


def _levelling(times: Array, downs: Array) -> Rotations:
    """Return the slow rotation that keeps gravity pointing down, given its noisy direction in a gyro's drifting axes.

    It is built up from one small step to the next, so that it never spins about the vertical, however far they drift.
    """
    coarse_times, smooth = smoothing.smoothed(times, downs, _GRAVITY_SECONDS)
    directions = quaternions.unit(smooth)
    steps = quaternions.between(directions, np.vstack([DOWN, directions[:-1]]))
    return Rotations(coarse_times, quaternions.accumulate(steps))


def _headings(frames: Array) -> Array:
    """Return the way that a camera faces, as an angle about the vertical.

    That is the way of the picture's middle. When the middle faces the sky or the ground, the top edge decides.
    """
    ahead = quaternions.rotate(frames, AHEAD)
    facing = ahead - _TOP_EDGE_SHARE * ahead[..., 1:2] ** 3 * quaternions.rotate(frames, DOWN)
    return np.arctan2(facing[..., 0], facing[..., 2])


def _blocks(count: int, size: int = 1 << 16) -> list[slice]:
    """Cut a long array into slices, so that an hour of samples needs no large temporary arrays."""
    return [slice(start, start + size) for start in range(0, count, size)]


def _as_pose(quaternion: Array) -> Pose:
    """Return the pose that turns a picture as a quaternion does."""
    matrix = quaternions.to_matrix(quaternion)
    x, y, z = matrix[:, 2]
    yaw = math.atan2(x, z)
    pitch = math.atan2(-y, math.hypot(x, z))
    # Roll is whatever is left over, which stays right at a pole, where yaw is arbitrary.
    level_right = np.array([math.cos(yaw), 0, -math.sin(yaw)])
    roll = math.atan2(-level_right @ matrix[:, 1], level_right @ matrix[:, 0])
    return Pose(math.degrees(pitch), math.degrees(roll), yaw=math.degrees(yaw))
