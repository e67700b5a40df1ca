"""Carrying out the actions that move the view."""

from viewer.app.pane import Pane
from viewer.app.session import Session
from viewer.core.navigation import moves
from viewer.core.navigation.autoplay import AutoplayMode
from viewer.core.navigation.opening import opening_view
from viewer.core.view import View
from viewer.ui.actions import Look

ONLY_FOR_PANORAMAS = "This is shown as an ordinary photo; L changes that"

_ZOOM_STEP = 1.35  # the factor of one key press
_VIEW_CENTRE = (0, 0)  # as the navigator counts points


class LookActions:
    """Moves the view, and remembers the one to return to from a little planet."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._view_before_planet = View()

    def do(self, action: Look, pane: Pane, now: float) -> None:
        """Carry out a looking action. `pane` is the one whose view is the navigator's."""
        session = self._session
        navigator = session.navigator
        view = navigator.destination  # so that a key pressed during a glide goes on from where that ends
        size = navigator.size
        match action:
            case Look.START_TURNING:
                session.autoplay.start(AutoplayMode.OFF, now)
            case Look.ZOOM_IN | Look.ZOOM_OUT:
                navigator.zoom(_ZOOM_STEP if action is Look.ZOOM_IN else 1 / _ZOOM_STEP, _VIEW_CENTRE, now)
            case Look.HOME:
                navigator.glide(opening_view(pane.panorama, size, pane.options.view), now)
            case Look.FACE_NORTH:
                focus = session.stage.focus or pane
                north = -(focus.panorama.heading or 0.0)
                navigator.glide_within(view._replace(yaw=north - focus.yaw_offset), now)
            case Look.ROTATE:
                session.autoplay.start(
                    AutoplayMode.ROTATING if session.autoplay.mode is AutoplayMode.OFF else AutoplayMode.OFF, now
                )
            case Look.PROJECTION | Look.PLANET if pane.panorama.layout.flat:
                session.panels.show_note(ONLY_FOR_PANORAMAS)
            case Look.PROJECTION:
                navigator.glide_within(moves.next_projection(view, pane.panorama.layout, size), now)
                session.panels.show_note(f"{navigator.destination.projection.capitalize()} projection")
            case Look.PLANET if moves.on_planet(view):
                navigator.glide_within(self._view_before_planet._replace(yaw=view.yaw), now)
                self._view_before_planet = View()
            case Look.PLANET:
                self._view_before_planet = view
                navigator.glide_within(moves.planet(view.yaw, size), now)
