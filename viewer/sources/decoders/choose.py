"""Choosing the decoder for a picture file.

Pillow takes ordinary 8-bit pictures, since it is the quickest to import and needs no numpy. libvips takes those that
are huge or have more bits, and formats that neither reads go through their own libraries. The last two kinds of decoder
are imported only when a file needs them.
"""

import logging
import math

from viewer.core.errors import PanoramaError
from viewer.sources import limits
from viewer.sources.damage import DamagedFile
from viewer.sources.decoders.decoder import Decoder
from viewer.sources.decoders.jpeg import JpegDecoder
from viewer.sources.decoders.pillow import PillowDecoder
from viewer.sources.files.identify import RAW_REFUSAL, Format, identify
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.containers import png_header
from viewer.sources.metadata.heif import read_heif_colour
from viewer.sources.metadata.tiff_tags import read_tiff_tags

log = logging.getLogger(__name__)

# Pillow copies a WebP's pixels while it holds the GIL, which for a larger picture would stall the window.
_SMALL_WEBP_PIXELS = 12_000_000

_Choice = tuple[Decoder, str]  # a decoder, and the reason for it


def open_decoder(file: InputFile, job: Job) -> Decoder:
    """Read a picture file's header, and return the decoder that suits it. Raises PanoramaError if none does."""
    kind = identify(file)
    decoder, reason = _choose(file, kind, job)
    name = type(decoder).__name__
    log.info("%s: %s, %d×%d, read by %s, because %s", file.path.name, kind, *decoder.size, name, reason)
    return decoder


def _choose(file: InputFile, kind: Format, job: Job) -> _Choice:
    match kind:
        case Format.CONFIG:
            raise PanoramaError("not a picture")
        case Format.VIDEO:
            raise PanoramaError("a video, where a picture was expected")
        case Format.OPENEXR | Format.RADIANCE | Format.JPEG_XL:
            return _array_decoder(file, kind, job), "this format's library gives only whole pictures"
        case Format.TIFF:
            return _choose_for_tiff(file, job)
        case Format.AVIF | Format.HEIC:
            bits, encoding = read_heif_colour(file)
            if bits == 8 and encoding is None:
                return PillowDecoder(file, kind, job), "it has 8 bits and ordinary colours"
            return _array_decoder(file, kind, job), "Pillow would lose its extra bits or its declared colours"
        case Format.WEBP:
            return _choose_for_webp(file, job)
        case Format.PNG:
            return _choose_for_png(file, job)
        case Format.JPEG:
            try:
                return JpegDecoder(file, kind, job), "a JPEG's preview can be decoded at a reduced size"
            except DamagedFile:
                return _fall_back_to_libvips(file, kind, job)


def _choose_for_webp(file: InputFile, job: Job) -> _Choice:
    decoder = PillowDecoder(file, Format.WEBP, job)
    if decoder.notes:
        return decoder, "it is damaged, and Pillow can show a part of it"
    if math.prod(decoder.size) <= _SMALL_WEBP_PIXELS:
        return decoder, "it is small"
    return _stream_decoder(file, Format.WEBP, job), "Pillow would stall the window on one so large"


def _choose_for_png(file: InputFile, job: Job) -> _Choice:
    header = png_header(file.head)
    limits.check_size(header.size, limits.MAX_STREAMED_PIXELS)
    limits.check_plausible(header.size, file.length, limits.DEFLATE_BITS_PER_BYTE / header.pixel_bits)
    if header.sample_bits == 16 or header.cicp:
        return _stream_decoder(file, Format.PNG, job), "Pillow would lose its 16 bits or its declared colours"
    if math.prod(header.size) > limits.STREAM_ABOVE:
        return _stream_decoder(file, Format.PNG, job), "it is too large to hold, and Pillow can't stream"
    try:
        return PillowDecoder(file, Format.PNG, job), "it has at most 8 bits, and fits in memory"
    except DamagedFile:
        return _fall_back_to_libvips(file, Format.PNG, job)


def _choose_for_tiff(file: InputFile, job: Job) -> _Choice:
    tags = read_tiff_tags(file)
    if tags.raw:
        raise PanoramaError(RAW_REFUSAL)
    if tags.size != (0, 0):
        limits.check_size(tags.size, limits.MAX_STREAMED_PIXELS)
        limits.check_plausible(tags.size, file.length, tags.pixels_per_byte)
    if tags.unusual:
        decoder = _array_decoder(file, Format.TIFF, job)
        reason = "libvips can't read its compression or its samples"
    else:
        decoder = _stream_decoder(file, Format.TIFF, job)
        reason = "libvips can stream this kind of TIFF"
    if tags.thumbnail:
        decoder.notes.append("showing its first page, which is only a thumbnail")
    return decoder, reason


def _fall_back_to_libvips(file: InputFile, kind: Format, job: Job) -> _Choice:
    """Open a file whose header Pillow refused. libvips passes over some damaged metadata that stops Pillow."""
    decoder = _stream_decoder(file, kind, job)
    decoder.notes.append("some of its metadata is damaged")
    return decoder, "Pillow can't read its header"


def _array_decoder(file: InputFile, kind: Format, job: Job) -> Decoder:
    from viewer.sources.decoders.arrays import ArrayDecoder

    return ArrayDecoder(file, kind, job)


def _stream_decoder(file: InputFile, kind: Format, job: Job) -> Decoder:
    from viewer.sources.decoders.vips import StreamDecoder

    return StreamDecoder(file, kind, job)
