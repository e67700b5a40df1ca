"""What a file says outright about its layout, in formats that have no GPano tags to say it with."""

from typing import NamedTuple


class Calibration(NamedTuple):
    """Where a camera's maker says that its two lenses' circles lie, side by side on the sensor.

    Lengths are in heights of the sensor, and count from its top left corner.
    """

    circles: tuple[tuple[float, float, float], ...]  # each one's x, y and radius
    aspect: float  # the sensor's width over its height
    sideways: bool = False  # the circles are stored a quarter turn from upright


class Declared(NamedTuple):
    """The layout that a file declares. Each field's default means that the file doesn't say."""

    layout: str = ""  # as --layout spells it
    faces: str = ""  # the order of a cube's faces, as sources/layouts/cube.py spells it
    padding: int | None = None  # pixels round each face of a 3×2 cube, which may then have any shape
    split: bool = False  # an equi-angular cube's outer faces are two overlapping halves, as the GoPro MAX writes them
    eyes: str = ""  # "stereo-tb" or "stereo-sbs"; `layout` and the rest then describe one eye
    field: float | None = None  # degrees across: 180 for half a sphere, or a fisheye lens's
    calibration: Calibration | None = None
