"""The decoder for 8-bit JPEG, PNG, WebP, AVIF and HEIC files. It uses Pillow, and needs no numpy."""

import io
from collections.abc import Iterator
from typing import Any

from PIL import Image, ImageFile

from viewer.core.errors import PanoramaError
from viewer.core.pixels import Box, Pixels
from viewer.sources import limits
from viewer.sources.damage import DamagedFile, LibraryCall
from viewer.sources.decoders.colour import ToSrgb
from viewer.sources.decoders.decoder import CUT_SHORT, Decoder
from viewer.sources.files.identify import Format
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata import gpmf
from viewer.sources.metadata.containers import jpeg_xmp, png_blocks
from viewer.sources.metadata.exif import read_exif

JPEG_END_MARKER = b"\xff\xd9"

# What makes a picture upright, for each EXIF orientation but 1.
_TRANSPOSITIONS = {
    2: Image.Transpose.FLIP_LEFT_RIGHT,
    3: Image.Transpose.ROTATE_180,
    4: Image.Transpose.FLIP_TOP_BOTTOM,
    5: Image.Transpose.TRANSPOSE,
    6: Image.Transpose.ROTATE_270,
    7: Image.Transpose.TRANSVERSE,
    8: Image.Transpose.ROTATE_90,
}
_LARGEST_JPEG_SHRINK = 8  # libjpeg can decode at a half, a quarter or an eighth of the size
_DECODER_BLOCK_BYTES = 1 << 19  # large, because the decoder has to win the GIL back after each block
_LONGEST_HEADER_READ = 1 << 16  # bytes; a longer read is of pixels, and counts as progress
_MOST_WEBP_PADDING = 100  # times the file's length; past that, its declared length is taken to be damaged


class PillowDecoder(Decoder):
    """Decodes the whole picture once, keeps it, and cuts the preview and the strips from that."""

    def __init__(self, file: InputFile, kind: Format, job: Job) -> None:
        super().__init__(file, job)
        self._kind = kind
        self._damage_description = f"damaged {kind} file"
        self._decoded: Image.Image | None = None
        image = self._open()
        limits.check_size(image.size, limits.MAX_STREAMED_PIXELS if kind is Format.JPEG else limits.MAX_HELD_PIXELS)
        if kind is Format.JPEG:
            limits.check_plausible(image.size, file.length, limits.JPEG_PIXELS_PER_BYTE)
        self._read_metadata(image)
        self._stored_size = image.size
        self.size = self.exif.upright_size(image.size)
        self.profile: bytes | None = image.info.get("icc_profile")
        self._to_srgb = ToSrgb(self.profile, self.notes)
        self._scan_start: int | None = None  # where the compressed pixels start, in a JPEG that has one scan
        if kind is Format.JPEG and image.fp and "progressive" not in image.info:
            self._scan_start = image.fp.tell()

    def preview(self) -> Pixels:
        shrink = self.shrink()
        image = self._whole_image()
        if shrink > 1:
            if image.mode not in ("RGB", "L", "CMYK") or image.has_transparency_data:
                image = image.convert("RGBA")  # palette indices and colour keys can't be averaged
            image = _shrunk(image, image.size, shrink)
        return pixels_of(self._to_srgb(image))

    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        image = self._whole_image()
        for x, y, width, height in box.strips(rows):
            yield pixels_of(self._to_srgb(image.crop((x, y, x + width, y + height))))

    def _read_metadata(self, image: Image.Image) -> None:
        exif_block = image.info.get("exif")
        if self._kind is Format.JPEG:
            segments = getattr(image, "applist", [])
            self.xmp = jpeg_xmp(segments)
            self.gpmf = gpmf.jpeg_block(segments)
        elif self._kind is Format.PNG:
            self.xmp, exif_block = png_blocks(self.file.reader())
        else:
            self.xmp = [xmp_of(image)]
        self.exif = read_exif(exif_block, self.notes)
        if self._kind is Format.HEIC:  # libheif has turned it already
            self.exif = self.exif._replace(orientation=1)

    def _whole_image(self) -> Image.Image:
        """Return the upright picture at full size, decoding it on the first call."""
        if self._decoded is None:
            self._decoded = self._decode_whole()
        return self._decoded

    def _decode_whole(self) -> Image.Image:
        return self._decode(shrink=1)

    def _decode(self, shrink: int) -> Image.Image:
        """Decode the picture, upright and smaller by a power of two. A JPEG's decoder does most of the shrinking."""
        image = self._open()
        width, height = image.size
        largest_possible = 1 << (min(width, height).bit_length() - 1)  # that leaves a pixel on the shorter side
        decoder_shrink = min(shrink, _LARGEST_JPEG_SHRINK, largest_possible)
        if decoder_shrink > 1:
            image.draft(None, (width // decoder_shrink, height // decoder_shrink))
            decoder_shrink = round(max(width, height) / max(image.size))  # `draft` is only a request
        self._load_pixels(image)
        exact_size = width / decoder_shrink, height / decoder_shrink
        return self._upright(_shrunk(image, exact_size, shrink // decoder_shrink))

    def _load_pixels(self, image: ImageFile.ImageFile) -> None:
        """Decode an opened image. Of a damaged JPEG or PNG, keep what came before the damage, with a note."""
        declared_width, declared_height = image.size
        image.decodermaxblock = _DECODER_BLOCK_BYTES
        try:
            with LibraryCall(self._damage_description):
                image.load()
        except DamagedFile:
            if self._kind not in (Format.JPEG, Format.PNG):
                raise
            image.tile = []  # so that Pillow doesn't try again, and what was decoded stands
            with LibraryCall(self._damage_description):
                is_blank = image.getbbox(alpha_only=False) is None
            if is_blank:
                raise
            self.notes.append(CUT_SHORT)
        if image.width < declared_width or image.height < declared_height:  # a HEIC's size can change as it is decoded
            raise DamagedFile(f"{self._damage_description} (its picture is smaller than its header says)")
        if image.mode == "P" and image.palette is None:
            raise DamagedFile(f"{self._damage_description} (it has no palette)")
        if "transparency" in image.info:
            # Pillow applies a PNG's transparency only as it converts, so a pixel is tried here for all later strips.
            with LibraryCall(self._damage_description):
                image.crop((0, 0, 1, 1)).convert("RGBA")

    def _upright(self, image: Image.Image) -> Image.Image:
        transposition = _TRANSPOSITIONS.get(self.exif.orientation)
        return image if transposition is None else image.transpose(transposition)

    def _open(self) -> ImageFile.ImageFile:
        """Read the file's header with its format's own class.

        `Image.open` would import every plugin, and its guard on size can only be lifted for the whole process.
        """
        image_class = _image_class(self._kind)
        stream = self._stream_for_pillow()
        with LibraryCall(self._damage_description):
            image: ImageFile.ImageFile = image_class(stream)
        return image

    def _stream_for_pillow(self) -> Any:
        """Return the file to read. A JPEG or WebP that is cut short is completed, so that it shows what it has."""
        if self._kind is not Format.WEBP:
            ending = JPEG_END_MARKER if self._kind is Format.JPEG else b""
            return _ProgressReader(self.file, self.job, self.notes, ending)
        data = self.file.read()
        declared_length = 8 + int.from_bytes(data[4:8], "little")  # RIFF doesn't count its own header
        if len(data) < declared_length < _MOST_WEBP_PADDING * len(data):
            self.notes.append(CUT_SHORT)
            data = data.ljust(declared_length, b"\0")
        return io.BytesIO(data)


class _ProgressReader:
    """A file that reports progress and can be cancelled. A read past its end gets `ending`, once, and adds a note."""

    def __init__(self, file: InputFile, job: Job, notes: list[str], ending: bytes) -> None:
        self._reader = file.reader()
        self._length = max(1, file.length)
        self._job = job
        self._notes = notes
        self._ending = ending
        self.seek = self._reader.seek
        self.tell = self._reader.tell

    def read(self, size: int = -1) -> bytes:
        if size > _LONGEST_HEADER_READ:
            self._job.progress(self.tell() / self._length)
        # A damaged header may ask for gigabytes, which `read` would allocate.
        data = self._reader.read(size if 0 <= size <= self._length else self._length)
        if size and not data and self._ending:
            self._notes.append(CUT_SHORT)
            data = self._ending
            self._ending = b""
        return data


def _image_class(kind: Format) -> Any:
    """Import and return Pillow's class for a format."""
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


def _shrunk(image: Image.Image, exact_size: tuple[float, float], shrink: int) -> Image.Image:
    """Shrink an image, of which only `exact_size` is picture and the rest is rounding.

    Shrinking rounds a size up. That part of a pixel is resampled away, or the full picture would jump into place.
    """
    if shrink > 1:
        image = image.reduce(shrink)
    width, height = exact_size[0] / shrink, exact_size[1] / shrink
    if (width, height) == image.size:
        return image
    return image.resize(image.size, Image.Resampling.BILINEAR, box=(0, 0, width, height))


def xmp_of(image: Image.Image) -> bytes:
    """Return the XMP packet that Pillow found in an image's file. It is empty if there was none."""
    packet = image.info.get("xmp") or b""
    return packet.encode() if isinstance(packet, str) else packet


def pixels_of(image: Image.Image) -> Pixels:
    """Copy an RGB image's pixels."""
    return Pixels(image.size, memoryview(image.tobytes()))
