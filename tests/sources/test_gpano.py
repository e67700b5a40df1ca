import math
import zlib

import imagecodecs
import numpy as np
import pytest
import pyvips
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.support import truth
from tests.support.looking import load, look
from viewer.sources.layouts import cylindrical, equirectangular
from viewer.sources.metadata.gpano import GPano, read_gpano
from viewer.sources.metadata.numerals import number

CROP = truth.crop_tags((720, 360), (560, 110, 300, 120))  # across the seam
COVERED = (100, 250, 35, -25)


def partial(size=(300, 120)):
    return truth.sphere(size, *COVERED)


def write(path, pixels, packet):
    def box(kind, body):
        return (len(body) + 8).to_bytes(4) + kind + body

    if path.suffix == ".png":
        data, chunk = truth.save(pixels, path).read_bytes(), b"iTXtXML:com.adobe.xmp\0\1\0\0\0" + zlib.compress(packet)
        after_the_pixels = (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
        path.write_bytes(data[:-12] + after_the_pixels + data[-12:])
    elif path.suffix == ".tif":
        image = pyvips.Image.new_from_array(pixels).copy(interpretation="srgb")
        image.set_type(pyvips.GValue.blob_type, "xmp-data", packet)
        image.tiffsave(str(path))
    elif path.suffix == ".jxl":
        stream = bytes(imagecodecs.jpegxl_encode(pixels, lossless=True, usecontainer=False))
        head = box(b"JXL ", b"\r\n\x87\n") + box(b"ftyp", b"jxl \0\0\0\0jxl ")
        path.write_bytes(head + box(b"brob", b"xml " + imagecodecs.brotli_encode(packet)) + box(b"jxlc", stream))
    elif path.suffix == ".heic":
        import pillow_heif

        pillow_heif.from_pillow(Image.fromarray(pixels)).save(path, xmp=packet, quality=95, chroma=444)
    else:
        truth.save(
            pixels, path, xmp=packet, **{".webp": {"lossless": True}, ".avif": {"quality": 98}}.get(path.suffix, {})
        )
    return path


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".webp", ".avif", ".tif", ".jxl", ".heic"])
def test_a_crop_is_in_its_true_place_in_every_container(tmp_path, suffix):
    panorama = load(write(tmp_path / f"crop{suffix}", partial(), truth.xmp(**CROP)))
    assert truth.error(look(panorama, -150, 10, 0, 110), -150, 10, 0, 110, covered=COVERED) <= 5
    assert not panorama.notes


def test_a_partial_picture_opens_facing_its_middle_with_no_black(tmp_path):
    pixels = look(write(tmp_path / "crop.jpg", partial((150, 60)), truth.xmp(**CROP)))
    just_fills = math.degrees(2 * math.atan(math.tan(math.radians(30)) * 160 / 90))
    assert truth.error(pixels, 175, 5, 0, just_fills) <= 4


def test_the_pose_levels_and_the_heading_only_turns_the_compass(tmp_path):
    tags = truth.xmp(PosePitchDegrees=23, PoseRollDegrees=-140, PoseHeadingDegrees=200, InitialViewHeadingDegrees=250,
                     InitialViewPitchDegrees=-10, InitialHorizontalFOVDegrees=70)  # fmt: skip
    panorama = load(write(tmp_path / "posed.jpg", truth.sphere(turn=truth.gpano_turn(23, -140)), tags))
    assert truth.error(look(panorama), 50, -10, 0, 70) <= 3 and panorama.heading == 200


@pytest.mark.parametrize("top", [-80, 100], ids=["from the horizon", "from the canvas"])
def test_cylindrical(tmp_path, top):
    high, low = (math.degrees(math.atan(rows / (720 / math.tau))) for rows in (80, -40))
    tags = truth.xmp(ProjectionType="cylindrical", **truth.crop_tags((720, 360), (200, top, 300, 120)))
    path = write(tmp_path / "drum.jpg", truth.sphere((300, 120), -80, 70, high, low, cylindrical=True), tags)
    assert truth.error(look(path, 30, 10, 0, 110), 30, 10, 0, 110, covered=(-80, 70, high, low)) <= 4


@pytest.mark.parametrize(
    "packet",
    [
        f'<a xmlns:p="{truth.GPANO}"><p:PoseRollDegrees>\n 12.5 </p:PoseRollDegrees></a>'.encode(),
        f'<a><PoseRollDegrees xmlns="{truth.GPANO}">+12,5</PoseRollDegrees></a>'.encode(),
        b"\xef\xbb\xbf \n<?xml version='1.0'?>" + truth.xmp(PoseRollDegrees="25/2") + b"\0\0 rubbish",
        truth.xmp(PoseRollDegrees="1.25E1").decode().encode("utf-16"),
        truth.xmp(PoseRollDegrees="12.5", Caption="caf?").replace(b"?", b"\xe9"),
    ],
)
def test_spellings(packet):
    tags, notes = read_gpano([packet])
    assert tags.roll == 12.5 and not notes


@pytest.mark.parametrize("value", ["", "NaN", "inf", "1e999", "1/0", "twelve", "1_0", "0x10", None, True, [1], 10**400])
def test_an_unusable_number_is_absent(value):
    assert number(value) is None


def test_the_namespace_counts_and_not_the_prefix():
    assert read_gpano([truth.xmp(PoseRollDegrees=5).replace(b"google", b"other")]) == (GPano(), [])


@pytest.mark.parametrize(
    "packet",
    [truth.xmp(**CROP)[:-40], b'<!DOCTYPE a [<!ENTITY e "5">]>' + truth.xmp(PoseRollDegrees="&e;"), b"<a>" * 500],
    ids=["cut off", "entities", "deep"],
)
def test_damaged_xmp_costs_only_itself(tmp_path, packet):
    panorama = load(write(tmp_path / "odd.jpg", truth.sphere(), packet))
    assert truth.error(look(panorama), 0, 0) <= 3 and "XMP" in panorama.notes[0].text


@pytest.mark.parametrize(
    ("tags", "size", "wanted", "noted"),
    [
        (GPano("", 720, None, 300, 120, 60, 100), (600, 240), (150, 40, -20, -75), False),
        (GPano("", 720, 360, 300, 120), (300, 120), (150, 30, -30, 0), False),
        (GPano("", 720, 360, None, None, 60, 100), (300, 120), (150, 40, -20, -75), False),
        (GPano("", 8000, 4000), (400, 200), (360, 90, -90, 0), False),
        (GPano("", 720, 360, 120, 300, 60, 100), (300, 120), (150, 40, -20, -75), True),
        (GPano("", 720, 360, 300, 120, 60, 100), (720, 360), (360, 90, -90, 0), True),
        (GPano("", 720, 360, 300, 120, 60, 100), (300, 80), (150, 30, -10, -75), True),
        (GPano("", 720, 120, 720, 120, 0, 0), (720, 120), (360, 30, -30, 0), True),
        (GPano("", 720, 360, 720, 120, 0, 300), (720, 120), (360, -30, -90, 0), True),
    ],
    ids=["resized", "no offsets", "no sizes", "canvas only", "swapped", "padded", "trimmed", "band", "past a pole"],
)
def test_repairs(tags, size, wanted, noted):
    layout, notes, _ = equirectangular.tagged(tags, size)
    assert layout[1:5] == pytest.approx(wanted) and bool(notes) == noted


values = st.one_of(st.integers(-9000, 9000), st.floats(), st.integers(), st.text("0123456789.,-/e ", max_size=6))
sizes = st.tuples(st.integers(1, 70000), st.integers(1, 70000))


@given(
    st.dictionaries(st.sampled_from([*CROP, "PosePitchDegrees", "InitialHorizontalFOVDegrees"]), values),
    sizes,
    st.sampled_from([cylindrical, equirectangular]),
)
def test_any_tags_give_a_possible_layout_or_none(written, size, kind):
    tags, _ = read_gpano([truth.xmp(**written)])
    layout, *_ = kind.tagged(tags, size) or [None]
    assert layout is None or (
        0 < layout.haov <= 360 and -90 <= layout.bottom < layout.top <= 90 and abs(layout.yaw) <= 180
    )
    assert np.isfinite(tags.pose[:2]).all() and 0 < (tags.opening.hfov or 100) < 180


@given(st.integers(0, 400), st.integers(0, 30), st.binary(max_size=12))
def test_damaged_bytes_never_raise(at, removed, added):
    whole = truth.xmp(**CROP)
    tags, notes = read_gpano([whole[:at] + added + whole[at + removed :]])
    assert not notes or tags == GPano()


@pytest.mark.parametrize("name", ["a.xmp", "a.jpg.xmp", "a.XMP"])
def test_tags_in_a_sidecar(tmp_path, name):
    (tmp_path / name).write_bytes(truth.xmp(**CROP))
    assert truth.error(look(truth.save(partial(), tmp_path / "a.jpg"), 170, 0, 0, 100), 170, 0, covered=COVERED) <= 4


@pytest.mark.parametrize(("name", "mark"), [("a.vr.jpg", ""), ("a.jpg", "http://ns.google.com/photos/1.0/image/")])
def test_a_cardboard_heading_counts_from_the_left_edge(tmp_path, name, mark):
    tags = truth.xmp(InitialViewHeadingDegrees=200, Mark=mark, **truth.crop_tags((720, 360), (180, 0, 360, 360)))
    path = truth.save(truth.sphere((360, 360), -90, 90), tmp_path / name, xmp=tags)
    assert truth.error(look(path, hfov=60), 20, 0, 0, 60) <= 4


@pytest.mark.parametrize("facing", [{"InitialViewHeadingDegrees": 10}, {"InitialViewPitchDegrees": 80}])
def test_no_tags_make_it_open_facing_nothing(tmp_path, facing):
    assert look(truth.save(partial(), tmp_path / "a.jpg", xmp=truth.xmp(**CROP, **facing))).max(-1).min() > 50
