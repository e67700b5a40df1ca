"""Turns a DrawSpec into the panorama shader's uniforms, and draws it, for the window and the export alike."""

import math
from typing import Any

import moderngl

from viewer.core.draw_spec import DrawSpec
from viewer.core.motion.quality import Quality
from viewer.core.pixels import Box
from viewer.core.projections import Point, Size, focal_length
from viewer.core.tiles import Tile, Tiling
from viewer.core.view import clamp, wrap
from viewer.gpu.graphics import Graphics
from viewer.gpu.sources import Source
from viewer.gpu.tile_pool import TilePool, tile_at, tiling_uniforms

_SURVEY = 256  # the most fragments along the longer side of the picture that finds the wanted tiles


class Renderer:
    """Boxes are in the spec's pixels, from its bottom left corner, as GL counts."""

    def __init__(self, graphics: Graphics, interactive: bool = True) -> None:
        self.graphics, self.interactive = graphics, interactive  # whether input waits while it draws
        self._survey: moderngl.Framebuffer | None = None

    def draw(
        self,
        source: Source,
        spec: DrawSpec,
        quality: Quality,
        target: moderngl.Framebuffer,
        box: Box,
        origin: tuple[int, int] = (0, 0),
    ) -> None:
        """Draw `box` of the spec into a target whose corner is at the spec's pixel `origin`."""
        x, y = box.x - origin[0], box.y - origin[1]
        left, bottom = (math.floor(each * quality.scale) for each in (x, y))
        right, top = (math.ceil(each * quality.scale) for each in (x + box.width, y + box.height))
        target.viewport = left, bottom, right - left, top - bottom
        target.use()
        tiled = isinstance(source, TilePool)
        enlarged = tiled and quality.one_level and texels_per_pixel(source.size, spec, quality.scale) < 0.7
        switches = {"FINE": quality.grid > 1, "DEEP": source.deep, "ENLARGED": enlarged}
        switches |= {"LINEAR": spec.linear, "SHARP": spec.sharp}
        defines = _defines(spec, quality) + source.defines + tuple(name for name, on in switches.items() if on)
        uniforms = _uniforms(source.bind(spec.layout, quality), spec, quality, origin, 1 / quality.scale)
        self.graphics.draw("panorama.vert", "panorama.frag", uniforms, defines)

    def wanted(self, pool: TilePool, spec: DrawSpec, quality: Quality, box: Box) -> list[Tile]:
        """The tiles to have for a frame, coarse first."""
        # One sample a pixel reads tiles that are large on screen, so a coarser look finds them all.
        return pool.with_fallbacks(self.survey(pool.tiling, spec, quality, box, 80 if quality.grid == 1 else 160))

    def survey(self, tiling: Tiling, spec: DrawSpec, quality: Quality, box: Box, across: int = _SURVEY) -> set[Tile]:
        """Ask the shader which tiles it would read, so that no projection or layout needs its own search."""
        if self._survey is None:
            self._survey = self.graphics.new_buffer((_SURVEY + 6, _SURVEY + 6), channels=1, dtype="u4")
        spacing = max(2.0, max(box.width, box.height) / across)
        viewport = 0, 0, int(box.width / spacing) + 5, int(box.height / spacing) + 5
        self._survey.viewport = viewport
        self._survey.use()
        uniforms = _uniforms(
            tiling_uniforms(tiling), spec, quality, (box.x - 2 * spacing, box.y - 2 * spacing), spacing
        )
        self.graphics.draw("panorama.vert", "wanted.frag", uniforms, _defines(spec, quality))
        pages = set(memoryview(self._survey.read(viewport, components=1, dtype="u4")).cast("I"))
        return {tile_at(tiling, page - 1) for page in pages if page}


def _defines(spec: DrawSpec, quality: Quality) -> tuple[str, ...]:
    layout = f"LAYOUT layouts/{spec.layout.mapping.shader(spec.layout)}.glsl"
    return f"PROJECTION {spec.view.projection.upper()}", layout, *["ONE_LEVEL"] * quality.one_level


def _uniforms(bound: dict[str, Any], spec: DrawSpec, quality: Quality, origin: Point, spacing: float) -> dict[str, Any]:
    view, (width, height) = spec.view, spec.size
    return {
        **bound,
        "frameLevel": clamp(round(math.log2(texels_per_pixel(bound["size"], spec, quality.scale))), 0, bound["top"]),
        "theta": math.radians(wrap(view.pitch)),
        "psi": math.radians(wrap(view.yaw)),
        "f": focal_length(view.projection, view.hfov, width),
        "roll": math.radians(wrap(view.roll)),
        "twist": math.radians(wrap(spec.twist)),
        "corner": (origin[0] - width / 2, origin[1] - height / 2),
        "spacing": spacing,
        "grid": quality.grid,
        "gain": spec.gain,
        "tonemap": spec.tonemap,
        "background": tuple(_linear(value) / spec.gain for value in spec.background),
        "wraps": spec.layout.wraps,
        **spec.layout.mapping.uniforms(spec.layout),
    }


def texels_per_pixel(size: Size, spec: DrawSpec, scale: float = 1.0) -> float:
    """At the middle of the view."""
    focal = focal_length(spec.view.projection, spec.view.hfov, spec.size[0])
    return spec.layout.pixels_per_radian(size) / focal / scale


def _linear(value: float) -> float:
    return value / 12.92 if value <= 0.04045 else float(((value + 0.055) / 1.055) ** 2.4)
