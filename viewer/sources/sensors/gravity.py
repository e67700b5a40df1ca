"""What a photo's camera says about which way was down."""

from typing import NamedTuple

from viewer.core.projections import Vector


class Gravity(NamedTuple):
    """The direction of gravity in a photo."""

    sensor: str  # for the user, such as "GoPro's gravity sensor"
    downs: tuple[Vector, ...]  # in the picture's axes, with y down; one for each way in which the sensor may lie
    is_sure: bool  # whether it is known to lie in the first way
