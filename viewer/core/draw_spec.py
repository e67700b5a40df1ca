"""All that the shader is told to draw one picture, whether for the window or for a file."""

from typing import NamedTuple

from viewer.core.layout import Layout
from viewer.core.panorama import Panorama
from viewer.core.pose import to_image
from viewer.core.projections import PROJECTIONS, Size
from viewer.core.view import View


class DrawSpec(NamedTuple):
    view: View  # with the pose folded in
    twist: float  # degrees that the ray is turned about the axis, after the projection
    size: Size
    layout: Layout
    gain: float
    tonemap: bool
    background: tuple[float, float, float]
    linear: bool = False  # light as it is, for a file that can hold it
    sharp: bool = False  # for a picture that will be sampled again: texels are interpolated, and not also averaged


def draw_spec(
    panorama: Panorama,
    view: View,
    size: Size,
    exposure: float | None = None,
    tonemap: bool = True,
    time: float | None = None,
) -> DrawSpec:
    """Describe a view of a panorama for the shader. `time` is that of a video's frame, if not the one it opened at."""
    pose = panorama.orientation.at(panorama.time if time is None else time)
    light = panorama.light
    roll, folded = view.roll, to_image(view._replace(roll=0.0), pose)
    # Turning the image plane turns the scene only where the projection is the same all round its axis.
    twist = 0.0 if PROJECTIONS[view.projection].radial else folded.roll
    return DrawSpec(
        folded._replace(roll=roll + folded.roll - twist),
        twist,
        size,
        panorama.layout,
        2 ** ((light.exposure if exposure is None else exposure) - light.bias),
        tonemap and light.hdr,
        panorama.scene.background if panorama.scene else (0.0, 0.0, 0.0),
    )
