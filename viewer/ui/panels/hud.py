"""Lays out everything that is drawn over the picture."""

from viewer.ui.actions import Gesture, Panel
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.compass import draw_compass
from viewer.ui.panels.divider import draw_divider
from viewer.ui.panels.help_panel import draw_help
from viewer.ui.panels.info_panel import WIDTH, draw_info
from viewer.ui.panels.markers import HotSpots, draw_guides
from viewer.ui.panels.menu import draw_menu
from viewer.ui.panels.messages import draw_captions, draw_invitation, draw_notes
from viewer.ui.panels.strip import ThumbnailStrip
from viewer.ui.panels.timeline import draw_timeline
from viewer.ui.panels.toolbar import draw_toolbar, timeline_box, toolbar_box
from viewer.ui.status import Panels, Side, Status

LINGER_SECONDS = 2.2


class Hud:
    def __init__(self, panels: Panels) -> None:
        self._panels = panels
        self.strip = ThumbnailStrip()
        self._spots: HotSpots | None = None
        self.resting = False  # whether the toolbar has faded
        self._visible_until: float | None = None
        self._played: object = None  # when this changes, the timeline is worth a look

    def compose(self, status: Status, now: float) -> Canvas:
        canvas, panels, side = Canvas(status, now), self._panels, status.side
        opacity = self._toolbar_opacity(canvas)
        self.resting = not opacity
        if side:
            self._draw_on_pictures(canvas, side, opacity)
        bare = not (panels.open or panels.menu or status.gesture is Gesture.LEVELLING)
        if (status.sample or status.failure) and bare:
            draw_invitation(canvas)
        if Panel.INFO not in panels.open:
            draw_captions(canvas, opacity)
        if Panel.THUMBNAILS in panels.open and status.shelf.items:
            panels.strip_shift = self.strip.draw(canvas, panels.strip_shift)
        if opacity and status.playhead:
            draw_timeline(canvas, status.playhead, opacity)
        if opacity:
            draw_toolbar(canvas, opacity, panels.menu)
        if Panel.INFO in panels.open and side:
            draw_info(canvas, side)
        if Panel.HELP in panels.open:
            panels.help_scroll = draw_help(canvas, panels.help_scroll)
        draw_notes(canvas, panels.toasts, canvas.px(MARGIN + WIDTH) if Panel.INFO in panels.open else 0)
        if panels.menu:
            draw_menu(canvas, panels.menu)
        return canvas

    def _draw_on_pictures(self, canvas: Canvas, side: Side, opacity: float) -> None:
        status, browsed, heading = canvas.status, canvas.status.sides[-1], side.panorama.heading
        if status.gesture is Gesture.LEVELLING:
            draw_guides(canvas, side)
        elif browsed.panorama.scene and (spots := browsed.panorama.scene.hot_spots):
            self._spots = self._spots if self._spots and self._spots.spots is spots else HotSpots(spots)
            self._spots.draw(canvas, browsed, status.spot)
        if len(status.sides) > 1:
            draw_divider(canvas, browsed)
        if heading is not None and not side.panorama.layout.flat and opacity:
            draw_compass(canvas, side.view.yaw + heading, opacity)

    def _toolbar_opacity(self, canvas: Canvas) -> float:
        status = canvas.status
        if self._visible_until is None:
            self._visible_until = canvas.now + LINGER_SECONDS  # so that a newcomer sees it once
        if status.sample or status.failure or Panel.THUMBNAILS in self._panels.open or self._panels.menu:
            return 1.0
        played = status.playhead and (status.playhead.handled, status.playhead.playing)
        if played != self._played:
            self._played, self._visible_until = played, canvas.now + LINGER_SECONDS
        bars = [toolbar_box(canvas), *[timeline_box(canvas)] * bool(status.playhead)]
        if canvas.now < self._visible_until and any(map(canvas.hovered, bars)):
            self._visible_until = float("inf")
        elif self._visible_until == float("inf"):
            self._visible_until = canvas.now + LINGER_SECONDS
        self._visible_until = max(self._visible_until, status.pointer_moved_at + LINGER_SECONDS)
        return 1.0 if self._visible_until == float("inf") else canvas.fading(self._visible_until)


def rehearse(status: Status) -> None:
    """Find the fonts and paint the toolbar, for the caches. Meant for another thread, before the first real frame."""
    Hud(Panels(float)).compose(status, 0.0)
