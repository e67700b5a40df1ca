"""A correction follows its photo."""

import hashlib
import json
import os
import shutil
import sys

import pytest
from PIL import Image

from tests.support import truth
from viewer.desktop.state import Correction, StateStore

LEVELLED, OTHER, NONE = Correction((1.5, -2.0), "dual-fisheye", 195.5), Correction((7.0, 0.0)), Correction()


@pytest.fixture
def state(tmp_path):
    state = StateStore(tmp_path / "state")
    yield state
    assert state.take_notes() == []


def shoot(path, seed=1, taken=None, **options):
    exif = Image.Exif()
    if taken:
        exif[34665] = {36867: taken}
    return truth.save(truth.detailed((400, 200), seed), path, exif=exif.tobytes(), **options)


@pytest.fixture
def a(tmp_path, state):
    path = shoot(tmp_path / "card/a.jpg")
    assert state.set_correction(path, LEVELLED)
    return path


def copied(path, name):
    return shutil.copyfile(path, path.parent.parent / name)


def moved(path, name):
    return path.rename(path.with_name(name))


def test_it_follows_a_rename_a_move_and_a_copy(state, a, tmp_path):
    assert state.correction(copied(a, "copy.jpg")) == state.correction(a) == LEVELLED
    assert state.correction(moved(a, "renamed.jpg")) == LEVELLED
    a.parent.rename(tmp_path / "archive")
    assert StateStore(tmp_path / "state").correction(tmp_path / "archive/renamed.jpg") == LEVELLED
    assert state.correction(shoot(tmp_path / "another.jpg", 2)) == NONE


def test_large_files_of_one_size_with_the_same_ends_are_told_apart(state, tmp_path):
    for name in "ab":
        (tmp_path / name).write_bytes(bytes(400_000) + name.encode() * 400_000 + bytes(400_000))
    state.set_correction(tmp_path / "a", LEVELLED)
    assert state.correction(tmp_path / "b") == NONE


def test_two_copies_keep_their_own_even_when_moved(state, a):
    b = copied(a, "b.jpg")
    state.set_correction(b, OTHER)
    assert (state.correction(a), state.correction(b), state.correction(copied(a, "c.jpg"))) == (LEVELLED, OTHER, OTHER)
    assert (state.correction(moved(a, "x.jpg")), state.correction(moved(b, "y.jpg"))) == (LEVELLED, OTHER)


def test_a_card_that_comes_back_has_its_own(state, a, tmp_path):
    b = copied(a, "b.jpg")
    a.parent.rename(tmp_path / "unplugged")
    state.set_correction(b, OTHER)
    assert state.correction(shutil.copyfile(b, tmp_path / "c.jpg")) == OTHER
    (tmp_path / "unplugged").rename(a.parent)
    assert state.correction(a) == LEVELLED


def test_a_forgotten_copy_stays_forgotten(state, a, tmp_path):
    b = copied(a, "b.jpg")
    state.set_correction(b, NONE)
    assert (state.correction(a), state.correction(b)) == (LEVELLED, NONE)
    state.set_correction(a, OTHER)
    assert state.correction(b) == state.correction(moved(b, "c.jpg")) == NONE
    state.set_correction(a, NONE)
    assert list((tmp_path / "state").rglob("*.json")) == []


@pytest.mark.parametrize("change", [NONE, OTHER])
def test_an_old_name_brings_nothing_back(state, a, change):
    state.set_correction(b := moved(a, "b.jpg"), change)
    assert state.correction(b.rename(a)) == change


def test_a_camera_reuses_a_name(state, tmp_path):
    dates = "2024:05:01 10:00:00", "2024:06:01 09:00:00"
    first = shoot(tmp_path / "card/R001.jpg", 1, dates[0])
    state.set_correction(first, LEVELLED)
    kept = copied(first, "kept.jpg")
    second = shoot(first, 2, dates[1])
    assert state.correction(second) == NONE
    state.set_correction(second, OTHER)
    assert (state.correction(kept), state.correction(second)) == (LEVELLED, OTHER)


def test_new_tags_keep_it(state, a):
    shoot(a, xmp=truth.xmp(PoseHeadingDegrees=10))
    assert state.correction(a) == state.correction(moved(a, "b.jpg")) == LEVELLED


@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif"])
@pytest.mark.parametrize("dates", [(None, None), ("2024:05:01 10:00:00", None), ("2024:05:01 10:00:00",) * 2])
def test_retouching_keeps_it(state, tmp_path, name, dates):
    state.set_correction(shoot(tmp_path / name, 1, dates[0]), LEVELLED)
    assert state.correction(shoot(tmp_path / name, 2, dates[1])) == LEVELLED


def test_two_photos_that_swap_names_keep_their_own(state, a):
    state.set_correction(b := shoot(a.with_name("b.jpg"), 2), OTHER)
    spare = moved(a, "spare.jpg")
    assert (state.correction(b.rename(a)), state.correction(spare.rename(b))) == (OTHER, LEVELLED)


@pytest.mark.parametrize("name, scene", [("config.json", None), ("config", None), ("tour.xml", "hall")])
def test_a_tour_is_known_by_its_path_alone(state, tmp_path, name, scene):
    here, there = tmp_path / "a" / name, tmp_path / "b" / name
    for path in here, there:
        path.parent.mkdir()
        path.write_text('{"panorama": "photo.jpg"}')
    state.set_correction(here, LEVELLED, scene)
    assert state.correction(there, scene) == NONE
    here.write_text('{"title": "Edited", "panorama": "photo.jpg", "yaw": 3}')
    assert state.correction(here, scene) == LEVELLED


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no named pipes among its files")
def test_a_pipe_is_never_opened(state, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert state.set_correction(tmp_path / "pipe", LEVELLED) and state.correction(tmp_path / "pipe") == LEVELLED


def first_release_record(folder, photo):
    name = os.path.normcase(os.path.realpath(photo))
    return folder / "corrections" / f"{hashlib.sha256(os.fsencode(name)).hexdigest()}.json", name


@pytest.mark.parametrize("opened", [True, False])
def test_a_record_of_the_first_release_starts_to_follow(state, tmp_path, opened):
    photo = shoot(tmp_path / "a.jpg")
    record, name = first_release_record(tmp_path / "state", photo)
    record.parent.mkdir(parents=True)
    old = {"version": 1, "file": name, "scene": None, "pose": [7.0, 0.0], "layout": None}
    record.write_text(json.dumps(old) + "\n")
    if opened:
        assert state.correction(photo) == OTHER
    else:
        state.upgrade()
    assert old.items() <= json.loads(record.read_text()).items()  # which that release still reads
    assert state.correction(moved(photo, "b.jpg")) == OTHER


def test_what_the_first_release_forgets_stays_forgotten(state, a, tmp_path):
    first_release_record(tmp_path / "state", a)[0].unlink()
    assert state.correction(a) == NONE


@pytest.mark.parametrize("damage", ["", '{"version": 1, "copies": [3]}', '{"version": 1, "copies": [{"file": 3}]}'])
def test_a_damaged_list_of_copies_costs_no_correction(state, a, tmp_path, damage):
    next((tmp_path / "state/contents").iterdir()).write_text(damage)
    assert (state.correction(copied(a, "b.jpg")), state.correction(a)) == (NONE, LEVELLED)
    assert "damaged" in state.take_notes()[0]
