"""Two fisheye lenses back to back, as shaders/layouts/dual_fisheye.glsl draws them."""

import math
from dataclasses import dataclass
from typing import Any

from viewer.core.layout import Layout, Mapping
from viewer.core.projections import Size, Vector
from viewer.sources.layouts.lens import AHEAD, BEHIND, Axes, Circle, LensArea

HARMONICS = 4
_BLEND = 1.5  # degrees each side of the seam. Any wider only shows more of a near thing twice


@dataclass(frozen=True)
class Rig(Mapping):
    name, label = "dual-fisheye", "Two fisheye circles"
    aspect: float
    circles: tuple[Circle, Circle]
    degrees: float  # each lens's field, across its circle
    axes: tuple[Axes, Axes] = AHEAD, BEHIND
    gains: tuple[Vector, Vector] = (1.0, 1.0, 1.0), (1.0, 1.0, 1.0)
    rim: tuple[float, float] = 0.0, 0.0  # the light to add back, times the 4th and 32nd powers of the radius
    flare: tuple[Vector, ...] = ((0.0, 0.0, 0.0),) * 2 * HARMONICS  # the front's excess round the seam: cos, sin…

    @property
    def field(self) -> float:
        return self.degrees

    @property
    def overlap(self) -> float:
        """Degrees past the seam that both lenses see, all the way round."""
        room = min(
            circle.room(frame) / circle.radius for circle, frame in zip(self.circles, halves(self.aspect), strict=True)
        )
        askew = math.degrees(math.acos(min(1.0, -self.axes[1][2][2])))
        return min(room, 0.99) * self.degrees / 2 - 90 - askew / 2

    def shader(self, layout: Layout) -> str:
        return "dual_fisheye"

    def uniforms(self, layout: Layout) -> dict[str, Any]:
        lenses = [circle.uniform(self.degrees, self.aspect) for circle in self.circles]
        (right, up), (back_right, back_up) = (
            ([scale * each for each in axis] for scale, axis in zip(lens[2:], axes, strict=False))
            for lens, axes in zip(lenses, self.axes, strict=True)
        )
        blend = math.radians(min(_BLEND, max(self.overlap, 0.25)))
        columns = {
            "givenAxes": [
                (*right[:2], *up[:2]),
                (*back_right, -lenses[0][3]),
                (*back_up, math.radians(self.degrees / 2)),
                (*self.axes[1][2], 0.5 / blend),
            ],
            "givenLenses": [
                (*lenses[0][:2], *lenses[1][:2]),
                *((*gain, rim) for gain, rim in zip(self.gains, self.rim, strict=True)),
            ],
            "givenLowFlare": list(zip(*self.flare[:4], strict=True)),
            "givenHighFlare": list(zip(*self.flare[4:], strict=True)),
        }
        return {name: sum(matrix, ()) for name, matrix in columns.items()}

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return self.circles[0].radius * size[1] / math.radians(self.degrees / 2)


def halves(aspect: float) -> tuple[LensArea, LensArea]:
    return LensArea(0.0, aspect / 2), LensArea(aspect / 2, aspect)
