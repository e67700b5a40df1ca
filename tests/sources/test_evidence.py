"""A layout is guessed only on evidence: what must stay flat, what must still be found, and what the log says."""

import logging
from functools import cache

import numpy as np
import pytest
from PIL import Image, ImageDraw

from tests.sources.lenses import scene
from tests.sources.test_eac import sheet, worst
from tests.sources.test_fisheyes import REAL, real
from tests.support import truth
from tests.support.looking import load, look
from viewer.core.notes import NoteKind
from viewer.resources import resource
from viewer.sources.files.listing import files_of

SHAPES = [(400, 300), (300, 400), (450, 300), (480, 270), (320, 320), (630, 270), (900, 300), (900, 150)]


@cache
def sample():
    return np.asarray(Image.open(resource("assets", "sample.jpg")).resize((1024, 512), Image.Resampling.BOX))


def opened(tmp_path, pixels, name="a.png", **overrides):
    return load(truth.save(pixels, tmp_path / name), **overrides)


def proportions(layout):
    return np.tan(np.radians(layout.haov / 2)) / np.tan(np.radians(layout.top))


def drawing(kind, size):
    width, height = size
    image = Image.new("RGB", size, "white")
    pen = ImageDraw.Draw(image)
    if kind == "table":
        pen.rectangle((0, 0, width, 20), "steelblue")
        for row, y in enumerate(range(20, height, 24)):
            pen.line((0, y, width, y), "grey")
            pen.text((6, y + 6), f"row {row} " * (row % 5 + 1), "black")
    elif kind == "twin plots":
        for left in (0, width // 2):
            pen.rectangle((left + 20, 20, left + width // 2 - 20, height - 20), outline="black", width=2)
            pen.line((left + 20, height - 20, left + width // 4, 40, left + width // 2 - 20, height // 2), "red", 3)
    else:
        pen.circle((width / 2, height / 2), 0.48 * min(size), "navy")
        pen.text((width / 2, height / 2), "LOGO", "gold", anchor="mm", font_size=min(size) // 5)
    return image


@pytest.mark.parametrize("size", SHAPES)
@pytest.mark.parametrize("kind", ["table", "twin plots", "round logo"])
def test_a_drawing_of_any_shape_is_flat(tmp_path, kind, size):
    assert opened(tmp_path, drawing(kind, size), "a.jpg").layout.name == "flat"


@pytest.mark.parametrize("size", SHAPES)
@pytest.mark.parametrize("frame", [1, 4])
def test_a_frame_does_not_make_a_photos_ends_join(tmp_path, size, frame):
    pixels = np.pad(truth.detailed(size)[frame:-frame, frame:-frame], ((frame,), (frame,), (0,)), constant_values=240)
    assert opened(tmp_path, pixels, "a.jpg").layout.name == "flat"


def test_a_wallpaper_of_a_wide_screens_shape_is_no_sweep(tmp_path):
    assert opened(tmp_path, truth.detailed((630, 270))).layout.name == "flat"


def test_a_row_of_photos_is_no_sweep(tmp_path):
    photos = [truth.detailed((300, 200), seed) // 3 + 80 * seed for seed in range(3)]
    assert opened(tmp_path, np.hstack(photos)).layout.name == "flat"


def test_a_tile_whose_ends_join_but_that_has_no_poles_is_flat(tmp_path):
    tile = np.roll(truth.detailed((480, 360)), 240, axis=1)
    assert opened(tmp_path, tile).layout.name == "flat"


def test_two_to_one_stays_a_sphere_with_a_note_if_its_ends_do_not_join(tmp_path):
    broken = opened(tmp_path, truth.sphere((400, 200), -60, 60, 30, -30))
    assert broken.layout.whole and [note.kind for note in broken.notes] == [NoteKind.GUESS]
    assert "ends don't join" in broken.notes[0].text
    assert not opened(tmp_path, truth.sphere((400, 200), -60, 60, 30, -30), layout="equirectangular").notes
    assert not opened(tmp_path, sample()).notes


@pytest.mark.parametrize("flaw", ["none", "logo at the nadir", "ends unequally bright", "dark line"])
def test_a_squeezed_sphere_is_found_in_spite_of_a_stitchers_flaws(tmp_path, flaw):
    pixels = np.array(Image.fromarray(np.roll(sample(), 225, axis=1)).resize((960, 540)))
    if flaw == "logo at the nadir":
        pixels[500:] = truth.detailed((960, 40))
    elif flaw == "ends unequally bright":
        pixels = (pixels * np.linspace(1, 0.92, 960)[:, None]).astype(np.uint8)
    elif flaw == "dark line":
        pixels[:, -2:] = 0
    assert opened(tmp_path, pixels).layout.whole


@pytest.mark.parametrize("blank", [0, 255])
def test_a_cross_is_known_by_its_blank_cells_when_its_edges_tell_nothing(tmp_path, blank):
    cells = {name: truth.detailed((96, 96), seed) for seed, name in enumerate("frblud")}
    cells["."] = np.full((96, 96, 3), blank, np.uint8)
    cross = np.vstack([np.hstack([cells[name] for name in row]) for row in (".u..", "lfrb", ".d..")])
    panorama = opened(tmp_path, cross)
    assert truth.psnr(look(panorama, 90, 0, 0, 90, size=(96, 96)), cells["r"]) > 20  # another face gives 12


def test_a_skybox_with_a_plain_floor_is_a_cube(tmp_path):
    faces = truth.faces()
    faces["d"] = faces["d"] * 0
    panorama = opened(tmp_path, np.vstack([np.hstack([faces[name] for name in row]) for row in ("rlu", "dfb")]))
    assert truth.error(look(panorama, 45, 35, 0, 90), 45, 35, 0, 90) <= 2.5


def two_eyes(size):
    wider = truth.detailed((size[0] + 8, size[1]))
    return wider[:, :-8], (wider[:, 8:] * 0.9).astype(np.uint8)


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize(
    ("name", "size", "shown"),
    [
        ("stereo-sbs", (400, 300), 4 / 3),
        ("stereo-sbs", (300, 300), 1),
        ("stereo-tb", (480, 270), 16 / 9),
        ("stereo-sbs", (240, 270), 16 / 9),
        ("stereo-tb", (480, 135), 16 / 9),
    ],
)
def test_an_ordinary_pair_shows_its_first_eye_flat_and_in_proportion(tmp_path, name, size, shown, typed):
    pair = np.concatenate(two_eyes(size), axis=1 if name == "stereo-sbs" else 0)
    panorama = opened(tmp_path, pair, layout=name if typed else "auto")
    assert (panorama.layout.name, panorama.layout.flat, panorama.size) == (name, True, size)
    assert proportions(panorama.layout) == pytest.approx(shown)


def test_vr180_on_a_plain_background(tmp_path):
    eyes = np.full((2, 320, 320, 3), 200, np.uint8)
    for eye, left in zip(eyes, (100, 92), strict=True):
        eye[100:220, left : left + 120] = truth.detailed((120, 120))
    layout = opened(tmp_path, np.hstack(eyes)).layout
    assert (layout.name, layout.haov, layout.vaov) == ("stereo-sbs", 180, 180)


def test_two_to_one_with_alike_halves_and_broken_ends_is_vr180_even_if_the_halves_meet(tmp_path):
    left = truth.sphere((300, 300), -90, 90)
    assert opened(tmp_path, np.hstack([left, np.roll(left, 6, axis=1)])).layout.haov == 180


def test_a_stereo_sphere_squeezed_into_a_videos_shape(tmp_path):
    eyes = [scene(sample())(truth.rays((640, 320), yaw, hfov=360, projection="equirectangular")) for yaw in (50, 52)]
    layout = opened(tmp_path, Image.fromarray(np.vstack(eyes).astype(np.uint8)).resize((640, 360))).layout
    assert layout.name == "stereo-tb" and layout.whole


@pytest.mark.parametrize("layout", ["auto", "stereo-sbs"])
@pytest.mark.parametrize("padding", [0, 2])
def test_youtubes_stereo_cube_has_each_eye_turned_anticlockwise(tmp_path, layout, padding):
    eye = np.rot90(sheet((364, 320), padding=padding))
    panorama = opened(tmp_path, np.hstack([eye, eye]), layout=layout)
    assert panorama.layout.name == "stereo-sbs" and worst(panorama) <= 2.5


def test_the_log_tells_each_clue_and_the_choice(tmp_path, caplog):
    with caplog.at_level(logging.INFO, "viewer"):
        opened(tmp_path, truth.sphere((640, 360)))
    for line in ("do its ends join? yes", "is its top a pole? yes", "layout of a.png (640×360): equirectangular"):
        assert line in caplog.text


def skybox(folder, names, faces=None):
    faces = faces or truth.faces().values()
    return [truth.save(face, folder / f"sky_{name}.png") for name, face in zip(names.split(), faces, strict=True)]


@pytest.mark.parametrize(
    "names",
    ["f r b l u d", "Front Right Back Left Top Bottom", "FT RT BK LF UP DN", "posZ posX negZ negX posY negY",
     "pz px nz nx py ny", "0 1 2 3 4 5", "1 2 3 4 5 6"],
)  # fmt: skip
def test_one_face_offers_its_cube_and_the_cube_layout_opens_it(tmp_path, names):
    face = skybox(tmp_path, names)[3]
    truth.save(truth.sphere((8, 4)), tmp_path / "another.png")
    alone, cube = load(face), load(face, layout="cube")
    assert alone.layout.flat and alone.has_other_faces and "--layout cube" in alone.notes[0].text
    assert cube.item == alone.item and worst(cube) <= 2.5 and not cube.notes
    assert len(set(files_of(cube.item))) == 6  # so that no export is written over one of them


@pytest.mark.parametrize("fault", ["unrelated", "a longer series", "one missing", "one smaller"])
def test_square_photos_that_are_no_cube_get_no_offer(tmp_path, fault):
    photos = [truth.detailed((96, 96), seed) for seed in range(6)] if fault == "unrelated" else None
    paths = skybox(tmp_path, "1 2 3 4 5 6", photos)
    if fault == "a longer series":
        truth.save(truth.detailed((96, 96)), tmp_path / "sky_7.png")
    elif fault == "one missing":
        paths[5].unlink()
    elif fault == "one smaller":
        truth.save(truth.detailed((48, 48)), paths[5])
    assert "cube" not in load(paths[0]).notes[0].text


@real
@pytest.mark.parametrize(
    ("name", "layout", "flat"),
    [
        ("backpack.jpg", "flat", True),
        ("leaflets.jpg", "flat", True),
        ("diagram-3x2.png", "flat", True),
        ("diagram-wide.png", "flat", True),
        ("table.png", "flat", True),
        ("cube-cross-forest.jpg", "cube", False),
        ("stereo-flat-hills.jpg", "stereo-sbs", True),
        ("stereo-flat-path.jpg", "stereo-sbs", True),
    ],
)
def test_real_pictures(name, layout, flat):
    found = load(REAL / "guesses" / name).layout
    assert (found.name, found.flat) == (layout, flat)
    assert load(REAL / "guesses" / name, layout=layout).layout.flat == flat
