"""Any tool's tile files as a pyramid, whatever the sizes of their levels. They are read only when they are wanted."""

import math
import os
import re
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path

from PIL import Image

from viewer.core.errors import PanoramaError
from viewer.core.pixels import Box, Pixels
from viewer.core.projections import Size
from viewer.core.tiles import FACES, TILE, Pyramid, Tile
from viewer.sources.decoders.choose import open_decoder
from viewer.sources.decoders.decoder import CUT_SHORT
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.pixels.assemble import as_image
from viewer.sources.tours.references import Finder, check_local, places
from viewer.sources.tours.tour import COLUMN, ROW, Level, Tiles

LARGEST = 8192  # pixels across anything that is held at once
_NUMBER = re.compile(f"{COLUMN}+|{ROW}+")
_REACH = 3  # of the resampling filter, in pixels


class TileFiles(Pyramid):
    """Our levels halve. Each is made from the coarsest of the tool's that has at least as many pixels."""

    rounds_down = True
    oversampling = 2.0  # decoding files costs far more than reading our own tiles

    def __init__(self, tiles: Tiles, finder: Finder) -> None:
        self._levels = sorted(tiles.levels, key=lambda level: level.size, reverse=True)
        finest, coarsest = self._levels[0], self._levels[-1]
        sides = [min(level.tile, max(level.size)) for level in self._levels]
        if sides[0] < 16 or min(level.tile for level in self._levels) < 16 or max(*sides, *coarsest.size) > LARGEST:
            raise PanoramaError(f"its tiles and coarsest level must be 16 to {LARGEST} pixels across")
        if max(finest.size) > TILE // 2 * min(finest.size):
            raise PanoramaError("its tiled picture is too narrow")
        super().__init__(finest.size, len(finest.addresses), deep=False)
        self._finder, self._background = finder, tuple(round(255 * value) for value in tiles.background)
        self._templates: dict[tuple[int, int], str | None] = {}
        # A file is usually larger than our tiles, so neighbours will ask for it again.
        self._decode = lru_cache(maxsize=max(6, (24 << 20) // (4 * max(sides) ** 2)))(_decode)
        corners = (self._path(index, face, 0, 0) for index in range(len(sides))[::-1] for face in range(self.faces))
        if not (self._has_folder() and any(path and os.path.isfile(path) for path in corners)):
            address = finest.addresses[0]
            named = address._replace(spellings=(_filled(finest, 0, 0, address.spellings[0]),))
            check_local(named)
            raise PanoramaError(f"its tiles are missing, such as {places(named).meant[0]}")

    def read(self, tile: Tile) -> Pixels | None:
        size, box, last = self.level_size(tile.level), self.box(tile), tile.level == self.top
        widths = [level.size[0] for level in self._levels]
        best = max(index for index, width in enumerate(widths) if width >= size[0])
        # A missing tile is left to our next level, unless the tool has one between. The last has nothing behind it.
        least = 0 if last else self.level_size(tile.level + 1)[0]
        order = [index for index in range(best, len(widths)) if widths[index] > least]
        order += range(best)[::-1] if last else ()
        image = self._first_of(order, size, tile.face, box) or (self._blank(box) if last else None)
        return Pixels(image.size, memoryview(image.tobytes())) if image else None

    def is_made_of(self, file: Path) -> bool:
        real = os.path.realpath(file)
        templates = (self._template(index, face) for index in range(len(self._levels)) for face in range(self.faces))
        for template in filter(None, templates):
            fixed = _fixed_folder(template)
            path = os.path.realpath(self._finder.respelled(fixed)) + template[len(fixed) :]
            if re.fullmatch(r"\d+".join(map(re.escape, _NUMBER.split(path))), real, re.IGNORECASE):
                return os.path.isfile(real)
        return False

    def _has_folder(self) -> bool:
        """Of all its levels and faces; which spares a search for each, in a tour that came without its tiles."""
        firsts, lasts = (chain(*places(self._levels[end].addresses[end])) for end in (0, -1))
        starts = (os.path.commonprefix(pair) for pair in zip(firsts, lasts, strict=False))  # noqa: RUF071
        return any(os.path.isdir(self._finder.respelled(_fixed_folder(start))) for start in starts)

    def _blank(self, box: Box) -> Image.Image:
        return Image.new("RGB", (box.width, box.height), self._background)

    def _first_of(self, order: list[int], size: Size, face: int, box: Box) -> Image.Image | None:
        return next(filter(None, (self._resized(index, size, face, box) for index in order)), None)

    def _resized(self, index: int, size: Size, face: int, box: Box) -> Image.Image | None:
        """Part of a face that is `size` pixels, from one of the tool's levels."""
        width, height = self._levels[index].size
        if (width, height) == size:
            return self._region(index, face, box)
        across, down = width / size[0], height / size[1]
        left, right = box.x * across, min(width, (box.x + box.width) * across)
        top, bottom = box.y * down, min(height, (box.y + box.height) * down)
        if max(right - left, bottom - top) > LARGEST:
            return None
        margin = math.ceil(_REACH * max(across, down, 1))  # so that neighbours join without a seam
        x, y = max(0, int(left) - margin), max(0, int(top) - margin)
        around = Box(x, y, min(width, math.ceil(right) + margin) - x, min(height, math.ceil(bottom) + margin) - y)
        image = self._region(index, face, around)
        exact = left - x, top - y, right - x, bottom - y
        return image and image.resize((box.width, box.height), Image.Resampling.LANCZOS, exact, reducing_gap=3)

    def _region(self, index: int, face: int, box: Box) -> Image.Image | None:
        """Part of one of the tool's levels, with any gaps patched from coarser ones; None if it is all gap."""
        (x, y, width, height), level = box, self._levels[index]
        files = {
            (column * level.tile - x, row * level.tile - y): self._file(index, face, column, row)
            for row in range(y // level.tile, (y + height - 1) // level.tile + 1)
            for column in range(x // level.tile, (x + width - 1) // level.tile + 1)
        }
        if not any(files.values()):
            return None
        coarser = [] if all(files.values()) else list(range(index + 1, len(self._levels)))
        image = self._first_of(coarser, level.size, face, box) or self._blank(box)
        for corner, file in files.items():
            if file:
                image.paste(file, corner)
        return image

    def _file(self, index: int, face: int, column: int, row: int) -> Image.Image | None:
        level, path = self._levels[index], self._path(index, face, column, row)
        image = self._decode(path) if path else None
        if image and level.order:
            side, place = min(image.size), level.order.index(FACES[face])
            x, y = (place * side, 0) if image.width > side else (0, place * side)
            image = image.crop((x, y, x + side, y + side)) if max(image.size) == 6 * side else None
        size = min(level.tile, level.size[0] - column * level.tile), min(level.tile, level.size[1] - row * level.tile)
        return image if not image or image.size == size else image.resize(size, Image.Resampling.BICUBIC)

    def _path(self, index: int, face: int, column: int, row: int) -> str | None:
        template = self._template(index, face)
        return template and self._finder.respelled(_filled(self._levels[index], column, row, template))

    def _template(self, index: int, face: int) -> str | None:
        """Settled once, so that a missing tile is never looked for elsewhere."""
        if (index, face) not in self._templates:
            level, respelled = self._levels[index], self._finder.respelled
            (meant, guessed), corner = places(level.addresses[face]), partial(_filled, level, 0, 0)
            found = next((each for each in meant + guessed if os.path.isfile(respelled(corner(each)))), None)
            begun = (each for each in meant if os.path.isdir(respelled(_fixed_folder(each))))
            self._templates[index, face] = found or next(begun, None)
        return self._templates[index, face]


def _filled(level: Level, column: int, row: int, template: str) -> str:
    def digits(marks: re.Match[str]) -> str:
        return str(level.first + (column if marks[0][0] == COLUMN else row)).zfill(len(marks[0]))

    return _NUMBER.sub(digits, template)


def _fixed_folder(template: str) -> str:
    return os.path.dirname(_NUMBER.split(template)[0])


def _decode(path: str) -> Image.Image | None:
    try:
        with InputFile(Path(path)) as file:
            picture = open_decoder(file, Job(preview_pixels=LARGEST**2))
            if math.prod(picture.size) > LARGEST**2:
                return None
            image = as_image(picture.preview(), picture.light, max(picture.size))
    except Exception:  # whatever is wrong with one tile, a coarser one stands in
        return None
    return None if CUT_SHORT in picture.notes else image
