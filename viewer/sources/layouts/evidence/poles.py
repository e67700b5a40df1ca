"""Whether a picture's top or bottom row is a pole, where all longitudes meet in one point."""

from typing import TYPE_CHECKING, NamedTuple

from viewer.sources.layouts.evidence.seams import Side, difference
from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

# Rows are given by how far in they lie, as shares of the height.
_OUTER_ROWS = (0, 0.008, 0.016, 0.024)
_INNER_ROWS = (0.15, 0.2, 0.25, 0.3)
_SPREAD_ROWS = (0, 1 / 40, 1 / 8, 1 / 3, 1 / 2)
_SAMPLES = 64  # along a row
_STEP = 2  # pixels between the two whose difference is taken as texture
_PLAIN = 1.5  # levels; less than this is neither texture nor a change of colour


class _Texture(NamedTuple):
    """The mean difference between nearby pixels, in levels."""

    across: float
    down: float

    @property
    def ratio(self) -> float:
        return self.across / max(self.down, 0.1)


def is_pole(image: "Image", side: Side) -> Verdict:
    """Say whether this side of a picture is a pole, by its texture or, if it is smooth, by its colours."""
    verdict, reason = _by_texture(image, side)
    if verdict is Verdict.UNKNOWN:
        verdict, reason = _by_spread(image, side)
    return logged(f"is its {side.name.lower()} a pole?", verdict, reason)


def _by_texture(image: "Image", side: Side) -> tuple[Verdict, str]:
    """Look for streaks: a row near a pole is a tiny circle drawn out to the full width, so texture runs sideways."""
    if image.height < 8 * _STEP or image.width < _SAMPLES:
        return Verdict.UNKNOWN, ""
    outer, inner = (_texture(image, side, depths) for depths in (_OUTER_ROWS, _INNER_ROWS))
    reason = f"texture across is {outer.ratio:.2f} of that down at the edge, and {inner.ratio:.2f} further in"
    if outer.down > _PLAIN and outer.ratio < 0.5 and outer.ratio < 0.6 * inner.ratio:
        return Verdict.YES, reason
    if outer.across > _PLAIN and outer.ratio > 0.75 * min(inner.ratio, 1):
        return Verdict.NO, reason
    return Verdict.UNKNOWN, reason


def _by_spread(image: "Image", side: Side) -> tuple[Verdict, str]:
    """Look for rows that close in on one colour little by little. Beside a margin, the picture begins all at once."""
    edge, close, near, *far = (_spread(image, _row_at(image, side, depth)) for depth in _SPREAD_ROWS)
    reason = f"going in, rows vary by {edge:.1f}, {close:.1f}, {near:.1f} and {max(far):.1f}"
    if edge > 2 * _PLAIN and edge > 0.6 * near and edge > 0.3 * max(far):
        return Verdict.NO, reason
    if edge < 0.35 * near and near > _PLAIN and edge < close < 0.7 * near:
        return Verdict.YES, reason
    return Verdict.UNKNOWN, reason


def _row_at(image: "Image", side: Side, depth: float) -> int:
    inward = int(depth * image.height)
    return inward if side is Side.TOP else image.height - 1 - inward


def _texture(image: "Image", side: Side, depths: tuple[float, ...]) -> _Texture:
    """Return the median texture of some rows, which one line of a frame can't sway."""

    def grey_row(y: int) -> bytes:
        return image.crop((0, y, image.width, y + 1)).convert("L").tobytes()

    across, down = [], []
    for depth in depths:
        y = _row_at(image, side, depth)
        row, next_row = grey_row(y), grey_row(y + _STEP if side is Side.TOP else y - _STEP)
        across.append(_unevenness(row[:-_STEP], row[_STEP:]))
        down.append(_unevenness(row, next_row))
    return _Texture(_median(across), _median(down))


def _median(four: list[float]) -> float:
    """Return the median of four numbers. The statistics module is too slow to import for this."""
    return sum(sorted(four)[1:3]) / 2


def _unevenness(first: bytes, second: bytes) -> float:
    """Return the mean difference between two runs of pixels, apart from an even gradient such as a sky's."""
    every = max(1, len(first) // (2 * _SAMPLES))
    changes = [one - other for one, other in zip(first[::every], second[::every], strict=True)]
    gradient = sum(changes) / len(changes)
    return sum(abs(change - gradient) for change in changes) / len(changes)


def _spread(image: "Image", y: int) -> float:
    """Return how far a row's colours are from their median, on average."""
    from PIL.Image import Resampling

    row = image.crop((0, y, image.width, y + 1)).resize((_SAMPLES, 1), Resampling.BOX).tobytes()
    median_colour = bytes(sorted(row[channel::3])[_SAMPLES // 2] for channel in range(3))
    return difference(row, median_colour * _SAMPLES)
