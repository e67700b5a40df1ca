"""Sources: the kinds of texture that the panorama shader reads, and which of them holds each kind of picture."""

from collections.abc import Callable

from viewer.core.panorama import Picture
from viewer.core.pixels import Pixels
from viewer.core.video import Frame
from viewer.gpu.graphics import Graphics
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.tile_pool import BUDGET, TilePool
from viewer.gpu.video_texture import VideoTexture

Source = PhotoTexture | TilePool | VideoTexture


def new_source(
    graphics: Graphics, picture: Picture, wake: Callable[[], None] | None = None, budget: int = BUDGET
) -> Source:
    """Allocate the source that suits a picture. Its `step` method then uploads the pixels.

    `wake` and `budget` matter only to a pyramid of tiles; see `TilePool`.
    """
    if isinstance(picture, Pixels):
        return PhotoTexture(graphics, picture)
    if isinstance(picture, Frame):
        return VideoTexture(graphics, picture)
    return TilePool(graphics, picture, wake, budget)


def refill(source: Source, picture: Picture) -> bool:
    """Reuse a source for another picture of the same size and format, and return whether that was possible.

    This saves the wait for a new allocation.
    """
    if isinstance(source, PhotoTexture) and isinstance(picture, Pixels):
        if source.size == picture.size and source.deep == picture.deep:
            source.fill(picture)
            return True
    elif isinstance(source, VideoTexture) and isinstance(picture, Frame) and source.suits(picture):
        source.fill(picture)
        return True
    return False
