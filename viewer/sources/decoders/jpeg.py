"""The JPEG decoder.

The preview comes from Pillow, which can decode at a fraction of the size and is quick to import. Full detail is
streamed from libvips, which never holds the whole picture and can also tell of damage. The two share no decoding state,
so they may run side by side on two threads.
"""

import logging
import math
import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from PIL import Image

from viewer.core.pixels import Box, Pixels
from viewer.core.projections import Size
from viewer.sources import limits
from viewer.sources.damage import DamagedFile
from viewer.sources.decoders.decoder import CUT_SHORT, PreviewPass
from viewer.sources.decoders.pillow import JPEG_END_MARKER, PillowDecoder, pixels_of
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job

log = logging.getLogger(__name__)

# The warnings of libjpeg that mean damaged pixels. Many cameras' files earn other, harmless ones.
_DAMAGE = re.compile(r"premature end|found marker|bad \w+ code|before marker 0x(d[0-7a]|c4)|progression", re.IGNORECASE)
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")  # any that ends a scan: not a stuffed byte, a restart or a fill byte
_READ_AHEAD_BYTES = 8  # the most that libjpeg reads beyond the bits that it needs
_MOST_PADDING_BYTES = 2 * _READ_AHEAD_BYTES
_BLOCK_BYTES = 1 << 18  # read from the file at once
_STRIP_ROWS = 64  # where the caller has no wish
_MODES = {1: "L", 3: "RGB", 4: "CMYK"}  # Pillow's, by the number of channels


class _RawStrip(NamedTuple):
    """Rows as libvips decoded them, before any conversion of colour."""

    mode: str
    size: Size
    data: memoryview

    def image(self) -> Image.Image:
        return Image.frombytes(self.mode, self.size, self.data)


class JpegDecoder(PillowDecoder):
    """Streams an upright JPEG. One that EXIF turns is held whole like any Pillow image, unless it is huge."""

    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, kind, job)
        # A turned or a progressive picture is held whole while it is decoded, so two passes at once would cost memory.
        if self.shrink() > 1 and self.exif.orientation == 1 and self._scan_start:
            self.preview_pass = PreviewPass.APART

    def preview(self) -> Pixels:
        if self.shrink() > 1 and self._decoded is None:
            return pixels_of(self._to_srgb(self._decode(self.shrink())))
        return super().preview()

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        huge = math.prod(self.size) > limits.STREAM_ABOVE
        # A box elsewhere is one of a cube's faces. Streaming would decode the file again for each, so it is held.
        at_top_left = (box.x, box.y) == (0, 0)
        if self.exif.orientation == 1 and self._decoded is None and (huge or at_top_left):
            for strip in self._stream(box, rows):
                if strip.mode == "RGB" and self._to_srgb.changes_nothing():  # the usual case, which needs no copy
                    yield Pixels(strip.size, strip.data)
                else:
                    yield pixels_of(self._to_srgb(strip.image()))
        elif huge:
            from viewer.sources.decoders.vips import StreamDecoder

            log.info("%s: full detail is read by StreamDecoder, because it is huge and turned", self.file.path.name)
            turning_decoder = StreamDecoder(self.file, self._kind, self.job)
            yield from turning_decoder.strips(box, rows)
            self.notes += turning_decoder.notes
        else:
            yield from super().strips(box, rows)

    def verify(self) -> None:
        width, height = self._stored_size
        # libvips rounds a shrunk size down, and would leave the last rows unread unless the factor divides the height.
        shrink = next(factor for factor in (8, 4, 2, 1) if height % factor == 0 and width >= factor)
        for _ in self._stream(Box(0, 0, width // shrink, height // shrink), _STRIP_ROWS, shrink):
            pass

    def _decode_whole(self) -> Image.Image:
        image = None
        top = 0
        for strip in self._stream(Box(0, 0, *self._stored_size), _STRIP_ROWS):
            image = image or Image.new(strip.mode, self._stored_size, color=None)
            image.paste(strip.image(), (0, top))
            top += strip.size[1]
        assert image
        return self._upright(image)

    def _stream(self, box: Box, rows: int, shrink: int = 1) -> Iterator[_RawStrip]:
        """Decode a part of the stored picture with libvips, in strips from the top.

        The first attempt fails at any warning, which is how libvips tells of damage. A second, lenient attempt then
        carries on from the strip that failed.
        """
        import pyvips

        from viewer.sources.decoders import libvips

        remaining = deque(box.strips(rows))
        for fail_on in ("warning", "none"):
            reader = _ScanReader(self.file, self._scan_start)
            callbacks = libvips.Callbacks()
            source = callbacks.source(reader.read, reader.seek)
            try:
                image = pyvips.Image.jpegload_source(source, access="sequential", shrink=shrink, fail_on=fail_on)
                if image.bands not in _MODES:
                    raise DamagedFile(f"damaged JPEG file (it has {image.bands} channels)")
                region = pyvips.Region.new(image)
                mode = _MODES[image.bands]
                rows_per_fetch = max(1, libvips.FETCH_BYTES // (image.width * image.bands))
                while remaining:
                    strip = remaining[0]
                    data = bytearray().join(region.fetch(*part) for part in strip.strips(rows_per_fetch))
                    callbacks.check()
                    self.file.check()
                    self.job.progress(reader.offset / self.file.length)
                    remaining.popleft()
                    yield _RawStrip(mode, (strip.width, strip.height), memoryview(data))
            except pyvips.Error as error:
                callbacks.check()
                self.file.check()
                if fail_on == "none":
                    raise DamagedFile(f"damaged JPEG file ({libvips.reason(error)})") from None
                log.info("%s: decoding again leniently, because of: %s", self.file.path.name, libvips.reason(error))
                if _DAMAGE.search(str(error)):
                    self.notes.append(CUT_SHORT)
                continue
            reached_last_row = box.y + box.height == image.height
            if reached_last_row and not reader.ended_with_the_picture():
                self.notes.append(CUT_SHORT)
            return


class _ScanReader:
    """Hands a JPEG file to libvips, in a way that shows whether the picture and its data end together.

    After damage a JPEG decoder soon falls back into step, but with blocks gained or lost. The only sign is that it
    reaches the last row with data left over, or runs out of data early, and libvips doesn't listen for that. So ever
    fewer bytes are handed over as the scan's end nears, and then single zeros, which are counted. What libvips asked
    for is then what it needed, give or take libjpeg's reading ahead.
    """

    def __init__(self, file: InputFile, scan_start: int | None) -> None:
        self.offset = 0
        self._file = file
        # How far the scan was searched for its end. None once a marker is found, or if there are several scans.
        self._searched_to = scan_start
        self._scan_end: int | None = None  # the end marker's offset, once it is found
        self._padding_bytes = 0  # zeros handed over at the scan's end
        self._block = b""
        self._block_start = 0

    def seek(self, offset: int, whence: int) -> int:
        self.offset = self._file.offset_after_seek(self.offset, offset, whence)
        return self.offset

    def read(self, count: int) -> bytes:
        self._search_for_end(until=self.offset + count + 2 * _MOST_PADDING_BYTES)
        if self._scan_end is not None and self.offset <= self._scan_end:
            if self.offset == self._scan_end and self._padding_bytes <= _MOST_PADDING_BYTES:
                self._padding_bytes += 1
                return b"\0"
            half_of_the_rest = (self._scan_end - self.offset) // 2
            count = max(1, min(count, half_of_the_rest))
        if not 0 <= self.offset - self._block_start < len(self._block):
            self._block = self._file.read(self.offset, _BLOCK_BYTES)
            self._block_start = self.offset
        start = self.offset - self._block_start
        data = self._block[start : start + count]
        self.offset += len(data)
        return data

    def ended_with_the_picture(self) -> bool:
        """Return whether the decoder, having given its last row, used all of the scan and no more."""
        self._search_for_end(until=self._file.length + 1)
        if self._scan_end is None:
            has_several_scans = self._searched_to is None  # which can't be judged; otherwise the end marker is missing
            return has_several_scans
        left_over = self._file.read(self.offset, max(0, self._scan_end - self.offset))
        ran_out = self._padding_bytes > _READ_AHEAD_BYTES + 1
        stopped_early = len(left_over.strip(b"\0\xff")) > _READ_AHEAD_BYTES  # some cameras pad a scan with these
        return not ran_out and not stopped_early

    def _search_for_end(self, until: int) -> None:
        """Look for the marker that ends the scan, at least as far as the offset `until`."""
        while self._searched_to is not None and self._searched_to < min(until, self._file.length):
            marker = _MARKER.search(self._file.read(self._searched_to, _BLOCK_BYTES + 1))  # one may span two blocks
            if marker is None:
                self._searched_to += _BLOCK_BYTES
                continue
            if marker[0] == JPEG_END_MARKER:
                self._scan_end = self._searched_to + marker.start()
            self._searched_to = None
