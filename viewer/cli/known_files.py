"""Tiny files whose content is known, one for each decoder, with which `--diagnose` checks the libraries.

tools/assets/make_decoder_samples.py makes them. Every picture is red on the left and blue on the right, and every video
has a steady tone. They are opened as a user's files are, and checked without GL, so that a bad driver can't fail them.
"""

import importlib.util
import sys
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import numpy as np

from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides, Panorama
from viewer.core.pixels import Pixels
from viewer.core.video import Clip, Frame
from viewer.resources import resource
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job, Want
from viewer.sources.load import versions
from viewer.sources.pixels.linear import Array

_SIZE = (128, 64)
_RED, _BLUE = 0, 2  # channels
_LEAST_DOMINANCE = 3  # times the other channels; it is 5 in the files, and more in linear light
_TONE_RMS = 0.35
_TONE_TOLERANCE = 0.1  # codecs add a little silence at the ends


class KnownFile(NamedTuple):
    """One of the files in assets/decoder_samples/."""

    title: str
    file_name: str
    optional_module: str | None = None  # which a bundle may have been built without

    @property
    def left_out(self) -> bool:
        """Whether this is a bundle that was built without the decoder. Anywhere else, a missing one is a fault."""
        if self.optional_module is None or not hasattr(sys, "frozen"):
            return False
        return importlib.util.find_spec(self.optional_module) is None

    def check(self) -> None:
        """Open the file, and raise PanoramaError unless its picture, and any sound, are as they were made."""
        path = resource("assets", "decoder_samples") / self.file_name
        *_, panorama = versions(Item(path), Overrides(layout="equirectangular"), Job(), Want.FULL)
        _check_picture(_samples(panorama))
        if panorama.clip:
            _check_sound(path, panorama.clip)


KNOWN_FILES = (
    KnownFile("JPEG", "8-bit.jpg"),
    KnownFile("PNG", "8-bit.png"),
    KnownFile("PNG of 16 bits", "16-bit.png"),
    KnownFile("WebP", "8-bit.webp"),
    KnownFile("AVIF", "8-bit.avif"),
    KnownFile("AVIF of 10 bits", "10-bit.avif"),
    KnownFile("HEIC", "8-bit.heic", "pillow_heif"),
    KnownFile("HEIC of 10 bits", "10-bit.heic", "pillow_heif"),
    KnownFile("TIFF", "8-bit.tif"),
    KnownFile("TIFF of half floats", "half-float.tif"),
    KnownFile("JPEG XL", "8-bit.jxl"),
    KnownFile("Radiance HDR", "float.hdr"),
    KnownFile("OpenEXR", "float.exr"),
    KnownFile("H.264 video with AAC sound", "h264.mp4", "av"),
    KnownFile("HEVC video with AAC sound", "hevc.mp4", "av"),
    KnownFile("VP9 video with Opus sound", "vp9.webm", "av"),
    KnownFile("AV1 video with Opus sound", "av1.mkv", "av"),
)


def _samples(panorama: Panorama) -> Array:
    """Return the picture as an array of rows of RGB, in whatever scale its decoder gave."""
    picture = panorama.picture
    if isinstance(picture, Pixels):
        width, height = picture.size
        return np.frombuffer(picture.data, np.float16 if picture.deep else np.uint8).reshape(height, width, 3)
    from viewer.sources.video.thumbnail import thumbnail  # imports PyAV

    assert isinstance(picture, Frame)
    return np.asarray(thumbnail(picture, max(_SIZE)))


def _check_picture(samples: Array) -> None:
    if samples.shape[1::-1] != _SIZE:
        raise PanoramaError("its picture has the wrong size")
    left, right = np.hsplit(samples.astype(np.float32), 2)
    for half, channel in ((left, _RED), (right, _BLUE)):
        colour = half.mean(axis=(0, 1))
        if not colour[channel] > _LEAST_DOMINANCE * np.delete(colour, channel).max():
            raise PanoramaError("its picture has the wrong colours")


def _check_sound(path: Path, clip: Clip) -> None:
    from viewer.sources.video.soundtrack import Soundtrack  # imports PyAV

    with InputFile(path) as file, closing(Soundtrack(file, clip)) as soundtrack:
        chunks = [chunk.samples for chunk in soundtrack.chunks(0.0)]
    if not chunks:
        raise PanoramaError("it gave no sound")
    loudness = np.sqrt(np.mean(np.square(np.concatenate(chunks))))
    if abs(loudness - _TONE_RMS) > _TONE_TOLERANCE:
        raise PanoramaError("its sound is not the tone that it holds")
