"""Gathering decoded strips into what the GPU is given: one picture, or a pyramid of tiles."""

import mmap
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from PIL import Image

from viewer.core.panorama import Light
from viewer.core.pixels import Box, Growth, Pixels, pixel_bytes
from viewer.core.projections import Size
from viewer.core.tiles import Pyramid, Tile
from viewer.sources.job import Job

Strips = Callable[[int], Iterator[Pixels]]  # given the rows in each

# Past this, the memory that a whole texture and its mipmaps take outweighs the time that they save over tiles.
WHOLE_BYTES = 216_000_000  # a camera's 72 megapixels


def fits_whole(size: Size, deep: bool) -> bool:
    return size[0] * size[1] * pixel_bytes(deep) <= WHOLE_BYTES


def assemble(faces: Sequence[Strips], size: Size, deep: bool, job: Job) -> Pixels | Pyramid:
    *_, picture = growing(faces, size, deep, job)
    return picture


def growing(faces: Sequence[Strips], size: Size, deep: bool, job: Job) -> Iterator[Pixels | Pyramid]:
    """One picture twice: before any of it is decoded, and when it is done."""
    growth = Growth()
    try:
        if len(faces) == 1 and fits_whole(size, deep) and max(size) <= job.texture_limit():
            yield from _whole(faces[0], size, deep, growth, job)
        else:
            yield from _tiled(faces, size, deep, growth, job)
    finally:
        growth.abandoned = not growth.done


def _whole(strips: Strips, size: Size, deep: bool, growth: Growth, job: Job) -> Iterator[Pixels]:
    # A mapping goes back to the system the moment it is dropped, which the allocator doesn't promise.
    length = size[0] * size[1] * pixel_bytes(deep)
    memory = mmap.mmap(-1, length) if sys.platform == "win32" else mmap.mmap(-1, length, mmap.MAP_PRIVATE)
    if sys.platform == "linux":
        with suppress(OSError):  # faulting in small pages takes a third as long as the decoding
            memory.madvise(mmap.MADV_HUGEPAGE)
    pixels = Pixels(size, memoryview(memory), deep, growth)
    yield pixels
    for strip in strips(max(1, (1 << 18) // size[0])):
        start = growth.rows * pixels.row_bytes
        pixels.data[start : start + strip.memory] = strip.data
        growth.rows += strip.size[1]
        job.check()
    growth.done = True
    yield pixels


def _tiled(faces: Sequence[Strips], size: Size, deep: bool, growth: Growth, job: Job) -> Iterator[Pyramid]:
    from viewer.sources.pixels.stored_pyramid import StoredPyramid

    def counted(face: int, rows: int) -> Iterator[Pixels]:
        for index, strip in enumerate(faces[face](rows)):
            job.progress((face + index * rows / size[1]) / len(faces))
            yield strip

    pyramid = StoredPyramid(size, len(faces), deep, growth)
    yield pyramid
    for face in range(len(faces)):
        pyramid.add_face(face, counted(face, pyramid.strip_rows), job.check)
    yield pyramid


def fitted(pixels: Pixels, job: Job) -> Pixels | Pyramid:
    """Pixels that are already in memory, tiled only if they must be."""
    if max(pixels.size) <= job.texture_limit():
        return pixels
    whole = Box(0, 0, *pixels.size)
    return assemble([lambda rows: map(pixels.crop, whole.strips(rows))], pixels.size, pixels.deep, job)


def level_of(pyramid: Pyramid, level: int) -> Pixels:
    import numpy as np

    from viewer.sources.pixels import linear

    columns, rows = pyramid.grid(level)
    tiles = ([pyramid.read(Tile(level, 0, column, row)) for column in range(columns)] for row in range(rows))
    return linear.from_array(np.vstack([np.hstack([linear.array(tile) for tile in row if tile]) for row in tiles]))


def as_image(pixels: Pixels, light: Light, longest: int) -> Image.Image:
    """8 bits. Half floats far larger than `longest` are thinned out first."""
    if not pixels.deep:
        return Image.frombytes("RGB", pixels.size, pixels.data)
    from viewer.sources.pixels.linear import displayed

    return displayed(pixels, light, longest)


def thumbnail(pixels: Pixels, light: Light, longest: int = 512) -> Image.Image:
    image = as_image(pixels, light, longest)
    scale = min(1.0, longest / max(pixels.size))
    width, height = (max(1, round(side * scale)) for side in pixels.size)
    small = image.resize((width, height), Image.Resampling.BOX)
    # The last row stays unmixed with those above it, because it tells whether the picture reaches a pole.
    last = image.crop((0, image.height - 1, image.width, image.height)).resize((width, 1), Image.Resampling.BOX)
    small.paste(last, (0, height - 1))
    return small
