"""The panes on show, and how they share the window and the one view."""

import math

from viewer.app.pane import Pane
from viewer.core.motion.limits import Limits
from viewer.core.motion.navigator import Navigator
from viewer.core.motion.opening import opening_view
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.view import wrap


class Stage:
    """The navigator's view is the first steered pane's. A second one's is turned from it."""

    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self.pinned: Pane | None = None  # on the left, while comparing
        self.browsed: Pane | None = None
        self.divider: float | None = None  # its share of the way across, if the two are shown in one full view
        self.size: Size = (1, 1)
        self._pointed = math.inf  # pixels from the left

    @property
    def panes(self) -> list[Pane]:
        return [pane for pane in (self.pinned, self.browsed) if pane]

    @property
    def focus(self) -> Pane | None:
        """The one that the pointer was last over."""
        return self.browsed if self.browsed and self._pointed >= self.browsed.part.x else self.pinned or self.browsed

    @property
    def steered(self) -> list[Pane]:
        """Those that follow the view. An ordinary photo beside a panorama doesn't: it is shown whole."""
        return [pane for pane in self.panes if not pane.panorama.layout.flat] or self.panes

    def point_at(self, x: float) -> None:
        self._pointed = x

    def resize(self, size: Size) -> None:
        self.size = width, height = size
        cut = max(1, width // 2) if self.divider is None else round(width * self.divider)
        left, right, whole = Box(0, 0, cut, height), Box(cut, 0, max(1, width - cut), height), Box(0, 0, *size)
        halved = self.pinned and self.divider is None
        for pane, part in ((self.pinned, left), (self.browsed, right if self.pinned else whole)):
            if pane:
                pane.box, pane.part = part if halved else whole, part
                pane.fixed = None if pane in self.steered else opening_view(pane.panorama, pane.box[2:])
        if (seen := (cut, height) if halved else size) != self._navigator.size:
            self._navigator.resize(seen)

    def show(self, pane: Pane, pinned: bool) -> None:
        kinds = {each.panorama.layout.flat for each in self.steered}
        if pinned:
            self.pinned = pane
        else:
            self.browsed = pane
        self.resize(self.size)
        self.limit()
        first = self.steered[0].panorama
        if len(self.panes) > 1 and first.layout.flat not in kinds:
            self._navigator.jump(opening_view(first, self._navigator.size))

    def pin(self) -> None:
        self.pinned, self.browsed = self.browsed, None
        self.resize(self.size)

    def unpin(self) -> None:
        """The browsed one stays, and goes on facing the same way."""
        pane = self.browsed or self.pinned
        assert pane
        view, pane.turn = pane.view(self._navigator.view), 0.0
        self.pinned = self.divider = None
        self.show(pane, pinned=False)
        self._navigator.jump(self._navigator.limits.allowed(view, self.size))

    def divide(self, share: float | None) -> None:
        self.divider = share
        self.resize(self.size)

    def line_up(self) -> None:
        """By their compasses, or else so that a narrow picture is in view beside one that goes all round."""
        assert self.pinned and self.browsed
        left, right = self.pinned.panorama, self.browsed.panorama
        if len(self.steered) < 2:
            return
        if (turn := right.turn_to_match(left)) is not None:
            self.browsed.turn = turn
        elif left.layout.wraps and not right.layout.wraps:
            self.browsed.turn = right.layout.yaw - self._navigator.view.yaw

    def turn(self, pane: Pane, degrees: float) -> None:
        """Turn one pane's view to the right, and leave the other's."""
        view = self._navigator.view
        if pane is self.steered[0]:
            self._navigator.jump(view._replace(yaw=wrap(view.yaw + degrees)))
        if self.browsed and len(self.steered) > 1:
            self.browsed.turn += degrees if pane is self.browsed else -degrees

    def limit(self) -> None:
        self._navigator.limits = Limits(*(pane.panorama for pane in self.steered))
