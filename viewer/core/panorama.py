"""A picture, and everything that was understood about it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from viewer.core.layout import Layout
from viewer.core.notes import Note
from viewer.core.orientation import Orientation
from viewer.core.pixels import Pixels
from viewer.core.pose import Pose
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid
from viewer.core.tour import Scene
from viewer.core.video import Clip, Frame
from viewer.core.view import ViewHint

Picture = Pixels | Pyramid | Frame


class Item(NamedTuple):
    """Something to open: a picture, a config (and one of its scenes), or files that make one picture."""

    path: Path
    scene: str | None = None
    parts: tuple[Path, ...] = ()  # a cube's six faces, or a camera's front and back


class Overrides(NamedTuple):
    """What the user says about a picture, which beats what the file says."""

    layout: str = "auto"
    haov: float | None = None
    vaov: float | None = None
    voffset: float | None = None
    pose: Pose | None = None
    time: float | None = None  # seconds into a video


class Light(NamedTuple):
    hdr: bool = False
    exposure: float = 0.0  # the automatic choice, in stops
    bias: float = 0.0  # stops already applied to the stored pixels, to keep them within a half float's range


class Panorama(NamedTuple):
    item: Item
    file_size: Size  # upright
    size: Size  # of what is shown at full detail: the picture, one eye, or one face
    layout: Layout
    picture: Picture | None  # None once the GPU has it, and when only the facts were asked for
    final: bool = True  # False for a preview
    orientation: Orientation = Orientation()
    heading: float | None = None  # the compass bearing of yaw 0
    opening: ViewHint = ViewHint()
    light: Light = Light()
    camera: str = ""
    date: str = ""
    notes: tuple[Note, ...] = ()  # without the file's name
    scene: Scene | None = None
    clip: Clip | None = None
    origin: Mapping[int, Any] = {}  # EXIF tags to pass on to a picture made from it

    @property
    def pose(self) -> Pose:
        """The fixed tilt that levels it: the user's correction, or else the file's own."""
        return self.orientation.pose

    @property
    def time(self) -> float:
        """The time of the frame that a video was opened at, in seconds. A photo's is 0."""
        return self.clip.time if self.clip else 0.0

    def corrected(self, correction: Pose | None) -> "Panorama":
        """A copy that the user has levelled by `correction`, or with None, that has its file's pose again."""
        return self._replace(orientation=self.orientation._replace(correction=correction))

    @property
    def pixels_per_radian(self) -> float:
        return self.layout.pixels_per_radian(self.size)

    def turn_to_match(self, other: "Panorama") -> float | None:
        """What to add to a yaw in the other to face the same way in this, if both have a compass heading."""
        return None if self.heading is None or other.heading is None else other.heading - self.heading
