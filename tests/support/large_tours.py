"""Tours that are large, or that multiply their own text, as the files to save. The first file is the one to open."""

import json

SPHERE = '<image><sphere url="photo.png"/></image>'
CALL = "pannellum.viewer('v', {panorama: 'photo.png'});"


def times(count, text):
    """`text` over and over, with its number in place of each @."""
    return "".join(text.replace("@", str(index)) for index in range(count))


def krpano(body, **files):
    return {"tour.xml": f"<krpano>{body}</krpano>", **{f"{name}.xml": text for name, text in files.items()}}


def page(script):
    return {"index.html": f"<script>{script}</script>"}


def config(**keys):
    return {"config.json": json.dumps(keys)}


def hot_spots_calling_actions(spots, lines=40):
    """Each hot spot has code of its own, which calls an action that calls a dozen more."""
    actions = times(12, f'<action name="step@">{"tween(layer[a].alpha, 0.5, 1); set(b, get(c));" * lines}</action>')
    actions += f'<action name="go">{times(12, "step@();")} loadscene(%1); lookat(5, 6);</action>'
    listed = times(spots, '<hotspot name="spot@" ath="@" atv="1" tooltip="Door @" onclick="go(yard, @);"/>')
    return krpano(f'{actions}<scene name="hall">{SPHERE}{listed}</scene><scene name="yard"/>')


def includes_with_variables(includes, variables):
    body = times(variables, '<set var="v@" val="1"/>') + times(includes, '<include url="part@.xml"/>') + SPHERE
    return krpano(body, **{f"part{index}": "<krpano/>" for index in range(includes)})


def _scenes(count):
    return "var scenes = {" + times(count, "s@: {panorama: 'photo.png'},") + "};"


LONG = "x" * 100_000
SPOTS = "[" + "spot," * 3000 + "]"

MULTIPLYING = {
    "viewers share scenes": lambda: page(_scenes(1500) + "pannellum.viewer('v', {scenes});" * 1500),
    "variables share scenes": lambda: page("pannellum;" + _scenes(1500) + times(1500, "var c@ = {scenes};")),
    "frames share a config": lambda: (
        {"index.html": '<iframe src="pannellum.htm#config=config.json"></iframe>' * 1000}
        | config(scenes={index: {"panorama": "photo.png"} for index in range(1000)})
    ),
    "viewers share XML": lambda: page("embedpano({});" * 300) | krpano(times(300, f'<scene name="@">{SPHERE}</scene>')),
    "a long name before every scene": lambda: page(_scenes(3000) + f"pannellum.viewer('{LONG}', {{scenes}});" + CALL),
    "a variable in an address": lambda: krpano(
        f'<set var="v" val="{LONG * 3}"/><image><sphere url="{"%$v%" * 1000}"/></image>'
    ),
    "a variable in every include": lambda: krpano(
        f'<set var="v" val="{LONG}"/>' + '<include url="%$v%%$v%%$v%"/>' * 2000 + SPHERE
    ),
    "a face's label in an address": lambda: krpano(f'<image cubelabels="{LONG}"><cube url="{"%s" * 2000}"/></image>'),
    "a variable in a template": lambda: page(
        f"var v = '{LONG}'; pannellum.viewer('v', {{panorama: `{'${v}' * 600}`}})"
    ),
    "hot spots share a label": lambda: page(
        f"var spot = {{yaw: 0, pitch: 0, text: '{'<b>a</b>' * 500}'}};" + CALL.replace("}", f", hotSpots: {SPOTS}}}")
    ),
    "hot spots share an unclosed label": lambda: page(
        f"var spot = {{yaw: 0, pitch: 0, text: '{'<a' * 250}'}};" + CALL.replace("}", f", hotSpots: {SPOTS}}}")
    ),
    "hot spots share a link": lambda: page(
        f"var spot = {{yaw: 0, pitch: 0, URL: ' {LONG}'}};" + CALL.replace("}", f", hotSpots: {SPOTS}}}")
    ),
    "scenes share a title": lambda: config(
        title="<b>a</b>" * 500, scenes={index: {"panorama": "photo.png"} for index in range(3000)}
    ),
    "a style is named many times": lambda: krpano(
        f'<style name="s" {times(4000, "a@=1 ")}/><hotspot ath="1" style="{"s|" * 10_000}"/>{SPHERE}'
    ),
    "a scene includes a file many times": lambda: krpano(
        f'<scene name="a">{SPHERE}</scene>' + '<scene name="a"><include url="part.xml"/></scene>' * 1500,
        part="<a/>" * 3000,
    ),
    "names are sought in many scripts": lambda: {
        "index.html": "<script>;</script>" * 2000 + f"<script>pannellum.viewer('v', [{times(2000, 'n@,')}]); {CALL}"
    },
    "slashes that may open patterns": lambda: page(CALL + "=/" + "[=/[=/[=/[=/]" * 4000),
}
