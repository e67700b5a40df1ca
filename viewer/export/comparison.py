"""Two panoramas side by side, under one view."""

from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.motion.opening import opening_view
from viewer.core.options import Options
from viewer.core.panorama import Panorama
from viewer.core.projections import Size


def halves(left: Panorama, right: Panorama, size: Size, options: Options) -> tuple[DrawSpec, DrawSpec]:
    """The view is the left picture's. If both have a compass heading, the right one faces the same way.

    An ordinary photo beside a panorama is shown whole.
    """
    half, rest = (size[0] // 2, size[1]), (size[0] - size[0] // 2, size[1])
    view = opening_view(left, half, options.view)
    other = view._replace(yaw=view.yaw + (right.turn_to_match(left) or 0.0))
    if left.layout.flat and not right.layout.flat:
        view, other = opening_view(left, half), opening_view(right, rest, options.view)
    elif right.layout.flat and not left.layout.flat:
        other = opening_view(right, rest)
    return (
        draw_spec(left, view, half, options.exposure, options.tonemap),
        draw_spec(right, other, rest, options.exposure, options.tonemap),
    )
