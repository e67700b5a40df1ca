"""Lays out everything that is drawn over the picture."""

import math

from viewer.ui.actions import Gesture, Panel
from viewer.ui.panels.canvas import MARGIN, Canvas
from viewer.ui.panels.compass import draw_compass
from viewer.ui.panels.divider import draw_divider
from viewer.ui.panels.help_panel import draw_help
from viewer.ui.panels.info_panel import INFO_WIDTH, draw_info
from viewer.ui.panels.markers import HotSpots, draw_guides
from viewer.ui.panels.menu import draw_menu
from viewer.ui.panels.messages import draw_captions, draw_invitation, draw_notes
from viewer.ui.panels.strip import ThumbnailStrip
from viewer.ui.panels.timeline import draw_timeline
from viewer.ui.panels.toolbar import draw_toolbar, timeline_box, toolbar_box
from viewer.ui.status import PanelState, Side, Status

LINGER_SECONDS = 2.2  # how long the toolbar stays after it was last wanted
_WHILE_HOVERED = math.inf  # in place of the time at which the toolbar fades


class Hud:
    """The head-up display: it decides which panels show in a frame, and draws them from the bottom layer up."""

    def __init__(self, panels: PanelState) -> None:
        self._panels = panels
        self.strip = ThumbnailStrip()
        self.toolbar_hidden = False  # whether the toolbar has faded
        self._hot_spots: HotSpots | None = None  # kept for as long as the scene is
        self._visible_until: float | None = None  # when the toolbar will have faded; None before the first frame
        self._playback_seen: tuple[int, bool] | None = None  # a change in this brings up the timeline

    def compose(self, status: Status, now: float) -> Canvas:
        """Draw the panels for one frame."""
        canvas = Canvas(status, now)
        panels = self._panels
        info_is_open = Panel.INFO in panels.open
        opacity = self._toolbar_opacity(canvas)
        self.toolbar_hidden = not opacity
        if status.side:
            self._draw_on_pictures(canvas, status.side, opacity)
        user_is_busy = panels.open or panels.menu or status.gesture is Gesture.LEVELLING
        if (status.sample or status.failure) and not user_is_busy:
            draw_invitation(canvas)
        if not info_is_open:
            draw_captions(canvas, opacity)
        if Panel.THUMBNAILS in panels.open and status.browsable.items:
            panels.thumbnail_scroll = self.strip.draw(canvas, panels.thumbnail_scroll)
        if opacity and status.playhead:
            draw_timeline(canvas, status.playhead, opacity)
        if opacity:
            draw_toolbar(canvas, opacity, panels.menu)
        if info_is_open and status.side:
            draw_info(canvas, status.side)
        if Panel.HELP in panels.open:
            panels.help_scroll = draw_help(canvas, panels.help_scroll)
        draw_notes(canvas, panels.toasts, left=canvas.px(MARGIN + INFO_WIDTH) if info_is_open else 0)
        if panels.menu:
            draw_menu(canvas, panels.menu)
        return canvas

    def _draw_on_pictures(self, canvas: Canvas, focused: Side, opacity: float) -> None:
        """Draw what belongs to the pictures themselves: guides or hot spots, the divider and the compass."""
        status = canvas.status
        browsed = status.sides[-1]
        scene = browsed.panorama.scene
        if status.gesture is Gesture.LEVELLING:
            draw_guides(canvas, focused)
        elif scene and scene.hot_spots:
            if self._hot_spots is None or self._hot_spots.spots is not scene.hot_spots:
                self._hot_spots = HotSpots(scene.hot_spots)
            self._hot_spots.draw(canvas, browsed, status.spot)
        if len(status.sides) > 1:
            draw_divider(canvas, browsed)
        heading = focused.panorama.heading
        if heading is not None and not focused.panorama.layout.flat and opacity:
            draw_compass(canvas, focused.view.yaw + heading, opacity)

    def _toolbar_opacity(self, canvas: Canvas) -> float:
        """Return the opacity of the toolbar, and of all that comes and goes with it.

        It shows for a while at the start, after the pointer moves and after a video is started, paused or sought. It
        stays while it is hovered, and while something that depends on it is open.
        """
        status = canvas.status
        after_lingering = canvas.now + LINGER_SECONDS
        if self._visible_until is None:
            self._visible_until = after_lingering  # so that a newcomer sees it once
        if status.sample or status.failure or Panel.THUMBNAILS in self._panels.open or self._panels.menu:
            return 1.0

        playback = (status.playhead.handled, status.playhead.playing) if status.playhead else None
        if playback != self._playback_seen:
            self._playback_seen = playback
            self._visible_until = after_lingering

        bars = [toolbar_box(canvas)]
        if status.playhead:
            bars.append(timeline_box(canvas))
        if canvas.now < self._visible_until and any(canvas.hovered(bar) for bar in bars):
            self._visible_until = _WHILE_HOVERED
            return 1.0
        if self._visible_until == _WHILE_HOVERED:
            self._visible_until = after_lingering
        self._visible_until = max(self._visible_until, status.pointer_moved_at + LINGER_SECONDS)
        return canvas.fading(self._visible_until)


def warm_up_caches(status: Status) -> None:
    """Fill the caches of fonts and bitmaps by composing a frame that is never shown.

    Call it on a worker thread, so that the first real frame doesn't wait for them.
    """
    Hud(PanelState(clock=lambda: 0.0)).compose(status, now=0.0)
