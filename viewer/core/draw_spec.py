"""All that the shader is told to draw one picture, whether for the window or for a file."""

from typing import NamedTuple

from viewer.core.layout import Layout
from viewer.core.panorama import Panorama
from viewer.core.pose import to_image
from viewer.core.projections import PROJECTIONS, Size
from viewer.core.view import View


class DrawSpec(NamedTuple):
    """One picture to draw. Two equal specs of the same source give the same pixels."""

    view: View  # in the picture's own axes: the camera's pose is folded in
    twist: float  # degrees that each ray is turned about the view's axis, after the projection
    size: Size
    layout: Layout
    gain: float  # what light is multiplied by, for the exposure
    tonemap: bool
    background: tuple[float, float, float]  # sRGB from 0 to 1, for where the picture doesn't reach
    linear: bool = False  # whether to give linear light instead of sRGB, for a file that can hold it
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
    if time is None:
        time = panorama.time
    light = panorama.light
    if exposure is None:
        exposure = light.exposure

    # The view's own roll always turns the image plane. The roll that comes of the pose can do so only where the
    # projection is the same all round its axis; elsewhere that would tilt the whole map, so it turns the rays instead.
    posed = to_image(view._replace(roll=0.0), panorama.orientation.at(time))
    twist = 0.0 if PROJECTIONS[view.projection].radial else posed.roll
    return DrawSpec(
        view=posed._replace(roll=view.roll + posed.roll - twist),
        twist=twist,
        size=size,
        layout=panorama.layout,
        gain=2 ** (exposure - light.bias),
        tonemap=tonemap and light.hdr,
        background=panorama.scene.background if panorama.scene else (0.0, 0.0, 0.0),
    )
