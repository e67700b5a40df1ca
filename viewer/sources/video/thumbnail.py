"""A small, ordinary picture of a frame, made without the GPU."""

from PIL import Image

from viewer.core.colour import Encoding
from viewer.core.video import Frame


def thumbnail(frame: Frame, longest: int) -> Image.Image:
    scale = min(1.0, longest / max(frame.size))
    width, height = (max(1, round(side * scale)) for side in frame.turn.size(frame.size))
    planes = [band for plane in range(len(frame.sampling.channels)) for band in _bands(frame, plane)]
    small = [plane.resize((width, height), _filter(plane.width, width)) for plane in planes]
    rows = frame.colour.to_rgb(8, 1)
    matrix = tuple(value for row in rows for value in (*(255 * weight for weight in row[:3]), 255 * row[3]))
    image = Image.merge("RGB", small).convert("RGB", matrix)
    undoing = (Image.Transpose.TRANSPOSE, Image.Transpose.FLIP_LEFT_RIGHT, Image.Transpose.FLIP_TOP_BOTTOM)
    for needed, method in reversed(list(zip(frame.turn, undoing, strict=True))):
        image = image.transpose(method) if needed else image
    return image if frame.colour.encoding == Encoding() else _as_srgb(image, frame.colour.encoding)


def _filter(before: int, after: int) -> Image.Resampling:
    return Image.Resampling.BOX if after <= before else Image.Resampling.BILINEAR


def _bands(frame: Frame, plane: int) -> list[Image.Image]:
    """One plane's channels, at 8 bits."""
    bits, _, paired = frame.sampling
    width = frame.sampling.channels[plane] * frame.sampling.sample_bytes
    mode = "I;16" if width == 2 and not paired else {1: "L", 2: "LA", 4: "RGBA"}[width]
    whole = Image.new(mode, frame.plane_size(plane))
    for data, stride, box in frame.parts(plane):
        whole.paste(Image.frombytes(mode, box[2:], data, "raw", mode, stride), box[:2])
    if mode == "I;16":
        return [whole.point(lambda value: value / 2 ** (bits - 8) + 0.5).convert("L")]
    return list(whole.split()[1::2] if bits > 8 else whole.split())


def _as_srgb(image: Image.Image, encoding: Encoding) -> Image.Image:
    import numpy as np

    from viewer.core.panorama import Light
    from viewer.sources.decoders.light import decoded
    from viewer.sources.pixels.linear import displayed, half_floats

    return displayed(half_floats(decoded(np.asarray(image), encoding), 0), Light(), max(image.size))
