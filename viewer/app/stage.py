"""The stage: the panes on show, and how they share the window and the one view."""

import math

from viewer.app.pane import Pane
from viewer.core.navigation.comparison import right_yaw_offset
from viewer.core.navigation.limits import Limits
from viewer.core.navigation.navigator import Navigator
from viewer.core.navigation.opening import opening_view
from viewer.core.pixels import Box
from viewer.core.projections import Size
from viewer.core.view import wrap


class Stage:
    """Lays out one pane, or the two of a comparison: the *pinned* one on the left and the *browsed* one on the right.

    Two panes each get half of the window or, with a divider, each fill it and are cut off at the divider. The
    navigator's view is that of the first steered pane. A second one's differs from it by the pane's `yaw_offset`.
    """

    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self.pinned: Pane | None = None  # None unless comparing
        self.browsed: Pane | None = None  # None until the first picture comes, or the first after pinning
        self.divider: float | None = None  # its share of the way across the window
        self.size: Size = (1, 1)
        self._pointer_x = math.inf  # pixels from the left; the right pane has the focus until the pointer is seen

    @property
    def panes(self) -> list[Pane]:
        """The panes on show, from the left."""
        return [pane for pane in (self.pinned, self.browsed) if pane]

    @property
    def focus(self) -> Pane | None:
        """The pane that the pointer was last over, which corrections go to."""
        if self.browsed and self._pointer_x >= self.browsed.part.x:
            return self.browsed
        return self.pinned or self.browsed

    @property
    def steered(self) -> list[Pane]:
        """The panes that follow the navigator. An ordinary photo beside a panorama doesn't: it is shown whole."""
        panoramas = [pane for pane in self.panes if not pane.panorama.layout.flat]
        return panoramas or self.panes

    def point_at(self, x: float) -> None:
        """Give the focus to the pane at so many pixels from the left."""
        self._pointer_x = x

    def resize(self, size: Size) -> None:
        """Lay the panes out in a window of this size, and tell the navigator the size of its view."""
        self.size = size
        width, height = size
        split = max(1, width // 2) if self.divider is None else round(width * self.divider)
        whole = Box(0, 0, width, height)
        left = Box(0, 0, split, height)
        right = Box(split, 0, max(1, width - split), height)
        side_by_side = self.pinned is not None and self.divider is None

        if self.pinned:
            self._place(self.pinned, box=left if side_by_side else whole, part=left)
        if self.browsed:
            self._place(self.browsed, box=right if side_by_side else whole, part=right if self.pinned else whole)
        view_size = (split, height) if side_by_side else size
        if view_size != self._navigator.size:
            self._navigator.resize(view_size)

    def show(self, pane: Pane, as_pinned: bool) -> None:
        """Put a pane in the place of the pinned or the browsed one."""
        steered_were_flat = {each.panorama.layout.flat for each in self.steered}
        if as_pinned:
            self.pinned = pane
        else:
            self.browsed = pane
        self.resize(self.size)
        self.update_limits()
        # A view of an ordinary photo is of no use for a panorama, nor the other way round.
        leader = self.steered[0].panorama
        if len(self.panes) > 1 and leader.layout.flat not in steered_were_flat:
            self._navigator.jump(opening_view(leader, self._navigator.size))

    def pin(self) -> None:
        """Move the pane on show to the left, and leave the right empty."""
        self.pinned = self.browsed
        self.browsed = None
        self.resize(self.size)

    def unpin(self) -> None:
        """End the comparison. The right pane stays, if there is one, and goes on facing the same way."""
        pane = self.browsed or self.pinned
        assert pane
        view = pane.view(self._navigator.view)
        pane.yaw_offset = 0.0
        self.pinned = self.divider = None
        self.show(pane, as_pinned=False)
        self._navigator.jump(self._navigator.limits.allowed(view, self.size))

    def set_divider(self, share: float | None) -> None:
        """Put the divider at a share of the way across or, with None, show the two side by side."""
        self.divider = share
        self.resize(self.size)

    def line_up(self) -> None:
        """Turn the right pane to match the left, by the rule that an exported comparison follows too."""
        assert self.pinned and self.browsed
        self.browsed.yaw_offset = right_yaw_offset(
            self.pinned.panorama,
            self.browsed.panorama,
            self._navigator.view.yaw,
            yaw_was_given=self.browsed.options.view.yaw is not None,
        )

    def turn(self, pane: Pane, degrees: float) -> None:
        """Turn one pane's view to the right, and leave the other's as it is."""
        view = self._navigator.view
        if pane is self.steered[0]:
            self._navigator.jump(view._replace(yaw=wrap(view.yaw + degrees)))
        if self.browsed and len(self.steered) > 1:
            self.browsed.yaw_offset += degrees if pane is self.browsed else -degrees

    def update_limits(self) -> None:
        """Tell the navigator where the view may go. Call it whenever a pane's panorama or pose changes."""
        self._navigator.limits = Limits(*(pane.panorama.at(pane.time) for pane in self.steered))

    def _place(self, pane: Pane, box: Box, part: Box) -> None:
        pane.box = box
        pane.part = part
        pane.fixed_view = None if pane in self.steered else opening_view(pane.panorama, pane.size)
