"""A JPEG XL file's ICC profile, which only libjxl can unpack and imagecodecs doesn't ask it for."""

import ctypes
from ctypes import byref, c_size_t, c_void_p

from viewer.sources.limits import MAX_METADATA_BYTES

_COLOUR_ENCODING, _OF_THE_PIXELS = 0x100, 1


def read_jxl_profile(data: bytes) -> bytes | None:
    """The one that the decoded pixels are in. None where imagecodecs was built so that libjxl can't be reached."""
    from imagecodecs import _jpegxl

    try:
        library = ctypes.CDLL(_jpegxl.__file__)
        library.JxlDecoderCreate.restype = c_void_p
    except (OSError, AttributeError):
        return None
    decoder, size = c_void_p(library.JxlDecoderCreate(None)), c_size_t()
    try:
        library.JxlDecoderSubscribeEvents(decoder, _COLOUR_ENCODING)
        library.JxlDecoderSetInput(decoder, data, c_size_t(len(data)))
        if library.JxlDecoderProcessInput(decoder) != _COLOUR_ENCODING:
            return None
        library.JxlDecoderGetICCProfileSize(decoder, _OF_THE_PIXELS, byref(size))
        profile = ctypes.create_string_buffer(min(size.value, MAX_METADATA_BYTES))
        failed = library.JxlDecoderGetColorAsICCProfile(decoder, _OF_THE_PIXELS, profile, c_size_t(len(profile)))
        return None if failed else profile.raw
    finally:
        library.JxlDecoderDestroy(decoder)
