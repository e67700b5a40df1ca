"""A tilted camera's pose, folded into yaw, pitch and roll so that the shader needs no more than eqs. 7–10."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from viewer.core.projections import Vector
from viewer.core.view import View, clamp, wrap

Matrix = Any  # a 3×3 numpy array that turns column vectors; numpy loads only once a photo has a pose


class Pose(NamedTuple):
    """The rotation from a picture as it is stored to the level world, in degrees."""

    pitch: float = 0.0
    roll: float = 0.0
    swapped: bool = False  # Pannellum applies pitch and roll in the opposite order to GPano
    yaw: float = 0.0  # to the right, about the world's vertical, after the other two

    @property
    def level(self) -> bool:
        """Whether the picture's horizon is the world's, whichever way it faces."""
        return not self.pitch and not self.roll


def composed(first: Pose, second: Pose) -> Pose:
    """Return the one pose that turns a picture as `first` and then `second` do."""
    yaw, pitch, roll = _angles(_image_to_world(second) @ _image_to_world(first))
    return Pose(pitch, -roll, yaw=yaw)


def to_image(view: View, pose: Pose) -> View:
    """Return the view of the stored picture that shows what `view` shows of the levelled world."""
    if pose.level:
        return view._replace(yaw=view.yaw - pose.yaw)
    yaw, pitch, roll = _angles(_image_to_world(pose).T @ _rotation(view.yaw, view.pitch, view.roll))
    return view._replace(yaw=yaw, pitch=pitch, roll=roll)


def to_world(view: View, pose: Pose) -> View:
    """Return the view of the levelled world that shows what `view` shows of the stored picture."""
    if pose.level:
        return view._replace(yaw=view.yaw + pose.yaw)
    yaw, pitch, roll = _angles(_image_to_world(pose) @ _rotation(view.yaw, view.pitch, view.roll))
    return view._replace(yaw=yaw, pitch=pitch, roll=roll)


def tilted(pose: Pose, facing: float, up: float, clockwise: float) -> tuple[Pose, float]:
    """Tilt the picture up and clockwise by some degrees, as seen when facing the yaw `facing`.

    Returns the new pose, which has no yaw, and the yaw that now faces the same part of the picture.
    """
    change = _rotation(facing, up, -clockwise) @ _rotation(-facing, 0, 0)
    yaw, pitch, roll = _angles(change @ _image_to_world(pose))
    return Pose(pitch, -roll), facing - yaw


def upright(pose: Pose, up: Vector) -> Pose:
    """Return the pose under which `up`, a direction in the world as `pose` levels it, points straight up."""
    x, y, z = _image_to_world(pose).T @ up
    return Pose(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(-x, y)))


def quarter_turned(pose: Pose) -> Pose:
    """Return the pose that also turns the picture clockwise by 90°, about its yaw 0. Four turns undo each other."""
    if pose.swapped:
        pose, _ = tilted(pose, facing=0, up=0, clockwise=0)  # the same tilt, in the order in which poses are stored
    return Pose(pose.pitch, wrap(pose.roll + 90))


def degrees_between(first: Pose, second: Pose) -> float:
    """Return the angle between the directions in a picture that two poses take for up."""
    cosine = _image_to_world(first)[1] @ _image_to_world(second)[1]
    return math.degrees(math.acos(clamp(cosine, -1, 1)))


def part_way(start: Pose, end: Pose, share: float) -> Pose:
    """Return a pose between two others, for easing from one to the other. Each angle goes the shorter way round."""

    def between(first: float, second: float) -> float:
        return first + share * wrap(second - first)

    return Pose(between(start.pitch, end.pitch), between(start.roll, end.roll), yaw=between(start.yaw, end.yaw))


@lru_cache(maxsize=4)
def _image_to_world(pose: Pose) -> Matrix:
    # GPano's roll lowers the picture's right side; a view's roll raises it.
    if pose.swapped:
        return _rotation(pose.yaw, 0, -pose.roll) @ _rotation(0, pose.pitch, 0)
    return _rotation(pose.yaw, pose.pitch, -pose.roll)


def _rotation(yaw: float, pitch: float, roll: float) -> Matrix:
    """Return the matrix that turns a camera's axes to the world's, by roll, then pitch, then yaw."""
    # pyrr's other helpers disagree with this one in sign, and it needs float axes. It turns row vectors, hence `.T`.
    from pyrr.matrix33 import create_from_axis_rotation as about

    return (
        about([0.0, 0.0, 1.0], math.radians(roll))
        @ about([1.0, 0.0, 0.0], -math.radians(pitch))
        @ about([0.0, 1.0, 0.0], math.radians(yaw))
    ).T


def _angles(matrix: Matrix) -> tuple[float, float, float]:
    """Return the yaw, pitch and roll from which `_rotation` makes this matrix."""
    x, y, z = matrix[:, 2]
    yaw = math.degrees(math.atan2(x, z))
    pitch = math.degrees(math.atan2(y, math.hypot(x, z)))
    # Roll is whatever is left over, which stays right at a pole, where yaw is arbitrary.
    rest = _rotation(yaw, pitch, 0).T @ matrix
    return yaw, pitch, math.degrees(math.atan2(rest[1, 0], rest[0, 0]))
