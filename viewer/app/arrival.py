"""How the user reaches a picture, which decides the view and the exposure that it starts with."""

from enum import Enum, auto
from typing import NamedTuple

from viewer.core import tour
from viewer.core.navigation.limits import Limits
from viewer.core.navigation.moves import on_planet
from viewer.core.navigation.opening import opening_view
from viewer.core.options import Options
from viewer.core.panorama import Panorama
from viewer.core.projections import PROJECTIONS, Size
from viewer.core.view import View, ViewHint


class Route(Enum):
    """What the user did to reach a picture."""

    OPEN = auto()  # named files on the command line, dropped them or chose them in the dialog
    STEP = auto()  # went to another item of the playlist
    HOT_SPOT = auto()  # went to another scene of a tour
    BACK = auto()  # went back to the scene before
    RELOAD = auto()  # corrected the picture, or pinned it and so needs a second copy


class Arrival(NamedTuple):
    """The route to a picture, with what that route needs to know."""

    route: Route
    spot: tour.HotSpot | None = None  # for HOT_SPOT: the one that was followed
    view: View | None = None  # for HOT_SPOT: the view that is left. For BACK: the view to return to
    replaces_pinned: bool = False  # for RELOAD: whether it is the left picture of a comparison

    @property
    def by_playlist(self) -> bool:
        """Whether the picture is the playlist's current item, and not a scene or a copy reached from that."""
        return self.route in (Route.OPEN, Route.STEP)


def keeps_view(arrival: Arrival, old: Panorama, new: Panorama, keep_view: bool) -> bool:
    """Whether the view and the exposure carry over from `old`. `keep_view` is the user's switch for that."""
    if old.layout.flat != new.layout.flat:
        return False
    return arrival.route is Route.RELOAD or (keep_view and arrival.by_playlist)


def kept_view(arrival: Arrival, new: Panorama, view: View, size: Size) -> View:
    """Return a view that carries over, moved onto the new picture if it might be off it."""
    if new.layout.whole and arrival.route is not Route.RELOAD:
        return view
    return Limits(new).allowed(view, size)


def first_view(arrival: Arrival, old: Panorama | None, new: Panorama, view: View, size: Size, options: Options) -> View:
    """Return the view that a picture opens with when the last one isn't kept.

    `view` is the last view of `old`. Its projection carries over, and a hot spot may take its direction from it.
    """
    if arrival.route is Route.BACK and arrival.view:
        return arrival.view
    hint = ViewHint()
    if old and not options.view.projection and _keeps_projection(old, new, view):
        hint = ViewHint(hfov=PROJECTIONS[view.projection].usual, projection=view.projection)
    if old and arrival.spot:
        target = tour.arrival(arrival.spot, view, old.heading, new.heading, size)
        hint = target._replace(hfov=target.hfov or hint.hfov, projection=hint.projection)
    return opening_view(new, size, options.view, hint)


def _keeps_projection(old: Panorama, new: Panorama, view: View) -> bool:
    """Whether the user has chosen a projection that suits the new picture too. A little planet never carries over."""
    if old.layout.flat or new.layout.flat:
        return False
    return view.projection != "rectilinear" and not on_planet(view)
