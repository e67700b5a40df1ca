import struct
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.gpu.test_motion import frame
from tests.sources.lenses import BACK, USUAL, Lens, pair, scene, seam_error, shot
from tests.support import truth
from tests.support.looking import load, look
from viewer.core.navigation.quality import BEST, PLAIN, Quality
from viewer.core.notes import NoteKind
from viewer.core.panorama import Item
from viewer.core.tiles import Pyramid
from viewer.core.view import View
from viewer.resources import resource
from viewer.sources.files.input_file import InputFile
from viewer.sources.files.listing import folder_of, items_for
from viewer.sources.metadata.insta360 import read_calibration

ALL_ROUND = [(20, 10), (90, 20), (-90, -30), (-150, -50), (0, 90), (0, -90)]
ASKEW = Lens(195, truth.about(0, 1.2) @ truth.about(1, -1.2) @ truth.about(2, 1), (0.51, 0.49), stops=-1 / 3)
REAL = Path(__file__).parents[3] / "shared/panoramas"
real = pytest.mark.skipif(not REAL.is_dir(), reason="the real cameras' files are not on this machine")


@cache
def photo(path=None):
    return np.asarray(Image.open(path or resource("assets", "sample.jpg")).resize((1600, 800), Image.Resampling.BOX))


def worst(panorama, views=ALL_ROUND):
    return max(truth.error(look(panorama, *view), *view) for view in views)


def camera(name):
    exif = Image.Exif()
    exif[272] = name
    return exif


@pytest.mark.parametrize(
    ("front", "back"),
    [
        (USUAL, USUAL),
        (Lens(187), Lens(187, truth.about(2, -3))),
        (Lens(204, radius=0.53, surround=30), Lens(204, truth.about(1, 2), (0.49, 0.51), 0.53, surround=30)),
        (Lens(220), Lens(220, truth.about(2, 180))),
        (Lens(180, radius=0.5), Lens(180, radius=0.5)),
        (Lens(surround=255), Lens(surround=255)),
    ],
    ids=["usual", "narrow", "overflowing", "wide and upside down", "no overlap", "on white"],
)
def test_two_circles_are_one_sphere(tmp_path, front, back):
    panorama = load(truth.save(pair(truth.colour, 300, front, back), tmp_path / "a.jpg"))
    assert panorama.layout.name == "dual-fisheye" and panorama.layout.whole and worst(panorama) <= 7
    assert panorama.layout.mapping.field == pytest.approx(front.field, abs=1)
    assert [note.kind for note in panorama.notes] == [NoteKind.GUESS]


def test_sixteen_by_nine_with_up_outwards(tmp_path):
    front, back = (Lens(205, truth.about(2, turn), (0.5, 4 / 9), 0.48) for turn in (-90, 90))
    halves = [shot(truth.colour, (320, 360), lens) for lens in (front, back._replace(turn=BACK @ back.turn))]
    assert halves[0][160, 20, 1] > 200 and halves[1][160, 300, 1] > 200  # green is up
    assert worst(load(truth.save(np.hstack(halves), tmp_path / "a.png"))) <= 4


@pytest.mark.parametrize("source", [None, pytest.param(REAL / "theta-s-rolled.jpg", marks=real)], ids=["made", "real"])
@pytest.mark.parametrize("rim", [0, 0.4])
def test_a_crooked_dark_back_lens_is_put_right(tmp_path, source, rim):
    front, back = USUAL._replace(rim=rim), ASKEW._replace(rim=rim)
    panorama = load(truth.save(pair(scene(photo(source)), 512, front, back), tmp_path / "a.jpg"))
    assert seam_error(panorama.layout.mapping, panorama.size, front, back) < 0.1
    for yaw in (90, -90):
        seen = truth.linear(look(panorama, yaw, 0, 0, 30, size=(60, 160)))
        wanted = truth.linear(scene(photo(source))(truth.rays((60, 160), yaw, hfov=30)))
        stops = np.log2(seen.sum((0, 2)).reshape(6, 10).sum(1) / wanted.sum((0, 2)).reshape(6, 10).sum(1))
        assert np.ptp(stops) < 0.1 and abs(stops).max() < 0.2


def test_the_blend_is_narrow_and_in_linear_light(tmp_path):
    halves = [shot(lambda d, grey=grey: d * 0 + grey, (300, 300), USUAL) for grey in (255, 0)]
    row = look(
        load(truth.save(np.hstack(halves), tmp_path / "a.png"), layout="dual-fisheye"), 90, 0, 0, 10, size=(101, 3)
    )
    assert row[1, 50, 0] == pytest.approx(188, abs=3) and row[1, 30, 0] == 255 and row[1, 70, 0] == 0


def test_a_blank_overlap_takes_the_usual_field_and_a_flag_beats_any(tmp_path):
    def paint(d):
        return np.where(abs(d[..., 2:]) > 0.7, truth.colour(d), 140)

    blank = truth.save(pair(paint, 300, Lens(210)), tmp_path / "a.jpg")
    assert load(blank).layout.mapping.field == 195 and "nothing matches" in load(blank).notes[0].text
    told = load(blank, haov=210)
    assert told.layout.whole and truth.error(look(told, 180, 0, 0, 60), 180, 0, 0, 60) <= 4


def test_a_night_scene_is_still_stitched(tmp_path):
    def paint(d):
        return scene(photo())(d) * np.clip(0.3 + d[..., 1:2], 0, 0.5)

    panorama = load(truth.save(pair(paint, 400, USUAL, ASKEW), tmp_path / "a.jpg"))
    assert seam_error(panorama.layout.mapping, panorama.size, USUAL, ASKEW) < 0.3


@pytest.mark.parametrize("quality", [BEST, Quality(2), Quality(1), PLAIN], ids=str)
@pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"])
def test_every_filter_crosses_the_seam(tmp_path, quality, texture_limit):
    path = truth.save(pair(truth.colour, 400, USUAL, ASKEW), tmp_path / "a.png")
    panorama = load(path, texture_limit=texture_limit)
    for view in (View(90, 20), View(-90, 0, 0, 8), View(0, -90, 0, 250, "stereographic")):
        assert truth.error(frame(panorama, view, quality), *view) <= 5


def test_tiles_and_sharpness(tmp_path):
    detail = truth.detailed((900, 450))
    path = truth.save(pair(scene(detail), 700, USUAL, ASKEW), tmp_path / "a.png", compress_level=1)
    whole, tiled, sphere = load(path), load(path, texture_limit=300), load(truth.save(detail, tmp_path / "b.png"))
    assert isinstance(tiled.picture, Pyramid)
    for view in [(90, 0, 0, 60), (-90, 40, 0, 6), (170, 10, 0, 100), (0, 0, 0, 360, "equirectangular")]:
        assert abs(look(tiled, *view, texture_limit=300) - look(whole, *view)).max() <= 6
    for view in [(10, 10, 0, 60), (90, 0, 0, 60), (170, 10, 0, 60)]:
        assert truth.psnr(look(whole, *view), look(sphere, *view)) > 31


def trailer(text, reserved=32):
    records = b"".join(data + struct.pack("<HI", kind, len(data)) for kind, data in ((0x101, text), (0x300, bytes(99))))
    return (
        records
        + bytes(reserved)
        + struct.pack("<II", len(records) + reserved + 40, 3)
        + b"8db42d694ccc418790edff439fe026bf"
    )


@pytest.mark.parametrize("reserved", [0, 32])
@pytest.mark.parametrize(("width", "trusted"), [(6000, True), (9000, False)])
def test_insta360s_calibration_places_a_circle_too_dark_to_find(tmp_path, reserved, width, trusted):
    def paint(d):
        return truth.colour(d) * (abs(d[..., 2:]) > 0.7)

    lens = Lens(195, centre=(0.47, 0.53), radius=0.46, surround=0)
    path = truth.save(pair(paint, 300, lens), tmp_path / "a.jpg").rename(tmp_path / "a.insp")
    text = f"*\x612_1380.0_1410.0_1590.0_0.1_-0.2_90.0_1380.0_4410.0_1590.0_0.0_0.0_90.0_{width}_3000_3105"
    path.write_bytes(path.read_bytes() + trailer(text.encode(), reserved))
    panorama = load(path)
    assert panorama.layout.name == "dual-fisheye"
    assert (truth.error(look(panorama, 180, 0, 0, 50), 180, 0, 0, 50) <= 4) == trusted


def test_a_damaged_trailer_is_no_calibration(tmp_path):
    whole, random = trailer(b"2_" + b"_".join([b"0"] * 15)), np.random.default_rng(0)
    for data in [whole, whole[-40:], whole[-50:], *(random.bytes(200) + whole[-72:] for _ in range(20))]:
        (tmp_path / "a.insp").write_bytes(data)
        with InputFile(tmp_path / "a.insp") as file:
            assert read_calibration(file) is None


def fusion(front_folder, back_folder, number=1):
    lenses = {f"GF{number:06}.JPG": (front_folder, USUAL), f"GB{number:06}.JPG": (back_folder, Lens(turn=BACK))}
    return tuple(
        truth.save(shot(truth.colour, (310, 300), lens), folder / name, quality=95)
        for name, (folder, lens) in lenses.items()
    )


@pytest.mark.parametrize("folders", [("a", "a"), ("100GFRNT", "100GBACK")])
def test_two_files_are_one_item(tmp_path, folders):
    first, second = (fusion(*(tmp_path / name for name in folders), number) for number in (1, 2))
    items = [Item(files[0], parts=files) for files in (first, second)]
    assert items_for(first[:1]) == items_for(first[1:]) == items_for(first[::-1]) == items[:1]
    assert items_for([first[1].parent]) == items_for([first[0].parent]) == folder_of(items[1]) == items
    assert worst(load(items[0])) <= 6 and worst(load(items[0], texture_limit=256)) <= 6


def test_three_pairs_are_no_cube_and_insta360s_videos_pair_too(tmp_path):
    for number in range(3):
        fusion(tmp_path, tmp_path, number)
    assert [len(item.parts) for item in items_for([tmp_path])] == [2, 2, 2]
    names = [tmp_path / "videos" / f"VID_20240101_120000_{name}.insv" for name in ("00_007", "10_007", "00_008")]
    names[0].parent.mkdir()
    for path in names:
        path.touch()
    assert items_for([names[0].parent]) == [Item(names[0], parts=(names[0], names[1])), Item(names[2])]


@pytest.mark.parametrize("fault", ["empty", "smaller"])
def test_a_bad_back_file_costs_only_its_half(tmp_path, fault):
    front, back = fusion(tmp_path, tmp_path)
    back.write_bytes(b"") if fault == "empty" else truth.save(truth.detailed((40, 40)), back)
    panorama = load(*items_for([front]))
    assert panorama.layout.name == "fisheye" and back.name in panorama.notes[0].text


@pytest.mark.parametrize(
    ("size", "lens"),
    [
        ((300, 300), Lens(180)),
        ((300, 300), Lens(180, radius=0.45, surround=255)),
        ((450, 300), Lens(180, centre=(0.52, 0.49), radius=0.3, rim=0.5, surround=20)),
        ((450, 300), Lens(180, radius=0.46)),
        ((300, 450), Lens(180, radius=0.6)),
    ],
    ids=["black", "white", "off centre", "cut", "upright"],
)
def test_one_circle(tmp_path, size, lens):
    panorama = load(truth.save(shot(truth.colour, size, lens), tmp_path / "a.jpg"))
    assert panorama.layout.name == "fisheye" and "180°" in panorama.notes[0].text
    assert truth.error(look(panorama, 10, 5, 0, 80), 10, 5, 0, 80) <= 5 and not look(panorama, 180, 0).any()
    assert panorama.layout.vaov == pytest.approx(min(180, 90 * size[1] / size[0] / lens.radius), abs=1.5)


def test_a_fisheyes_field_comes_from_a_flag_or_the_camera(tmp_path):
    ahead = truth.save(shot(truth.colour, (300, 300), Lens(230)), tmp_path / "a.jpg")
    assert worst(load(ahead, haov=230), [(55, 0)]) <= 4
    up = shot(truth.colour, (300, 300), Lens(214, truth.about(0, -90)))
    assert worst(load(truth.save(up, tmp_path / "b.jpg", exif=camera("PIXPRO SP360"))), [(0, 30), (120, 60)]) <= 4


@pytest.mark.parametrize("layout", ["auto", "stereo-sbs"])
def test_two_alike_circles_are_two_eyes(tmp_path, layout):
    eyes = [shot(truth.colour, (300, 300), Lens(180, truth.about(1, yaw))) for yaw in (0, 3)]
    panorama = load(truth.save(np.hstack(eyes), tmp_path / "a.jpg"), layout=layout)
    assert panorama.layout.name == "stereo-sbs" and panorama.layout.haov == 180 and worst(panorama, [(30, 10)]) <= 4


@pytest.mark.parametrize("framed", [False, True])
def test_vr180(tmp_path, framed):
    eyes = [truth.sphere((300, 300), -90 + shift, 90 + shift) for shift in (0, 3)]
    for eye in eyes * framed:
        eye[:, :8] = eye[:, -8:] = 0
    panorama = load(truth.save(np.hstack(eyes), tmp_path / "a.jpg"))
    assert (panorama.layout.name, panorama.layout.haov, panorama.layout.vaov) == ("stereo-sbs", 180, 180)
    assert worst(panorama, [(30, 10)]) <= 4 and "VR180" in panorama.notes[0].text


def test_a_square_eye_whose_ends_join_is_the_whole_sphere(tmp_path):
    path = truth.save(np.hstack([truth.sphere((300, 300))] * 2), tmp_path / "a.png")
    assert worst(load(path, layout="stereo-sbs")) <= 3


def spheres():
    y, x = np.indices((400, 800))
    day = photo()[::2, ::2].astype(float)
    lamps = sum(np.exp(-((np.hypot(x - at, y - 200) / 150) ** 2)) for at in (200, 600))[..., None]
    stars = (np.random.default_rng(0).random((400, 800, 1)) > 0.995) * np.array([255, 255, 255])
    return {
        "night": day * 0.12,
        "stars": stars + 5,
        "black caps": day * (abs(y - 200) < 150)[..., None],
        "white caps": np.where((abs(y - 200) < 150)[..., None], day, 255),
        "two lamps": day * lamps,
        "two glows": lamps * [220, 200, 160],
        "symmetric sky": np.dstack([y * 0.5, y * 0.5, 200 + 40 * np.cos(x * np.pi / 200)]),
        "twice round": np.hstack([day[:, ::2]] * 2),
        "black": day * 0,
    }


@pytest.mark.parametrize("name", list(spheres()))
def test_spheres_stay_spheres(tmp_path, name):
    panorama = load(truth.save(np.clip(spheres()[name], 0, 255).astype(np.uint8), tmp_path / "a.jpg"))
    assert panorama.layout.name == "equirectangular" and not panorama.notes


@pytest.mark.parametrize("name", ["vignette", "moon", "border", "oval", "round corners"])
def test_photos_stay_photos(tmp_path, name):
    y, x = np.indices((300, 400)) - np.array([149.5, 199.5])[:, None, None]
    shown = {
        "vignette": np.clip(1.2 - np.hypot(x, y) / 200, 0, 1),
        "moon": np.hypot(x, y) < 70,
        "border": (abs(x) < 170) & (abs(y) < 125),
        "oval": np.hypot(x / 190, y / 140) < 1,
        "round corners": np.hypot(np.maximum(abs(x) - 130, 0), np.maximum(abs(y) - 80, 0)) < 70,
    }[name]
    pixels = (truth.detailed((400, 300)) * shown[..., None]).astype(np.uint8)
    assert load(truth.save(pixels, tmp_path / "a.jpg")).layout.name == "flat"


@real
@pytest.mark.parametrize(
    ("name", "layout", "field"),
    [
        ("GB075169.JPG", "dual-fisheye", 192),
        ("insta360-air.png", "dual-fisheye", 201),
        ("circular-fisheye.jpg", "fisheye", 180),
    ],
)
def test_real_cameras(name, layout, field):
    panorama = load(*items_for([REAL / "cameras" / name]))
    assert panorama.layout.name == layout and panorama.layout.mapping.field == pytest.approx(field, abs=3)
    assert not any("nothing matches" in note.text for note in panorama.notes)
