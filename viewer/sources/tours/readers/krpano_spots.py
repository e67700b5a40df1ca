"""Reads krpano's hot spots: where each is, what it says and where it leads."""

import math
import re
from collections.abc import Iterable

from viewer.core.text import printable
from viewer.core.tour import Field, HotSpot
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.readers.krpano_actions import ActionSearch
from viewer.sources.tours.readers.krpano_xml import Values, XmlElement, merged_values, with_tag
from viewer.sources.tours.tour import STEPS_PER_HOT_SPOT, positive
from viewer.sources.tours.web.labels import plain_text

# A label's HTML tags are written in square brackets, to keep them out of the XML.
_BRACKETED_TAG = re.compile(r"\[(/?(?:br|[bipua]|div|span|font|img|h\d)\b[^\[\]]*)\]")
_LABEL_ATTRIBUTES = ("tooltip", "title", "text", "html")
_FALSE = re.compile("false", re.IGNORECASE)
_VALUES_PER_STEP = 8  # when a whole style is copied at once


class HotSpotReader:
    """Reads the hot spots of one scene."""

    def __init__(
        self, actions: ActionSearch, titles: dict[str, str], styles: list[XmlElement], field: Field, budget: Budget
    ) -> None:
        """`field` is the scene's field of view, which tells how the fov that a hot spot asks for is measured."""
        self._actions = actions
        self._titles = titles
        self._styles = {name: merged_values(parts, budget) for name, parts in _by_name(styles).items()}
        self._field = field
        self._budget = budget

    def read(self, elements: list[XmlElement]) -> list[HotSpot | None]:
        """Return the hot spots that say or do something. One that has no place is None."""
        spots: list[HotSpot | None] = []
        for parts in _by_name(elements).values():
            self._budget.spend(STEPS_PER_HOT_SPOT)
            values = self._styled(merged_values(parts, self._budget))
            if _FALSE.fullmatch(values.get("visible", "")):
                continue
            scene = self._target_scene(values)
            url = "" if scene else self._url(values)
            text = self._label(values) or self._titles.get(scene or "") or printable(scene or "")
            if not text and not url:  # mere decoration
                continue
            points = [point for part in parts for point in with_tag(part.contents(self._budget), "point")]
            if place := _polygon_middle(points) or _position(values):
                spot = HotSpot(*place, text, url, scene)
                spots.append(self._with_arrival_view(spot, values) if scene else spot)
            else:
                spots.append(None)
        return spots

    def _styled(self, own: Values) -> Values:
        """Return a hot spot's own attributes, over those of its styles."""
        values: Values = {}
        for name in own.get("style", "").lower().split("|"):
            style = self._styles.get(name.strip(), {})
            self._budget.spend(1 + len(style) // _VALUES_PER_STEP)
            values.update(style)
        return values | own

    def _target_scene(self, values: Values) -> str | None:
        """Return the scene that a hot spot leads to. An unknown one is kept, so that a click says what is missing."""
        linked = values.get("linkedscene", "")
        return (
            self._actions.scene_named(linked)
            or self._actions.scene_loaded_by(values.get("onclick", ""), values)
            or linked.strip()
            or None
        )

    def _url(self, values: Values) -> str:
        """Return the first address that a click opens, of those that are neither computed nor an action's argument."""
        for word in self._actions.effects(values.get("onclick", "")).url_words:
            url = self._actions.resolved(word, values)
            if "(" not in url and not url.startswith("%"):
                return url
        return ""

    def _label(self, values: Values) -> str:
        """Return the first text that is written out, in an attribute or in a showtext() under the pointer."""
        on_hover = self._actions.calls(values.get("onhover", ""))
        self._budget.spend(len(on_hover))
        candidates = [values[key] for key in _LABEL_ATTRIBUTES if key in values]
        candidates += [call.arguments[0] for call in on_hover if call.name == "showtext" and call.arguments]
        for written in candidates:
            text = self._actions.resolved(written, values)
            if text.startswith(("calc:", "data:")):
                continue
            self._budget.spend(text.count("["))
            if label := plain_text(_BRACKETED_TAG.sub(r"<\1>", text), self._budget):
                return label
        return ""

    def _with_arrival_view(self, spot: HotSpot, values: Values) -> HotSpot:
        """Return a hot spot with the view that it asks for in its scene."""
        click = values.get("onclick", "")
        written = values.get("linkedscene_lookat", "")
        self._budget.spend_on_text(len(written))
        view = tuple(written.split(",", 3))
        if number(view[0]) is None:
            view = self._actions.arrival_view(click)
        yaw, down, fov = (*view, "", "", "")[:3]
        if number(yaw) is None and self._actions.keeps_view(click):
            spot = spot._replace(target_yaw="same", target_pitch="same", target_hfov="same")
        else:
            spot = spot._replace(target_yaw=number(yaw), target_pitch=upward(down))
        if degrees := positive(fov):
            spot = spot._replace(target_hfov=self._field._replace(degrees=degrees))
        return spot


def upward(value: object) -> float | None:
    """Return one of krpano's vertical angles, which are positive downward, as a pitch."""
    angle = number(value)
    return -angle if angle else angle


def _by_name(elements: Iterable[XmlElement]) -> dict[object, list[XmlElement]]:
    """Group elements by name, in lower case, as a name that comes again adds to the first. Unnamed ones stay apart."""
    groups: dict[object, list[XmlElement]] = {}
    for element in elements:
        groups.setdefault(element.get("name").lower() or element, []).append(element)
    return groups


def _polygon_middle(points: list[XmlElement]) -> tuple[float, float] | None:
    """Return the yaw and pitch of a polygon's middle, even if it lies across the seam."""
    yaws = []
    downs = []
    for point in points:
        yaw = number(point.get("ath"))
        down = number(point.get("atv"))
        if yaw is not None and down is not None:
            yaws.append(math.radians(yaw))
            downs.append(down)
    if not yaws:
        return None
    east = sum(map(math.sin, yaws))
    north = sum(map(math.cos, yaws))
    return math.degrees(math.atan2(east, north)), -sum(downs) / len(downs)


def _position(values: Values) -> tuple[float, float] | None:
    """Return a hot spot's yaw and pitch. If it gives only one, the other is 0."""
    yaw = number(values.get("ath"))
    down = number(values.get("atv"))
    if yaw is None and down is None:
        return None
    return yaw or 0.0, -(down or 0.0)
