"""Where the panels put things, for tests that use the mouse."""

from tests.support.looking import described
from viewer.core.pixels import Box
from viewer.core.view import View
from viewer.ui.panels.hud import Hud
from viewer.ui.regions import Target
from viewer.ui.status import Browsable, PanelState, Side, Status


def composed(size=(640, 400), menu=None, panorama=None, count=1, scale=1, **status):
    panels, panorama, width = PanelState(float), panorama or described(), size[0] // count
    panels.menu = menu
    boxes = [Box(index * width, 0, width, size[1]) for index in range(count)]
    sides, browsable = [Side(panorama, View(), box, box) for box in boxes], Browsable([panorama.item] * 2)
    return Hud(panels).compose(Status(size, scale, None, 0.0, sides, **{"browsable": browsable} | status), 0.0)


def box_of(action, **how):
    return next(each.box for each in composed(**how).targets if isinstance(each, Target) and each.click == action)


def hover(window, action, **how):
    """Rest a pixel short of the button's middle, and return the middle."""
    x, y, width, height = box_of(action, size=window.size, **how)
    window.move(x + width // 2 - 1, y + height // 2)
    window.idle()
    return x + width // 2, y + height // 2


def click(window, action, **how):
    window.click(*hover(window, action, **how))


def choose(window, menu, action, **how):
    click(window, menu, **how)
    click(window, action, menu=menu, **how)
