import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from tests.support import truth
from tests.support.looking import load, look
from viewer.core.panorama import Overrides
from viewer.sources.files.listing import items_for
from viewer.sources.layouts.choose import arrange, fitting_layouts
from viewer.sources.layouts.clues import Clues

VIEW = (40, 5, 0, 120)


def test_a_band(tmp_path):
    panorama = load(truth.save(truth.sphere((720, 120), top=30, bottom=-30), tmp_path / "a.png"))
    assert (
        truth.error(look(panorama, *VIEW), *VIEW, covered=(-180, 180, 30, -30)) <= 2
        and "band" in panorama.notes[0].text
    )


def test_a_drones_sphere_without_sky(tmp_path):
    panorama = load(truth.save(truth.sphere((720, 240), top=30), tmp_path / "a.png"))
    assert (
        truth.error(look(panorama, *VIEW), *VIEW, covered=(-180, 180, 30, -95)) <= 2 and "sky" in panorama.notes[0].text
    )


@pytest.mark.parametrize("focal", [None, 50])
def test_a_phone_sweep(tmp_path, focal):
    radius = 150 * (focal or 28) / 36
    right, top = math.degrees(200 / radius), math.degrees(math.atan(75 / radius))
    exif = Image.Exif()
    exif.get_ifd(34665)[41989] = focal or 0
    pixels = truth.sphere((400, 150), -right, right, top, -top, cylindrical=True)
    panorama = load(truth.save(pixels, tmp_path / "a.jpg", exif=exif))
    assert truth.error(look(panorama, *VIEW), *VIEW, covered=(-right, right, top, -top)) <= 4


@pytest.mark.parametrize(("axis", "name"), [(0, "stereo-tb"), (1, "stereo-sbs")])
def test_stereo_shows_the_first_eye(tmp_path, axis, name):
    pair = np.concatenate([truth.sphere(), truth.sphere(left=-174, right=186)], axis)
    panorama = load(truth.save(pair, tmp_path / "a.png"))
    assert panorama.layout.name == name and truth.error(look(panorama, 170, -60), 170, -60) <= 2


@pytest.mark.parametrize("size", [(300, 300), (400, 300), (300, 400), (450, 300), (320, 180), (1, 1)])
@pytest.mark.parametrize("content", ["detail", "noise", "blank"])
def test_an_ordinary_photo_is_no_cube_or_stereo_pair(tmp_path, size, content):
    noise = np.random.default_rng(0).integers(0, 255, (*size[::-1], 3), np.uint8)
    pixels = {"detail": truth.detailed(size), "noise": noise, "blank": noise * 0 + 90}[content]
    assert load(truth.save(pixels, tmp_path / "a.png")).layout.name == "flat"


@pytest.mark.parametrize(
    ("overrides", "covered"),
    [({"haov": 150, "vaov": 50, "voffset": 10}, (-75, 75, 35, -15)), ({"haov": 150}, (-75, 75, 25, -25))],
)
def test_flags_beat_tags_and_guesses(tmp_path, overrides, covered):
    tags = truth.xmp(**truth.crop_tags((720, 360), (0, 0, 600, 200))) if "vaov" in overrides else b""
    panorama = load(truth.save(truth.sphere((300, 100), *covered), tmp_path / "a.jpg", xmp=tags), **overrides)
    assert truth.error(look(panorama, *VIEW), *VIEW, covered=covered) <= 4 and not panorama.notes


@given(st.integers(1, 12), st.integers(1, 12), st.sampled_from([1, 7, 50]), st.integers(0, 9), st.data())
def test_any_picture_gets_a_possible_layout(across, down, unit, seed, data):
    size = across * unit, down * unit
    image = Image.fromarray(truth.detailed(size, seed))
    name = data.draw(st.sampled_from(fitting_layouts(size)))
    layout, notes, boxes = arrange(Clues(size, lambda: image, overrides=Overrides(name)))
    assert 0 < layout.haov <= 360 and -90 <= layout.bottom < layout.top <= 90
    assert all(w > 0 and h > 0 and x + w <= size[0] and y + h <= size[1] for x, y, w, h in boxes)
    assert layout.name == name or (name == "auto" and bool(notes) == (across != 2 * down))


def looks_right_all_round(panorama):
    return all(truth.error(look(panorama, *view), *view) <= 2.5 for view in [(45, 35, 0, 130), (-135, -35, 0, 130)])


@pytest.mark.parametrize(
    "rows",
    [
        ".u.. lfrb .d..",
        ".u. lfr .d. .B.",
        ".u. lfr .d. .b.",
        "frblud",
        "rludfb",
        "l f r b u d",
        "rlu dfb",
        "frb lud",
        "b d f l r u",
    ],
)
def test_cube_sheets(tmp_path, rows):
    faces = truth.faces()
    faces |= {".": faces["f"] * 0, "B": np.rot90(faces["b"], 2)}
    sheet = np.vstack([np.hstack([faces[name] for name in row]) for row in rows.split()])
    panorama = load(truth.save(sheet, tmp_path / "sheet.png"))
    assert looks_right_all_round(panorama) and "cube" in panorama.notes[0].text


@pytest.mark.parametrize(
    "names",
    [
        "f r b l u d",
        "Front Right Back Left Top Bottom",
        "pz px nz nx py ny",
        "posz posx negz negx posy negy",
        "0 1 2 3 4 5",
        "4 0 5 1 2 3",
        "1 2 3 4 5 6",
        "2 3 4 5 1 6",
        "ft lf bk rt up dn",
        "ft rt bk lf up dn",
        "zpos xpos zneg xneg ypos yneg",
        "north east south west up down",
        "ant elk bee dog fox cat",
    ],
)
@pytest.mark.parametrize("turns", [(0, 0), (1, 2), (3, 1)])
def test_six_files(tmp_path, names, turns):
    faces = truth.faces()
    faces |= {name: np.rot90(faces[name], turn) for name, turn in zip("ud", turns, strict=True)}
    paths = [
        truth.save(face, tmp_path / f"fjord2_{name}.png")
        for name, face in zip(names.split(), faces.values(), strict=True)
    ]
    (dropped,), (folder,) = items_for(sorted(paths)), items_for([tmp_path])
    assert dropped == folder and looks_right_all_round(load(dropped))


def test_six_numbered_panoramas_are_no_cube(tmp_path):
    assert len(items_for([truth.save(truth.sphere((8, 4)), tmp_path / f"{index}.png") for index in range(6)])) == 6


def test_no_edge_shows_between_enlarged_faces(tmp_path):
    panorama = load(truth.save(np.hstack(list(truth.faces(8).values())), tmp_path / "tiny.png"), layout="cube")
    pixels = look(panorama, 45, 35, 0, 30)
    assert max(abs(np.diff(pixels, axis=axis)).max() for axis in (0, 1)) <= 3  # unblended, it is over 10


def test_faces_that_do_not_join_get_a_note_or_stay_photos(tmp_path):
    for folder, names in (("named", "ft bk lf rt up dn"), ("numbered", "1 2 3 4 5 6")):
        for seed, name in enumerate(names.split()):
            truth.save(truth.detailed((96, 96), seed), tmp_path / folder / f"{name}.png")
    assert "don't join" in load(*items_for([tmp_path / "named"])).notes[0].text
    assert len(items_for([tmp_path / "numbered"])) == 6


def test_an_openexr_that_declares_a_cube_is_one(tmp_path):
    import OpenEXR

    # ImfEnvmap's faces, +X −X +Y −Y +Z −Z. Its x axis points to the left of its z.
    right, down = np.meshgrid(*[2 * truth.centres(48) - 1] * 2)
    one = np.ones_like(right)
    faces = [(one, -down, right), (-one, -down, -right), (right, one, -down), (right, -one, down),
             (-right, -down, one), (right, -down, -one)]  # fmt: skip
    light = truth.linear(truth.colour(np.vstack([np.dstack(face) for face in faces]) * (-1, 1, 1)))
    OpenEXR.File({"envmap": OpenEXR.ENVMAP_CUBE}, {"RGB": light.astype(np.float32)}).write(str(tmp_path / "a.exr"))
    panorama = load(tmp_path / "a.exr")
    for view in [(45, 35, 0, 130), (-135, -35, 0, 130)]:
        assert truth.error(look(panorama, *view, exposure=0, tonemap=False), *view) <= 3 and not panorama.notes


@pytest.mark.parametrize("size", [(640, 360), (540, 360), (400, 400), (840, 360)])
def test_a_whole_sphere_of_another_shape(tmp_path, size):
    panorama = load(truth.save(truth.sphere(size), tmp_path / "a.png"))
    assert looks_right_all_round(panorama) and "whole sphere" in panorama.notes[0].text


@pytest.mark.parametrize("backdrop", ["white", "vignette", "horizon"])
def test_a_photo_on_a_plain_backdrop_is_no_sphere(tmp_path, backdrop):
    y, x = np.indices((360, 640))
    grey = {
        "white": x * 0 + 255,
        "vignette": 200 - np.hypot(x - 319.5, y - 179.5) / 9,
        "horizon": 220 - 120 * (y > 150),
    }
    pixels = np.dstack([grey[backdrop]] * 3).astype(np.uint8)
    pixels[80:280, 200:440] = truth.detailed((240, 200))
    assert load(truth.save(pixels, tmp_path / "a.png")).layout.name == "flat"


def test_a_sweep_whose_ends_do_not_join_is_never_the_full_circle(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(34665)[41989] = 13
    assert (
        load(truth.save(truth.sphere((900, 120), -100, 100, 20, -20), tmp_path / "a.jpg", exif=exif)).layout.haov < 350
    )
