import io
import os
import struct
import zlib

import numpy as np
import pytest
from PIL import Image, TiffImagePlugin

from tests.support import truth
from tests.support.looking import load, look
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.sources import limits
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

DETAIL = truth.detailed((1024, 512))
JPEGS = {
    "baseline": {},
    "optimised": {"optimize": True},
    "restarts": {"restart_marker_rows": 1},
    "progressive": {"progressive": True},
}


def jpeg(pixels=DETAIL, **settings):
    Image.fromarray(pixels).save(data := io.BytesIO(), "JPEG", **settings)
    return data.getvalue()


def notes(path, want=Want.FULL):
    *_, panorama = versions(Item(path), Overrides("flat"), Job(), want)
    return [note.text for note in panorama.notes]


@pytest.mark.parametrize("want", [Want.FULL, Want.FACTS])
@pytest.mark.parametrize("kind", JPEGS)
@pytest.mark.parametrize("fault", ["zeroed", "lost", "repeated"])
def test_a_jpeg_damaged_in_the_middle_gets_a_note(tmp_path, kind, fault, want):
    data = jpeg(**JPEGS[kind])
    at = len(data) // 2
    middle = {"zeroed": bytes(2048), "lost": b"", "repeated": data[at : at + 2048] * 2}[fault]
    (tmp_path / "a.jpg").write_bytes(data[:at] + middle + data[at + 2048 :])
    assert "damaged" in notes(tmp_path / "a.jpg", want)[0]


@pytest.mark.parametrize("seed", range(24))
def test_a_sound_jpeg_gets_none(tmp_path, seed):
    random = np.random.default_rng(seed)
    pixels = DETAIL[: random.integers(1, 200), : random.integers(1, 300)] * bool(seed % 5)
    settings = {"quality": int(random.integers(5, 100)), "subsampling": seed % 3, **list(JPEGS.values())[seed % 4]}
    data = jpeg(pixels[..., 0] if seed % 7 == 0 else pixels, **settings)
    padded = data[:-2] + bytes(300) + data[-2:] if seed % 2 else data + b"a maker's trailer" * 99
    for each in (data, padded):
        (tmp_path / "a.jpg").write_bytes(each)
        assert notes(tmp_path / "a.jpg") == notes(tmp_path / "a.jpg", Want.FACTS) == []


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_a_file_replaced_while_it_loads_is_one_line(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "STREAM_ABOVE", 1000)
    path = truth.save(truth.detailed((2400, 1200)), tmp_path / f"a{suffix}", compress_level=1)

    def replace(share):
        if share > 0.3:
            os.truncate(path, 100)

    with pytest.raises(PanoramaError, match="changed while"):
        list(versions(Item(path), Overrides(), Job(lambda: 512, listener=replace), Want.FULL))


def declaring(kind, width=40000, height=20000):
    if kind == "radiance":
        return b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 6000 +X 12000\n" + b"\2\2\x2e\xe0" + b"\xff\x80" * 200
    if kind == "png":
        header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
        return b"\x89PNG\r\n\x1a\n\0\0\0\r" + header + zlib.crc32(header).to_bytes(4) + bytes(99_999)
    if kind == "tiff":
        Image.fromarray(DETAIL).save(data := io.BytesIO(), "TIFF")
        before, after = (
            [struct.pack("<HHII", 256 + i, 4, 1, side[i]) for i in (0, 1)] for side in [(1024, 512), (width, height)]
        )
        return data.getvalue().replace(before[0], after[0]).replace(before[1], after[1])
    return jpeg(**JPEGS[kind]).replace(struct.pack(">BHH", 8, 512, 1024), struct.pack(">BHH", 8, height, width))


@pytest.mark.parametrize("kind", ["baseline", "progressive", "radiance", "png", "tiff"])
def test_a_file_far_too_short_for_its_size_is_refused_from_its_header(tmp_path, kind):
    (tmp_path / "a").write_bytes(declaring(kind))
    with pytest.raises(PanoramaError, match="in only"):
        load(tmp_path / "a")


@pytest.mark.parametrize("kind", ["dng", "nef", b"II*\0\x10\0\0\0CR\2\0", b"FUJIFILMCCD-RAW ", b"\0\0\0\x18ftypcrx "])
def test_raw_files_are_refused_with_what_to_do(tmp_path, kind):
    path = tmp_path / "a.tif"
    if isinstance(kind, bytes):
        path.write_bytes(kind + bytes(99))
    else:
        tags = {254: 1, 50706: b"\1\4\0\0"} if kind == "dng" else {254: 1, 330: 8}
        truth.save(truth.sphere((64, 32)), path, tiffinfo=tags)
    with pytest.raises(PanoramaError, match=r"raw.*develop"):
        load(path)


@pytest.mark.parametrize("kind", ["one strip", "layers"])
def test_tiffs_that_need_one_large_allocation(tmp_path, kind):
    if kind == "layers":
        tags = TiffImagePlugin.ImageFileDirectory_v2()
        tags[37724], tags.tagtype[37724] = bytes(60 << 20), 7
        path = truth.save(Image.new("RGB", (64, 32), "teal"), tmp_path / "a.tif", tiffinfo=tags)
    else:
        noise = Image.frombytes("RGB", (6000, 3000), np.random.default_rng(0).bytes(6000 * 3000 * 3))
        noise.paste("teal", (2500, 1200, 3500, 1800))
        path = truth.save(noise, tmp_path / "a.tif", compression="tiff_lzw", strip_size=2**31 - 1)
    panorama = load(path)
    assert not panorama.notes and (look(panorama, 0, 0, 0, 20) == (0, 128, 128)).all()
