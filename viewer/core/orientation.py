"""How a panorama's picture lies in the world, as a function of time."""

from collections.abc import Callable
from typing import NamedTuple

from viewer.core.pose import Pose, composed

# Gives how the camera was turned at a time, which is in seconds from a video's first frame.
CameraMotion = Callable[[float], Pose]


class Orientation(NamedTuple):
    """The three things that turn a picture, kept apart so that each can change without losing the others."""

    file_pose: Pose = Pose()  # what the file's tags, or its tour, say
    correction: Pose | None = None  # what the user says, which replaces the file's pose
    motion: CameraMotion | None = None  # None for a camera that is taken to stand still

    @property
    def pose(self) -> Pose:
        """The part of the orientation that is the same in every frame."""
        return self.file_pose if self.correction is None else self.correction

    def at(self, time: float) -> Pose:
        """The orientation of the frame at `time`: the camera's motion first, and then the fixed pose."""
        if self.motion is None:
            return self.pose
        return composed(self.motion(time), self.pose)
