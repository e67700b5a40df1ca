"""A finished picture of any size, read back from the GPU block by block."""

import math
from collections.abc import Iterator

from PIL import Image

from viewer.core.pixels import Box
from viewer.core.shot import Shot
from viewer.gpu.renderer import Renderer, Source
from viewer.gpu.still import Still, split

_BLOCK = 512


def capture(renderer: Renderer, source: Source, shot: Shot, image: Image.Image) -> Iterator[float]:
    """Fill `image`, yielding the share that is done after every short step."""
    context = renderer.graphics.context
    side = min(_BLOCK, renderer.graphics.texture_limit)
    blocks = split(Box(0, 0, *shot.size), side)
    while not source.complete:
        source.step()  # type: ignore[union-attr]
        yield 0.0
    buffer = context.renderbuffer((side, side))
    target = context.framebuffer([buffer])
    try:
        for index, block in enumerate(blocks):
            still = Still(renderer, source, shot, target, block)
            while not still.done:
                still.advance(-math.inf, wait=True)
                yield index / len(blocks)
            size = block.width, block.height
            part = Image.frombytes("RGB", size, target.read((0, 0, *size), components=4), "raw", "RGBX", 0, -1)
            image.paste(part, (block.x, shot.size[1] - block.y - block.height))
    finally:
        renderer.graphics.scratch.use()  # moderngl goes back to the last framebuffer used, even a released one
        target.release()
        buffer.release()
