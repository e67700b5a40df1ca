"""The decode plan: when a photo's preview and its full picture are decoded, and on which thread.

There are three plans. `PreviewPass` says which of them a decoder can gain from.

- In turn: the preview is decoded, and then the full picture.
- Side by side: the full decode gets a head start on another thread, while this one decodes the preview.
- One pass: only the full picture is decoded, and the preview is read from its pyramid.

Which part of the file is wanted depends on its layout, which may be guessed from the preview. So a head start is a bet
that the whole picture is wanted. If that turns out wrong, as for one eye of a stereo photo, it is cancelled.
"""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from functools import partial

from viewer.core.errors import PanoramaError
from viewer.core.pixels import Box, Pixels
from viewer.core.tiles import Pyramid
from viewer.sources.decoders.decoder import Decoder, PreviewPass
from viewer.sources.job import Job, Want, lower_thread_priority
from viewer.sources.pixels import assemble
from viewer.sources.thread_pool import ThreadPool

log = logging.getLogger(__name__)

_SLOW_PREVIEW = 36_000_000  # pixels; a smaller picture's preview is ready about when the window is


class _Order(Enum):
    IN_TURN = "the preview, then full detail if it is wanted"
    SIDE_BY_SIDE = "full detail beside the preview"
    ONE_PASS = "one pass for both the preview and full detail"


class DecodePlan:
    """Decodes one photo's preview and full picture, in the quickest order for its decoder and its job."""

    def __init__(self, decoder: Decoder, want: Want) -> None:
        self._decoder = decoder
        self._want = want
        self._whole_picture = Box(0, 0, *decoder.size)
        self._preview: Pixels | None = None
        self._head_start: _HeadStart | None = None

    def preview(self) -> Pixels:
        """Return a small version of the whole picture, decoding it on the first call."""
        if self._preview is None:
            self._preview = self._decode_preview()
        return self._preview

    def full(self, boxes: Sequence[Box]) -> Iterator[Pixels | Pyramid]:
        """Decode parts of the file in full detail: one box, or the six faces of a cube.

        The picture is yielded twice: before any of it is decoded, and when it is complete.
        """
        self._preview = None
        if self._head_start:
            if list(boxes) == [self._whole_picture]:
                return self._head_start.pictures()
            self._log("starting full detail again", "the layout doesn't use the picture whole")
            self.close()
        self._log("full detail on this thread", "it has no head start")
        return self._decode_full(boxes, self._decoder.job)

    def close(self) -> None:
        """Cancel any head start, and wait for its thread to end."""
        if self._head_start:
            self._head_start.close()
            self._head_start = None

    def _decode_preview(self) -> Pixels:
        job = self._decoder.job
        order, reason = self._choose_order()
        self._log(order.value, reason)
        if order is _Order.ONE_PASS:
            job.phase(0.0, 1.0)
            if preview := self._preview_from_pyramid(self._give_head_start()):
                return preview
        elif order is _Order.SIDE_BY_SIDE:
            self._give_head_start()
        return job.preview or self._decoder.preview()

    def _choose_order(self) -> tuple[_Order, str]:
        """Return the order in which to decode, and the reason for it."""
        decoder = self._decoder
        job = decoder.job
        match decoder.preview_pass:
            case PreviewPass.KEPT:
                return _Order.IN_TURN, "decoding the preview does most of the work for both"
            case PreviewPass.WASTED:
                if self._want is not Want.FULL and not job.progressive:  # a thumbnail, or a prefetch
                    return _Order.IN_TURN, "the job may stop at the preview"
                if job.preview:
                    return _Order.IN_TURN, "an earlier job made the preview"
                return _Order.ONE_PASS, "a preview would cost as much as full detail"
            case PreviewPass.APART:
                if not job.progressive:
                    return _Order.IN_TURN, "the job can't use a picture before it is complete"
                if self._want is Want.PREVIEW_THEN_FULL and math.prod(decoder.size) > _SLOW_PREVIEW:
                    return _Order.SIDE_BY_SIDE, "the picture is large, so its preview is slow"
                if self._want is not Want.FULL:
                    return _Order.IN_TURN, "a head start would delay the preview"
                if assemble.fits_whole(decoder.size, decoder.deep):
                    return _Order.SIDE_BY_SIDE, "an export needs all of a picture that is not tiled"
                return _Order.IN_TURN, "an export may need only some rows of a tiled picture"

    def _give_head_start(self) -> "_HeadStart":
        self._head_start = _HeadStart(
            partial(self._decode_full, [self._whole_picture]),
            self._decoder.job,
            behind_window=self._want is Want.PREVIEW_THEN_FULL,
        )
        return self._head_start

    def _preview_from_pyramid(self, head_start: "_HeadStart") -> Pixels | None:
        """Wait for the full picture, and return the level of its pyramid that has the preview's size."""
        try:
            *_, picture = head_start.pictures()
        except PanoramaError as error:  # such as no room for tiles; `full` raises it again once the preview is up
            self._log("the preview alone", f"full detail failed: {error}")
            return None
        if not isinstance(picture, Pyramid):
            return None
        level = self._decoder.shrink().bit_length() - 1
        return assemble.level_of(picture, min(picture.top, level))

    def _decode_full(self, boxes: Sequence[Box], job: Job) -> Iterator[Pixels | Pyramid]:
        faces = [partial(self._decoder.strips, box) for box in boxes]
        return assemble.assemble_progressively(faces, (boxes[0].width, boxes[0].height), self._decoder.deep, job)

    def _log(self, decision: str, reason: str) -> None:
        log.info("%s: %s, because %s", self._decoder.file.path.name, decision, reason)


class _HeadStart:
    """A full decode that runs on its own thread, with a job of its own so that it can be cancelled alone."""

    def __init__(self, decode: Callable[[Job], Iterator[Pixels | Pyramid]], parent: Job, behind_window: bool) -> None:
        self._job = Job(parent.texture_limit, listener=parent.progress)
        self._thread = ThreadPool(1, "head start")
        if behind_window:  # the window and its first picture come first
            self._thread.submit(lower_thread_priority)
            self._thread.submit(parent.texture_limit)  # which blocks until the window has its GL context
        steps = decode(self._job)
        self._empty_picture = self._thread.submit(next, steps, None)
        self._complete_picture = self._thread.submit(next, steps, None)

    def pictures(self) -> Iterator[Pixels | Pyramid]:
        """Yield the picture once it is allocated, and again once it is complete. Raises what the decode raised."""
        yield self._thread.result(self._empty_picture)
        yield self._thread.result(self._complete_picture)

    def close(self) -> None:
        self._job.cancel()
        self._thread.close()
