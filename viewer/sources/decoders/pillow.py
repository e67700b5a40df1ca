"""8-bit JPEG, PNG, WebP, AVIF and HEIC, through Pillow and without numpy."""

import io
from collections.abc import Iterator
from typing import Any

from PIL import Image, ImageFile

from viewer.core.errors import PanoramaError
from viewer.core.pixels import Box, Pixels
from viewer.sources import limits
from viewer.sources.decoders.colour import ToSrgb
from viewer.sources.decoders.decoder import CUT_SHORT, Decoder
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.containers import jpeg_xmp, png_blocks
from viewer.sources.metadata.exif import read_exif

_TURNS = dict(zip(range(2, 9), map(Image.Transpose, (0, 3, 1, 5, 4, 6, 2)), strict=True))  # by EXIF orientation


class Unreadable(PanoramaError):
    pass


class PillowDecoder(Decoder):
    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, job)
        self._kind = kind
        self._decoded: Image.Image | None = None
        image = self._open()
        limits.check_size(image.size, limits.MAX_STREAMED_PIXELS if kind is Format.JPEG else limits.MAX_HELD_PIXELS)
        xmp, exif = image.info.get("xmp") or b"", image.info.get("exif")
        self.xmp = [xmp.encode() if isinstance(xmp, str) else xmp]
        if kind is Format.JPEG:
            limits.check_plausible(image.size, file.length, limits.JPEG_PACKING)
            self.xmp = jpeg_xmp(getattr(image, "applist", []))
        elif kind is Format.PNG:
            self.xmp, exif = png_blocks(file.reader())
        self.exif = read_exif(exif, self.notes)
        if kind is Format.HEIC:  # libheif has turned it already
            self.exif = self.exif._replace(orientation=1)
        self.size = image.size[::-1] if self.exif.orientation > 4 else image.size
        self.profile: bytes | None = image.info.get("icc_profile")
        self._to_srgb = ToSrgb(self.profile, self.notes)
        self._stored_size = image.size
        self._scan_start = (
            image.fp.tell() if kind is Format.JPEG and image.fp and "progressive" not in image.info else None
        )

    def preview(self) -> Pixels:
        shrink = self.shrink()
        image = self._whole()
        if shrink > 1:
            plain = image if image.mode in ("RGB", "L", "CMYK") and not image.has_transparency_data else None
            image = _shrunk(plain or image.convert("RGBA"), image.size, shrink)
        return pixels_of(self._to_srgb(image))

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        image = self._whole()
        for x, y, width, height in box.strips(rows):
            yield pixels_of(self._to_srgb(image.crop((x, y, x + width, y + height))))

    def _whole(self) -> Image.Image:
        if self._decoded is None:
            self._decoded = self._decode_whole()
        return self._decoded

    def _decode_whole(self) -> Image.Image:
        return self._decode(1)

    def _decode(self, shrink: int) -> Image.Image:
        opened = self._open()
        width, height = opened.size
        draft = min(shrink, 8, 1 << (min(width, height).bit_length() - 1))
        if draft > 1:
            opened.draft(None, (width // draft, height // draft))
            draft = round(max(width, height) / max(opened.size))
        opened.decodermaxblock = 1 << 19  # each block has to win the interpreter's lock back
        try:
            opened.load()
        except (OSError, SyntaxError, ValueError, RuntimeError, EOFError) as error:
            opened.tile = []  # so that what was decoded stands
            if self._kind not in (Format.JPEG, Format.PNG) or not opened.getbbox(alpha_only=False):
                raise Unreadable(f"damaged {self._kind} file ({error})") from None
            self.notes.append(CUT_SHORT)
        return self._turned(_shrunk(opened, (width / draft, height / draft), shrink // draft))

    def _turned(self, image: Image.Image) -> Image.Image:
        turn = _TURNS.get(self.exif.orientation)
        return image if turn is None else image.transpose(turn)

    def _open(self) -> ImageFile.ImageFile:
        """Image.open would import every plugin, and its size guard can only be lifted for the whole process."""
        plugin = _plugin(self._kind)
        try:
            return plugin(self._source())  # type: ignore[no-any-return]
        except MemoryError:
            raise
        except Exception as error:  # header parsers fail in many ways
            raise Unreadable(f"damaged {self._kind} file ({error})") from None

    def _source(self) -> Any:
        if self._kind is not Format.WEBP:
            return _Watched(self.file, self.job, self.notes, b"\xff\xd9" if self._kind is Format.JPEG else b"")
        data = self.file.read()
        declared = int.from_bytes(data[4:8], "little") + 8
        if len(data) < declared < 100 * len(data):
            self.notes.append(CUT_SHORT)
            data = data.ljust(declared, b"\0")
        return io.BytesIO(data)


class _Watched:
    """A file that reports progress, can be cancelled, and supplies the ending that a cut-short JPEG lacks."""

    def __init__(self, file: InputFile, job: Job, notes: list[str], ending: bytes) -> None:
        self._file, self._job, self._notes, self._ending = file.reader(), job, notes, ending
        self._length = max(1, file.length)
        self.seek, self.tell = self._file.seek, self._file.tell

    def read(self, size: int = -1) -> bytes:
        if size > 1 << 16:
            self._job.progress(self.tell() / self._length)
        data = self._file.read(min(size, self._length))
        if size and not data and self._ending:
            self._notes.append(CUT_SHORT)
            data, self._ending = self._ending, b""
        return data


def _plugin(kind: Format) -> Any:
    if kind is Format.JPEG:
        from PIL.JpegImagePlugin import JpegImageFile

        return JpegImageFile
    if kind is Format.PNG:
        from PIL.PngImagePlugin import PngImageFile

        return PngImageFile
    if kind is Format.WEBP:
        from PIL.WebPImagePlugin import WebPImageFile

        return WebPImageFile
    if kind is Format.AVIF:
        from PIL.AvifImagePlugin import AvifImageFile

        return AvifImageFile
    try:
        from pillow_heif import HeifImageFile
    except ImportError:
        raise PanoramaError(
            "this copy of Equiview was built without HEIC; install it with pip, which includes that"
        ) from None
    return HeifImageFile


def _shrunk(image: Image.Image, extent: tuple[float, float], shrink: int) -> Image.Image:
    """Shrinking rounds a size up. Resample that part of a pixel away, or the full picture would jump into place."""
    image = image.reduce(shrink) if shrink > 1 else image
    width, height = extent[0] / shrink, extent[1] / shrink
    if (width, height) == image.size:
        return image
    return image.resize(image.size, Image.Resampling.BILINEAR, (0, 0, width, height))


def pixels_of(image: Image.Image) -> Pixels:
    return Pixels(image.size, memoryview(image.tobytes()))
