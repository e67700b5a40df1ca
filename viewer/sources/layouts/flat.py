"""An ordinary picture, shown whole and undistorted."""

import math

from viewer.core.layout import Layout
from viewer.core.projections import Size
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, guessed
from viewer.sources.layouts.rectangle import Rectangle

_DEGREES = 12.0  # across its longer side. It stands far away, so that panning over it shows no perspective


class _Flat(Rectangle):
    """A plane that faces the viewer."""

    name = "flat"
    label = "Ordinary photo"
    flat = True

    def shader(self, layout: Layout) -> str:
        return "flat"

    def width(self, haov: float) -> float:
        return 2 * math.tan(math.radians(haov / 2))

    def pixels_per_radian(self, layout: Layout, size: Size) -> float:
        return size[0] / self.width(layout.haov)


def flat(size: Size) -> Layout:
    """Return the layout that shows a picture in these proportions."""
    distance = max(size) / 2 / math.tan(math.radians(_DEGREES / 2))
    right, top = (math.degrees(math.atan(side / 2 / distance)) for side in size)
    return Layout(_Flat(), haov=2 * right, top=top, bottom=-top)


def _recognise(clues: Clues) -> Arrangement:
    kind = "video" if clues.is_video else "photo"
    return guessed(flat(clues.size), f"no panorama tags or shape; shown as an ordinary {kind}")


def _assume(clues: Clues) -> Arrangement:
    return Arrangement(flat(clues.size))


READING = Reading(_Flat.name, _Flat.label, _recognise, _assume)
