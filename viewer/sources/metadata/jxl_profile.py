"""Reading a JPEG XL file's ICC profile.

Only libjxl can unpack it, and imagecodecs doesn't ask for it. So we call the libjxl inside imagecodecs through ctypes.
"""

import ctypes
from ctypes import byref, c_size_t, c_void_p

from viewer.sources.limits import MAX_METADATA_BYTES

# libjxl's constants, under its own names.
_JXL_DEC_COLOR_ENCODING = 0x100
_JXL_COLOR_PROFILE_TARGET_DATA = 1  # the profile of the decoded pixels, rather than the original's


def read_jxl_profile(data: bytes) -> bytes | None:
    """Return the profile of the decoded pixels, or None if imagecodecs was built so that libjxl can't be reached."""
    from imagecodecs import _jpegxl

    try:
        library = ctypes.CDLL(_jpegxl.__file__)
        library.JxlDecoderCreate.restype = c_void_p
    except (OSError, AttributeError):
        return None
    decoder = c_void_p(library.JxlDecoderCreate(None))
    size = c_size_t()
    try:
        library.JxlDecoderSubscribeEvents(decoder, _JXL_DEC_COLOR_ENCODING)
        library.JxlDecoderSetInput(decoder, data, c_size_t(len(data)))
        if library.JxlDecoderProcessInput(decoder) != _JXL_DEC_COLOR_ENCODING:
            return None
        library.JxlDecoderGetICCProfileSize(decoder, _JXL_COLOR_PROFILE_TARGET_DATA, byref(size))
        profile = ctypes.create_string_buffer(min(size.value, MAX_METADATA_BYTES))
        failed = library.JxlDecoderGetColorAsICCProfile(
            decoder, _JXL_COLOR_PROFILE_TARGET_DATA, profile, c_size_t(len(profile))
        )
        return None if failed else profile.raw
    finally:
        library.JxlDecoderDestroy(decoder)
