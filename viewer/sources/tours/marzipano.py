"""The data that Marzipano's tool exports, as a tour. Its angles are radians, and positive pitch is down."""

import math
from pathlib import Path
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.text import printable
from viewer.core.tiles import FACES
from viewer.core.tour import Across, Field, HotSpot, Scene
from viewer.core.view import ViewHint
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.labels import plain_text
from viewer.sources.tours.references import Address
from viewer.sources.tours.tour import (
    COLUMN,
    ROW,
    Level,
    Picture,
    Setting,
    Tiles,
    Tour,
    count,
    is_true,
    no_such_scene,
    placed,
    positive,
    scene_id,
)

Keys = dict[str, Any]

_SPIN = math.degrees(0.03)  # a second, as the exported page has it
_MOST_LEVELS = 20


def is_export(data: object) -> bool:
    return any(scene_id(scene.get("id")) and "levels" in scene for scene in _objects(data, "scenes"))


class Marzipano(Tour):
    def __init__(self, data: Keys, folders: tuple[Path, ...], prefix: object = None) -> None:
        """`prefix` is the tiles' folder, if the page names another than the usual one."""
        self._folders = folders
        self._prefixes = dict.fromkeys([prefix if isinstance(prefix, str) else "tiles", "tiles"])
        self._scenes = {name: scene for scene in _objects(data, "scenes") if (name := scene_id(scene.get("id")))}
        self._spins = is_true(_object(data, "settings").get("autorotateEnabled"))
        self.titles = {name: plain_text(scene.get("name")) for name, scene in self._scenes.items()}
        self.first = next(iter(self._scenes))

    def picture(self, name: str | None) -> Picture:
        listed = sorted(_objects(self._scene(name), "levels"), key=lambda keys: count(keys.get("size"), "size"))
        if not 1 <= len(listed) <= _MOST_LEVELS:
            raise PanoramaError(f"its tiles need 1 to {_MOST_LEVELS} levels")

        def level(index: int, keys: Keys) -> Level:
            side, tile = count(keys.get("size"), "size"), count(keys.get("tileSize"), "tileSize")
            preview = index == 0 and is_true(keys.get("fallbackOnly"))
            files = ["preview.jpg" if preview else f"{index}/{face}/{ROW}/{COLUMN}.jpg" for face in FACES]
            spelled = (tuple(f"{prefix}/{name}/{file}" for prefix in self._prefixes) for file in files)
            addresses = tuple(Address(spellings, self._folders) for spellings in spelled)
            return Level((side, side), side if preview else tile, addresses, order="bdflru" * preview)

        return Tiles(tuple(level(index, keys) for index, keys in enumerate(listed)))

    def setting(self, name: str | None) -> Setting:
        keys = self._scene(name)
        view = _object(keys, "initialViewParameters")
        spots, notes = placed(
            [*map(self._link, _objects(keys, "linkHotspots")), *map(_info, _objects(keys, "infoHotspots"))]
        )
        field = Field(math.degrees(positive(view.get("fov")) or math.pi / 4), Across.HEIGHT)
        scene = Scene(title=self.titles[name or ""], hot_spots=spots, auto_rotate=_SPIN * self._spins, field=field)
        return Setting(scene, ViewHint(*_direction(view)), notes)

    def _scene(self, name: str | None) -> Keys:
        if name not in self._scenes:
            raise no_such_scene(name or "", self._scenes)
        return self._scenes[name]

    def _link(self, keys: Keys) -> HotSpot | None:
        target = scene_id(keys.get("target"))
        spot = _spot(keys, self.titles.get(target or "") or printable(target or ""))
        return spot and spot._replace(scene=target)


def _info(keys: Keys) -> HotSpot | None:
    return _spot(keys, ": ".join(filter(None, (plain_text(keys.get(key)) for key in ("title", "text")))))


def _spot(keys: Keys, text: str) -> HotSpot | None:
    yaw, pitch = _direction(keys)
    return None if yaw is None or pitch is None else HotSpot(yaw, pitch, text)


def _direction(keys: Keys) -> tuple[float | None, float | None]:
    yaw, pitch = number(keys.get("yaw")), number(keys.get("pitch"))
    return yaw and math.degrees(yaw), pitch and -math.degrees(pitch)


def _object(keys: Keys, key: str) -> Keys:
    value = keys.get(key)
    return value if isinstance(value, dict) else {}


def _objects(keys: object, key: str) -> list[Keys]:
    listed = keys.get(key) if isinstance(keys, dict) else None
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []
