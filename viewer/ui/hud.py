"""Lays out everything that is drawn over the picture."""

from viewer.ui.canvas import MARGIN, Canvas
from viewer.ui.compass import draw_compass
from viewer.ui.help_panel import draw_help
from viewer.ui.info_panel import WIDTH, draw_info
from viewer.ui.markers import draw_guides, draw_hot_spots
from viewer.ui.messages import draw_caption, draw_invitation, draw_notes
from viewer.ui.status import Panels, Status
from viewer.ui.strip import Strip
from viewer.ui.toolbar import draw_toolbar, toolbar_box

LINGER_SECONDS = 2.2


class Hud:
    def __init__(self, panels: Panels) -> None:
        self._panels = panels
        self.strip = Strip()
        self.resting = False  # whether the toolbar has faded
        self._visible_until: float | None = None

    def compose(self, status: Status, now: float) -> Canvas:
        canvas, panels, panorama = Canvas(status, now), self._panels, status.panorama
        opacity = self._toolbar_opacity(canvas)
        self.resting = not opacity
        if "levelling" in status.active:
            draw_guides(canvas)
        elif panorama and panorama.scene:
            draw_hot_spots(canvas, panorama.scene.hot_spots, panels.spot)
        if panorama and panorama.heading is not None and panorama.layout.mapping != "flat" and opacity:
            draw_compass(canvas, status.view.yaw + panorama.heading, opacity)
        if (status.sample or status.failure) and not panels.open and "levelling" not in status.active:
            draw_invitation(canvas)
        if "info" not in panels.open:
            draw_caption(canvas, opacity)
        if "thumbnails" in panels.open and status.items:
            panels.strip_shift = self.strip.draw(canvas, panels.strip_shift)
        if opacity:
            draw_toolbar(canvas, (status.active - {"fullscreen", "back"}) | frozenset(panels.open), opacity)
        if "info" in panels.open and panorama:
            draw_info(canvas, panorama)
        if "help" in panels.open:
            panels.help_scroll = draw_help(canvas, panels.help_scroll)
        draw_notes(canvas, panels.notes, canvas.px(MARGIN + WIDTH) if "info" in panels.open else 0)
        return canvas

    def _toolbar_opacity(self, canvas: Canvas) -> float:
        status = canvas.status
        if self._visible_until is None:
            self._visible_until = canvas.now + LINGER_SECONDS  # so that a newcomer sees it once
        if status.sample or status.failure or "thumbnails" in self._panels.open:
            return 1.0
        if canvas.now < self._visible_until and canvas.hovered(toolbar_box(canvas)):
            self._visible_until = float("inf")
        elif self._visible_until == float("inf"):
            self._visible_until = canvas.now + LINGER_SECONDS
        self._visible_until = max(self._visible_until, status.pointer_moved_at + LINGER_SECONDS)
        return 1.0 if self._visible_until == float("inf") else canvas.fading(self._visible_until)


def rehearse(status: Status) -> None:
    """Find the fonts and paint the toolbar, for the caches. Meant for another thread, before the first real frame."""
    Hud(Panels(float)).compose(status, 0.0)
