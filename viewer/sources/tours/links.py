"""Keeps text from outside the folder that was opened out of a tour's links.

A tour may name files around its folder, and sites that share their scripts need that. But a link is handed to the
browser, so a downloaded tour could read a secret from such a file and send it away in an address.

Text can reach a link in too many ways to follow them all. Instead, a tour that read anything from outside is read a
second time, from the opened folder alone. A link is kept only if that reading gives the same link at the same place.
"""

from viewer.core.errors import PanoramaError
from viewer.core.tour import HotSpot
from viewer.sources.tours.budget import Budget, OverBudget
from viewer.sources.tours.site.addresses import Address
from viewer.sources.tours.site.texts import OUTSIDE
from viewer.sources.tours.tour import ScenePicture, SceneSettings, Tour

_Link = tuple[float, float, str]  # yaw, pitch and address


class TourWithCheckedLinks(Tour):
    """A tour that read text from outside, with only the links that the opened folder gives by itself."""

    def __init__(self, tour: Tour, inside_tours: list[Tour]) -> None:
        """`inside_tours` are all that the second reading found."""
        self._tour = tour
        self._inside_tours = inside_tours
        self.titles = tour.titles
        self.first = tour.first
        self.notes = tour.notes

    def picture(self, name: str | None, budget: Budget) -> ScenePicture:
        return self._tour.picture(name, budget)

    def other_pictures(self, name: str | None, budget: Budget) -> list[Address]:
        return self._tour.other_pictures(name, budget)

    def settings(self, name: str | None, budget: Budget) -> SceneSettings:
        settings = self._tour.settings(name, budget)
        if not any(spot.url for spot in settings.scene.hot_spots):
            return settings
        allowed = self._inside_links(name, budget)
        spots = []
        removed = 0
        for spot in settings.scene.hot_spots:
            if spot.url and _link(spot) not in allowed:
                spots.append(spot._replace(url=""))
                removed += 1
            else:
                spots.append(spot)
        if not removed:
            return settings
        note = f"left out {removed} of its links, for depending on files {OUTSIDE}"
        return settings._replace(scene=settings.scene._replace(hot_spots=tuple(spots)), notes=(*settings.notes, note))

    def _inside_links(self, name: str | None, budget: Budget) -> set[_Link]:
        links: set[_Link] = set()
        for tour in self._inside_tours:
            if name is not None and name not in tour.titles:
                continue
            try:
                links.update(_link(spot) for spot in tour.settings(name, budget).scene.hot_spots)
            except OverBudget:
                raise
            except PanoramaError:
                continue  # without the outside files the scene is broken, so it vouches for no link
        return links


def _link(spot: HotSpot) -> _Link:
    return spot.yaw, spot.pitch, spot.url
