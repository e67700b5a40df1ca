"""Levelling a photo by its camera's gravity, as far as its own upright edges allow."""

import logging
from collections.abc import Callable

from PIL.Image import Image

from viewer.core.layout import Layout
from viewer.core.orientation import Orientation
from viewer.core.pose import Pose, degrees_between, upright
from viewer.sources.sensors.gravity import Gravity
from viewer.sources.steady.uprights import is_level_already, pose_by_edges

log = logging.getLogger(__name__)

_LARGEST_DISAGREEMENT = 6.0  # degrees between the edges and a sensor that they confirm; sensors are up to 5° out


class SensorLevelling:
    """The orientation that a photo's gravity gives it.

    A sensor whose axes are sure is believed, unless an editor has levelled the picture and kept the data. Any other is
    believed only if the picture's edges agree with it.
    """

    def __init__(self, gravity: Gravity, layout: Layout) -> None:
        self._gravity = gravity
        self._layout = layout
        self._poses = [upright(Pose(), (-x, y, -z)) for x, y, z in gravity.downs]  # a pose's y is up
        self._unlevelled = Orientation(layout.mapping.pose)

    def presumed(self) -> Orientation:
        """Return the orientation that the check most likely comes to, which is good enough for a preview."""
        return self._levelled(self._poses[0]) if self._gravity.is_sure else self._unlevelled

    def checked(self, picture: Callable[[], Image]) -> Orientation:
        """Return the orientation once the sensor has been compared with the picture's edges, which takes a moment."""
        sensor = self._gravity.sensor
        if self._gravity.is_sure:
            if is_level_already(picture(), self._layout, self._unlevelled.pose, self._poses[0]):
                log.info("not levelled by %s, because the picture is level already", sensor)
                return self._unlevelled
            log.info("levelled by %s", sensor)
            return self._levelled(self._poses[0])
        for sensed in self._poses:
            found = pose_by_edges(picture(), self._layout, sensed)
            if found is not None and degrees_between(found, sensed) < _LARGEST_DISAGREEMENT:
                log.info("levelled by %s, whose axes the picture's edges confirm", sensor)
                return self._levelled(sensed)
        log.info("not levelled by %s, because its axes are not sure and no edges confirm them", sensor)
        return self._unlevelled

    def _levelled(self, pose: Pose) -> Orientation:
        return Orientation(pose, sensor=self._gravity.sensor)
