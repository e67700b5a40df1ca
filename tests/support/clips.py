"""Videos made for tests. Their planes are worked out here, and their tags written byte by byte."""

import struct
from fractions import Fraction

import av
import numpy as np

SHARES = {1: (0.2126, 0.0722), 6: (0.299, 0.114), 9: (0.2627, 0.0593)}
_OPTIONS = {
    "libx264": {"crf": "2", "preset": "veryfast", "x264-params": "scenecut=0:b-adapt=0:bframes=3"},
    # Given fewer than three frames, x265 makes up their times of decoding.
    "libx265": {"crf": "6", "preset": "ultrafast", "x265-params": "log-level=none:pools=none:scenecut=0"},
    "libvpx-vp9": {"lossless": "1", "cpu-used": "8", "deadline": "realtime"},
    "libsvtav1": {"crf": "4", "preset": "11", "svtav1-params": "lp=1"},
}
RATE = 48_000


def samples(pixels, chroma="420", bits=8, matrix=1, full_range=False):
    """Y, Cb and Cr as whole numbers, from RGB of 0 to 255, by the formulas of BT.709 and its kin."""
    red, blue = SHARES[matrix]
    r, g, b = np.moveaxis(np.asarray(pixels) / 255, -1, 0)
    y = red * r + (1 - red - blue) * g + blue * b
    down, across = {"420": (2, 2), "422": (1, 2), "444": (1, 1)}[chroma]
    step, top = 2 ** (bits - 8), 2**bits - 1
    values = [y * top if full_range else (16 + 219 * y) * step]
    for difference in ((b - y) / (2 - 2 * blue), (r - y) / (2 - 2 * red)):
        sited = difference[:, ::across].reshape(len(y) // down, down, -1).mean(1)  # at the left, and halfway down
        values.append(128 * step + sited * (top if full_range else 224 * step))
    return [each.round().clip(0, top).astype(np.uint8 if bits == 8 else "<u2") for each in values]


def planar(pixels, form="yuv420p", matrix=1, full_range=False):
    """A PyAV frame with a plane for each channel, from RGB of 0 to 255."""
    values = samples(pixels, form[3:6], 10 if "10" in form else 8, matrix, full_range)
    frame = av.VideoFrame(*values[0].shape[::-1], form)
    for plane, each in zip(frame.planes, values, strict=True):
        np.frombuffer(plane, each.dtype).reshape(len(each), -1)[:, : each.shape[1]] = each
    return frame


def write(path, *tracks, fps=10, times=None, codec="libx264", form="yuv420p", matrix=1, stated=True, **more):
    """Write a video, and return its path. Each track is a list of RGB pictures, and `times` has their seconds.

    `more` may hold `sound` (a codec, a layout, and floats with a row for each channel), `start` (the first time stamp,
    in seconds), `gop`, `full_range`, `primaries`, `transfer`, `aspect` (of a pixel), `format`, and the `options` of the
    encoder and of the `muxer`. Unless `stated`, the file doesn't say which matrix it has.
    """
    full_range = more.get("full_range", False)
    sound = more.get("sound")
    start = more.get("start", 0)
    times = [index / fps for index in range(len(tracks[0]))] if times is None else times
    with (
        open(path, "w+b") as file,
        av.open(file, "w", more.get("format"), container_options=more.get("muxer", {})) as out,
    ):
        streams = []
        for pictures in tracks:
            stream = out.add_stream(
                codec, fps, options=_OPTIONS.get(codec, {}) | {"g": str(more.get("gop", 10))} | more.get("options", {})
            )
            context = stream.codec_context
            (context.height, context.width), context.pix_fmt = pictures[0].shape[:2], form
            context.time_base, context.color_range = Fraction(1, 3000), 1 + full_range
            context.colorspace, context.thread_count = matrix if stated else 2, 1
            context.color_primaries, context.color_trc = more.get("primaries", 2), more.get("transfer", 2)
            if codec == "libsvtav1":
                context.bit_rate = 0  # PyAV 14 sets one, which this encoder refuses beside a quality
            if "aspect" in more:
                context.sample_aspect_ratio = more["aspect"]
            streams.append(stream)
        voice = sound and out.add_stream(sound[0], RATE, layout=sound[1])
        if voice and sound[0] == "aac":
            voice.codec_context.bit_rate = 96_000 * len(sound[2])  # PyAV's own choice differs by version
        packets = []
        for stream, pictures in zip(streams, tracks, strict=True):
            for pixels, time in zip(pictures, times, strict=True):
                if form.startswith("yuv"):
                    frame = planar(pixels, form, matrix, full_range)
                    frame.colorspace = stream.codec_context.colorspace
                else:
                    frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
                frame.pts, frame.time_base = round((start + time) * 3000), Fraction(1, 3000)
                packets += stream.encode(frame)
            packets += stream.encode()
        if voice:
            for at in range(0, sound[2].shape[1], 4800):
                samples = np.ascontiguousarray(sound[2][:, at : at + 4800], np.float32)
                frame = av.AudioFrame.from_ndarray(samples, "fltp", sound[1])
                frame.rate, frame.pts, frame.time_base = RATE, round(start * RATE) + at, Fraction(1, RATE)
                packets += voice.encode(frame)
            packets += voice.encode()
        for packet in sorted(packets, key=lambda packet: packet.dts * packet.time_base):
            out.mux(packet)
    return path


def numbered(count, size=(64, 32)):
    """Grey pictures that tell their number, of up to 100."""
    return [np.full((*size[::-1], 3), 20 + 2.3 * index) for index in range(count)]


def number(grey):
    """The number of one of `numbered`'s pictures."""
    return round((float(np.mean(grey)) - 20) / 2.3)


def box(kind, *contents):
    data = b"".join(contents)
    return struct.pack(">I", 8 + len(data)) + kind + data


def add_boxes(path, route, data):
    """To the end of the box at a route such as "trak mdia". The index must come last in the file."""
    file = bytearray(path.read_bytes())
    at = 0
    for kind in ["moov", *route.split()]:
        while file[at + 4 : at + 8] != kind.rstrip("+").encode():
            assert at < len(file), f"no {kind}"
            at += int.from_bytes(file[at : at + 4])
        if kind.endswith("+"):  # the one after it
            at += int.from_bytes(file[at : at + 4])
        end = at + int.from_bytes(file[at : at + 4])
        file[at : at + 4] = (end - at + len(data)).to_bytes(4)
        at += 16 if kind == "stsd" else 8
    path.write_bytes(file[:end] + data + file[end:])
    return path


def version_1(path, **tags):
    tags = {"Spherical": "true", "Stitched": "true", "ProjectionType": "equirectangular", **tags}
    xml = (
        '<rdf:SphericalVideo xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        'xmlns:GSpherical="http://ns.google.com/videos/1.0/spherical/">'
        + "".join(f"<GSpherical:{name}>{value}</GSpherical:{name}>" for name, value in tags.items())
        + "</rdf:SphericalVideo>"
    )
    return add_boxes(path, "trak", box(b"uuid", bytes.fromhex("ffcc8263f8554a938814587a02521fdd"), xml.encode()))


def version_2(path, stereo=0, pose=(0, 0, 0), bounds=(0, 0, 0, 0), padding=None):
    """`bounds` are the shares cut from the top, bottom, left and right. With `padding` it is a cube."""
    if padding is None:
        shape = box(b"equi", bytes(4), struct.pack(">4I", *(int(share * 2**32) for share in bounds)))
    else:
        shape = box(b"cbmp", bytes(8), padding.to_bytes(4))
    header = box(b"prhd", bytes(4), struct.pack(">3i", *(round(angle * 2**16) for angle in pose)))
    boxes = box(b"st3d", bytes(4), bytes([stereo])), box(b"sv3d", box(b"svhd", bytes(5)), box(b"proj", header, shape))
    return add_boxes(path, "trak mdia minf stbl stsd avc1", b"".join(boxes))


def apple(path, projection):
    described = box(b"vexu", box(b"proj", box(b"prji", bytes(4), projection)))
    return add_boxes(path, "trak mdia minf stbl stsd avc1", described)


def ambisonic(path, entry="mp4a", order=(0, 1, 2, 3)):
    """Mark the second track as ambisonic. `entry` is the type of its description."""
    if entry == "sowt" and b"lpcm" in path.read_bytes():  # as PyAV 19 describes four channels of PCM
        entry = "lpcm"
    described = box(b"SA3D", struct.pack(">BBIBBI4I", 0, 0, 1, 0, 0, 4, *order))
    return add_boxes(path, f"trak+ mdia minf stbl stsd {entry}", described)


def turn(path, a, b, c, d):
    """So that a stored (x, y) is shown at (ax + cy, bx + dy)."""
    file = bytearray(path.read_bytes())
    struct.pack_into(">5i", file, file.rindex(b"tkhd") + 44, *(value << 16 for value in (a, b, 0, c, d)))
    path.write_bytes(file)
    return path
