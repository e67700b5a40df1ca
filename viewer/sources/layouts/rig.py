"""The mapping for two fisheye lenses back to back, which shaders/layouts/dual_fisheye.glsl draws."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from viewer.core.layout import Layout, Mapping
from viewer.core.projections import Size, Vector
from viewer.sources.layouts.lens import AHEAD, BEHIND, Axes, Circle, LensArea

HARMONICS = 4  # in the Fourier series for flare; the shader has room for just so many

# Degrees on each side of the seam in which the lenses are blended. Any wider only shows more of a near thing twice.
_WIDEST_BLEND = 1.5
_NARROWEST_BLEND = 0.25
_USABLE_RADIUS = 0.99  # of a circle; beyond it the dark surround is mixed in

_NO_GAIN: Vector = (1.0, 1.0, 1.0)
_NO_FLARE: tuple[Vector, ...] = ((0.0, 0.0, 0.0),) * (2 * HARMONICS)


@dataclass(frozen=True)
class Rig(Mapping):
    """Two equidistant fisheye lenses whose circles lie side by side. In each pair of values, the front lens is first.

    The seam is the great circle between the lenses, where both see.
    """

    name = "dual-fisheye"
    label = "Two fisheye circles"

    aspect: float  # the picture's width over its height
    circles: tuple[Circle, Circle]
    degrees: float  # each lens's field, across its circle
    axes: tuple[Axes, Axes] = AHEAD, BEHIND
    gains: tuple[Vector, Vector] = _NO_GAIN, _NO_GAIN  # for red, green and blue
    # The light that a lens loses towards its rim, as the factors of the 4th and the 32nd power of the radius.
    rim: tuple[float, float] = 0.0, 0.0
    # How much brighter the front lens is round the seam: RGB factors of cos a, sin a, cos 2a, sin 2a and so on.
    flare: tuple[Vector, ...] = _NO_FLARE

    @property
    def field(self) -> float:
        return self.degrees

    @property
    def overlap(self) -> float:
        """The degrees past the seam that both lenses see, all the way round."""
        areas = halves(self.aspect)
        uncut_share = min(circle.room(area) / circle.radius for circle, area in zip(self.circles, areas, strict=True))
        _, _, back_lens_ahead = self.axes[1]
        degrees_askew = math.degrees(math.acos(min(1.0, -back_lens_ahead[2])))
        return min(uncut_share, _USABLE_RADIUS) * self.degrees / 2 - 90 - degrees_askew / 2

    def shader(self, layout: Layout) -> str:
        return "dual_fisheye"

    def vertex_shader(self, layout: Layout) -> str:
        return "dual_fisheye"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        """Pack the lenses' numbers into four matrices. The defines at the top of the shader unpack them."""
        front_u, front_v, front_u_scale, front_v_scale = self.circles[0].uniform(self.degrees, self.aspect)
        back_u, back_v, back_u_scale, back_v_scale = self.circles[1].uniform(self.degrees, self.aspect)
        front_right, front_up, _ = self.axes[0]  # it always faces ahead, and may only be turned about its axis
        back_right, back_up, back_ahead = self.axes[1]
        focal = -front_v_scale
        half_field = math.radians(self.degrees / 2)
        blend = math.radians(min(_WIDEST_BLEND, max(self.overlap, _NARROWEST_BLEND)))
        return {
            "givenAxes": _matrix(
                (*_scaled(front_right[:2], front_u_scale), *_scaled(front_up[:2], front_v_scale)),
                (*_scaled(back_right, back_u_scale), focal),
                (*_scaled(back_up, back_v_scale), half_field),
                (*back_ahead, 0.5 / blend),
            ),
            "givenLenses": _matrix(
                (front_u, front_v, back_u, back_v),
                (*self.gains[0], self.rim[0]),
                (*self.gains[1], self.rim[1]),
            ),
            # A column for each channel, with four terms of the series in it.
            "givenLowFlare": _matrix(*zip(*self.flare[:4], strict=True)),
            "givenHighFlare": _matrix(*zip(*self.flare[4:], strict=True)),
        }

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return self.circles[0].radius * size[1] / math.radians(self.degrees / 2)


def halves(aspect: float) -> tuple[LensArea, LensArea]:
    """Return the front lens's half of a picture of this shape, and the back lens's."""
    return LensArea(0.0, aspect / 2), LensArea(aspect / 2, aspect)


def _scaled(values: Iterable[float], factor: float) -> list[float]:
    return [factor * value for value in values]


def _matrix(*columns: Iterable[float]) -> tuple[float, ...]:
    """Return a matrix as GL takes it: one column after another."""
    return tuple(value for column in columns for value in column)
