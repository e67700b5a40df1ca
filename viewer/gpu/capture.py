"""A finished picture of any size, read back from the GPU block by block."""

import math
from collections.abc import Callable, Iterator
from typing import Any

from PIL import Image

from viewer.core.draw_spec import DrawSpec
from viewer.core.motion.quality import BEST, Quality
from viewer.core.pixels import Box
from viewer.gpu.refinement import Refinement, split
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source

_BLOCK = 512


def capture(renderer: Renderer, source: Source, spec: DrawSpec, image: Image.Image) -> Iterator[float]:
    """Fill `image`, yielding the share that is done after every short step."""

    def paste(block: Box, data: bytes) -> None:
        image.paste(Image.frombytes("RGB", block[2:], data, "raw", "RGBX", 0, -1), block[:2])

    return _blocks(renderer, source, spec, Box(0, 0, *spec.size), BEST, paste)


def capture_array(
    renderer: Renderer, source: Source, spec: DrawSpec, box: Box, array: Any, quality: Quality = BEST
) -> Iterator[float]:
    """The same for a box, counted from the top left, and an RGB array of bytes or, for linear light, float32."""
    import numpy as np

    def paste(block: Box, data: bytes) -> None:
        rows = np.frombuffer(data, array.dtype).reshape(block.height, block.width, 4)[::-1]
        for channel in range(3):  # several times quicker than copying three values at a time
            array[block.y : block.y + block.height, block.x : block.x + block.width, channel] = rows[..., channel]

    return _blocks(renderer, source, spec, box, quality, paste)


def _blocks(
    renderer: Renderer, source: Source, spec: DrawSpec, box: Box, quality: Quality, paste: Callable[[Box, bytes], None]
) -> Iterator[float]:
    """`paste` is given each block's place within the box, and its RGBA rows, bottom first."""
    graphics, kind = renderer.graphics, "f4" if spec.linear else "f1"
    side = min(_BLOCK, graphics.texture_limit)
    # Counted from the bottom, as GL does, so that the 2×2 groups that give derivatives don't depend on the blocks.
    top = spec.size[1] - box.y
    blocks = split(box._replace(y=top - box.height), side)
    target = graphics.new_buffer((side, side), dtype=kind)
    try:
        for index, block in enumerate(blocks):
            still = Refinement(renderer, source, spec, target, block, quality)
            while not still.done:
                still.advance(-math.inf, wait=True)
                yield index / len(blocks)
            data = target.read((0, 0, block.width, block.height), components=4, dtype=kind)
            paste(block._replace(x=block.x - box.x, y=top - block.y - block.height), data)
    finally:
        graphics.release_buffer(target)
