"""krpano's hot spots. Where they lead is written in actions, which are searched and never run."""

import math
import re
from collections.abc import Iterator

from viewer.core.text import printable
from viewer.core.tour import HotSpot
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.krpano_xml import Element
from viewer.sources.tours.labels import plain_text
from viewer.sources.tours.tour import positive

_CALL = re.compile(r"(?<![\w.])([\w.]++)\s*+(?:\((?=((?:[^()]|\([^()]*+\)){0,400}+))|(?=;|\Z))")
_LONGEST = 4000  # of an action that is searched
_DEEPEST = 3  # actions that call one another


class Spots:
    def __init__(self, titles: dict[str, str], actions: dict[str, str]) -> None:
        self._titles, self._actions = titles, actions
        self._names = {name.lower(): name for name in titles}  # krpano ignores case
        self._called: dict[str, list[tuple[str, list[str]]]] = {}

    def scene(self, name: str) -> str | None:
        return self._names.get(name.strip().lower())

    def loaded_by(self, action: str, values: dict[str, str]) -> str | None:
        """The scene that an action loads, itself or through others. `values` are what its get() may ask for."""
        calls = self._calls(action)
        if not any("loadscene" in name for name, _ in calls):
            return None
        # A scene's name is often handed to an action that loads it after some effect.
        named = [words[0] for name, words in calls if "loadscene" in name and words]
        named += [word for name, words in _calls(action) if name in self._actions for word in words]
        scenes = {self.scene(_resolved(word, values)) for word in named} - {None}
        return scenes.pop() if len(scenes) == 1 else None  # between several, only running it would choose

    def read(self, values: dict[str, str], points: list[Element]) -> Iterator[tuple[HotSpot | None, float | None]]:
        """It, with the fov that it asks for; None if it is nowhere. Nothing, if it is mere decoration."""
        click, linked = values.get("onclick", ""), values.get("linkedscene", "").strip()
        scene = self.scene(linked) or self.loaded_by(click, values) or linked or None
        calls = self._calls(click)
        urls = [_resolved(words[0], values) for name, words in calls if name == "openurl" and words and not scene]
        url = next((url for url in urls if "(" not in url and not url.startswith("%")), "")
        text = _label(values) or self._titles.get(scene or "") or printable(scene or "")
        if values.get("visible", "").lower() == "false" or not (text or url):
            return
        place = _place(values, points)
        aim = values.get("linkedscene_lookat", "").split(",")
        if number(aim[0]) is None:
            aim = _aim(_calls(click)) or _aim(calls)
        yaw, pitch, fov = [*map(number, aim if scene else ()), None, None, None][:3]
        kept = scene and yaw is None and "keepview" in click.lower()
        targets = ("same", "same", "same") if kept else (yaw, pitch and -pitch, None)
        yield place and HotSpot(*place, text, url, scene, *targets), positive(fov)

    def _calls(self, action: str) -> list[tuple[str, list[str]]]:
        """With those of the actions that it calls, in their place."""
        if action not in self._called:
            seen: set[str] = set()

            def walk(text: str, depth: int) -> Iterator[tuple[str, list[str]]]:
                for name, words in _calls(text):
                    yield name, words
                    if depth < _DEEPEST and name in self._actions and name not in seen and len(seen) < 20:
                        seen.add(name)
                        yield from walk(self._actions[name], depth + 1)

            self._called[action] = list(walk(action, 0))
        return self._called[action]


def _calls(action: str) -> list[tuple[str, list[str]]]:
    return [
        (name.lower(), [word.strip(" \t\n'\"") for word in words.split(",")] if words else [])
        for name, words in _CALL.findall(action[:_LONGEST].strip())
    ]


def _resolved(word: str, values: dict[str, str]) -> str:
    asked = re.fullmatch(r"get[(:]\s*(?:caller\.)?(\w+)\s*\)?", word)
    return values.get(asked[1].lower(), "") if asked else word


def _aim(calls: list[tuple[str, list[str]]]) -> list[str]:
    """The view that follows a loadscene. What comes before it turns the old scene."""
    start = next((index for index, (name, _) in enumerate(calls) if "loadscene" in name), len(calls))
    for name, words in calls[start:]:
        said = dict(re.findall(r"view\.(hlookat|vlookat|fov)=([^&]*)", ",".join(words[1:2]).lower()))
        if "loadscene" in name and said:
            return [said.get(key, "") for key in ("hlookat", "vlookat", "fov")]
        if name in ("lookat", "skin_lookat", "lookto") and words and number(words[0]) is not None:
            return words
    return []


def _label(values: dict[str, str]) -> str:
    shown = [words[0] for name, words in _calls(values.get("onhover", "")) if name == "showtext" and words]
    for written in (*(values.get(key, "") for key in ("tooltip", "title", "text", "html")), *shown):
        text = _resolved(written, values)
        # Tags are written in square brackets, to keep them out of the XML.
        text = re.sub(r"\[(/?(?:br|[bipua]|div|span|font|img|h\d)\b[^\[\]]*)\]", r"<\1>", text)
        if not text.startswith(("calc:", "data:")) and (plain := plain_text(text)):
            return plain
    return ""


def _place(values: dict[str, str], points: list[Element]) -> tuple[float, float] | None:
    corners = [(number(each.get("ath")), number(each.get("atv"))) for each in points]
    known = [(math.radians(yaw), pitch) for yaw, pitch in corners if yaw is not None and pitch is not None]
    if known:  # a polygon's middle, even across the seam
        east, north = (sum(part(yaw) for yaw, _ in known) for part in (math.sin, math.cos))
        return math.degrees(math.atan2(east, north)), -sum(pitch for _, pitch in known) / len(known)
    yaw, pitch = number(values.get("ath")), number(values.get("atv"))
    return None if yaw is None and pitch is None else (yaw or 0.0, -(pitch or 0.0))
