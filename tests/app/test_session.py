import json
import random

import pytest
from PIL import Image

from tests.support import truth
from tests.support.stand_ins import HeadlessApp
from viewer.app.actions.compare import compare
from viewer.app.actions.correct import CorrectActions
from viewer.app.pane import Detail
from viewer.sources.decoders.decoder import Decoder
from viewer.sources.decoders.jpeg import JpegDecoder
from viewer.sources.photos import single_file
from viewer.ui.actions import Compare, Correct, Tilt, UseLayout


@pytest.fixture
def app(tmp_path, monkeypatch):
    monkeypatch.setattr(Decoder, "shrink", lambda decoder: 2 if decoder.file.path.suffix == ".jpg" else 1)
    return HeadlessApp(tmp_path)


def previewed(path, colour="teal"):
    return truth.save(Image.new("RGB", (64, 32), colour), path)


def test_a_failed_request_does_not_leave_the_picture_a_preview(app, tmp_path, capsys):
    app.browser.open([previewed(tmp_path / "a.jpg")])
    app.deliver(), app.deliver()
    while not app.shown:
        app.work()
    pane = app.session.pane
    assert not pane.panorama.final
    app.browser.open([tmp_path / "gone.jpg"])
    app.run()
    assert "gone.jpg: no such file" in capsys.readouterr().err
    assert app.session.pane is pane and pane.surface.picture.size == (64, 32)


@pytest.mark.parametrize(
    "spots, told",
    [([], False), ([(180, 0)], True), ([(60, 0), (0, 45)], True), ([(180, 0), (40, 10)], False), ([(0, 0)], False)],
)
def test_a_tour_that_opens_facing_none_of_its_hot_spots_says_that_it_has_some(app, tmp_path, spots, told):
    previewed(tmp_path / "a.png")
    hot_spots = [{"yaw": yaw, "pitch": pitch, "text": "Here"} for yaw, pitch in spots]
    (tmp_path / "config.json").write_text(json.dumps({"panorama": "a.png", "hfov": 100, "hotSpots": hot_spots}))
    app.browser.open([tmp_path / "config.json"])
    app.run()
    assert app.shown == "config"
    assert any("hot spots" in toast.note.text for toast in app.session.panels.toasts) == told


def test_the_next_photo_is_fetched_ahead_but_never_stale(app, tmp_path, monkeypatch):
    paths = [previewed(tmp_path / f"{name}.png") for name in "abc"]
    opened, real = [], single_file.open_decoder
    monkeypatch.setattr(single_file, "open_decoder", lambda file, job: opened.append(file.path.stem) or real(file, job))
    app.browser.open(paths)
    app.run()
    assert app.shown == "a" and opened == ["a", "b"]
    app.browser.step(1)
    app.run()
    assert app.shown == "b" and opened == ["a", "b", "c"]
    truth.save(Image.new("RGB", (128, 64)), paths[2])
    app.browser.step(1)
    app.run()
    assert app.session.pane.panorama.size == (128, 64)


def test_only_the_next_preview_is_held_until_a_step_and_it_is_made_once(app, tmp_path, monkeypatch):
    paths = [
        previewed(tmp_path / f"{name}.jpg", colour) for name, colour in zip("abc", ["red", "lime", "blue"], strict=True)
    ]
    made, real = [], JpegDecoder.preview
    monkeypatch.setattr(JpegDecoder, "preview", lambda decoder: made.append(decoder.file.path.stem) or real(decoder))
    app.browser.open(paths)
    app.run()
    ahead = app.prefetcher.next_picture
    assert ahead.size == (32, 16) and ahead.data[1] > 250
    app.browser.step(1)
    app.run()
    assert app.shown == "b" and app.session.pane.surface.picture.size == (64, 32) and made == ["a", "b", "c"]
    ahead = app.prefetcher.next_picture
    assert ahead.size == (64, 32) and ahead.data[2] > 250


def test_a_save_gets_full_detail_even_of_a_photo_that_is_being_left(app, tmp_path, own_folders):
    app.browser.open([previewed(tmp_path / "a.jpg", "red"), previewed(tmp_path / "b.jpg")])
    app.deliver(), app.deliver()
    while not app.shown:
        app.work()
    app.browser.step(1)
    app.work()
    left = app.session.pane
    assert left.detail is Detail.PAUSED
    app.session.save()
    app.run()
    assert app.shown == "b" and left.panorama.final and left.surface.released
    assert Image.open(own_folders / "a view.jpg").getpixel((0, 0)) == pytest.approx((255, 0, 0), abs=3)


@pytest.mark.parametrize("seed", range(60))
def test_in_any_order_the_last_good_request_shows_and_no_save_is_lost(app, tmp_path, own_folders, capsys, seed):
    dice = random.Random(seed)
    paths = [tmp_path / f"photos/{index}.{dice.choice(['jpg', 'png'])}" for index in range(7)]
    good = [path for path in paths if dice.random() < 0.7 or path is paths[0]]
    for index, path in enumerate(paths):
        previewed(path, (30 * index, 0, 0))
        if path not in good:
            path.write_text("broken")
    faulty = seed % 4 == 0  # the driver runs out of memory now and then
    app.browser.open(paths)
    app.run()
    allowed, saves = {paths[0]}, []

    def first_good(start, direction):
        return next(path for step in range(7) if (path := paths[(start + step * direction) % 7]) in good)

    for _ in range(80):
        app.out_of_memory = faulty and dice.random() < 0.2
        shown, position = app.session.pane.panorama.item.path, app.browser.intended_playlist.position
        match dice.choice(["step", "go", "open", "save", *["deliver", "work"] * 4]):
            case "step":
                direction = dice.choice([-1, 1])
                app.browser.step(direction)
                allowed = {first_good(position + direction, direction)}
            case "go":
                app.browser.go_to(index := dice.randrange(7))
                allowed = {paths[index] if paths[index] in good else shown}
            case "open":
                app.browser.open(paths if (whole := dice.random() < 0.5) else [tmp_path / "gone", tmp_path / "lost"])
                app.run(until=lambda: not app.browser.request or (whole and app.browser.request.item))
                allowed = {paths[0] if whole else shown}
            case "save":
                app.session.save()
                saves.append(paths.index(shown))
            case "deliver":
                app.deliver(dice.randrange(9))
            case "work":
                app.work()
    app.out_of_memory = False
    app.run()

    pane, said = app.session.pane, capsys.readouterr().err
    written = sorted(round(Image.open(file).getpixel((0, 0))[0] / 30) for file in own_folders.glob("*.jpg"))
    assert len(written) == said.count("Saved") == len(saves) - said.count("not saved")
    assert [surface for surface in app.surfaces if not surface.released] == [pane.surface]
    assert app.browser.playlist.current == pane.panorama.item and not app.session.tasks
    if not faulty:
        assert pane.panorama.item.path in allowed and pane.detail is Detail.COMPLETE and written == sorted(saves)


def test_a_levelling_that_cannot_be_stored_is_not_called_remembered(app, tmp_path):
    (tmp_path / "state").write_text("a file in the folder's place")
    app.browser.open([previewed(tmp_path / "a.png")])
    app.run()
    correct = CorrectActions(app.session, app.corrections)
    for action in (Tilt(1, 1), Correct.LEVELLED):
        correct.do(action, app.session.pane)
    assert "only until" in app.session.panels.toasts[-1].note.text


@pytest.mark.parametrize("seed", range(30))
def test_in_any_order_a_comparison_keeps_its_left_and_frees_the_rest(app, tmp_path, seed):
    dice, stage = random.Random(seed), app.session.stage
    paths = [previewed(tmp_path / f"photos/{index}.jpg") for index in range(4)]
    paths[2].write_text("broken")
    app.browser.open(paths)
    app.run()
    left = None
    for _ in range(60):
        match dice.choice(["step", "go", "compare", "reload", *["deliver", "work"] * 4]):
            case "step":
                app.browser.step(dice.choice([-1, 1]))
            case "go":
                app.browser.go_to(dice.randrange(4))
            case "compare":
                compare(app.session, dice.choice(list(Compare)))
                left = stage.pinned and stage.pinned.panorama.item
            case "reload":
                app.session.reload(dice.choice(stage.panes))
            case "deliver":
                app.deliver(dice.randrange(9))
            case "work":
                app.work()
        assert stage.panes and (not stage.pinned or stage.pinned.panorama.item == left)
    app.run()
    assert sum(pane.part.width for pane in stage.panes) == 16
    assert all(pane.detail is Detail.COMPLETE for pane in stage.panes)
    assert {surface for surface in app.surfaces if not surface.released} == {pane.surface for pane in stage.panes}
    assert app.browser.playlist.current == app.session.pane.panorama.item


def test_forgetting_ends_a_straightening_and_a_flat_photo_is_never_tilted(app, tmp_path):
    app.browser.open([previewed(tmp_path / "a.png")])
    app.run()
    correct = CorrectActions(app.session, app.corrections)
    for action in (Correct.STRAIGHTEN, Correct.FORGET):
        correct.do(action, app.session.pane)
    assert not app.session.tasks
    app.run()
    for action in (Tilt(1, 1), Correct.LEVELLED, UseLayout("flat")):
        correct.do(action, app.session.pane)
    app.run()
    assert app.session.pane.panorama.pose.level and app.corrections.of(app.session.pane.panorama.item).pose
