"""Gathering decoded strips into what the GPU is given: one picture, or a pyramid of tiles."""

import mmap
from collections.abc import Callable, Iterator, Sequence

from PIL import Image

from viewer.core.panorama import Light
from viewer.core.pixels import Box, Pixels, pixel_bytes
from viewer.core.projections import Size
from viewer.core.tiles import TILE, Pyramid
from viewer.sources.job import Job

Strips = Callable[[int], Iterator[Pixels]]  # given the rows in each

# Past this a whole texture and its mipmaps take more memory than tiles would save in time.
WHOLE_PIXELS = 36_000_000


def assemble(faces: Sequence[Strips], size: Size, deep: bool, job: Job) -> Pixels | Pyramid:
    if len(faces) == 1 and size[0] * size[1] <= WHOLE_PIXELS and max(size) <= job.texture_limit():
        # A mapping goes back to the system the moment it is dropped, which the allocator doesn't promise.
        data = mmap.mmap(-1, size[0] * size[1] * pixel_bytes(deep))
        for strip in faces[0](max(1, (1 << 18) // size[0])):
            data.write(strip.data)
            job.check()
        return Pixels(size, memoryview(data), deep)

    from viewer.sources.stored_pyramid import StoredPyramid

    def counted(face: int) -> Iterator[Pixels]:
        for row, strip in enumerate(faces[face](TILE)):
            job.progress((face + row * TILE / size[1]) / len(faces))
            yield strip

    pyramid = StoredPyramid(size, len(faces), deep)
    for face in range(len(faces)):
        pyramid.add_face(face, counted(face))
    return pyramid


def fitted(pixels: Pixels, job: Job) -> Pixels | Pyramid:
    """Pixels that are already in memory, tiled only if they must be."""
    if max(pixels.size) <= job.texture_limit():
        return pixels
    whole = Box(0, 0, *pixels.size)
    return assemble([lambda rows: map(pixels.crop, whole.strips(rows))], pixels.size, pixels.deep, job)


def as_image(pixels: Pixels, light: Light, longest: int) -> Image.Image:
    """8 bits. Half floats far larger than `longest` are thinned out first."""
    if not pixels.deep:
        return Image.frombytes("RGB", pixels.size, pixels.data)
    from viewer.sources.linear import displayed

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
