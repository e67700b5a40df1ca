"""Exporting two panoramas side by side, under one view."""

from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.navigation.comparison import right_yaw_offset
from viewer.core.navigation.opening import opening_view
from viewer.core.options import Options
from viewer.core.panorama import Panorama
from viewer.core.projections import Size


def halves(left: Panorama, right: Panorama, size: Size, options: Options) -> tuple[DrawSpec, DrawSpec]:
    """Return what to draw in the left and the right half of a comparison. An odd column goes to the right.

    The view is the left picture's, and the right one is lined up with it. An ordinary photo beside a panorama is shown
    whole, and the view is then the panorama's.
    """
    width, height = size
    left_size = (width // 2, height)
    right_size = (width - width // 2, height)

    if left.layout.flat and not right.layout.flat:
        left_view = opening_view(left, left_size)
        right_view = opening_view(right, right_size, options.view)
    elif right.layout.flat and not left.layout.flat:
        left_view = opening_view(left, left_size, options.view)
        right_view = opening_view(right, right_size)
    else:
        left_view = opening_view(left, left_size, options.view)
        offset = right_yaw_offset(left, right, left_view.yaw, yaw_was_given=options.view.yaw is not None)
        right_view = left_view._replace(yaw=left_view.yaw + offset)
    return (
        draw_spec(left, left_view, left_size, options.exposure, options.tonemap),
        draw_spec(right, right_view, right_size, options.exposure, options.tonemap),
    )
