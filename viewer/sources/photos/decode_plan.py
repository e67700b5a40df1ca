"""The passes over a file, one for a preview and one for full detail: overlapped or merged where the format allows."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError
from viewer.core.pixels import Box, Pixels
from viewer.core.tiles import Pyramid
from viewer.sources.decoders.decoder import Decoder, PreviewPass
from viewer.sources.job import Job, Want, give_way
from viewer.sources.pixels import assemble

if TYPE_CHECKING:
    from concurrent.futures import Future

_SLOW_PREVIEW = 36_000_000  # pixels; a smaller picture's is ready about when the window is


class DecodePlan:
    """The layout may need the preview, so a full pass that starts beside it is a bet that all the picture is wanted."""

    def __init__(self, decoder: Decoder, want: Want) -> None:
        self._decoder, self._want, self._everything = decoder, want, Box(0, 0, *decoder.size)
        self._preview: Pixels | None = None
        self._begun: list[Future[Pixels | Pyramid]] = []  # what `growing` gives
        self._undo = ExitStack()

    def preview(self) -> Pixels:
        self._preview = self._preview or self._first_pass()
        return self._preview

    def full(self, boxes: Sequence[Box]) -> Iterator[Pixels | Pyramid]:
        """As `growing`."""
        self._preview = None
        if self._begun and list(boxes) == [self._everything]:
            return (step.result() for step in self._begun)
        self.close()
        return self._growing(boxes, self._decoder.job)

    def close(self) -> None:
        self._undo.close()
        self._begun = []

    def _first_pass(self) -> Pixels:
        decoder, want = self._decoder, self._want
        goes_on = want is Want.FULL or decoder.job.early  # a thumbnail, or a fetch ahead, stops at the preview
        if goes_on and decoder.preview_pass is PreviewPass.WASTED and not decoder.job.preview:
            decoder.job.phase(0.0, 1.0)
            self._begin()
            with suppress(PanoramaError):  # there may be no room for tiles, which is said once the preview is up
                if isinstance(pyramid := self._begun[-1].result(), Pyramid):
                    return assemble.level_of(pyramid, min(pyramid.top, decoder.shrink().bit_length() - 1))
        elif decoder.job.early and decoder.preview_pass is PreviewPass.APART:
            # A small picture's preview would come later for it, and an export may need only some rows of a tiled one.
            slow, whole = math.prod(decoder.size) > _SLOW_PREVIEW, assemble.fits_whole(decoder.size, decoder.deep)
            if (want is Want.PREVIEW_THEN_FULL and slow) or (want is Want.FULL and whole):
                self._begin()
        return decoder.job.preview or decoder.preview()

    def _begin(self) -> None:
        from concurrent.futures import ThreadPoolExecutor

        parent = self._decoder.job
        job, thread = Job(parent.texture_limit, listener=parent.progress), ThreadPoolExecutor(1, "head start")
        self._undo.callback(thread.shutdown)
        self._undo.callback(job.cancel)
        if self._want is Want.PREVIEW_THEN_FULL:  # the window and the first picture come first
            thread.submit(give_way)
            thread.submit(parent.texture_limit)
        steps = self._growing([self._everything], job)
        self._begun = [thread.submit(steps.__next__) for _ in range(2)]

    def _growing(self, boxes: Sequence[Box], job: Job) -> Iterator[Pixels | Pyramid]:
        faces = [partial(self._decoder.strips, box) for box in boxes]
        return assemble.growing(faces, (boxes[0].width, boxes[0].height), self._decoder.deep, job)
