"""Choosing a decoder. Each is imported only when a file needs it."""

import math

from viewer.core.errors import PanoramaError
from viewer.sources import limits
from viewer.sources.decoders.decoder import Decoder
from viewer.sources.decoders.jpeg import JpegDecoder
from viewer.sources.decoders.pillow import PillowDecoder, Unreadable
from viewer.sources.files.identify import RAW, Format, identify
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.containers import png_header

_SMALL_WEBP = 12_000_000  # Pillow copies a WebP's pixels with the interpreter locked, which would stall the window


def open_decoder(file: InputFile, job: Job) -> Decoder:
    match kind := identify(file):
        case Format.CONFIG:
            raise PanoramaError("not a picture")
        case Format.VIDEO:
            raise PanoramaError("a video, where a picture was expected")
        case Format.OPENEXR | Format.RADIANCE | Format.JPEG_XL:
            return _whole(file, kind, job)
        case Format.TIFF:
            return _tiff(file, job)
        case Format.AVIF | Format.HEIC:
            from viewer.sources.metadata.heif import read_heif_colour

            return (PillowDecoder if read_heif_colour(file) == (8, None) else _whole)(file, kind, job)
        case Format.WEBP:
            decoder = PillowDecoder(file, kind, job)
            return decoder if decoder.notes or math.prod(decoder.size) <= _SMALL_WEBP else _streamed(file, kind, job)
        case Format.PNG:
            header = png_header(file.head)
            limits.check_size(header.size, limits.MAX_STREAMED_PIXELS)
            limits.check_plausible(header.size, file.length, limits.DEFLATE_PACKING / header.pixel_bits)
            if header.bits == 16 or header.cicp or math.prod(header.size) > limits.STREAM_ABOVE:
                return _streamed(file, kind, job)  # Pillow would drop the low half of 16 bits, and can't stream
            return _either(PillowDecoder, file, kind, job)
        case Format.JPEG:
            return _either(JpegDecoder, file, kind, job)


def _either(first: type[PillowDecoder], file: InputFile, kind: Format, job: Job) -> Decoder:
    try:
        return first(file, kind, job)
    except Unreadable:  # Pillow gives up over some damaged metadata that libvips passes by
        streamed = _streamed(file, kind, job)
        streamed.notes.append("some of its metadata is damaged")
        return streamed


def _tiff(file: InputFile, job: Job) -> Decoder:
    from viewer.sources.metadata.tiff_tags import read_tiff_tags

    tags = read_tiff_tags(file)
    if tags.raw:
        raise PanoramaError(RAW)
    if tags.size != (0, 0):
        limits.check_size(tags.size, limits.MAX_STREAMED_PIXELS)
        limits.check_plausible(tags.size, file.length, tags.packing)
    decoder = (_whole if tags.unusual else _streamed)(file, Format.TIFF, job)
    decoder.notes += ["showing its first page, which is only a thumbnail"] * tags.thumbnail
    return decoder


def _whole(file: InputFile, kind: Format, job: Job) -> Decoder:
    from viewer.sources.decoders.arrays import ArrayDecoder

    return ArrayDecoder(file, kind, job)


def _streamed(file: InputFile, kind: Format, job: Job) -> Decoder:
    from viewer.sources.decoders.vips import StreamDecoder

    return StreamDecoder(file, kind, job)
