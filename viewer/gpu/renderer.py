"""Turns a shot into the panorama shader's uniforms, and draws it. The window and the export both come through here."""

import math
from typing import Any

import moderngl

from viewer.core.layout import Layout
from viewer.core.pixels import Box
from viewer.core.projections import Point, focal_length
from viewer.core.quality import Quality
from viewer.core.shot import Shot
from viewer.core.tiles import Tile
from viewer.core.view import clamp, wrap
from viewer.gpu.graphics import Graphics
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.tile_pool import TilePool

Source = PhotoTexture | TilePool

_SURVEY = 160  # fragments along the longer side of the picture that finds the wanted tiles
_MAPPINGS = {"equirectangular": "BAND", "cylindrical": "CYLINDER", "flat": "PLANE", "cube": "CUBE"}


class Renderer:
    """Boxes are in the shot's pixels, from its bottom left corner, as GL counts."""

    def __init__(self, graphics: Graphics) -> None:
        self.graphics = graphics
        self._survey: moderngl.Framebuffer | None = None

    def draw(
        self,
        source: Source,
        shot: Shot,
        quality: Quality,
        target: moderngl.Framebuffer,
        box: Box,
        origin: tuple[int, int] = (0, 0),
    ) -> None:
        """Draw `box` of the shot into a target whose corner is at the shot's pixel `origin`."""
        target.viewport = tuple(  # type: ignore[assignment]
            math.ceil(each * quality.scale) for each in (box.x - origin[0], box.y - origin[1], box.width, box.height)
        )
        target.use()
        tiled = isinstance(source, TilePool)
        enlarged = tiled and quality.one_level and _texels_per_pixel(source, shot, quality) < 0.7
        switches = {"FINE": quality.grid > 1, "TILED": tiled, "DEEP": source.deep, "ENLARGED": enlarged}
        defines = _defines(shot, quality) + tuple(name for name, on in switches.items() if on)
        uniforms = _uniforms(source, shot, quality, origin, 1 / quality.scale)
        self.graphics.draw("panorama.vert", "panorama.frag", uniforms, defines)

    def wanted(self, pool: TilePool, shot: Shot, quality: Quality, box: Box) -> list[Tile]:
        """Ask the shader which tiles it would read, so that no projection or layout needs its own search."""
        context = self.graphics.context
        if self._survey is None:
            self._survey = context.framebuffer([context.renderbuffer((_SURVEY + 4, _SURVEY + 4), 1, dtype="u4")])
        # One sample a pixel reads tiles that are large on screen, so a coarser look finds them all.
        spacing = max(2.0, max(box.width, box.height) / _SURVEY * (2 if quality.grid == 1 else 1))
        viewport = 0, 0, int(box.width / spacing) + 3, int(box.height / spacing) + 3
        self._survey.viewport = viewport
        self._survey.use()
        uniforms = _uniforms(pool, shot, quality, (box.x - spacing, box.y - spacing), spacing)
        self.graphics.draw("panorama.vert", "wanted.frag", uniforms, _defines(shot, quality))
        pages = set(memoryview(self._survey.read(viewport, components=1, dtype="u4")).cast("I"))
        return pool.tiles(page - 1 for page in pages if page)


def _defines(shot: Shot, quality: Quality) -> tuple[str, ...]:
    layout = shot.layout
    mapping = "SPHERE" if layout.mapping == "equirectangular" and layout.whole else _MAPPINGS[layout.mapping]
    if mapping == "SPHERE" and (layout.yaw or layout.vaov != 180):
        mapping = "BAND"
    return f"PROJECTION {shot.view.projection.upper()}", f"LAYOUT {mapping}", *["ONE_LEVEL"] * quality.one_level


def _uniforms(source: Source, shot: Shot, quality: Quality, origin: Point, spacing: float) -> dict[str, Any]:
    view, (width, height) = shot.view, shot.size
    bound = source.bind(shot.layout, quality)
    return {
        **bound,
        "frameLevel": clamp(round(math.log2(_texels_per_pixel(source, shot, quality))), 0, bound["top"]),
        "theta": math.radians(wrap(view.pitch)),
        "psi": math.radians(wrap(view.yaw)),
        "f": focal_length(view.projection, view.hfov, width),
        "roll": math.radians(wrap(view.roll)),
        "twist": math.radians(wrap(shot.twist)),
        "corner": (origin[0] - width / 2, origin[1] - height / 2),
        "spacing": spacing,
        "grid": quality.grid,
        "gain": shot.gain,
        "tonemap": shot.tonemap,
        "background": tuple(_linear(value) / shot.gain for value in shot.background),
        **_layout_uniforms(shot.layout),
    }


def _texels_per_pixel(source: Source, shot: Shot, quality: Quality) -> float:
    focal = focal_length(shot.view.projection, shot.view.hfov, shot.size[0])
    return shot.layout.pixels_per_radian(source.size) / focal / quality.scale


def _layout_uniforms(layout: Layout) -> dict[str, Any]:
    if layout.mapping == "cube":
        return {"backSign": -1.0 if layout.back_turned else 1.0}
    top, bottom = layout.top / 90, layout.bottom / 90
    if layout.mapping != "equirectangular":
        top, bottom = math.tan(math.radians(layout.top)), math.tan(math.radians(layout.bottom))
    width = 2 * math.tan(math.radians(layout.haov / 2)) if layout.mapping == "flat" else layout.haov / 180
    far = 1e6
    left, right = (-far, far) if layout.wraps else (0.0, 1.0)
    return {
        "origin": (wrap(layout.yaw) / 180, top),
        "stretch": (1 / width, 1 / (top - bottom)),
        "circle": 360 / layout.haov,
        "edges": (left, -far if layout.top >= 90 else 0.0, right, far if layout.bottom <= -90 else 1.0),
    }


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)
