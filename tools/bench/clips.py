"""Videos whose frames can be told apart on the screen, whatever player shows them."""

import os
import struct
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import numpy as np

from bench import photos
from bench.reference import Pixels

FPS = 30
SECONDS = 2  # the length that is encoded; longer clips repeat it
# A patch straight ahead shows the frame's number in base 4, with one digit each in red, green and blue.
_DIGIT_WEIGHTS = (16, 4, 1)
_LEVEL_OF_ZERO = 32
_LEVELS_PER_DIGIT = 64
_DIGIT_TOLERANCE = 0.4  # a colour that is further than this from a whole digit is not the patch
_PAN_PIXELS_PER_FRAME = 3
_BT709 = 1  # FFmpeg's number for the colour space
_SPHERICAL_UUID = bytes.fromhex("ffcc8263f8554a938814587a02521fdd")
_SAMPLE_RATE = 48_000
_SPHERICAL_XML = (
    b'<rdf:SphericalVideo xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
    b'xmlns:GSpherical="http://ns.google.com/videos/1.0/spherical/">'
    b"<GSpherical:Spherical>true</GSpherical:Spherical><GSpherical:Stitched>true</GSpherical:Stitched>"
    b"<GSpherical:StitchingSoftware>benchmark</GSpherical:StitchingSoftware>"
    b"<GSpherical:ProjectionType>equirectangular</GSpherical:ProjectionType></rdf:SphericalVideo>"
)


def frame_number(pixels: Pixels) -> int | None:
    """Read a frame's number from the middle of the screen, or return None if no clip shows there.

    The numbers start again every `SECONDS`.
    """
    height, width = pixels.shape[:2]
    digits = (pixels[height // 2, width // 2] - float(_LEVEL_OF_ZERO)) / _LEVELS_PER_DIGIT
    if abs(digits - digits.round()).max() >= _DIGIT_TOLERANCE:
        return None
    return int(digits.round() @ _DIGIT_WEIGHTS)


def _panned(picture: Pixels, number: int) -> Pixels:
    return np.roll(picture, _PAN_PIXELS_PER_FRAME * number, axis=1)


def encode(
    photo: Path,
    width: int,
    path: Path,
    draw: Callable[[Pixels, int], Pixels] = _panned,
    bits_per_pixel: float = 5,
    camera: Callable[[Pixels], Pixels] | None = None,
) -> Path:
    """Encode a clip as H.264 with B-frames. By default it is a pan, at about the bit rate that video sites ask for.

    `draw` makes a frame from the photo and the frame's number. `bits_per_pixel` is for each second.
    `camera` turns each finished frame into the picture of the same size that is to be stored instead.
    """
    picture = photos.read(photo, width)
    half_patch = width // 80
    patch_rows = slice(width // 4 - half_patch, width // 4 + half_patch)
    patch_columns = slice(width // 2 - half_patch, width // 2 + half_patch)
    with av.open(str(path), "w") as file:
        stream: Any = file.add_stream("libx264", FPS, options={"preset": "veryfast", "g": str(FPS * SECONDS)})
        stream.width, stream.height = width, width // 2
        stream.bit_rate = round(bits_per_pixel * width * width / 2)
        stream.codec_context.colorspace = _BT709
        for number in range(FPS * SECONDS):
            pixels = draw(picture, number)
            digits = [number // weight % 4 for weight in _DIGIT_WEIGHTS]
            pixels[patch_rows, patch_columns] = [_LEVEL_OF_ZERO + _LEVELS_PER_DIGIT * digit for digit in digits]
            if camera:
                pixels = camera(pixels)
            frame = av.VideoFrame.from_ndarray(pixels, "rgb24").reformat(format="yuv420p", dst_colorspace="ITU709")
            file.mux(stream.encode(frame))
        file.mux(stream.encode())
    return path


def repeat(encoded: Path, seconds: int, path: Path, tagged: bool = True) -> Path:
    """Write a clip that repeats what `encode` made, without encoding it again. It has sound.

    If `tagged`, it says that it is a sphere.
    """
    with av.open(str(encoded)) as source, av.open(str(path), "w") as file:
        packets: list[Any] = [packet for packet in source.demux() if packet.size]
        video = file.add_stream_from_template(source.streams.video[0])
        sound = file.add_stream("aac", _SAMPLE_RATE)
        phases = np.arange(_SAMPLE_RATE * SECONDS, dtype=np.float32) * np.float32(np.pi / 50)  # 480 Hz
        stereo_tone = np.tile(np.sin(phases) / 8, (2, 1))
        for start in range(0, seconds, SECONDS):
            for packet in packets:
                file.mux(_delayed_copy(packet, start, video))
            frame = av.AudioFrame.from_ndarray(stereo_tone, "fltp", "stereo")
            frame.rate = _SAMPLE_RATE
            frame.pts = start * _SAMPLE_RATE
            frame.time_base = Fraction(1, _SAMPLE_RATE)
            file.mux(sound.encode(frame))
        file.mux(sound.encode())
    if tagged:
        _tag_as_sphere(path)
    return path


def _delayed_copy(packet: Any, seconds: int, stream: Any) -> Any:
    delay = int(seconds / packet.time_base)
    copy = av.Packet(bytes(packet))
    copy.pts = packet.pts + delay
    copy.dts = packet.dts + delay
    copy.time_base = packet.time_base
    copy.stream = stream
    copy.is_keyframe = packet.is_keyframe
    copy.duration = packet.duration
    return copy


def _tag_as_sphere(path: Path) -> None:
    """Add Spherical Video V1's box at the end of an MP4's first track.

    Every box starts with four bytes of size and four of type. The `moov` box comes last, so no sample moves.
    """
    content = _SPHERICAL_UUID + _SPHERICAL_XML
    box = struct.pack(">I4s", 8 + len(content), b"uuid") + content
    with path.open("r+b") as file:
        while (header := file.read(8))[4:] != b"moov":
            file.seek(int.from_bytes(header[:4]) - 8, os.SEEK_CUR)
        moov_start = file.seek(-8, os.SEEK_CUR)
        moov = bytearray(file.read())
        track_start = moov.index(b"trak") - 4
        track_end = track_start + int.from_bytes(moov[track_start : track_start + 4])
        for start in (0, track_start):  # both of the boxes around the new one grow
            size = int.from_bytes(moov[start : start + 4])
            moov[start : start + 4] = (size + len(box)).to_bytes(4)
        file.seek(moov_start)
        file.write(moov[:track_end] + box + moov[track_end:])
