"""Reading a tour costs in line with its size, or the tour is refused. No text makes it fail in an unexpected way."""

import cProfile
import json
import pstats
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import large_tours
from tests.support.large_tours import CALL, MULTIPLYING, SPHERE, config, krpano, page, times
from tests.support.looking import load
from tests.support.sites import no_bug_reported, write
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.sources.files.listing import files_of, items_for
from viewer.sources.job import Job, Want
from viewer.sources.load import versions
from viewer.sources.tours import reading, scenes

REFUSAL = "too much work to read"


@pytest.fixture
def saved(tmp_path, photo):
    def save(files):
        first, *_ = [write(tmp_path / name, text) for name, text in files.items()]
        return first

    return save


def calls_to_load(path):
    """Python's own count of the function calls, which doesn't rely on the product's counting."""
    with cProfile.Profile() as profile:
        load(path)
    return pstats.Stats(profile).total_calls


def test_a_hot_spot_costs_the_same_however_long_the_actions_that_it_calls(saved):
    load(saved(large_tours.hot_spots_calling_actions(1)))

    def calls_for_50_more(lines):
        few, many = (calls_to_load(saved(large_tours.hot_spots_calling_actions(count, lines))) for count in (10, 60))
        return many - few

    assert calls_for_50_more(lines=40) < 1.2 * calls_for_50_more(lines=1)


def test_four_thousand_hot_spots_that_call_actions_open(saved):
    spots = load(saved(large_tours.hot_spots_calling_actions(4000))).scene.hot_spots
    assert len(spots) == 4000 and spots[-1][:7] == (3999, -1, "Door 3999", "", "yard", 5, -6)


def test_many_includes_with_many_variables_open(saved):
    panorama = load(saved(large_tours.includes_with_variables(300, 5000)))
    assert panorama.size == (720, 360) and not panorama.notes


def test_a_string_of_many_joined_lines_opens(saved):
    text = " + ".join([f"'{'a' * 70}'"] * 3000)
    assert load(saved(page(CALL.replace("}", f", title: {text}}}")))).scene.title.startswith("aaa")


def test_hundreds_of_viewers_in_scripts_of_their_own_open(saved):
    script = "<script>var c = {panorama: 'photo.png', yaw: @, f: unknown}; pannellum.viewer('v@', c)</script>"
    assert load(saved({"index.html": times(600, script)}), "v599").opening.yaw == 599


@pytest.mark.parametrize("make", MULTIPLYING.values(), ids=MULTIPLYING)
def test_a_tour_that_multiplies_its_text_is_refused(saved, make):
    with pytest.raises(PanoramaError, match=REFUSAL), no_bug_reported():
        load(saved(make()))


def test_a_refusal_is_found_once_until_the_file_changes(saved, monkeypatch):
    path = saved(MULTIPLYING["a variable in a template"]())
    reads, read = [], reading._read
    monkeypatch.setattr(reading, "_read", lambda path: reads.append(path) or read(path))
    with pytest.raises(PanoramaError, match=REFUSAL):
        load(*items_for([path.parent]))
    assert len(reads) == 1
    assert load(saved(page(CALL))).size == (720, 360)


def test_a_folder_of_refused_pages_reads_only_the_first(saved, monkeypatch):
    (text,) = MULTIPLYING["a variable in a template"]().values()
    folder = saved({f"{index}.html": text for index in range(5)}).parent
    reads, read = [], reading._read
    monkeypatch.setattr(reading, "_read", lambda path: reads.append(path) or read(path))
    assert len(items_for([folder])) == 5 and len(reads) == 1


def test_walking_through_a_tour_never_uses_up_its_budget(saved):
    spot = f"var spot = {{yaw: 0, pitch: 0, URL: '{large_tours.LONG}'}};"
    path = saved(page(spot + CALL.replace("}", f", hotSpots: [{'spot,' * 100}]}}")))  # nearly half the budget
    assert all(len(load(path).scene.hot_spots) == 100 for _ in range(4))


def test_the_files_of_a_tour_together_have_a_limit(saved, monkeypatch):
    monkeypatch.setattr("viewer.sources.tours.budget.MOST_BYTES", 1 << 20)
    scripts = {f"{index}.js": " " * 400_000 for index in range(3)}
    with pytest.raises(PanoramaError, match="together is 1 MB"):
        load(saved({"index.html": f"<script>{CALL}</script>" + times(3, '<script src="@.js"></script>')} | scripts))


def test_the_search_for_a_scene_that_opens_ends(saved, monkeypatch):
    path = saved(
        config(scenes={index: {"panorama": f"broken.png?{index}"} for index in range(500)}) | {"broken.png": "?"}
    )
    tried, photo_versions = [], scenes.photo_versions
    monkeypatch.setattr(scenes, "photo_versions", lambda *given: tried.append(1) or photo_versions(*given))
    with pytest.raises(PanoramaError, match='scene "0"'):
        next(versions(Item(path), Overrides(), Job(use_fallbacks=True), Want.FULL))
    assert len(tried) <= 60


def test_every_picture_of_a_large_tour_is_listed(saved):
    cubes = {index: {"cubeMap": [f"rooms/{index}/{face}.jpg" for face in "frblud"]} for index in range(1500)}
    path = saved(config(scenes=cubes))
    assert path.parent / "rooms/1499/d.jpg" in files_of(Item(path))


@pytest.mark.parametrize("tag", ["<a @>", "</a @>", '<a " @">', '<a b=c=" @">'])
def test_a_tag_of_endless_attributes_is_refused(saved, tag):
    with pytest.raises(PanoramaError, match="more than 100,000 attributes"):
        load(saved(krpano(tag.replace("@", "a " * 60_000) + SPHERE)))


def test_tiny_tiles_of_a_large_level_are_refused(saved):
    with pytest.raises(PanoramaError, match="1,024 tiles a face"):
        load(saved(krpano('<image><cube url="photo.png" multires="16,1024"/></image>')))


DIGITS = "9" * 5000
REFERENCES = f"a&#{DIGITS};&#{'0' * 5000}66;&#x{DIGITS};"
TITLED = {
    "label": config(panorama="photo.png", title=REFERENCES),
    "attribute in a label": config(panorama="photo.png", title=f"<b title='{REFERENCES}'>{REFERENCES}"),
    "page": {"index.html": f"<p title='{REFERENCES}'>{REFERENCES}<script>{CALL.replace('}', ', title: t}')}"
             f"var t = {json.dumps(REFERENCES)}</script>"},
    "frame": {"index.html": f'<iframe src="a.htm?panorama=photo.png&amp;title={REFERENCES}">'},
    "XML": krpano(f'<scene name="a" title="{REFERENCES}">{REFERENCES}{SPHERE}</scene>'),
    "label in XML": krpano(f'<scene name="a" title="{REFERENCES.replace("&", "&amp;")}">{SPHERE}</scene>'),
}  # fmt: skip


@pytest.mark.parametrize("files", TITLED.values(), ids=TITLED)
def test_a_character_reference_of_any_length_reads_as_in_a_browser(saved, files):
    assert load(saved(files)).scene.title == "a\ufffdB\ufffd"


ODD = [DIGITS, f"-{DIGITS}", f"0x{DIGITS}", f"1e{DIGITS}", f"&#{DIGITS}", f"\\u{{{DIGITS}}}", "٣" * 5000, "²", "1/0"]
ODD += ["0", "1e9", "NaN", "", "\0", "%00", "\\u0000", "\\ud800", "%ed%a0%80", "data:,a", "<![a", "../" * 99, "//", "."]
TEMPLATES = [
    {"a.json": '{"panorama": "photo.png", "yaw": @, "title": @, "hotSpots": [{"yaw": 1, "pitch": 1, "sceneId": @}]}'},
    {"a.json": '{"panorama": "photo.png", "basePath": "@", "preview": "@", "hfov": "@", "title": "@"}'},
    {"a.json": '{"multiRes": {"path": "@/%l%x", "maxLevel": 1, "cubeResolution": 16, "tileResolution": 16}}'},
    {"a.json": '{"multiRes": {"path": "photo.png", "maxLevel": @, "cubeResolution": 16, "tileResolution": "@"}}'},
    {"a.json": '{"cubeMap": ["@", "@", "@", "@", "@", "photo.png"]}'},
    {"a.js": "var a = [1]; pannellum.viewer(@, {panorama: 'photo.png', title: 'a' + @, yaw: a[@], @: 1})"},
    {"a.js": 'var data = {scenes: [{id: "@", levels: [{size: 16, tileSize: @}]}]}'},
    {"a.html": f'<base href="@"><script src="@"></script><iframe src="@"></iframe>@<script>{CALL}</script>'},
    {"a.html": '<iframe src="pannellum.htm#config=@"></iframe><iframe src="@#panorama=photo.png&yaw=@"></iframe>'},
    {"a.html": "<script>embedpano({xml: '@'}); fetch('@.json'); pannellum.viewer(0, a)</script>"},
    krpano(f'<include url="@"/><view fov="@"/><hotspot ath="@" text="@" onclick="loadscene(@);lookat(@)"/>{SPHERE}'),
    krpano('<image baseindex="@" hfov="@"><sphere url="@%h" multires="16,32x16"/></image>'),
    krpano('<image><cube url="photo.png" multires="@,@x@"/></image>'),
]


def read_in_every_way(path):
    with no_bug_reported():
        items_for([path.parent])
        files_of(Item(path))
    with suppress(PanoramaError), no_bug_reported():
        load(path)


@pytest.mark.parametrize("template", TEMPLATES, ids=range(len(TEMPLATES)))
def test_odd_numbers_and_addresses_open_or_give_a_clear_error(saved, template):
    for value in ODD:
        read_in_every_way(saved({name: text.replace("@", value) for name, text in template.items()}))


@given(st.sampled_from(TEMPLATES), st.lists(st.sampled_from([*ODD, *"\"'<>{}[](),;%\\/&#"]), max_size=4))
def test_any_mix_of_odd_text_opens_or_gives_a_clear_error(saved, template, pieces):
    read_in_every_way(saved({name: text.replace("@", "".join(pieces)) for name, text in template.items()}))
