"""Text from outside the folder that was opened never reaches a link. The secrets are made up, and no link is opened."""

import json
import os

import pytest

from tests.support import sites, truth
from tests.support.looking import load
from tests.support.sites import write
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Item, Overrides
from viewer.sources.files.listing import items_for
from viewer.sources.job import Job, Want
from viewer.sources.load import versions

SECRET = "made-up-7391"
KEYS = f'var KEY = "{SECRET}";'
HOST = "https://example.invalid/"
OWN_LINK = f"{HOST}own"
OUTSIDE = "outside the folder that was opened"
SPHERE = '<image><sphere url="room.png"/></image>'


@pytest.fixture
def site(tmp_path):
    folder = tmp_path / "home/downloads/site"
    truth.save(truth.sphere((64, 32)), folder / "room.png")
    return folder


def viewer(url=f'"{HOST}?t=" + KEY', panorama='"room.png"'):
    spots = f'[{{yaw: 1, pitch: 0, text: "A", URL: {url}}}, {{yaw: 2, pitch: 0, URL: "{OWN_LINK}"}}]'
    return f"pannellum.viewer('v', {{panorama: {panorama}, hotSpots: {spots}}});"


def page(folder, source, script=None):
    write(folder / "index.html", f'<script src="{source}"></script><script>{script or viewer()}</script>')
    return folder


def opened(path):
    (item,) = items_for([path])
    return load(item)


def links(panorama):
    return [spot.url for spot in panorama.scene.hot_spots if spot.url]


def notes(panorama):
    return " | ".join(note.text for note in panorama.notes)


def symlink(link, target):
    try:
        os.symlink(target, link, target_is_directory=target.is_dir())
    except (OSError, NotImplementedError):
        pytest.skip("symbolic links can't be made here")
    if not link.is_symlink():
        pytest.skip("symbolic links can't be made here")


@pytest.mark.parametrize(
    "source",
    [
        "../../keys.js",
        "/keys.js",
        "%2e%2e/%2E%2E%2fkeys.js",
        "..\\..\\keys.js",
        "../../KEYS.JS",
        "inner/../../../keys.js?v=1",
        "http://localhost/downloads/site-2/keys.js",
        "../site-2/keys.js",
    ],
)
def test_no_spelling_of_an_address_brings_a_secret_into_a_link(site, source):
    write(site.parents[1] / "keys.js", KEYS)
    write(site.parent / "site-2/keys.js", KEYS)
    panorama = opened(page(site, source))
    assert links(panorama) == [OWN_LINK] and panorama.scene.hot_spots[0].text == "A"
    assert f"from {OUTSIDE}" in notes(panorama) and "left out 1 of its links" in notes(panorama)


@pytest.mark.parametrize(
    ("before", "url"),
    [
        ("", "KEY"),
        ("", f"`{HOST}${{KEY}}`"),
        ("", f'"{HOST}" + PIN'),
        ("", f'"{HOST}" + -PIN'),
        ("", f'"{HOST}" + settings.keys[0]'),
        ("var all = {...settings}, copy = all.keys;", f'"{HOST}" + copy[0]'),
        ("var all = Object.assign({keys: ['mine']}, settings);", f'"{HOST}" + all.keys[0]'),
        (f"var guesses = {{7390: '{HOST}7390', 7391: '{HOST}7391'}};", "guesses[PIN]"),
    ],
)
def test_no_expression_brings_a_secret_into_a_link(site, before, url):
    write(site.parent / "keys.js", f"{KEYS} var PIN = 7391, settings = {{keys: [KEY]}};")
    assert links(opened(page(site, "../keys.js", before + viewer(url)))) == [OWN_LINK]


CONFIG = json.dumps({"panorama": "/site/room.png", "hotSpots": [{"yaw": 1, "pitch": 0, "URL": HOST + SECRET}]})
EMBED = "<script src='../keys.js'></script><script>embedpano({xml: 'a.xml', vars: {file: KEY}})</script>"
OPENS = f'<hotspot ath="1" onclick="openurl({HOST}{SECRET})"/>'
# The first file is the site's own, and is the one that is opened.
ROUTES = {
    "module": {"index.html": f"<script>import {{KEY}} from '../keys.js'; {viewer()}</script>", "../keys.js": KEYS},
    "fetched": {"index.html": "<script>fetch('../a.json'); pannellum.viewer('v', c)</script>", "../a.json": CONFIG},
    "frame's config": {"index.html": '<iframe src="pannellum.htm#config=../a.json">', "../a.json": CONFIG},
    "frame": {"index.html": '<iframe src="../a.html">', "../a.html": f"<script>pannellum.viewer('v', {CONFIG})"},
    "base": {
        "index.html": f'<base href="../"><script src="keys.js"></script><script>{viewer()}</script>',
        "../keys.js": KEYS,
    },
    "page above a script": {"a.js": viewer(), "../index.html": f'<script>{KEYS}</script><script src="site/a.js">'},
    "include": {"tour.xml": f'<krpano><include url="../a.xml"/>{SPHERE}</krpano>', "../a.xml": OPENS},
    "include by a variable": {
        "tour.xml": f'<krpano up=".."><include url="%$up%/a.xml"/>{SPHERE}</krpano>',
        "../a.xml": OPENS,
    },
    "style": {
        "tour.xml": f'<krpano><include url="%VIEWER%/skin/a.xml"/>{SPHERE}'
        '<hotspot ath="1" style="s" onclick="openurl(get(key))"/></krpano>',
        "../skin/a.xml": f'<style name="s" key="{HOST}{SECRET}"/>',
    },
    "action": {
        "tour.xml": f'<krpano><include url="../a.xml"/>{SPHERE}<hotspot ath="1" onclick="go()"/></krpano>',
        "../a.xml": f'<action name="go">openurl({HOST}{SECRET});</action>',
    },
    "file chosen by a secret": {
        "index.html": EMBED,
        "a.xml": f'<krpano><include url="%$file%.xml"/>{SPHERE}</krpano>',
        f"{SECRET}.xml": OPENS,
        "../keys.js": KEYS,
    },
}


@pytest.mark.parametrize("files", ROUTES.values(), ids=ROUTES)
def test_no_kind_of_file_brings_a_secret_into_a_link(site, files):
    for name, text in files.items():
        write(site / name, text)
    truth.save(truth.sphere((64, 32)), site.parent / "room.png")
    panorama = opened(site / next(iter(files)))
    assert SECRET not in str(links(panorama)) and "left out 1 of its links" in notes(panorama)


def test_a_secret_reaches_no_link_of_any_viewer_or_scene(site):
    write(site.parent / "keys.js", KEYS)
    spots = f'[{{yaw: 1, pitch: 0, URL: "{HOST}" + KEY}}, {{yaw: 2, pitch: 0, URL: "{OWN_LINK}"}}]'
    script = f"var c = {{panorama: 'room.png', scenes: {{a: {{}}, b: {{hotSpots: {spots}}}}}}};"
    page(site, "../keys.js", script + "pannellum.viewer('v', c); pannellum.viewer('w', c)")
    assert links(load(site / "index.html", "v/b")) == links(load(site / "index.html", "w/b")) == [OWN_LINK]


@pytest.mark.parametrize(("link", "target", "source"), [("a.js", "keys.js", "a.js"), ("js", "", "js/keys.js")])
def test_a_symbolic_link_leads_outside(site, link, target, source):
    write(site.parent / "private/keys.js", KEYS)
    symlink(site / link, site.parent / "private" / target)
    assert links(opened(page(site, source))) == [OWN_LINK]


def test_the_opened_file_may_itself_lead_outside(site):
    symlink(site / "config.json", write(site.parent / "a.json", CONFIG))
    assert links(opened(site)) == []


@pytest.mark.skipif(os.name == "nt", reason="Windows follows links by itself")
def test_links_too_long_to_follow_are_not_taken_for_inside(site, monkeypatch):
    write(site.parent / "keys.js", KEYS)
    monkeypatch.chdir(site)
    for _ in range(20):  # each d is short, and stands for a name so long that the real path passes 4,096 characters
        os.mkdir("x" * 240)
        os.symlink("x" * 240, "d")
        os.chdir("d")
    os.symlink(site.parent / "keys.js", "a.js")
    os.chdir(site)
    assert links(opened(page(site, "d/" * 20 + "a.js"))) == [OWN_LINK]


@pytest.mark.parametrize(
    ("source", "file", "reason"),
    [
        ("/private/settings.env", "../../private/settings.env", "only .js and .mjs"),
        ("settings.env", "settings.env", "only .js and .mjs"),
        ("settings.env%3F.js", "settings.env", None),
        (".keys.js", ".keys.js", "hidden"),
        ("%2Eprivate/keys.js", ".private/keys.js", "hidden"),
        ("../.private/keys.js", "../.private/keys.js", "hidden"),
    ],
)
def test_only_scripts_that_are_not_hidden_are_read(site, source, file, reason):
    write(site / file, f'KEY="{SECRET}"\n')
    panorama = opened(page(site, source, viewer().replace("hotSpots", "title: KEY, hotSpots")))
    assert SECRET not in str(panorama.scene) and (reason is None or reason in notes(panorama))


@pytest.mark.parametrize("target", ["settings.env", ".private/keys.js"])
def test_a_symbolic_link_makes_no_script_of_another_file(site, target):
    symlink(site / "a.js", write(site / target, KEYS))
    assert links(opened(page(site, "a.js"))) == [OWN_LINK]


def test_nothing_is_read_from_beyond_the_sites_root(tmp_path):
    write(tmp_path / "tour.js", viewer())
    page = write(tmp_path / "a/b/c/d/index.html", '<script src="/tour.js"></script>')
    with pytest.raises(PanoramaError, match="more than 3 folders above"):
        load(page)


@pytest.mark.parametrize("name", ["js/keys.js", "js/keys.mjs", "saved_files/keys.js.download"])
def test_a_sites_own_text_makes_links_even_in_a_hidden_folder(tmp_path, name):
    folder = tmp_path / ".cache/site"
    truth.save(truth.sphere((64, 32)), folder / "room.png")
    write(folder / name, KEYS)
    panorama = opened(page(folder, name))
    assert links(panorama) == [f"{HOST}?t={SECRET}", OWN_LINK] and not panorama.notes


def test_a_folder_that_is_opened_through_a_symbolic_link_is_still_inside(site, tmp_path):
    write(site / "keys.js", KEYS)
    symlink(tmp_path / "shortcut", page(site, "keys.js"))
    panorama = opened(tmp_path / "shortcut")
    assert len(links(panorama)) == 2 and not panorama.notes


def test_scripts_and_pictures_above_open_with_a_note_and_the_sites_own_links(site):
    truth.save(truth.sphere((32, 16)), site.parents[1] / "images/hall.png")
    write(site.parents[1] / "js/paths.js", 'var IMAGES = "../../images/";')
    panorama = opened(page(site, "../../js/paths.js", viewer(f'"{HOST}"', 'IMAGES + "hall.png"')))
    assert panorama.size == (32, 16) and links(panorama) == [HOST, OWN_LINK]
    assert [note.text for note in panorama.notes] == [
        f"read ../../js/paths.js from {OUTSIDE}",
        f"read ../../images/hall.png from {OUTSIDE}",
    ]


def test_faces_and_tiles_above_get_one_note(site):
    faces = [f"../{truth.save(face, site.parent / f'{name}.png').name}" for name, face in truth.faces().items()]
    assert notes(load(write(site / "a.json", json.dumps({"cubeMap": faces})))) == f"read ../f.png from {OUTSIDE}"
    image = f'<image><cube url="../{sites.krpano_cube(site.parent, "a", (48,))}" multires="64,48"/></image>'
    assert notes(load(write(site / "a.xml", f"<krpano>{image}</krpano>"))) == f"read its tiles from {OUTSIDE}"


def test_the_window_says_where_the_pictures_are_only_on_opening(site):
    truth.save(truth.sphere((32, 16)), site.parent / "hall.png")
    path = write(site / "a.json", '{"default": {"panorama": "../hall.png"}, "scenes": {"a": {}}, "firstScene": "a"}')
    for scene, count in ((None, 1), ("a", 0)):
        (panorama,) = versions(Item(path, scene), Overrides(), Job(use_fallbacks=True), Want.FULL)
        assert len(panorama.notes) == count
