import math
import random
import shutil

import numpy as np
import pytest
from PIL import Image

from tests.support import sites, truth
from tests.support.looking import load, look
from tests.support.sites import write
from viewer.core.errors import PanoramaError
from viewer.core.tiles import Tile
from viewer.core.tour import arrival
from viewer.core.view import View
from viewer.sources.files.listing import items_for

SPHERE = '<image><sphere url="photo.png"/></image>'


def krpano(folder, body):
    return write(folder / "tour.xml", f"<krpano>{body}</krpano>")


def tiled(folder, sides=(48, 112), tile=64, **more):
    url = sites.krpano_cube(folder, "a", sides, tile, **more)
    return krpano(folder, f'<image><cube url="{url}" multires="{tile},{",".join(map(str, sides))}"/></image>')


def whole(panorama, tolerance=4):
    """Between them, these views show every face."""
    return all(
        truth.error(look(panorama, *view), *view) <= tolerance for view in [(40, 35, 0, 120), (-140, -35, 0, 120)]
    )


def level(pyramid, index):
    """All of the front face."""
    image = Image.new("RGB", pyramid.level_size(index))
    for column, row in np.ndindex(pyramid.grid(index)):
        pixels = pyramid.read(Tile(index, 0, column, row))
        image.paste(Image.frombytes("RGB", pixels.size, pixels.data), (256 * column, 256 * row))
    return np.asarray(image).astype(int)


def test_marzipano(tmp_path):
    folder = tmp_path / "app-files"
    hall = sites.marzipano_scene(folder, "0-hall", initialViewParameters=sites.radians(70, 20, fov=math.radians(50)))
    hall["linkHotspots"] = [sites.radians(-30, -10, target="1-yard"), {"target": "1-yard"}]
    hall["infoHotspots"] = [sites.radians(5, 15, title="<b>Clock</b>", text="From 1820&nbsp;<script>x()</script>")]
    page = sites.marzipano(folder, hall, {"id": "1-yard", "name": "Yard &amp; well", "levels": hall["levels"]})
    for path in (tmp_path, folder, page, folder / "data.js"):
        panorama = load(*items_for([path]))
        for size in ((160, 90), (60, 90)):
            assert truth.error(look(panorama, size=size), 70, 20, 0, sites.hfov(50, 90, size[0])) <= 4
    assert whole(panorama) and panorama.size == (128, 128) and "1 of 3 hot spots" in panorama.notes[0].text
    link, info = panorama.scene.hot_spots
    assert (link.text, link.scene, info.text) == ("Yard & well", "1-yard", "Clock: From 1820")
    assert (*link[:2], *info[:2]) == pytest.approx((-30, -10, 5, 15))
    assert panorama.scene.tour == (("0-hall", ""), ("1-yard", "Yard & well")) and not panorama.scene.auto_rotate
    with pytest.raises(PanoramaError, match=r'scene "1-yard": its tiles are missing'):
        load(page, "1-yard")


def test_marzipanos_preview_stands_in_for_its_tiles_wherever_they_are(tmp_path):
    page = sites.marzipano(tmp_path, sites.marzipano_scene(tmp_path, "a", (96, 128)), autorotateEnabled=True)
    shutil.rmtree(tmp_path / "tiles/a/1")
    (tmp_path / "tiles").rename(tmp_path / "media")
    page.write_bytes(page.read_bytes() + b'<script>(function () { var urlPrefix = "media"; })()</script>')
    assert whole(load(page)) and load(page).scene.auto_rotate > 0


def test_levels_that_do_not_double_lose_no_detail_and_show_no_seams(tmp_path):
    detail = truth.detailed((1100, 1100)) // 2 + 64
    for index, side in enumerate((300, 520, 1100), 1):
        pixels = detail if side == 1100 else np.full((side, side, 3), 10 * index, np.uint8)
        sites.cut(pixels, 400, lambda y, x, index=index: tmp_path / f"{index}/f{y + 1}{x + 1}.png")
    path = krpano(tmp_path, '<image><cube url="%l/%s%v%h.png" multires="400,300,520,1100"/></image>')
    pyramid = load(path).picture
    assert (level(pyramid, 0) == detail).all() and (level(pyramid, 2) == 10).all()
    assert abs(level(pyramid, 1) - Image.fromarray(detail).resize((550, 550), Image.Resampling.LANCZOS)).max() <= 2
    shutil.rmtree(tmp_path / "3")
    assert (level(load(path).picture, 1) == 20).all()  # 520 pixels, rather than our next level's 275


def test_krpano_tiles_in_short_and_as_levels(tmp_path):
    assert whole(load(tiled(tmp_path)))
    url = "panos/a.tiles/%s/l{}/%0y/%r_%00x.jpg"
    sides = "".join(
        f'<{side} url="{url.format(1).replace("%s", side[0])}"/>'
        for side in ("left", "front", "right", "back", "up", "down")
    )
    levels = (
        f'<level tiledimagewidth="112" tiledimageheight="112"><cube url="{url.format(2)}"/></level>'
        f'<level tiledimagewidth="48" tiledimageheight="48">{sides}</level><mobile><cube url="no_%s.jpg"/></mobile>'
    )
    panorama = load(krpano(tmp_path, f'<image type="CUBE" multires="true" tilesize="64">{levels}</image>'))
    assert whole(panorama) and panorama.size == (112, 112)
    assert panorama.picture.is_made_of(tmp_path / "panos/a.tiles/u/l1/01/1_001.jpg")


def test_krpano_plain_cubes_and_strips(tmp_path):
    faces = truth.faces()
    for index, face in enumerate("lfrbud"):
        truth.save(faces[face], tmp_path / f"é_{index}.png")
    truth.save(np.hstack([faces[face] for face in "lfrbud"]), tmp_path / "row.png")
    truth.save(np.vstack([faces[face] for face in "udfblr"]), tmp_path / "column.png")
    for image in (
        '<image cubelabels="0|1|2|3|4|5"><cube url="%c3%a9_%s.png" url.mobile="small_%s.png"/></image>',
        '<image><cubestrip url="row.png"/></image>',
        '<image><cubestrip url="column.png" striporder="UDFBLR"/></image>',
    ):
        assert whole(load(krpano(tmp_path, image)), 2)


def test_krpano_spheres_and_cylinders_whole_partial_and_tiled(tmp_path, photo):
    assert whole(load(krpano(tmp_path, SPHERE)), 2)
    sites.cut(truth.sphere((600, 300)), 256, lambda y, x: tmp_path / f"2/{y}_{x}.png")
    image = '<image baseindex="0"><sphere url="%l/%v_%h.png" multires="64,200x100,600x300x256"/></image>'
    assert whole(load(krpano(tmp_path, image)), 2)
    truth.save(truth.sphere((300, 120), -75, 75, 20, -40), tmp_path / "part.png")
    part = load(krpano(tmp_path, '<image hfov="150" voffset="10"><sphere url="part.png"/></image>'))
    assert truth.error(look(part, 40, 0, 0, 100), 40, 0, covered=(-75, 75, 20, -40)) <= 3
    truth.save(truth.sphere((628, 200), top=45, bottom=-45, cylindrical=True), tmp_path / "drum.png")
    assert (
        truth.error(look(krpano(tmp_path, '<image><cylinder url="drum.png"/></image>'), 170, 9, 0, 70), 170, 9, 0, 70)
        <= 2
    )


@pytest.mark.parametrize(
    ("kind", "size", "span"),
    [
        ("", (160, 90), 90),
        ('fovtype="HFOV"', (60, 90), 60),
        ('fovtype="dfov"', (120, 90), 150),
        ('fovtype="MFOV"', (160, 90), 160),
        ('fovtype="MFOV"', (60, 90), 120),
        ('fovtype="MFOV" mfovratio="2"', (160, 90), 180),
    ],
)
def test_krpanos_opening_view(tmp_path, photo, kind, size, span):
    path = krpano(
        tmp_path, f'<view {kind} fov="10"/><scene name="a"><view hlookat="200" vlookat="25" fov="80"/>{SPHERE}</scene>'
    )
    assert truth.error(look(path, size=size), 200, -25, 0, sites.hfov(80, span, size[0])) <= 2


def test_krpanos_limits_and_what_is_not_applied(tmp_path, photo):
    view = '<view limitview="range" vlookatmin="-50" vlookatmax="20" vlookat="80" fov="30"/>'
    panorama = load(krpano(tmp_path, view + SPHERE.replace("<image", '<image prealign="0|40|0"')))
    assert truth.error(look(panorama), 0, -5, 0, sites.hfov(30, 90, 160)) <= 2 and "prealign" in panorama.notes[0].text


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ('if="webvr.isenabled OR device.mobilevr"', 'if="!(webvr.isenabled OR device.mobilevr)"'),
        ('devices="mobile|flash"', 'devices="html5.and.no-tablet"'),
        ("if=\"quality == 'low'\"", ""),
        ('if="device.desktop AND 0"', "if=\"quality != 'low'\""),
    ],
)
def test_the_desktops_image_is_chosen_wherever_it_stands(tmp_path, photo, wrong, right):
    images = [f'<image {wrong}><sphere url="gone.png"/></image>', f'<image {right}><sphere url="photo.png"/></image>']
    for order in (images, images[::-1]):
        assert load(krpano(tmp_path, "".join(order))).size == (720, 360)


def test_krpanos_hot_spots(tmp_path, photo):
    spots = """
        <hotspot name="1" style="plain|arrow" ath="10" atv="20" linkedscene="YARD" linkedscene_lookat="30,5,60"/>
        <hotspot ath="2" onclick="lookto(1,2,3); loadscene('roof', null, MERGE, BLEND(1)); lookat(40, -6);"/>
        <hotspot ath="3" style="door" to="roof" onhover="showtext(Up[br]we go, big)"/>
        <hotspot ath="4" onclick="fly(0.5, Yard)"/>
        <hotspot ath="5" onclick="upstairs"/>
        <hotspot onclick="loadscene(roof, view.hlookat=7&view.vlookat=8)">
            <point ath="170" atv="0"/><point ath="-160" atv="10"/></hotspot>
        <hotspot ath="7" tooltip="Tickets < 5 & more" onclick="openurl('https://example.invalid/a?b&c', _blank)"/>
        <hotspot ath="8" onclick="loadscene(roof, null, KEEPVIEW)"/>
        <hotspot name="logo" url="logo.png" atv="90"/>
        <hotspot ath="9" linkedscene="roof" visible="false"/><hotspot ath="9" linkedscene="roof" devices="mobile"/>"""
    path = krpano(
        tmp_path,
        f"""<style name="arrow" linkedscene="" onclick="skin_click();"/>
        <style name="door" onclick="if(to, loadscene(get(to)))"/>
        <action name="fly">tween(view.fov, 9, %1, default, loadscene(%2));</action>
        <action name="upstairs"><!-- loadscene(yard); --> if(a < b, loadscene(roof));</action>
        <scene name="hall"><view fovtype="VFOV"/>{SPHERE}{spots}</scene>
        <scene name="Yard" title="The yard"/><scene name="roof"/>""",
    )
    found = load(path).scene.hot_spots
    assert [(round(spot.yaw), *spot[1:7]) for spot in found] == [
        (10, -20, "The yard", "", "Yard", 30, -5),
        (2, 0, "roof", "", "roof", 40, 6),
        (3, 0, "Up we go", "", "roof", None, None),
        (4, 0, "The yard", "", "Yard", None, None),
        (5, 0, "roof", "", "roof", None, None),
        (-175, -5, "roof", "", "roof", 7, -8),
        (7, 0, "Tickets < 5 & more", "https://example.invalid/a?b&c", None, None, None),
        (8, 0, "roof", "", "roof", "same", "same"),
    ]
    assert arrival(found[0], View(), None, None, (300, 200)).hfov == pytest.approx(sites.hfov(60, 200, 300))


def test_krpanos_includes_placeholders_and_sloppy_xml(tmp_path, photo):
    truth.save(truth.sphere((64, 32)), tmp_path / "xml/more/near.png")
    write(
        tmp_path / "skin/skin.xml",
        """<krpano><!-- a -- b --><action name="a" type="Javascript"><![CDATA[ if (a<b && c) x = "<scene>"; ]]>
        </action><layer name="x" html="<b>&nbsp;&</b>" x="1" x="2"><include url="%FIRSTXML%/tour.xml"/></krpano>""",
    )
    write(tmp_path / "xml/spots.xml", '<krpano><hotspot ath="1" linkedscene="a"/><include url="spots.xml"/></krpano>')
    scenes = {"b": "near.png", "c": "%SWFPATH%/photo.png", "d": "%$home%photo.png"}
    body = "".join(
        f'<SCENE Name="{name}"><include url="../spots.xml"/><image><sphere url="{url}"></image></SCENE>'
        for name, url in scenes.items()
    )
    write(tmp_path / "xml/more/scenes.xml", f"<krpano>{body}</krpano>")
    path = write(
        tmp_path / "xml/tour.xml",
        """<?xml version="1.0"?><!DOCTYPE krpano [<!ENTITY secret SYSTEM "spots.xml"><!ENTITY word "big">]>
        <krpano onstart="loadscene(b)"><include url="%VIEWER%/skin/skin.xml"/><include url="plugins/gone.xml"/>
        <set var="home" val="../"/><scene name="a" title="&secret;&word;"/>
        <include url="More/Scenes.xml"/><include url="more/scenes.xml"/><include url="lost.xml"/></krpano>""",
    )
    panorama = load(path)
    assert panorama.scene.tour == (("a", "&secret;&word;"), ("b", ""), ("c", ""), ("d", ""))
    assert panorama.item.scene == "b" and panorama.size == (64, 32)
    assert [note.text for note in panorama.notes] == ["left out an include: lost.xml: no such file"]
    assert all(load(path, name).size == (720, 360) and len(load(path, name).scene.hot_spots) == 1 for name in "cd")
    write(tmp_path / "index.html", '<script>embedpano({xml: "xml/tour.xml", vars: {startscene: "C"}})</script>')
    assert load(*items_for([tmp_path])).item.scene == "c"


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("<krpano><encrypted>KENCPUZR</encrypted></krpano>", "encrypted"),
        ("<krpano><layer/></krpano>", "no scene or image"),
        ("<feed/>", "XML with no tour in it"),
        ('<krpano><image><sphere url="plugin:video"/></image></krpano>', "a video"),
        ('<krpano><image><sphere url="https://example.invalid/a.jpg"/></image></krpano>', "no network requests"),
        ('<krpano><image><cube url="//example.invalid/%s%h" multires="64,64"/></image></krpano>', "no network"),
        ('<krpano><image><cube url="%s%h" multires="64,a"/></image></krpano>', "need a size"),
        ('<krpano><image><cube url="%s%h" multires="512,99999"/></image></krpano>', "coarsest level"),
        ("<krpano>" * 999, "nested"),
    ],
    ids=range(9),
)
def test_krpano_errors_say_why(tmp_path, text, reason):
    with pytest.raises(PanoramaError, match=reason):
        load(write(tmp_path / "tour.xml", text))


def test_xml_that_is_cut_short_is_reported(tmp_path, photo):
    write(tmp_path / "tour.xml", f'<krpano><scene name="a">{SPHERE}</scene><scene na')
    assert "cut short" in load(*items_for([tmp_path])).notes[0].text
    write(tmp_path / "tour.xml", "<krpano><scene na")
    with pytest.raises(PanoramaError, match="cut short"):
        load(*items_for([tmp_path]))


def test_damaged_exports_open_or_give_a_clear_error(tmp_path):
    chance, xml = random.Random(1), tiled(tmp_path, (16, 32), 32)
    xml.write_bytes(
        xml.read_bytes().replace(b"<image>", b'<hotspot ath="1" onclick="openurl(a)"/><view fov="9"/><image>')
    )
    sites.marzipano(tmp_path, sites.marzipano_scene(tmp_path, "a", (16, 32), linkHotspots=[sites.radians(1, 2)]))
    for path in (xml, tmp_path / "data.js"):
        whole_text, opened = path.read_bytes(), 0
        for _ in range(150):
            text = bytearray(whole_text)
            for _ in range(2):
                text[chance.randrange(len(text))] = chance.choice(b'0-9 "<>/{}[],%x\0\xe9')
            path.write_bytes(text)
            try:
                with sites.no_bug_reported():
                    load(path).picture.read(Tile(0, 0, 0, 0))
                opened += 1
            except PanoramaError as error:
                assert "Error" not in str(error), text
        assert 0 < opened < 150
