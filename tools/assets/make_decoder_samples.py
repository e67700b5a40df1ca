"""Make assets/decoder_samples/, the tiny files that `--diagnose` opens: python tools/assets/make_decoder_samples.py

Every picture is red on the left and blue on the right, and every video has a steady tone. They are committed, not made
by `--diagnose` itself, so that a failure there is always a decoder's and never an encoder's.
"""

from fractions import Fraction
from pathlib import Path
from typing import Any

import av
import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
from PIL import Image

FOLDER = Path(__file__).resolve().parents[2] / "assets" / "decoder_samples"

_WIDTH, _HEIGHT = 128, 64
_FRAMES, _FPS = 3, 10
_SAMPLE_RATE = 48_000
_TONE_HZ, _TONE_AMPLITUDE = 440, 0.5


def _picture() -> Any:
    pixels = np.empty((_HEIGHT, _WIDTH, 3), np.uint8)
    pixels[:, : _WIDTH // 2] = (200, 40, 40)
    pixels[:, _WIDTH // 2 :] = (40, 40, 200)
    return pixels


def _write_photos(pixels: Any) -> None:
    pillow_heif.register_heif_opener()
    for extension in ("jpg", "png", "webp", "avif", "heic"):
        Image.fromarray(pixels).save(FOLDER / f"8-bit.{extension}")
    Image.fromarray(pixels).save(FOLDER / "8-bit.tif", compression="tiff_adobe_deflate")
    (FOLDER / "8-bit.jxl").write_bytes(imagecodecs.jpegxl_encode(pixels))

    sixteen_bits = pixels.astype(np.uint16) * 257
    (FOLDER / "16-bit.png").write_bytes(imagecodecs.png_encode(sixteen_bits))
    (FOLDER / "10-bit.avif").write_bytes(imagecodecs.avif_encode(sixteen_bits >> 6, bitspersample=10))
    pillow_heif.from_bytes("RGB;16", (_WIDTH, _HEIGHT), sixteen_bits.tobytes()).save(FOLDER / "10-bit.heic")

    light = ((pixels / 255) ** 2.2).astype(np.float32)
    (FOLDER / "float.hdr").write_bytes(imagecodecs.rgbe_encode(light))
    OpenEXR.File({}, {"RGB": light}).write(str(FOLDER / "float.exr"))
    half_floats = imagecodecs.tiff_encode(light.astype(np.float16), photometric="rgb", compression="deflate")
    (FOLDER / "half-float.tif").write_bytes(half_floats)


def _write_video(name: str, pixels: Any, video_codec: str, audio_codec: str) -> None:
    times = np.arange(_SAMPLE_RATE * _FRAMES // _FPS) / _SAMPLE_RATE
    tone = (_TONE_AMPLITUDE * np.sin(2 * np.pi * _TONE_HZ * times)).astype(np.float32)
    with av.open(str(FOLDER / name), "w") as container:
        video: Any = container.add_stream(video_codec, _FPS, width=_WIDTH, height=_HEIGHT, pix_fmt="yuv420p")
        audio: Any = container.add_stream(audio_codec, _SAMPLE_RATE, layout="stereo", bit_rate=32_000)
        for index in range(_FRAMES):
            frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
            frame.pts = index
            frame.time_base = Fraction(1, _FPS)
            container.mux(video.encode(frame))
        container.mux(video.encode())
        sound = av.AudioFrame.from_ndarray(np.stack([tone, tone]), "fltp", "stereo")
        sound.sample_rate = _SAMPLE_RATE
        sound.pts = 0
        container.mux(audio.encode(sound))
        container.mux(audio.encode())


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    pixels = _picture()
    _write_photos(pixels)
    _write_video("h264.mp4", pixels, "libx264", "aac")
    _write_video("hevc.mp4", pixels, "libx265", "aac")
    _write_video("vp9.webm", pixels, "libvpx-vp9", "libopus")
    _write_video("av1.mkv", pixels, "libsvtav1", "libopus")


if __name__ == "__main__":
    main()
