"""The prefetcher's rules, without threads or GL."""

import json

import pytest
from PIL import Image

from tests.support import truth
from tests.support.stand_ins import HeadlessApp
from viewer.app import prefetch
from viewer.core.errors import OutOfVideoMemory
from viewer.core.panorama import Item
from viewer.sources.decoders.decoder import Decoder


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setattr(Decoder, "shrink", lambda decoder: 2)
    return HeadlessApp(tmp_path)


@pytest.fixture
def paths(tmp_path):
    return [truth.save(Image.new("RGB", (64, 32), "teal"), tmp_path / f"{name}.jpg") for name in "abcde"]


def cached_names(app, paths):
    return "".join(path.stem for path in paths if app.prefetcher.cached(Item(path)))


def test_the_next_photo_is_fetched_at_full_size_only_once_the_user_is_stepping(app, paths):
    def first_size_of(name):
        app.run()
        app.browser.step(1)
        app.run(until=lambda: app.shown == name)
        return app.session.pane.surface.picture.size

    app.browser.open(paths)
    assert [first_size_of(name) for name in "bc"] == [(32, 16), (64, 32)]
    app.run()
    truth.save(Image.new("RGB", (128, 64)), paths[3])
    assert first_size_of("d") == (64, 32)  # the new file's preview
    app.run()
    assert app.session.pane.surface.picture.size == (128, 64)


def test_only_the_photos_a_step_away_are_kept_and_the_direction_is_followed(app, paths):
    app.browser.open(paths)
    app.run()
    kept = []
    for step in (1, 1, 1, -1, -1):
        app.browser.step(step)
        app.run()
        kept.append(cached_names(app, paths))
    assert kept == ["abc", "bcd", "cde", "bcd", "abc"]


def test_nothing_is_fetched_until_the_picture_on_show_has_its_fine_picture(app, paths):
    app.browser.open(paths)
    app.run(until=lambda: app.shown)
    app.session.pane.surface.arriving = True
    app.run()
    assert cached_names(app, paths) == "a"
    app.session.pane.surface.arriving = False
    app.run()
    assert cached_names(app, paths) == "ab"


def test_a_request_stops_the_prefetch_and_drops_the_full_photo(app, paths):
    app.browser.open(paths)
    app.run()
    app.browser.step(1)
    app.run(until=lambda: app.prefetcher.next_picture and app.prefetcher.next_picture.size == (64, 32))
    prefetch_job = app.running[-1][0]
    app.browser.go_to(4)
    assert prefetch_job.cancelled and app.prefetcher.next_picture is None


def test_a_tours_first_four_scenes_are_fetched_but_none_is_uploaded(app, paths, tmp_path):
    scenes = {name: {"panorama": "a.jpg"} for name in "pqrstu"}
    scenes["p"]["hotSpots"] = [{"yaw": 0, "pitch": 0, "type": "scene", "sceneId": name} for name in "qqrstu"]
    config = tmp_path / "tour.json"
    config.write_text(json.dumps({"default": {"firstScene": "p"}, "scenes": scenes}))
    app.browser.open([config])
    app.run()
    assert [name for name in "qrstu" if app.prefetcher.cached(Item(config, name))] == list("qrst")
    assert app.prefetcher.next_picture is None


@pytest.mark.parametrize("fault", ["broken", "missing", "large"])
def test_a_file_that_cannot_be_prefetched_is_passed_over_in_silence(app, paths, monkeypatch, capsys, fault):
    app.browser.open(paths)
    app.run(until=lambda: app.shown)
    match fault:
        case "broken":
            paths[1].write_text("broken")
        case "missing":
            paths[1].unlink()
        case "large":
            monkeypatch.setattr(prefetch, "_BUDGET_BYTES", paths[1].stat().st_size)
    app.run()
    assert cached_names(app, paths) == "a" and not app.notes and not capsys.readouterr().err


def test_an_upload_that_has_no_room_is_tried_once_for_each_picture_on_show(app, paths):
    tried = []

    def refuse(picture):
        if picture:
            tried.append(picture.size)
            raise OutOfVideoMemory("no room")
        return False

    app.browser.open(paths)
    for _ in range(2):
        app.run()
        assert not any(app.prefetcher.upload_step(refuse) for _ in range(5))
        app.browser.step(1)
    assert tried == [(32, 16), (64, 32)]
