"""Signs that a picture was drawn or pasted together: areas of exactly one colour, margins, and ruled lines."""

from typing import TYPE_CHECKING

from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

_GRID = (48, 48)  # pixels are picked, not averaged, so that their colours stay exact
_PAPERS = 3  # a page, a side bar and a title, say
_MOSTLY, _HARDLY = 0.5, 0.2  # a photo's burnt-out sky or black shadows may lie between these shares
_SHARP_STEP = 20  # levels
_NEARLY_ALL = 0.92  # of a line's length
_COMPRESSION = 8  # levels by which compression may change a blank area


def is_drawing(image: "Image") -> Verdict:
    """Say whether a picture is a screenshot, a diagram or a logo: whether a few exact colours cover most of it."""
    from PIL.Image import Resampling

    total = _GRID[0] * _GRID[1]
    counts = [count for count, _ in image.resize(_GRID, Resampling.NEAREST).getcolors(total) or ()]
    share = sum(sorted(counts)[-_PAPERS:]) / total
    if share > _MOSTLY:
        verdict = Verdict.YES
    elif share < _HARDLY:
        verdict = Verdict.NO
    else:
        verdict = Verdict.UNKNOWN
    return logged("is it a drawing?", verdict, f"{_PAPERS} colours cover {share:.0%}")


def has_margins(image: "Image") -> bool:
    """Say whether two opposite sides of a picture are blank paper. Black doesn't count, as stitchers leave that."""
    width, height = image.size
    ends = (0, 0, 1, height), (width - 1, 0, width, height)
    top_and_bottom = (0, 0, width, 1), (0, height - 1, width, height)
    for boxes in (ends, top_and_bottom):
        levels = sorted(b"".join(image.crop(box).convert("L").tobytes() for box in boxes))
        darkest, lightest = levels[len(levels) // 16], levels[-1 - len(levels) // 16]
        if lightest - darkest <= _COMPRESSION < darkest:
            logged("has it margins?", Verdict.YES, f"two opposite sides are all of about level {lightest}")
            return True
    return False


def is_ruled(image: "Image") -> bool:
    """Say whether sharp, straight lines run right across a picture, or down it so as to part equal panels.

    A level horizon and a pillar are such lines too, so the middle rows don't count, nor do other columns.
    """
    from PIL import ImageChops
    from PIL.Image import Resampling

    grey = image.convert("L")
    is_step = [0] * _SHARP_STEP + [255] * (256 - _SHARP_STEP)

    def steps_along_lines(shift: tuple[int, int], lines: tuple[int, int]) -> bytes:
        """Return the share of each line, out of 255, that is a step. The first two wrap round, and are left out."""
        steps = ImageChops.difference(grey, ImageChops.offset(grey, *shift)).point(is_step)
        return steps.resize(lines, Resampling.BOX).tobytes()[2:]

    columns = steps_along_lines((2, 0), (grey.width, 1))
    rows = steps_along_lines((0, 2), (1, grey.height))
    lengths = [*rows[: len(rows) * 2 // 5], *rows[len(rows) * 3 // 5 :]]
    reach = max(2, len(columns) // 64)  # a gutter's edges lie either side of the division
    for panels in (2, 3):
        divisions = [len(columns) * index // panels for index in range(1, panels)]
        lengths.append(min(max(columns[max(0, x - reach) : x + reach], default=0) for x in divisions))
    longest = max(lengths) / 255
    verdict = Verdict.YES if longest > _NEARLY_ALL else Verdict.NO
    return logged("has it ruled lines?", verdict, f"the longest runs {longest:.0%} of the way") is Verdict.YES


def is_blank(image: "Image") -> bool:
    """Say whether an area is of one colour, apart from a small label or a fringe."""
    from PIL.Image import Resampling

    levels = sorted(image.resize((16, 16), Resampling.NEAREST).convert("L").tobytes())
    ignored = len(levels) // 16
    return levels[-ignored] - levels[ignored] <= _COMPRESSION
