"""Reads a Pannellum config as a tour. A value that can't be used counts as absent."""

from typing import Any

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.projections import Vector
from viewer.core.text import printable
from viewer.core.tiles import FACES
from viewer.core.tour import Bounds, HotSpot, Scene
from viewer.core.view import ViewHint, clamp
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.site.addresses import Address, Folders, is_absolute
from viewer.sources.tours.tour import (
    BLACK,
    COLUMN,
    FASTEST_ROTATION,
    ROW,
    STEPS_PER_HOT_SPOT,
    STEPS_PER_SCENE,
    FaceFiles,
    ScenePicture,
    SceneSettings,
    SinglePicture,
    TileLevel,
    TileSet,
    Tour,
    is_true,
    no_such_scene,
    placed_hot_spots,
    positive,
    scene_id,
    tile_number,
)
from viewer.sources.tours.web.labels import plain_text
from viewer.sources.tours.web.literals import COMPUTED

Keys = dict[str, Any]

_PICTURE_KEY_OF_TYPE = {"equirectangular": "panorama", "cubemap": "cubeMap", "multires": "multiRes"}
# What each key that names a picture must hold, and how an error says so.
_PICTURE_KEYS = {
    "panorama": (str, "a file name"),
    "cubeMap": (list, "a list of six faces"),
    "multiRes": (dict, "an object"),
}
# Without one of these the scene would look wrong, so the user is told if it is computed.
_VIEW_KEYS = ("yaw", "pitch", "roll", "hfov", "haov", "vaov", "vOffset", "horizonPitch", "horizonRoll", "hotSpots")
_KNOWN_KEYS = frozenset(
    {*_PICTURE_KEYS, *_VIEW_KEYS, "type", "basePath", "dynamic", "preview", "ignoreGPanoXMP", "backgroundColor"}
    | {"minYaw", "maxYaw", "minPitch", "maxPitch", "minHfov", "maxHfov"}
    | {"title", "author", "northOffset", "compass", "autoRotate", "sceneFadeDuration"}
)
_HIGHEST_LEVEL = 19  # of multires tiles; halving the largest picture that often leaves one pixel
_LONGEST_FADE = 10  # seconds
_LONGEST_TYPE = 40  # characters of an unknown type that the error repeats


def is_config(data: object, budget: Budget) -> bool:
    """Whether a value has a key that names a picture, at its top level, in `default` or in a scene."""
    return any(key in layer for layer in _layers(data, budget) for key in _PICTURE_KEYS)


def names_a_picture(data: object, budget: Budget) -> bool:
    """Whether a config has a picture that is written out, rather than left for a script to work out."""
    for layer in _layers(data, budget):
        for key, (kind, _) in _PICTURE_KEYS.items():
            if isinstance(layer.get(key), kind) and layer[key]:
                return True
    return False


class PannellumTour(Tour):
    """The tour that a Pannellum config describes. Its addresses count from `folders`."""

    def __init__(self, data: Keys, folders: Folders, budget: Budget) -> None:
        self._top = data
        self._default = _as_object(data.get("default"))
        self._scenes = _scenes(data)
        self._folders = folders
        budget.spend(STEPS_PER_SCENE * (1 + len(self._scenes)))
        self.titles = {
            name: plain_text(self._value("title", own), budget) if isinstance(own, dict) else ""
            for name, own in self._scenes.items()
        }
        named = scene_id(data.get("firstScene")) or scene_id(self._default.get("firstScene"))
        has_own_picture = any(key in data or key in self._default for key in _PICTURE_KEYS)
        if named in self._scenes:
            self.first = named
        elif self._scenes and not has_own_picture:
            self.first = next(iter(self._scenes))
            if named:
                budget.spend_on_text(len(named))
                self.notes = (f'its firstScene "{named}" is not among its scenes',)

    def picture(self, name: str | None, budget: Budget) -> ScenePicture:
        keys = self._keys(name, budget)
        if is_true(keys.get("dynamic")):
            raise PanoramaError("a video; Equiview shows still pictures")
        key = _picture_key(keys)
        value = keys.get(key)
        background = _colour(keys.get("backgroundColor"))
        if key == "panorama" and isinstance(value, str) and value:
            use_gpano = not is_true(keys.get("ignoreGPanoXMP"))
            return SinglePicture(self._address(keys, value, budget), _stated_angles(keys), use_gpano)
        if key == "cubeMap" and isinstance(value, list) and len(value) == len(FACES) and COMPUTED not in value:
            faces = [
                self._address(keys, face, budget) if isinstance(face, str) and face not in ("", "null") else None
                for face in value
            ]
            return FaceFiles(tuple(faces), background)
        if key == "multiRes" and isinstance(value, dict):
            return TileSet(self._levels(value, keys.get("basePath"), budget), background=background)
        _, expected = _PICTURE_KEYS[key]
        if value is COMPUTED:
            expected += ", written out"
        raise PanoramaError(f"its {key} must be {expected}")

    def other_pictures(self, name: str | None, budget: Budget) -> list[Address]:
        keys = self._keys(name, budget)
        named = [keys.get("panorama"), keys.get("preview"), *_as_list(keys.get("cubeMap"))]
        budget.spend(len(named))
        return [self._address(keys, each, budget) for each in named if isinstance(each, str)]

    def settings(self, name: str | None, budget: Budget) -> SceneSettings:
        keys = self._keys(name, budget)
        spots, notes = placed_hot_spots([self._hot_spot(each, budget) for each in _as_list(keys.get("hotSpots"))])
        if computed := [key for key in _VIEW_KEYS if keys.get(key) is COMPUTED]:
            notes += (f"left out its {', '.join(computed)}, which only running a script would tell",)
        fade_milliseconds = number(keys.get("sceneFadeDuration"))
        leftward = number(keys.get("autoRotate")) or 0.0
        scene = Scene(
            title=plain_text(keys.get("title"), budget),
            author=plain_text(keys.get("author"), budget),
            hot_spots=spots,
            bounds=_bounds(keys),
            auto_rotate=-clamp(leftward, -FASTEST_ROTATION, FASTEST_ROTATION),
            fade=None if fade_milliseconds is None else clamp(fade_milliseconds / 1000, 0, _LONGEST_FADE),
            background=_colour(keys.get("backgroundColor")),
        )
        opening = ViewHint(
            yaw=number(keys.get("yaw")),
            pitch=number(keys.get("pitch")),
            roll=number(keys.get("roll")),
            hfov=positive(keys.get("hfov")),
        )
        return SceneSettings(
            scene,
            opening,
            notes,
            horizon_pitch=number(keys.get("horizonPitch")),
            horizon_roll=number(keys.get("horizonRoll")),
            north=number(keys.get("northOffset")),
            compass=is_true(keys.get("compass")),
        )

    def _keys(self, name: str | None, budget: Budget) -> Keys:
        """Return all the known keys that apply to a scene."""
        budget.spend(len(_KNOWN_KEYS))
        if name is not None and name not in self._scenes:
            raise no_such_scene(name, self._scenes)
        own = {} if name is None else self._scenes[name]
        if not isinstance(own, dict):
            raise PanoramaError("it is not an object")
        present = (key for key in _KNOWN_KEYS if key in own or key in self._top or key in self._default)
        return {key: self._value(key, own) for key in present}

    def _value(self, key: str, scene: Keys) -> object:
        """Return a key's value. The top level beats the scene, which beats `default`, unless it is computed."""
        value = None
        for layer in (self._top, scene, self._default):
            if key in layer:
                value = layer[key]
                if value is not COMPUTED:
                    break
        return value

    def _address(self, keys: Keys, written: str, budget: Budget) -> Address:
        """Return a picture's address under the scene's basePath."""
        base = keys.get("basePath")
        budget.spend_on_text(len(written))
        written = written.strip()
        if not isinstance(base, str) or not base or is_absolute(written):
            return Address((written,), self._folders)
        # Pannellum only joins the two strings. A basePath that lacks its slash is given one as a second try.
        budget.spend_on_text(2 * (len(base) + len(written)))
        return Address((base + written, f"{base}/{written}"), self._folders)

    def _levels(self, multires: Keys, scene_base: object, budget: Budget) -> tuple[TileLevel, ...]:
        """Return the levels of a `multiRes` object, each of which has half the side of the next."""
        full_side = tile_number(multires.get("cubeResolution"), "cubeResolution")
        tile_side = tile_number(multires.get("tileResolution"), "tileResolution")
        highest = tile_number(multires.get("maxLevel"), "maxLevel", _HIGHEST_LEVEL)
        own_base, path, extension = (multires.get(key) or "" for key in ("basePath", "path", "extension"))
        if not path or not all(isinstance(part, str) for part in (own_base, path, extension)):
            raise PanoramaError("its multiRes needs a path")
        outer_base = scene_base if isinstance(scene_base, str) and not is_absolute(own_base) else ""
        length = len(outer_base) + len(own_base) + len(path) + len(extension)
        budget.spend_on_text(highest * len(FACES) * 2 * length)  # for two spellings of every address
        bases = dict.fromkeys([outer_base + own_base or "./", f"{outer_base or '.'}/{own_base}/"])
        if extension:
            path = f"{path}.{extension}"
        path = path.replace("%x", COLUMN).replace("%y", ROW)

        def address(level: int, face: str) -> Address:
            name = path.replace("%l", str(level)).replace("%s", face)
            return Address(tuple(base + name for base in bases), self._folders)

        levels = []
        for level in range(1, highest + 1):
            if side := full_side >> (highest - level):
                levels.append(TileLevel((side, side), tile_side, tuple(address(level, face) for face in FACES)))
        return tuple(levels)

    def _hot_spot(self, keys: object, budget: Budget) -> HotSpot | None:
        """Return a hot spot, or None if it has no place."""
        budget.spend(STEPS_PER_HOT_SPOT)
        if not isinstance(keys, dict):
            return None
        yaw = number(keys.get("yaw"))
        pitch = number(keys.get("pitch"))
        if yaw is None or pitch is None:
            return None
        url = keys.get("URL")
        if not isinstance(url, str):
            url = ""
        target = scene_id(keys.get("sceneId")) or ""
        budget.spend_on_text(len(url) + len(target))
        url = url.strip()
        if url:  # in Pannellum a URL wins, whatever the hot spot's type
            target = ""
        text = (
            plain_text(keys.get("text"), budget)
            # Pages that draw their own labels pass the words as the function's argument.
            or plain_text(keys.get("createTooltipArgs"), budget)
            or self.titles.get(target)
            or printable(target)
        )
        target_yaw = keys.get("targetYaw")
        target_pitch = keys.get("targetPitch")
        target_hfov = keys.get("targetHfov")
        return HotSpot(
            yaw,
            pitch,
            text,
            url=url,
            scene=target or None,
            target_yaw=target_yaw if target_yaw in ("same", "sameAzimuth") else number(target_yaw),
            target_pitch=target_pitch if target_pitch == "same" else number(target_pitch),
            target_hfov=target_hfov if target_hfov == "same" else positive(target_hfov),
        )


def _as_object(value: object) -> Keys:
    return value if isinstance(value, dict) else {}


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def _scenes(data: Keys) -> Keys:
    """Return a config's scenes by id. Those in a list are numbered from 0."""
    scenes = data.get("scenes")
    if isinstance(scenes, list):
        return {str(index): scene for index, scene in enumerate(scenes)}
    return _as_object(scenes)


def _layers(data: object, budget: Budget) -> list[Keys]:
    """Return the objects in a config that may hold a scene's keys: the top level, `default`, and the scenes."""
    top = _as_object(data)
    scenes = _scenes(top)
    budget.spend(1 + len(scenes))
    return [_as_object(layer) for layer in (top, top.get("default"), *scenes.values())]


def _picture_key(keys: Keys) -> str:
    """Return the key that holds a scene's picture: the one that its `type` calls for, or else the first that it has."""
    kind = keys.get("type")
    if not kind or kind is COMPUTED:
        return next((key for key in _PICTURE_KEYS if key in keys), "panorama")
    if not isinstance(kind, str):
        raise PanoramaError("its type is not equirectangular, cubemap or multires")
    kind = kind[:_LONGEST_TYPE]
    if kind.lower() not in _PICTURE_KEY_OF_TYPE:
        raise PanoramaError(f'its type "{kind}" is not equirectangular, cubemap or multires')
    return _PICTURE_KEY_OF_TYPE[kind.lower()]


def _stated_angles(keys: Keys) -> Overrides:
    """Return how much of the sphere the config says that its picture covers."""
    haov = positive(keys.get("haov"))
    vaov = positive(keys.get("vaov"))
    offset = number(keys.get("vOffset"))
    return Overrides(
        haov=None if haov is None else min(haov, 360),
        vaov=None if vaov is None else min(vaov, 180),
        voffset=None if offset is None else clamp(offset, -90, 90),
    )


def _bounds(keys: Keys) -> Bounds:
    return Bounds(
        min_yaw=number(keys.get("minYaw")),
        max_yaw=number(keys.get("maxYaw")),
        min_pitch=number(keys.get("minPitch")),
        max_pitch=number(keys.get("maxPitch")),
        min_hfov=positive(keys.get("minHfov")),
        max_hfov=positive(keys.get("maxHfov")),
    )


def _colour(value: object) -> Vector:
    if not isinstance(value, list) or len(value) < 3:
        return BLACK
    red, green, blue = (clamp(number(part) or 0.0, 0, 1) for part in value[:3])
    return red, green, blue
