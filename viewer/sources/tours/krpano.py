"""A krpano document as a tour. Positive pitch is down."""

import re
from collections.abc import Iterable

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.tiles import FACES
from viewer.core.tour import Across, Bounds, Field, HotSpot, Scene
from viewer.core.view import ViewHint, clamp
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.krpano_spots import Spots
from viewer.sources.tours.krpano_xml import Document, Element
from viewer.sources.tours.labels import plain_text
from viewer.sources.tours.references import Address
from viewer.sources.tours.tour import (
    COLUMN,
    ROW,
    CubeStrip,
    Faces,
    Level,
    NoTour,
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
)

Values = dict[str, str]

_SIDES = ("front", "right", "back", "left", "up", "down")
_ORDER = "lfrbud"  # krpano's own
_LAYOUTS = {"sphere": "equirectangular", "cylinder": "cylindrical", "flat": "flat"}
_ACROSS = {"HFOV": Across.WIDTH, "DFOV": Across.DIAGONAL, "MFOV": Across.LONGER}
_MOST_LEVELS = 20


class Krpano(Tour):
    def __init__(self, document: Document) -> None:
        self._document, self._top = document, document.root.contents()
        self._scenes: dict[str, list[Element]] = {}  # a name that comes again adds to the first
        spellings: dict[str, str] = {}
        for index, scene in enumerate(_all(self._top, "scene")):
            name = scene.get("name") or str(index)
            self._scenes.setdefault(spellings.setdefault(name.lower(), name), []).append(scene)
        self._shared = [each for each in self._top if each.tag in ("view", "autorotate") or _is_kept(each)]
        self._styles = _by_name(_all(self._top, "style"))
        if not self._scenes and not _all(self._top, "image"):
            said = "; ".join(["krpano XML with no scene or image in it", *document.flaws[-1:]])
            raise PanoramaError(said) if document.flaws else NoTour(said)
        self.titles = {name: plain_text(_merged(parts).get("title")) for name, parts in self._scenes.items()}
        actions = _all(self._top, "action")
        self._spots = Spots(self.titles, {action.get("name").lower(): action.text for action in actions})
        if self._scenes:
            starts = document.variables.get("onstart", ""), *(each.text for each in actions if each.get("autorun"))
            named = (
                self._spots.scene(document.variables.get("startscene", "")),
                *(name for name, parts in self._scenes.items() if is_true(_merged(parts).get("autoload"))),
                *(self._spots.loaded_by(action, document.variables) for action in starts),
            )
            self.first = next(filter(None, named), next(iter(self._scenes)))

    def picture(self, name: str | None) -> Picture:
        image = _image(self._contents(name))
        parts = image.contents()
        kinds = (*_LAYOUTS, "cube", "cubestrip", *_SIDES)
        if levels := _all(parts, "level")[:_MOST_LEVELS]:
            return self._listed_levels(image, levels)
        source = next((part for part in reversed(parts) if part.tag in kinds), None)
        if source is None:
            raise PanoramaError("its image has no cube, sphere, cylinder or flat picture")
        if source.get("url").lower().startswith("plugin:"):
            raise PanoramaError("a video; Equiview shows still pictures")
        if source.get("multires"):
            return self._short_levels(image, source)
        addresses = self._addresses(image, parts, 1)
        if source.tag == "cubestrip":
            order = source.get("striporder").lower()
            return CubeStrip(self._address(image, source), order if sorted(order) == sorted(FACES) else _ORDER)
        if source.tag in _LAYOUTS:
            return Photo(self._address(image, source), _stated(image, source.tag))
        return Faces(tuple(addresses))

    def extras(self, name: str | None) -> list[Address]:
        named = [(part.get("url"), part) for part in _all(self._contents(name), "preview")]
        named += [(scene.get("thumburl"), scene) for scene in self._scenes.get(name or "", ())]
        return [self._document.address(url, element) for url, element in named if url]

    def setting(self, name: str | None) -> Setting:
        own = self._contents(name)
        parts = own if name is None else self._shared + own
        view, spin = _merged(_all(parts, "view")), _merged(_all(parts, "autorotate"))
        field = _field(view)
        spots, notes = placed(self._hot_spots(parts, field))
        if any(abs(number(angle) or 0) > 0.05 for angle in _image(own).get("prealign").split("|")):
            notes += ("its prealign is not applied, so the picture may lean and hot spots be out of place",)
        scene = Scene(
            title=plain_text(self._document.variables.get("title")) if name is None else self.titles[name],
            hot_spots=spots,
            bounds=_bounds(view),
            auto_rotate=clamp(number(spin.get("speed", "10")) or 0, -360, 360) * is_true(spin.get("enabled")),
            field=field,
        )
        return Setting(scene, ViewHint(number(view.get("hlookat")), _upward(view.get("vlookat"))), notes)

    def _contents(self, name: str | None) -> list[Element]:
        if name is None:
            return self._top
        if name not in self._scenes:
            raise no_such_scene(name, self._scenes)
        return [part for scene in self._scenes[name] for part in scene.contents()]

    def _hot_spots(self, parts: list[Element], field: Field) -> list[HotSpot | None]:
        own_styles, found = _by_name(_all(parts, "style")), []
        for elements in _by_name(_all(parts, "hotspot")).values():
            values, styled = _merged(elements), Values()
            for style in values.get("style", "").lower().split("|"):
                styled |= _merged([*self._styles.get(style.strip(), ()), *own_styles.get(style.strip(), ())])
            points = [point for element in elements for point in _all(element.children, "point")]
            for spot, fov in self._spots.read(styled | values, points):
                found.append(spot._replace(target_hfov=field._replace(degrees=fov)) if spot and fov else spot)
        return found

    def _short_levels(self, image: Element, source: Element) -> Tiles:
        """As in multires="512,1024,2048" for a cube, or "512,1024x512,2048x1024"; a level may add its tile size."""
        tile, *sizes = source.get("multires").lower().split(",")[: _MOST_LEVELS + 1]
        levels, flat = [], source.tag in _LAYOUTS
        for index, written in enumerate(sizes, 1):
            numbers = [count(part, "size") for part in written.split("x")]
            width, height, side = [*numbers[:1] * (not flat), *numbers, *[count(tile, "tile size")] * 2][:3]
            levels.append(self._level(image, [source], index, (width, height), side))
        if not levels:
            raise PanoramaError("its multires names no levels")
        return Tiles(tuple(levels), _stated(image, source.tag))

    def _listed_levels(self, image: Element, elements: list[Element]) -> Tiles:
        levels, elements = (
            [],
            sorted(elements, key=lambda level: count(level.get("tiledimagewidth"), "tiledimagewidth")),
        )
        for index, level in enumerate(elements, 1):
            width = count(level.get("tiledimagewidth"), "tiledimagewidth")
            height = count(level.get("tiledimageheight") or width, "tiledimageheight")
            tile = count(level.get("tilesize") or image.get("tilesize") or max(width, height), "tilesize")
            levels.append(self._level(image, level.children, index, (width, height), tile))
        if len({len(level.addresses) for level in levels}) > 1:
            raise PanoramaError("its levels are of different kinds")
        kind = next((part.tag for part in elements[0].children if part.tag in _LAYOUTS), "cube")
        return Tiles(tuple(levels), _stated(image, kind))

    def _level(self, image: Element, sources: list[Element], index: int, size: tuple[int, int], tile: int) -> Level:
        addresses = tuple(filter(None, self._addresses(image, sources, index)))
        if len(addresses) != (1 if any(source.tag in _LAYOUTS for source in sources) else 6):
            raise PanoramaError("one of its levels lacks a picture or a face")
        if len(addresses) == 6 and size[0] != size[1]:
            raise PanoramaError("the cube's faces are not square")
        first = number(image.get("baseindex"))
        return Level(size, tile, addresses, 1 if first is None else int(first))

    def _addresses(self, image: Element, sources: list[Element], level: int) -> list[Address | None]:
        """Of six faces, or of one picture."""
        named = {source.tag: source for source in sources}
        if whole := next((named[kind] for kind in _LAYOUTS if kind in named), None):
            return [self._address(image, whole, level)]
        faces = (named.get(side) or named.get("cube") for side in _SIDES)
        return [
            self._address(image, source, level, face) if source else None
            for source, face in zip(faces, FACES, strict=True)
        ]

    def _address(self, image: Element, source: Element, level: int = 1, face: str = "f") -> Address:
        labels = dict(zip(_ORDER, image.get("cubelabels").split("|"), strict=False))
        eye = image.get("stereolabels").split("|")[0] or "1"

        def meaning(match: re.Match[str]) -> str:
            digits, letter = len(match[1]) + 1, match[2]
            words = {"s": labels.get(face) or face, "t": eye, "l": str(level).zfill(digits), "f": "1".zfill(digits)}
            return words.get(letter) or (COLUMN if letter in "hxuc" else ROW) * digits

        address = self._document.address(source.get("url"), source)
        # A letter that could start an escape, as in %c3%a9, is left alone.
        filled = re.sub(r"%(0{0,8})([stlhxuvyr]|[cf](?![0-9a-f]%[89ab]))", meaning, address.spellings[0])
        return address._replace(spellings=(filled,))


def _all(elements: Iterable[Element], tag: str) -> list[Element]:
    return [element for element in elements if element.tag == tag]


def _merged(elements: Iterable[Element]) -> Values:
    return {name: value for element in elements for name, value in element.values.items()}


def _by_name(elements: list[Element]) -> dict[object, list[Element]]:
    found: dict[object, list[Element]] = {}
    for element in elements:
        found.setdefault(element.get("name").lower() or element, []).append(element)
    return found


def _is_kept(element: Element) -> bool:
    return element.tag == "hotspot" and is_true(element.get("keep"))


def _image(parts: list[Element]) -> Element:
    """The last that surely applies; else the first that may, as the desktop's comes before a headset's."""
    images = [image for image in _all(parts, "image") if image.children]
    if not images:
        raise PanoramaError("it has no image")
    return next((image for image in reversed(images) if image.certain), images[0])


def _stated(image: Element, kind: str) -> Overrides:
    haov, vaov, offset = positive(image.get("hfov")), positive(image.get("vfov")), _upward(image.get("voffset"))
    if kind == "flat" or (haov and haov <= 1):  # older versions call a flat picture a cylinder of one degree
        return Overrides("flat")
    layout = _LAYOUTS.get(kind, "cube")
    return Overrides(layout, min(haov or 360, 360), vaov and min(vaov, 180), clamp(offset, -90, 90) if offset else None)


def _upward(value: object) -> float | None:
    angle = number(value)
    return angle and -angle


def _field(view: Values) -> Field:
    across = _ACROSS.get(view.get("fovtype", "").strip().upper(), Across.HEIGHT)
    return Field(positive(view.get("fov")) or 90.0, across, positive(view.get("mfovratio")) or 4 / 3)


def _bounds(view: Values) -> Bounds:
    if "range" not in view.get("limitview", "").lower():
        return Bounds()
    left, right = number(view.get("hlookatmin")), number(view.get("hlookatmax"))
    return Bounds(left, right, _upward(view.get("vlookatmax")), _upward(view.get("vlookatmin")))
