"""A tilted camera's pose, folded into yaw, pitch and roll so that the shader needs no more than eqs. 7–10."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

from viewer.core.projections import Vector
from viewer.core.view import View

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
    """The one pose that turns a picture as `first` and then `second` do."""
    yaw, pitch, roll = _angles(_image_to_world(second) @ _image_to_world(first))
    return Pose(pitch, -roll, yaw=yaw)


def to_image(view: View, pose: Pose) -> View:
    """The view of the picture as stored that shows what `view` shows of the levelled world."""
    if pose.level:
        return view._replace(yaw=view.yaw - pose.yaw)
    yaw, pitch, roll = _angles(_image_to_world(pose).T @ _rotation(view.yaw, view.pitch, view.roll))
    return view._replace(yaw=yaw, pitch=pitch, roll=roll)


def to_world(view: View, pose: Pose) -> View:
    """The inverse of `to_image`."""
    if pose.level:
        return view._replace(yaw=view.yaw + pose.yaw)
    yaw, pitch, roll = _angles(_image_to_world(pose) @ _rotation(view.yaw, view.pitch, view.roll))
    return view._replace(yaw=yaw, pitch=pitch, roll=roll)


def tilted(pose: Pose, facing: float, up: float, clockwise: float) -> tuple[Pose, float]:
    """Move the picture as seen when facing the yaw `facing`. Returns its new pose, and the yaw that now faces there."""
    change = _rotation(facing, up, -clockwise) @ _rotation(-facing, 0, 0)
    yaw, pitch, roll = _angles(change @ _image_to_world(pose))
    return Pose(pitch, -roll), facing - yaw


def upright(pose: Pose, up: Vector) -> Pose:
    """The pose under which `up`, a direction in the world as `pose` levels it, points straight up."""
    x, y, z = _image_to_world(pose).T @ up
    return Pose(math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(-x, y)))


@lru_cache(maxsize=4)
def _image_to_world(pose: Pose) -> Matrix:
    # GPano's roll lowers the picture's right side; a view's roll raises it.
    if pose.swapped:
        return _rotation(pose.yaw, 0, -pose.roll) @ _rotation(0, pose.pitch, 0)
    return _rotation(pose.yaw, pose.pitch, -pose.roll)


def _rotation(yaw: float, pitch: float, roll: float) -> Matrix:
    # Only this helper, with float axes: pyrr's others disagree in sign. It uses row vectors, hence the transpose.
    from pyrr.matrix33 import create_from_axis_rotation as about

    return (
        about([0.0, 0.0, 1.0], math.radians(roll))
        @ about([1.0, 0.0, 0.0], -math.radians(pitch))
        @ about([0.0, 1.0, 0.0], math.radians(yaw))
    ).T


def _angles(matrix: Matrix) -> tuple[float, float, float]:
    x, y, z = matrix[:, 2]
    yaw, pitch = math.degrees(math.atan2(x, z)), math.degrees(math.atan2(y, math.hypot(x, z)))
    # Roll is whatever is left over, which stays right at a pole, where yaw is arbitrary.
    rest = _rotation(yaw, pitch, 0).T @ matrix
    return yaw, pitch, math.degrees(math.atan2(rest[1, 0], rest[0, 0]))
