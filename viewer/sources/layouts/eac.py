"""Equi-angular cubes: YouTube's, and the GoPro MAX's."""

from typing import TYPE_CHECKING, Any

from viewer.core.layout import Layout
from viewer.core.projections import Size
from viewer.core.tiles import FACES
from viewer.sources.layouts import cube
from viewer.sources.layouts.clues import Arrangement, Clues, Reading, WrongShape, difference, guessed, near
from viewer.sources.layouts.sheet import Cell, EquiAngular, cells
from viewer.sources.metadata.declared import Declared

if TYPE_CHECKING:
    from PIL.Image import Image

_ORDER, _TURNS = "lfrdbu", (0, 0, 1, 0, 3, 3)  # the lower row lies on its side, so that its faces join too
_PADDINGS = (2, 0)  # pixels round each row; FFmpeg's and YouTube's first
# The eight edges at which the rows meet: a face and its side as stored, twice. Most run opposite ways.
_EDGES = ("fNuE-", "fSdW-", "rNuN-", "rSdN+", "rEbN-", "lNuS+", "lSdS-", "lWbS-")
_SIDE = 128


def _cells(size: Size, padding: float) -> tuple[Cell, ...]:
    face = (size[0] - 2 * padding) / 3
    return cells(size, _ORDER, [(padding + column * face, face) for column in range(3)], padding)


def _split(size: Size) -> EquiAngular:
    """The middle faces are square, and the outer ones wider."""
    width, middle = size[0], min(size[1] / 2, size[0] / 3)
    outer = (width - middle) / 2
    # In the 5.6K mode, which is 4096 by 2688, an outer face is also squeezed by as much as it is wider.
    repeated = (outer - middle) * (2 if abs(outer / middle - 1376 / 1344) < 0.004 else 1)
    columns = [(0.0, outer - repeated), (outer, middle), (outer + middle, outer - repeated)]
    return EquiAngular(_TURNS, cells(size, _ORDER, columns, 0), repeated=repeated / (outer - repeated))


def _line(image: "Image", cell: Cell, side: str, inward: float = 0.0) -> "Image":
    """A face's outermost pixels, or those `inward` pixels further in, as a row that runs right or down."""
    from PIL.Image import Resampling

    left, top, width, height = (value * length for value, length in zip(cell, image.size * 2, strict=True))
    x = {"W": left + inward, "E": left + width - 1 - inward}.get(side)
    y = top + inward if side == "N" else top + height - 1 - inward
    box = (left, y, left + width, y + 1) if x is None else (x, top, x + 1, top + height)
    inside = tuple(min(max(value, 0), most) for value, most in zip(box, image.size * 2, strict=True))
    line = image.resize((_SIDE, 1) if x is None else (1, _SIDE), Resampling.BILINEAR, inside)  # type: ignore[arg-type]
    return line if x is None else line.rotate(90, expand=True)


def _meeting(image: "Image", faces: tuple[Cell, ...], inward: float = 0.0) -> list[tuple["Image", "Image"]]:
    from PIL.ImageOps import mirror

    pairs = []
    for edge in _EDGES:
        first, second = (_line(image, faces[FACES.index(edge[at])], edge[at + 1], inward) for at in (0, 2))
        pairs.append((first, mirror(second) if edge[4] == "-" else second))
    return pairs


def _mismatch(pairs: list[tuple["Image", "Image"]]) -> float:
    return sum(difference(*pair) for pair in pairs) / len(pairs)


def _joins(image: "Image") -> bool:
    """The scene breaks between the rows, runs on along them, and meets itself where a cube's would."""
    width, middle = image.width, image.height // 2
    rows = [image.crop((0, y, width, y + 1)) for y in (middle - 3, middle - 1, middle + 1, middle + 3)]
    between = difference(rows[1], rows[2])
    if between <= 0.65 * (difference(*rows[:2]) + difference(*rows[2:])) + 1:
        return False  # as for most photos, at little cost
    faces = _cells(image.size, 0)
    pairs = _meeting(image, faces, 0.5)
    unrelated = _mismatch([(first, pairs[index - 3][1]) for index, (first, _) in enumerate(pairs)])
    within = _mismatch([(a[0], b[0]) for a, b in zip(pairs, _meeting(image, faces, 2.5), strict=True)])
    along = _mismatch(
        [
            (_line(image, faces[FACES.index(left)], "E", 0.5), _line(image, faces[FACES.index(right)], "W", 0.5))
            for left, right in ("lf", "fr", "db", "bu")
        ]
    )
    return max(_mismatch(pairs), along) < min(0.5 * unrelated, 0.7 * between, 3 * within + 1)


def _squeeze(image: "Image") -> float:
    """Towards a face's edge an equi-angular cube squeezes the scene, and a plain one stretches it.

    This is how the logarithm of the detail across, against that down, grows with the square of the way to the edge.
    """
    import numpy as np
    from PIL import Image

    def detail(face: "Image.Image", order: int, axis: int) -> Any:
        changes = abs(np.diff(np.asarray(face, np.int16), order, axis))
        summed = Image.fromarray((changes[..., 0] + changes[..., 1] + changes[..., 2]).astype(np.float32))
        return np.asarray(summed.resize((20, 20), Image.Resampling.BOX)) + 0.5

    side, outward = min(image.width // 3, image.height // 2), np.linspace(-0.95, 0.95, 20) ** 2
    boxes = [(x + 3, y + 3, x + side - 3, y + side - 3) for y in (0, side) for x in (0, side, 2 * side)]
    faces = [image.crop(box) for box in boxes]
    ratios = np.array([sum(np.log(detail(face, n, 1) / detail(face, n, 0)) for n in (1, 2)) / 2 for face in faces])
    # The upper row counts again by itself: a scene changes less along the horizon than from floor to sky.
    trends = (ratios, outward - outward[:, None]), (ratios[:3], outward - outward.mean())
    return sum(float((values * trend).mean() / (trend**2).mean()) for values, trend in trends) / 2


def _fits(size: Size) -> bool:
    return size[0] >= 48 and size[1] >= 32


def _recognise(clues: Clues) -> Arrangement | None:
    if clues.stitched or clues.sized or not _fits(clues.size):
        return None
    image = clues.thumbnail()
    if not _fits(image.size) or not _joins(image):
        return None
    if near(clues.size, 3 / 2) and _squeeze(clues.detail()) < 0.02:
        layout, _, boxes = cube.READING.assume(clues._replace(declared=Declared(faces=cube.LYING)))
        return guessed(layout, "guessed a cube map, 3 faces by 2", *boxes)
    return guessed(_assume(clues).layout, "guessed an equi-angular cube")


def _assume(clues: Clues) -> Arrangement:
    size = clues.size
    if not _fits(size):
        raise WrongShape("too small to be an equi-angular cube")
    if clues.declared.split:
        return Arrangement(Layout(_split(size)))
    image = clues.detail()
    choices = [EquiAngular(_TURNS, _cells(size, padding)) for padding in _PADDINGS]
    if 1.51 < size[0] / size[1] < 1.56:  # a frame of a GoPro's two tracks, one above the other
        choices.append(_split(size))
    if not _fits(image.size):
        return Arrangement(Layout(choices[0]))
    return Arrangement(Layout(min(choices, key=lambda choice: _mismatch(_meeting(image, _outlines(choice))))))


def _outlines(mapping: EquiAngular) -> tuple[Cell, ...]:
    """The faces with their repeated strips."""
    return tuple(
        (left, top, width * (1 + mapping.repeated * (face not in "fb")), height)
        for face, (left, top, width, height) in zip(FACES, mapping.cells, strict=True)
    )


READING = Reading(EquiAngular.name, EquiAngular.label, _recognise, _assume, _fits)
