"""A Pannellum config as a tour. A value that can't be used counts as absent."""

from pathlib import Path
from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.projections import Vector
from viewer.core.text import printable
from viewer.core.tiles import FACES
from viewer.core.tour import Bounds, HotSpot, Scene
from viewer.core.view import ViewHint, clamp
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.labels import plain_text
from viewer.sources.tours.literals import COMPUTED
from viewer.sources.tours.references import Address, is_absolute, under
from viewer.sources.tours.tour import (
    COLUMN,
    ROW,
    Faces,
    Level,
    Photo,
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

_KINDS = {"equirectangular": "panorama", "cubemap": "cubeMap", "multires": "multiRes"}
_NEEDS = {"panorama": (str, "a file name"), "cubeMap": (list, "a list of six faces"), "multiRes": (dict, "an object")}
_EDGES = ("minYaw", "maxYaw", "minPitch", "maxPitch")
# Without one of these the scene would look wrong, so the user is told.
_MISSED = ("yaw", "pitch", "roll", "hfov", "haov", "vaov", "vOffset", "horizonPitch", "horizonRoll", "hotSpots")
_HONOURED = frozenset(
    {*_NEEDS, *_EDGES, *_MISSED, "type", "basePath", "dynamic", "preview", "ignoreGPanoXMP", "backgroundColor"}
    | {"title", "author", "minHfov", "maxHfov", "northOffset", "compass", "autoRotate", "sceneFadeDuration"}
)


def is_config(data: object) -> bool:
    return any(key in layer for layer in _layers(data) for key in _NEEDS)


def names_a_picture(data: object) -> bool:
    """In so many words, rather than by what a script would work out."""
    return any(
        isinstance(value := layer.get(key), kind) and value
        for layer in _layers(data)
        for key, (kind, _) in _NEEDS.items()
    )


class Pannellum(Tour):
    def __init__(self, data: Keys, folders: tuple[Path, ...]) -> None:
        top, default, *_ = _layers(data)
        self._top, self._default, self._scenes, self._folders = (
            _honoured(top),
            _honoured(default),
            _scenes(data),
            folders,
        )
        self.titles = {
            name: plain_text(self._keys(name).get("title")) if isinstance(own, dict) else ""
            for name, own in self._scenes.items()
        }
        named = scene_id(top.get("firstScene")) or scene_id(default.get("firstScene"))
        if named in self._scenes:
            self.first = named
        elif self._scenes and not any(key in self._keys(None) for key in _NEEDS):
            self.first = next(iter(self._scenes))
            self.notes = (f'its firstScene "{named}" is not among its scenes',) if named else ()

    def picture(self, name: str | None) -> Picture:
        keys = self._keys(name)
        if is_true(keys.get("dynamic")):
            raise PanoramaError("a video; Equiview shows still pictures")
        kind = keys.get("type")
        if not kind or kind is COMPUTED:
            kind = next((kind for kind, key in _KINDS.items() if key in keys), "equirectangular")
        if not isinstance(kind, str) or kind.lower() not in _KINDS:
            said = f' "{kind[:40]}"' if isinstance(kind, str) else ""
            raise PanoramaError(f"its type{said} is not equirectangular, cubemap or multires")
        key = _KINDS[kind.lower()]
        value, background = keys.get(key), _colour(keys.get("backgroundColor"))
        if key == "panorama" and isinstance(value, str) and value:
            return Photo(self._address(keys, value), _angles(keys), not is_true(keys.get("ignoreGPanoXMP")))
        if key == "cubeMap" and isinstance(value, list) and len(value) == 6 and COMPUTED not in value:
            named = (face if isinstance(face, str) and face not in ("", "null") else None for face in value)
            return Faces(tuple(self._address(keys, face) if face else None for face in named), background)
        if key == "multiRes" and isinstance(value, dict):
            return Tiles(self._levels(value, keys.get("basePath")), background=background)
        raise PanoramaError(f"its {key} must be {_NEEDS[key][1]}" + ", written out" * (value is COMPUTED))

    def extras(self, name: str | None) -> list[Address]:
        keys = self._keys(name)
        faces = keys.get("cubeMap")
        named = keys.get("panorama"), keys.get("preview"), *(faces if isinstance(faces, list) else ())
        return [self._address(keys, each) for each in named if isinstance(each, str)]

    def setting(self, name: str | None) -> Setting:
        keys = self._keys(name)
        listed = keys.get("hotSpots")
        spots, notes = placed([self._hot_spot(each) for each in (listed if isinstance(listed, list) else ())])
        if missed := [key for key in _MISSED if keys.get(key) is COMPUTED]:
            notes += (f"left out its {', '.join(missed)}, which only running a script would tell",)
        fade = number(keys.get("sceneFadeDuration"))
        scene = Scene(
            title=plain_text(keys.get("title")),
            author=plain_text(keys.get("author")),
            hot_spots=spots,
            bounds=Bounds(
                *(number(keys.get(key)) for key in _EDGES), *(positive(keys.get(key)) for key in ("minHfov", "maxHfov"))
            ),
            auto_rotate=-clamp(number(keys.get("autoRotate")) or 0.0, -360, 360),  # Pannellum's positive is to the left
            fade=None if fade is None else clamp(fade / 1000, 0, 10),
            background=_colour(keys.get("backgroundColor")),
        )
        yaw, pitch, roll = (number(keys.get(key)) for key in ("yaw", "pitch", "roll"))
        tilt, lean, north = (number(keys.get(key)) for key in ("horizonPitch", "horizonRoll", "northOffset"))
        opening = ViewHint(yaw, pitch, roll, positive(keys.get("hfov")))
        return Setting(scene, opening, notes, tilt, lean, north, is_true(keys.get("compass")))

    def _keys(self, name: str | None) -> Keys:
        """`default`, then the scene, then the top level; the later wins, unless it is computed."""
        if name is not None and name not in self._scenes:
            raise no_such_scene(name, self._scenes)
        own = {} if name is None else self._scenes[name]
        if not isinstance(own, dict):
            raise PanoramaError("it is not an object")
        keys = dict(self._default)
        for layer in (_honoured(own), self._top):
            keys |= {key: value for key, value in layer.items() if value is not COMPUTED or key not in keys}
        return keys

    def _address(self, keys: Keys, written: str) -> Address:
        return Address(under(keys.get("basePath"), written), self._folders)

    def _levels(self, keys: Keys, base: object) -> tuple[Level, ...]:
        side, tile = (count(keys.get(key), key) for key in ("cubeResolution", "tileResolution"))
        most = count(keys.get("maxLevel"), "maxLevel", 19)
        own, path, extension = (keys.get(key) or "" for key in ("basePath", "path", "extension"))
        if not path or not all(isinstance(part, str) for part in (own, path, extension)):
            raise PanoramaError("its multiRes needs a path")
        base = base if isinstance(base, str) and base and not is_absolute(own) else ""
        bases = dict.fromkeys([base + own or "./", f"{base or '.'}/{own}/"])
        path = (f"{path}.{extension}" if extension else path).replace("%x", COLUMN).replace("%y", ROW)

        def address(level: int, face: str) -> Address:
            name = path.replace("%l", str(level)).replace("%s", face)
            return Address(tuple(base + name for base in bases), self._folders)

        sides = {level: side >> (most - level) for level in range(1, most + 1)}
        return tuple(
            Level((side, side), tile, tuple(address(level, face) for face in FACES))
            for level, side in sides.items()
            if side
        )

    def _hot_spot(self, keys: object) -> HotSpot | None:
        if not isinstance(keys, dict):
            return None
        yaw, pitch = number(keys.get("yaw")), number(keys.get("pitch"))
        if yaw is None or pitch is None:
            return None
        url = keys.get("URL")
        url = url.strip() if isinstance(url, str) else ""
        scene = None if url else scene_id(keys.get("sceneId"))  # in Pannellum a URL wins, whatever the type
        # Pages that draw their own labels pass the words as the function's argument.
        text = plain_text(keys.get("text")) or plain_text(keys.get("createTooltipArgs"))

        def aim(key: str, *words: str) -> float | str | None:
            value = keys.get(key)
            return str(value) if value in words else positive(value) if key == "targetHfov" else number(value)

        targets = aim("targetYaw", "same", "sameAzimuth"), aim("targetPitch", "same"), aim("targetHfov", "same")
        return HotSpot(yaw, pitch, text or self.titles.get(scene or "") or printable(scene or ""), url, scene, *targets)


def _scenes(data: Keys) -> Keys:
    scenes = data.get("scenes")
    if isinstance(scenes, list):
        return {str(index): scene for index, scene in enumerate(scenes)}
    return scenes if isinstance(scenes, dict) else {}


def _layers(data: object) -> list[Keys]:
    """The top level, `default`, and the scenes."""
    top = data if isinstance(data, dict) else {}
    return [layer if isinstance(layer, dict) else {} for layer in (top, top.get("default"), *_scenes(top).values())]


def _honoured(keys: Keys) -> Keys:
    return {key: value for key, value in keys.items() if key in _HONOURED}


def _angles(keys: Keys) -> Overrides:
    haov, vaov, offset = positive(keys.get("haov")), positive(keys.get("vaov")), number(keys.get("vOffset"))
    return Overrides(
        haov=haov and min(haov, 360), vaov=vaov and min(vaov, 180), voffset=offset and clamp(offset, -90, 90)
    )


def _colour(value: object) -> Vector:
    if not isinstance(value, list) or len(value) < 3:
        return 0.0, 0.0, 0.0
    red, green, blue = (clamp(number(part) or 0.0, 0, 1) for part in value[:3])
    return red, green, blue
