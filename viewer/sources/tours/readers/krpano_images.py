"""Reads krpano's <image> element: which files hold a scene's picture, and how it lies on the sphere."""

import re

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.core.view import clamp
from viewer.sources.metadata.numerals import number
from viewer.sources.tours.budget import Budget
from viewer.sources.tours.readers.krpano_spots import upward
from viewer.sources.tours.readers.krpano_xml import KrpanoDocument, XmlElement, with_tag
from viewer.sources.tours.site.addresses import Address
from viewer.sources.tours.tour import (
    COLUMN,
    MOST_LEVELS,
    ROW,
    CubeStrip,
    FaceFiles,
    ScenePicture,
    SinglePicture,
    TileLevel,
    TileSet,
    positive,
    tile_number,
)

_FACE_TAGS = ("front", "right", "back", "left", "up", "down")  # in the order of FACES
_KRPANO_ORDER = "lfrbud"  # of the faces in a strip and in `cubelabels`
_LAYOUT_OF_TAG = {"sphere": "equirectangular", "cylinder": "cylindrical", "flat": "flat"}  # pictures that aren't cubes
_SOURCE_TAGS = (*_LAYOUT_OF_TAG, "cube", "cubestrip", *_FACE_TAGS)
# A placeholder, such as %s or %00h, whose zeros pad a number. A letter that could start an escape, as in %c3%a9, is
# left alone.
_PLACEHOLDER = re.compile(r"%(0{0,8})([stlhxuvyr]|[cf](?![0-9a-f]%[89ab]))")
_COLUMN_LETTERS = "hxuc"
_STEPS_PER_ADDRESS = 10


def chosen_image(parts: list[XmlElement]) -> XmlElement:
    """Return a scene's last image that surely applies.

    Failing that, return the first that may apply, since a desktop's usually comes before a headset's.
    """
    images = [image for image in with_tag(parts, "image") if image.children]
    if not images:
        raise PanoramaError("it has no image")
    return next((image for image in reversed(images) if image.certain), images[0])


class ImageReader:
    """Reads one <image>. Its sources are the elements inside it that have a `url`, such as <cube> or <sphere>."""

    def __init__(self, document: KrpanoDocument, image: XmlElement, budget: Budget) -> None:
        self._document = document
        self._image = image
        self._budget = budget
        labels = image.get("cubelabels").split("|", len(FACES))
        self._face_labels = dict(zip(_KRPANO_ORDER, labels, strict=False))
        self._first_eye = image.get("stereolabels").partition("|")[0] or "1"

    def picture(self) -> ScenePicture:
        parts = self._image.contents(self._budget)
        if levels := with_tag(parts, "level")[:MOST_LEVELS]:
            return self._tiles_from_levels(levels)
        source = next((part for part in reversed(parts) if part.tag in _SOURCE_TAGS), None)
        if source is None:
            raise PanoramaError("its image has no cube, sphere, cylinder or flat picture")
        if source.get("url").lower().startswith("plugin:"):
            raise PanoramaError("a video; Equiview shows still pictures")
        if source.get("multires"):
            return self._tiles_from_multires(source)
        if source.tag == "cubestrip":
            order = source.get("striporder").lower()
            is_valid = len(order) == len(FACES) and set(order) == set(FACES)
            return CubeStrip(self._address(source), order if is_valid else _KRPANO_ORDER)
        if source.tag in _LAYOUT_OF_TAG:
            return SinglePicture(self._address(source), self._stated(source.tag))
        return FaceFiles(tuple(self._addresses(parts, level=1)))

    def _tiles_from_multires(self, source: XmlElement) -> TileSet:
        """Read the short form: multires="512,1024,2048" for a cube, or "512,1024x512,2048x1024" for another picture.

        The first number is the tiles' side. A level may end with a side of its own, as in "2048x1024x256".
        """
        usual_tile, *sizes = source.get("multires").lower().split(",", MOST_LEVELS + 1)[: MOST_LEVELS + 1]
        if not sizes:
            raise PanoramaError("its multires names no levels")
        levels = []
        for level, written in enumerate(sizes, 1):
            numbers = [tile_number(part, "size") for part in written.split("x", 3)[:3]]
            tile_side = tile_number(usual_tile, "tile size")
            is_cube = source.tag not in _LAYOUT_OF_TAG
            match numbers:
                case [side] if is_cube:
                    size = (side, side)
                case [side, tile_side, *_] if is_cube:
                    size = (side, side)
                case [width, height, tile_side]:
                    size = (width, height)
                case [width, height]:
                    size = (width, height)
                case _:  # a width alone, so the level is one row of tiles
                    size = (numbers[0], tile_side)
            levels.append(self._level([source], level, size, tile_side))
        return TileSet(tuple(levels), self._stated(source.tag))

    def _tiles_from_levels(self, elements: list[XmlElement]) -> TileSet:
        """Read the long form, which has a <level> element for each size."""
        elements = sorted(elements, key=_level_width)
        levels = []
        for level, element in enumerate(elements, 1):
            width = _level_width(element)
            height = tile_number(element.get("tiledimageheight") or width, "tiledimageheight")
            written_tile = element.get("tilesize") or self._image.get("tilesize") or max(width, height)
            tile_side = tile_number(written_tile, "tilesize")
            levels.append(self._level(element.contents(self._budget), level, (width, height), tile_side))
        if len({len(level.addresses) for level in levels}) > 1:
            raise PanoramaError("its levels are of different kinds")
        sources = elements[0].contents(self._budget)
        tag = next((source.tag for source in sources if source.tag in _LAYOUT_OF_TAG), "cube")
        return TileSet(tuple(levels), self._stated(tag))

    def _level(self, sources: list[XmlElement], level: int, size: Size, tile_side: int) -> TileLevel:
        addresses = self._addresses(sources, level)
        if None in addresses:
            raise PanoramaError("one of its levels lacks a picture or a face")
        if len(addresses) == len(FACES) and size[0] != size[1]:
            raise PanoramaError("the cube's faces are not square")
        base_index = number(self._image.get("baseindex"))
        first_number = 1 if base_index is None else int(base_index)
        return TileLevel(size, tile_side, tuple(filter(None, addresses)), first_number)

    def _addresses(self, sources: list[XmlElement], level: int) -> list[Address | None]:
        """Return the address of one picture, or those of six faces with None for each that is missing."""
        by_tag = {source.tag: source for source in sources}
        for tag in _LAYOUT_OF_TAG:
            if tag in by_tag:
                return [self._address(by_tag[tag], level)]
        addresses: list[Address | None] = []
        for tag, face in zip(_FACE_TAGS, FACES, strict=True):
            source = by_tag.get(tag) or by_tag.get("cube")
            addresses.append(self._address(source, level, face) if source else None)
        return addresses

    def _address(self, source: XmlElement, level: int = 1, face: str = "f") -> Address:
        """Return a source's address with its placeholders filled in. A tile's place becomes COLUMN and ROW."""

        def meaning(match: re.Match[str]) -> str:
            text = self._placeholder(match[2], digits=len(match[1]) + 1, level=level, face=face)
            self._budget.spend_on_text(len(text))
            return text

        self._budget.spend(_STEPS_PER_ADDRESS)
        address = self._document.address(source.get("url"), source, self._budget)
        return address._replace(spellings=(_PLACEHOLDER.sub(meaning, address.spellings[0]),))

    def _placeholder(self, letter: str, digits: int, level: int, face: str) -> str:
        match letter:
            case "s":
                return self._face_labels.get(face) or face
            case "t":
                return self._first_eye
            case "l":
                return str(level).zfill(digits)
            case "f":  # the first frame
                return "1".zfill(digits)
            case _:
                return (COLUMN if letter in _COLUMN_LETTERS else ROW) * digits

    def _stated(self, tag: str) -> Overrides:
        """Return the layout that a source's tag stands for, and how much of the sphere the image says it covers."""
        haov = positive(self._image.get("hfov"))
        vaov = positive(self._image.get("vfov"))
        offset = upward(self._image.get("voffset"))
        if tag == "flat" or (haov and haov <= 1):  # older versions call a flat picture a cylinder of one degree
            return Overrides("flat")
        return Overrides(
            layout=_LAYOUT_OF_TAG.get(tag, "cube"),
            haov=min(haov or 360, 360),
            vaov=min(vaov, 180) if vaov else None,
            voffset=clamp(offset, -90, 90) if offset else None,
        )


def _level_width(level: XmlElement) -> int:
    return tile_number(level.get("tiledimagewidth"), "tiledimagewidth")
