"""How a panorama's picture lies in the world, as a function of time."""

from collections.abc import Callable
from enum import StrEnum
from typing import NamedTuple

from viewer.core.pose import Pose, composed


class Steady(StrEnum):
    """The ways of steadying a video, as --steady spells them."""

    AUTO = "auto"  # FOLLOW if the file's motion data fits its picture and no pose is given, and else OFF
    FOLLOW = "follow"  # the view turns smoothly with the camera
    LOCK = "lock"  # the view keeps the first frame's direction in the world
    OFF = "off"


class CameraMotion(NamedTuple):
    """What turns each frame of a video so that it stands steady."""

    pose_at: Callable[[float], Pose]  # for a time in seconds from the first frame; it has no side effects
    mode: Steady = Steady.FOLLOW  # or LOCK
    source: str = ""  # for the user, such as "GoPro's motion data"
    finds_horizon: bool = False  # whether it levels the frames too


class Orientation(NamedTuple):
    """The three things that turn a picture, kept apart so that each can change without losing the others."""

    file_pose: Pose = Pose()  # what the file's tags, its tour or its camera's sensor say
    correction: Pose | None = None  # what the user says, which replaces the file's pose
    motion: CameraMotion | None = None  # None for a camera that is taken to stand still
    sensor: str = ""  # for the user: the sensor that the file's pose is from, if it is

    @property
    def steady_mode(self) -> Steady:
        """The mode that is in effect, which is never AUTO."""
        return self.motion.mode if self.motion else Steady.OFF

    @property
    def is_levelled_by_motion(self) -> bool:
        return self.motion is not None and self.motion.finds_horizon

    @property
    def pose(self) -> Pose:
        """The part of the orientation that is the same in every frame."""
        if self.correction is not None:
            return self.correction
        return Pose() if self.is_levelled_by_motion else self.file_pose  # or the tilt would be undone twice

    def at(self, time: float) -> Pose:
        """The orientation of the frame at `time`: the camera's motion first, and then the fixed pose."""
        if self.motion is None:
            return self.pose
        moved = self.motion.pose_at(time)
        return moved if self.pose == Pose() else composed(moved, self.pose)
