"""How a picture is reached, which decides the view and the exposure that it starts with."""

from enum import Enum, auto
from typing import NamedTuple

from viewer.core.motion.limits import Limits
from viewer.core.motion.moves import on_planet
from viewer.core.motion.opening import opening_view
from viewer.core.options import Options
from viewer.core.panorama import Panorama
from viewer.core.projections import PROJECTIONS, Size
from viewer.core.tour import HotSpot, arrival
from viewer.core.view import View, ViewHint


class Way(Enum):
    OPEN = auto()
    STEP = auto()
    SPOT = auto()
    BACK = auto()
    AGAIN = auto()


class Arrival(NamedTuple):
    way: Way
    spot: HotSpot | None = None
    view: View | None = None  # in the scene that a hot spot leaves, or to go back to
    pinned: bool = False  # whether it is the left of two that is loaded again


def keeps_view(visit: Arrival, old: Panorama, new: Panorama, asked: bool) -> bool:
    alike = old.layout.flat == new.layout.flat
    return alike and (visit.way is Way.AGAIN or (asked and visit.way in (Way.OPEN, Way.STEP)))


def kept_view(visit: Arrival, new: Panorama, view: View, size: Size) -> View:
    return view if new.layout.whole and visit.way is not Way.AGAIN else Limits(new).allowed(view, size)


def first_view(visit: Arrival, old: Panorama | None, new: Panorama, view: View, size: Size, options: Options) -> View:
    """`view` is the one of `old`, whose projection carries over."""
    if visit.way is Way.BACK and visit.view:
        return visit.view
    hint = ViewHint()
    carried = old and not (old.layout.flat or new.layout.flat or on_planet(view) or options.view.projection)
    if carried and view.projection != "rectilinear":
        hint = ViewHint(hfov=PROJECTIONS[view.projection].usual, projection=view.projection)
    if visit.spot and old:
        aimed = arrival(visit.spot, view, old.heading, new.heading, size)
        hint = aimed._replace(hfov=aimed.hfov or hint.hfov, projection=hint.projection)
    return opening_view(new, size, options.view, hint)
