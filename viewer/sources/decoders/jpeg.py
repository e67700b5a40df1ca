"""JPEG: a scaled preview from Pillow, and full detail streamed from libvips, which can also tell of damage."""

import math
import re
from collections.abc import Iterator

from PIL import Image

from viewer.core.pixels import Box, Pixels
from viewer.core.projections import Size
from viewer.sources import limits
from viewer.sources.decoders.decoder import CUT_SHORT, PreviewPass
from viewer.sources.decoders.pillow import PillowDecoder, Unreadable, pixels_of
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job

_FETCH_BYTES = 120_000  # asked for more at once, libvips spends its time on page faults
_DAMAGE = re.compile(r"premature end|found marker|bad \w+ code|before marker 0x(d[0-7a]|c4)|progression", re.IGNORECASE)
_MARKER = re.compile(rb"\xff[^\x00\xd0-\xd7\xff]")
_SLACK = 16  # bytes; libjpeg reads up to 8 ahead
_BLOCK = 1 << 18
_MODES = {1: "L", 3: "RGB", 4: "CMYK"}


class JpegDecoder(PillowDecoder):
    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, kind, job)
        if self.shrink() > 1 and self.exif.orientation == 1 and self._scan_start:  # the others are held whole
            self.preview_pass = PreviewPass.APART

    def preview(self) -> Pixels:
        if self.shrink() > 1 and self._decoded is None:
            return pixels_of(self._to_srgb(self._decode(self.shrink())))
        return super().preview()

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        huge = math.prod(self.size) > limits.STREAM_ABOVE
        if self.exif.orientation == 1 and self._decoded is None and (huge or box[:2] == (0, 0)):
            for mode, size, data in self._stream(box, rows):
                plain = mode == "RGB" and self._to_srgb.changes_nothing()
                yield Pixels(size, data) if plain else pixels_of(self._to_srgb(Image.frombytes(mode, size, data)))
        elif huge:
            from viewer.sources.decoders.vips import StreamDecoder

            turned = StreamDecoder(self.file, self._kind, self.job)
            yield from turned.strips(box, rows)
            self.notes += turned.notes
        else:
            yield from super().strips(box, rows)

    def verify(self) -> None:
        width, height = self._stored_size
        shrink = next(each for each in (8, 4, 2, 1) if height % each == 0 and width >= each)
        for _ in self._stream(Box(0, 0, width // shrink, height // shrink), 64, shrink):
            pass

    def _decode_whole(self) -> Image.Image:
        image, top = None, 0
        for mode, size, data in self._stream(Box(0, 0, *self._stored_size), 64):
            image = image or Image.new(mode, self._stored_size, None)
            image.paste(Image.frombytes(mode, size, data), (0, top))
            top += size[1]
        assert image
        return self._turned(image)

    def _stream(self, box: Box, rows: int, shrink: int = 1) -> Iterator[tuple[str, Size, memoryview]]:
        """Strictly at first, so as to hear of damage; after that, taking what there is."""
        import pyvips

        from viewer.sources.decoders import libvips

        strips = list(box.strips(rows))[::-1]
        for fail_on in ("warning", "none"):
            feed = _Feed(self.file, self._scan_start)
            source = libvips.source(feed.read, feed.seek)
            try:
                image = pyvips.Image.jpegload_source(source, access="sequential", shrink=shrink, fail_on=fail_on)
                region, step = pyvips.Region.new(image), max(1, _FETCH_BYTES // (image.width * image.bands))
                mode = _MODES[image.bands]
                while strips:
                    data = bytearray().join(region.fetch(*part) for part in strips[-1].strips(step))
                    self.file.check()
                    self.job.progress(feed.offset / self.file.length)
                    yield mode, strips.pop()[2:], memoryview(data)
            except pyvips.Error as error:
                self.file.check()
                if fail_on == "none":
                    raise Unreadable(f"damaged JPEG file ({libvips.reason(error)})") from None
                self.notes += [CUT_SHORT] * bool(_DAMAGE.search(str(error)))  # many cameras earn harmless warnings
                continue
            self.notes += [CUT_SHORT] * (box.y + box.height == image.height and not feed.came_out_even())
            return


class _Feed:
    """Hands a JPEG to its decoder, and the last bytes one at a time.

    After damage a decoder soon falls back into step, but with blocks gained or lost. The only sign is that the
    picture and its data then don't end together, and libvips doesn't listen for that.
    """

    def __init__(self, file: InputFile, scan_start: int | None) -> None:
        self._file, self.offset = file, 0
        self._searched = scan_start  # how far no marker was found; None if the picture isn't one scan
        self._end: int | None = None  # of the scan
        self._padding = 0
        self._block, self._block_start = b"", 0

    def seek(self, offset: int, whence: int) -> int:
        self.offset = offset + (0, self.offset, self._file.length)[whence]
        return self.offset

    def read(self, count: int) -> bytes:
        self._search(self.offset + count + 2 * _SLACK)
        if self._end is not None and self.offset <= self._end:
            if self.offset == self._end and self._padding <= _SLACK:
                self._padding += 1
                return b"\0"
            count = max(1, min(count, (self._end - self.offset) // 2))
        if not 0 <= self.offset - self._block_start < len(self._block):
            self._block, self._block_start = self._file.read(self.offset, _BLOCK), self.offset
        start = self.offset - self._block_start
        data = self._block[start : start + count]
        self.offset += len(data)
        return data

    def came_out_even(self) -> bool:
        self._search(self._file.length + 1)
        if self._end is None:
            return self._searched is None
        left_over = self._file.read(self.offset, max(0, self._end - self.offset))
        return self._padding <= _SLACK // 2 + 1 and len(left_over.strip(b"\0\xff")) <= _SLACK // 2

    def _search(self, until: int) -> None:
        while self._end is None and self._searched is not None and self._searched < min(until, self._file.length):
            found = _MARKER.search(self._file.read(self._searched, _BLOCK + 1))
            if found and found[0] == b"\xff\xd9":
                self._end = self._searched + found.start()
            self._searched = None if found else self._searched + _BLOCK
