"""The tiles that the view needs, kept on the GPU within a byte budget."""

import struct
from collections import OrderedDict
from collections.abc import Callable, Iterable
from typing import Any

import moderngl

from viewer.core.layout import Layout
from viewer.core.motion.quality import Quality
from viewer.core.pixels import Pixels, pixel_bytes
from viewer.core.tiles import TILE, Pyramid, Tile, Tiling
from viewer.gpu import graphics as gl
from viewer.gpu.graphics import Graphics
from viewer.gpu.tile_reader import TileReader

BUDGET = 64 << 20  # bytes, for up to 1920×1080 at 8 bits; larger windows and floats get more in proportion


class TilePool:
    """With `wake`, tiles can also be read in the background, and it is called as each one is ready."""

    defines: tuple[str, ...] = ("TILED",)

    def __init__(
        self, graphics: Graphics, pyramid: Pyramid, wake: Callable[[], None] | None = None, budget: int = BUDGET
    ) -> None:
        self._graphics, self.tiling = graphics, pyramid
        self.size, self.deep, self.growth = pyramid.size, pyramid.deep, pyramid.growth
        layers = min(_layer_count(pyramid, budget), graphics.layer_limit)
        self.room = layers - pyramid.faces
        self._free = list(range(pyramid.faces, layers))
        self._layers: OrderedDict[Tile, int] = OrderedDict()  # the longest unwanted first; the coarsest aren't listed
        self._wanted: set[Tile] = set()
        self._failed: set[Tile] = set()

        self._pool = graphics.context.texture_array((1, 1, 1), 4)
        self._pool.repeat_x = self._pool.repeat_y = False
        self._pool.filter = moderngl.LINEAR, moderngl.LINEAR
        self._pool.use(0)
        internal, self._kind = gl.formats(self.deep)
        graphics.call("glTexImage3D", gl.TEXTURE_2D_ARRAY, 0, internal, TILE, TILE, layers, 0, gl.RGB, self._kind, None)
        self._width, self._rows = 2 << pyramid.top, pyramid.grid(0)[1]
        shape = self._width, self._rows * pyramid.faces
        self._pages = graphics.context.texture(shape, 1, bytes(2 * shape[0] * shape[1]), dtype="u2")
        self._pages.filter = moderngl.NEAREST, moderngl.NEAREST
        self._reader = TileReader(pyramid, wake) if wake else None
        try:
            graphics.check_memory()
            self._upload_coarsest()
        except Exception:
            self.release()
            raise

    @property
    def starved(self) -> bool:
        """Whether the next step has to wait for the decoder."""
        return self.growth is not None and not self.growth.done

    def step(self) -> None:
        if not (self.complete or self.starved):
            self._upload_coarsest()

    def bind(self, layout: Layout, quality: Quality) -> dict[str, Any]:
        self._pool.use(0)
        self._pages.use(1)
        return {"pool": 0, "pages": 1, **tiling_uniforms(self.tiling)}

    def with_fallbacks(self, tiles: Iterable[Tile]) -> list[Tile]:
        """These and the coarser ones over them, coarse first. While the decoder needs the time, only their parents."""
        level = {tile for tile in tiles if tile.level < self.tiling.top}
        found = set(level)
        for _ in range(self.tiling.top if self.complete else 1):
            level = {self.tiling.parent(tile) for tile in level if tile.level + 1 < self.tiling.top}
            found |= level
        return sorted(found, reverse=True)

    def awaits(self, tiles: Iterable[Tile]) -> bool:
        """Whether a view of these has to wait for the decoder. Their parents stand in for any that a survey missed."""
        tiling = self.tiling
        return not self.complete and any(
            tile.level + 1 >= tiling.top or tiling.awaits(tiling.parent(tile)) for tile in tiles
        )

    def want(self, tiles: list[Tile], wait: bool = False, later: Iterable[Tile] = ()) -> bool:
        """Name the tiles to keep, and more if there is room; the rest age out. Returns whether the first are there."""
        kept = [tile for tile in dict.fromkeys([*tiles, *later]) if tile not in self._failed][: self.room]
        self._wanted = set(kept)
        for tile in kept:
            if tile in self._layers:
                self._layers.move_to_end(tile)
        absent = [tile for tile in kept if tile not in self._layers]
        if self._reader and not wait:
            self._reader.want(absent)
            return set(absent).isdisjoint(tiles)
        for tile in absent:
            self._keep(tile, self.tiling.read(tile))
        return True

    @property
    def satisfied(self) -> bool:
        return all(tile in self._layers or tile in self._failed for tile in self._wanted)

    def receive(self) -> bool:
        """Upload one tile that was read in the background, if there is one."""
        read = self._reader.take() if self._reader else None
        if read and read[0] not in self._layers:
            self._keep(*read)
        return read is not None

    def release(self) -> None:
        if self._reader:
            self._reader.close()
        self._pool.release()
        self._pages.release()

    def _upload_coarsest(self) -> None:
        """It is always there, for the shader to fall back to; but black until the whole picture has been decoded."""
        self.usable = self.complete = not self.starved
        black = Pixels((TILE, TILE), memoryview(bytes(TILE * TILE * pixel_bytes(self.deep))), self.deep)
        for face in range(self.tiling.faces):
            tile = Tile(self.tiling.top, face, 0, 0)
            self._upload(tile, self.tiling.read(tile) or black, face)

    def _keep(self, tile: Tile, pixels: Pixels | None) -> None:
        if pixels is None:
            self._failed.add(tile)
            return
        if not self._free:
            oldest = next((old for old in self._layers if old not in self._wanted), None)
            if oldest is None:
                return
            self._free.append(self._layers.pop(oldest))
            self._set_page(oldest, 0)
        self._layers[tile] = self._free.pop()
        self._upload(tile, pixels, self._layers[tile])

    def _upload(self, tile: Tile, pixels: Pixels, layer: int) -> None:
        self._pool.use(0)
        self._graphics.call("glPixelStorei", gl.UNPACK_ALIGNMENT, 1)
        where = 0, 0, layer, *pixels.size, 1
        self._graphics.call(
            "glTexSubImage3D", gl.TEXTURE_2D_ARRAY, 0, *where, gl.RGB, self._kind, gl.pointer(pixels.data)
        )
        self._set_page(tile, layer + 1)

    def _set_page(self, tile: Tile, value: int) -> None:
        x, y = self._left(tile.level) + tile.column, tile.face * self._rows + tile.row
        self._pages.write(struct.pack("H", value), viewport=(x, y, 1, 1))

    def _left(self, level: int) -> int:
        return self._width - (self._width >> level)


def tiling_uniforms(tiling: Tiling) -> dict[str, Any]:
    return {
        "size": tiling.size,
        "top": tiling.top,
        "pageRows": tiling.grid(0)[1],
        "roundsDown": tiling.rounds_down,
        "oversampling": tiling.oversampling,
    }


def tile_at(tiling: Tiling, page: int) -> Tile:
    """By its index in the page table."""
    width, rows = 2 << tiling.top, tiling.grid(0)[1]
    y, x = divmod(page, width)
    level = tiling.top + 1 - (width - x - 1).bit_length()
    return Tile(level, y // rows, x - width + (width >> level), y % rows)


def pool_bytes(pyramid: Pyramid, budget: int) -> int:
    return _layer_count(pyramid, budget) * TILE * TILE * (8 if pyramid.deep else 4)


def _layer_count(pyramid: Pyramid, budget: int) -> int:
    return min(budget // (TILE * TILE * 4), pyramid.count())
