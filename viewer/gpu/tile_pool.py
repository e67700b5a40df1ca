"""Keeps the tiles that the view needs on the GPU, within a budget of bytes.

Each tile lies in one layer of an array texture, the pool. A second texture, the page table, tells shaders/tiles.glsl
which: it has an entry for every tile of the pyramid, holding the tile's layer plus 1, or 0 if it is absent. In the
table the levels lie side by side, each half as wide as the one before, and the faces one above another.

The coarsest tile of each face is always in the pool, in the layer of the face's number, so that the shader always has
something to fall back to. The other layers are reused, starting with the tile that has gone unwanted the longest.
"""

import struct
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Any

import moderngl

from viewer.core.layout import Layout
from viewer.core.navigation.quality import Quality
from viewer.core.pixels import Pixels, pixel_bytes
from viewer.core.projections import Size
from viewer.core.tiles import TILE, Pyramid, Tile, Tiling
from viewer.gpu import graphics as gl
from viewer.gpu.graphics import Graphics
from viewer.gpu.tile_reader import TileReader

BUDGET = 64 << 20  # bytes, for up to 1920×1080 at 8 bits; larger windows and floats get more in proportion

_LAYER_BYTES = TILE * TILE * 4  # at 8 bits; half floats take twice as many
_PAGE_ENTRY = struct.Struct("H")
_ABSENT = 0  # in the page table


class TilePool:
    """A pyramid's tiles on the GPU. Making one raises OutOfVideoMemory if it doesn't fit.

    With `wake`, tiles can also be read on a thread of their own, which calls it when there are some to `receive`.
    """

    defines: tuple[str, ...] = ("TILED",)

    def __init__(
        self, graphics: Graphics, pyramid: Pyramid, wake: Callable[[], None] | None = None, budget: int = BUDGET
    ) -> None:
        self._graphics = graphics
        self.tiling = pyramid
        self.size = pyramid.size
        self.deep = pyramid.deep
        self.growth = pyramid.growth
        self.complete = False  # whether the whole picture has been decoded, and the coarsest tiles show it

        layer_count = min(_layer_count(pyramid, budget), graphics.layer_limit)
        self.room = layer_count - pyramid.faces  # how many tiles it can hold besides the coarsest
        self._free_layers = list(range(pyramid.faces, layer_count))
        self._layer_of: OrderedDict[Tile, int] = OrderedDict()  # the longest unwanted first; without the coarsest
        self._wanted: set[Tile] = set()
        self._unreadable: set[Tile] = set()

        internal_format, self._data_type = gl.formats(self.deep)
        with graphics.allocating() as on_failure:
            # moderngl has no sRGB array textures, so this one is allocated again by hand.
            self._pool = graphics.context.texture_array((1, 1, 1), 4)
            on_failure.callback(self._pool.release)
            self._pool.repeat_x = False
            self._pool.repeat_y = False
            self._pool.filter = moderngl.LINEAR, moderngl.LINEAR
            self._pool.use(0)
            shape = TILE, TILE, layer_count
            graphics.call(
                "glTexImage3D", gl.TEXTURE_2D_ARRAY, 0, internal_format, *shape, 0, gl.RGB, self._data_type, None
            )
            graphics.check_memory()

            width, rows_for_face = _page_table_shape(pyramid)
            height = rows_for_face * pyramid.faces
            self._pages = graphics.new_texture((width, height), 1, bytes(_PAGE_ENTRY.size * width * height), "u2")
            on_failure.callback(self._pages.release)
            self._pages.filter = moderngl.NEAREST, moderngl.NEAREST
            self._upload_coarsest()
        self._reader = TileReader(pyramid, wake) if wake else None

    @property
    def usable(self) -> bool:
        """Whether any view can be drawn, if only from the coarsest tiles."""
        return self.complete

    @property
    def starved(self) -> bool:
        """Whether the next step has to wait for the decoder."""
        return self.growth is not None and not self.growth.done

    @property
    def satisfied(self) -> bool:
        """Whether every wanted tile is in the pool, apart from those that can't be read."""
        return all(tile in self._layer_of or tile in self._unreadable for tile in self._wanted)

    def step(self) -> None:
        """Upload the coarsest tiles, if the decoder has finished since they were last uploaded."""
        if not (self.complete or self.starved):
            self._upload_coarsest()

    def bind(self, layout: Layout, quality: Quality) -> dict[str, Any]:
        """Bind the pool and the page table for tiles.glsl, and return its uniforms."""
        self._pool.use(0)
        self._pages.use(1)
        return {"pool": 0, "pages": 1, **tiling_uniforms(self.tiling)}

    def with_fallbacks(self, tiles: Iterable[Tile]) -> list[Tile]:
        """Return these tiles and the coarser ones that cover them, coarse first, without the coarsest of all.

        While the picture is being decoded, only their parents are added, since the decoder needs the time.
        """
        top = self.tiling.top
        generation = {tile for tile in tiles if tile.level < top}
        found = set(generation)
        for _ in range(top if self.complete else 1):
            generation = {self.tiling.parent(tile) for tile in generation if tile.level + 1 < top}
            found |= generation
        return sorted(found, reverse=True)

    def awaits(self, tiles: Iterable[Tile]) -> bool:
        """Whether a view of these tiles has to wait for the decoder.

        It waits for their parents, which stand in for any tile that a survey missed.
        """
        if self.complete:
            return False
        tiling = self.tiling
        return any(tile.level + 1 >= tiling.top or tiling.awaits(tiling.parent(tile)) for tile in tiles)

    def want(self, tiles: list[Tile], wait: bool = False, later: Iterable[Tile] = ()) -> bool:
        """Name the tiles to hold, and fetch those that are absent. Returns whether all of `tiles` that fit are there.

        Those in `later` are fetched too, if there is room. Any others may be pushed out. With `wait`, or without a
        reading thread, the tiles are read before this returns.
        """
        without_repeats = dict.fromkeys([*tiles, *later])
        wanted = [tile for tile in without_repeats if tile not in self._unreadable][: self.room]
        self._wanted = set(wanted)
        absent = []
        for tile in wanted:
            if tile in self._layer_of:
                self._layer_of.move_to_end(tile)
            else:
                absent.append(tile)
        if self._reader and not wait:
            self._reader.want(absent)
            return set(absent).isdisjoint(tiles)
        for tile in absent:
            self._store(tile, self.tiling.read(tile))
        return True

    def receive(self) -> bool:
        """Upload one tile that was read in the background. Returns False if there was none."""
        result = self._reader.take() if self._reader else None
        if result is None:
            return False
        tile, pixels = result
        if tile not in self._layer_of:
            self._store(tile, pixels)
        return True

    def release(self) -> None:
        if self._reader:
            self._reader.close()
        self._pool.release()
        self._pages.release()

    def _upload_coarsest(self) -> None:
        """Upload each face's coarsest tile. It is black until the whole picture has been decoded."""
        self.complete = not self.starved
        black = Pixels((TILE, TILE), memoryview(bytes(TILE * TILE * pixel_bytes(self.deep))), self.deep)
        for face in range(self.tiling.faces):
            tile = Tile(self.tiling.top, face, column=0, row=0)
            self._upload(tile, self.tiling.read(tile) or black, layer=face)

    def _store(self, tile: Tile, pixels: Pixels | None) -> None:
        """Put a tile in a free layer, or in place of one that isn't wanted. If there is neither, it is dropped."""
        if pixels is None:
            self._unreadable.add(tile)
            return
        if not self._free_layers:
            oldest = next((held for held in self._layer_of if held not in self._wanted), None)
            if oldest is None:
                return
            self._free_layers.append(self._layer_of.pop(oldest))
            self._set_page(oldest, _ABSENT)
        self._layer_of[tile] = self._free_layers.pop()
        self._upload(tile, pixels, self._layer_of[tile])

    def _upload(self, tile: Tile, pixels: Pixels, layer: int) -> None:
        self._pool.use(0)
        self._graphics.call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1)
        region = 0, 0, layer, *pixels.size, 1
        self._graphics.call(
            "glTexSubImage3D", gl.TEXTURE_2D_ARRAY, 0, *region, gl.RGB, self._data_type, gl.pointer(pixels.data)
        )
        self._set_page(tile, layer + 1)

    def _set_page(self, tile: Tile, entry: int) -> None:
        width, rows_for_face = _page_table_shape(self.tiling)
        x = _first_column(width, tile.level) + tile.column
        y = tile.face * rows_for_face + tile.row
        self._pages.write(_PAGE_ENTRY.pack(entry), viewport=(x, y, 1, 1))


def tiling_uniforms(tiling: Tiling) -> dict[str, Any]:
    """Return the uniforms with which tiles.glsl finds a place's entry in the page table."""
    _, rows_for_face = _page_table_shape(tiling)
    return {
        "size": tiling.size,
        "top": tiling.top,
        "pageRows": rows_for_face,
        "roundsDown": tiling.rounds_down,
        "oversampling": tiling.oversampling,
    }


def tile_at(tiling: Tiling, page: int) -> Tile:
    """Return the tile whose entry has this index in the page table, counted row by row."""
    width, rows_for_face = _page_table_shape(tiling)
    y, x = divmod(page, width)
    face, row = divmod(y, rows_for_face)
    # Each level starts where the columns that are left have halved, so their count in bits tells the level.
    columns_to_the_right = width - x - 1
    level = tiling.top + 1 - columns_to_the_right.bit_length()
    return Tile(level, face, x - _first_column(width, level), row)


def pool_bytes(pyramid: Pyramid, budget: int) -> int:
    """Return the video memory that a pool for this pyramid takes."""
    layer_bytes = 2 * _LAYER_BYTES if pyramid.deep else _LAYER_BYTES
    return _layer_count(pyramid, budget) * layer_bytes


def _layer_count(pyramid: Pyramid, budget: int) -> int:
    return min(budget // _LAYER_BYTES, pyramid.count())


def _page_table_shape(tiling: Tiling) -> Size:
    """Return the page table's width, and the rows that each face has in it."""
    return 2 << tiling.top, tiling.grid(0)[1]


def _first_column(table_width: int, level: int) -> int:
    return table_width - (table_width >> level)
