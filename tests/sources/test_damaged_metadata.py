"""Seeded damage to files that are mostly metadata, so that it falls on the parsers rather than on the pixels."""

import io
import struct
import sys
import zlib
from functools import cache

import imagecodecs
import numpy as np
import OpenEXR
import pillow_heif
import pytest
from PIL import Image, ImageCms, PngImagePlugin

from tests.support import truth
from tests.support.bugs import logged_bugs
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

PIXELS = truth.sphere((32, 16))
LIGHT = truth.linear(PIXELS).astype(np.float32)
XMP = truth.xmp(PoseHeadingDegrees=53, PoseRollDegrees=2, **truth.crop_tags((64, 32), (8, 8, 32, 16)))
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def exif():
    tags = Image.Exif()
    tags.update({271: "Maker", 272: "Model", 274: 3, 34665: {36867: "2024:01:31 12:00:00", 41989: 28}, 34853: {1: "N"}})
    return tags.tobytes()


def tagged(kind, mode="RGB", **settings):
    file = io.BytesIO()
    Image.fromarray(PIXELS).convert(mode).save(file, kind, exif=exif(), xmp=XMP, icc_profile=PROFILE, **settings)
    return file.getvalue()


def png(mode, **settings):
    text = PngImagePlugin.PngInfo()
    text.add_itxt("XML:com.adobe.xmp", XMP, zip=True)
    return tagged("PNG", mode, pnginfo=text, **settings)


def heic():
    file = io.BytesIO()
    pillow_heif.from_pillow(Image.fromarray(PIXELS)).save(file, exif=exif(), xmp=XMP)
    return file.getvalue()


def openexr():
    file = io.BytesIO()
    header = {"chromaticities": (0.68, 0.32, 0.265, 0.69, 0.15, 0.06, 0.31, 0.33), "envmap": OpenEXR.ENVMAP_LATLONG}
    OpenEXR.File(header, {"RGB": LIGHT}).write(file)
    return file.getvalue()


def jpeg_xl():
    def box(kind, data):
        return struct.pack(">I4s", len(data) + 8, kind) + data

    packed_xmp = box(b"brob", b"xml " + imagecodecs.brotli_encode(XMP))
    return imagecodecs.jpegxl_encode(PIXELS, usecontainer=True) + box(b"Exif", bytes(4) + exif()[6:]) + packed_xmp


FILES = {
    "jpeg": lambda: tagged("JPEG"),
    "png": lambda: png("RGB", transparency=(1, 2, 3)),
    "palette png": lambda: png("P", transparency=bytes(range(200))),
    "16-bit png": lambda: png("I;16"),
    "webp": lambda: tagged("WEBP"),
    "avif": lambda: tagged("AVIF"),
    "deep avif": lambda: imagecodecs.avif_encode(PIXELS.astype(np.uint16) * 4, bitspersample=10, speed=10),
    "heic": heic,
    "tiff": lambda: tagged("TIFF", "RGBA"),
    "cmyk tiff": lambda: tagged("TIFF", "CMYK"),
    "float tiff": lambda: tagged("TIFF", "F"),
    "zstd tiff": lambda: imagecodecs.tiff_encode(PIXELS.astype(np.uint16), compression="zstd", photometric="rgb"),
    "jpeg xl": jpeg_xl,
    "openexr": openexr,
    "radiance": lambda: imagecodecs.rgbe_encode(LIGHT, header=True, rle=True).replace(
        b"\nFORMAT", b"\nPRIMARIES=0.68 0.32 0.265 0.69 0.15 0.06 0.31 0.33\nFORMAT"
    ),
}


@cache
def sound_file(kind):
    return bytes(FILES[kind]())


def repair_png_checksums(data):
    """Or the checksums would stop nearly all damage before any parser met it."""
    start = 8
    while start + 12 <= len(data):
        end = start + 8 + int.from_bytes(data[start : start + 4])
        data[end : end + 4] = zlib.crc32(data[start + 4 : end]).to_bytes(4)
        start = end + 4


def damaged(kind, seed):
    random = np.random.default_rng(seed)
    data = bytearray(sound_file(kind))
    reach = min(len(data), 300) if seed % 2 else len(data)
    for at in random.integers(0, reach, random.integers(1, 5)):
        data[at] = random.choice([0, 255, random.integers(1, 13), random.integers(256), data[at] ^ 1])
    if "png" in kind:
        repair_png_checksums(data)
    return data


def open_as_picture_or_one_line(path, want):
    try:
        *_, panorama = versions(Item(path), Overrides(), Job(preview_pixels=200), want)
    except PanoramaError as error:
        assert str(error).isprintable()
        return None
    return panorama


@pytest.mark.parametrize("kind", FILES)
def test_damaged_metadata_is_never_called_a_bug(tmp_path, kind):
    path = tmp_path / "a"
    path.write_bytes(sound_file(kind))
    assert open_as_picture_or_one_line(path, Want.FULL).picture
    with logged_bugs() as bugs:
        for seed in range(24):
            path.write_bytes(damaged(kind, seed))
            open_as_picture_or_one_line(path, list(Want)[seed % 3])
    assert bugs == []


def test_a_warning_from_libvips_that_is_not_utf_8_is_harmless(tmp_path, monkeypatch):
    ignored_errors = []
    monkeypatch.setattr(sys, "unraisablehook", ignored_errors.append)  # the command would call these bugs
    data = bytearray(sound_file("16-bit png").replace(b"ICC Profile", b"ICC\xffProfile"))  # libpng quotes this name
    repair_png_checksums(data)
    (tmp_path / "a.png").write_bytes(data)
    assert open_as_picture_or_one_line(tmp_path / "a.png", Want.FULL).picture and not ignored_errors


def test_a_heic_smaller_than_its_header_says_is_damaged(tmp_path):
    data = sound_file("heic")
    height_at = data.index(b"ispe") + 12
    outcomes = []
    with logged_bugs() as bugs:
        for height in (1, 17, 65, 200):
            (tmp_path / "a.heic").write_bytes(data[:height_at] + height.to_bytes(4) + data[height_at + 4 :])
            outcomes.append(open_as_picture_or_one_line(tmp_path / "a.heic", Want.FULL))
    assert None in outcomes and bugs == []
