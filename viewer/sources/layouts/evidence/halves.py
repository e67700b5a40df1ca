"""Whether a picture's two halves are one scene, seen by two eyes.

Most photos have halves that are roughly alike, with sky above and ground below in both. So each block of one half must
match the same place in the other, give or take parallax, much better than it matches other places there,
or the other's mirror image, as the two ends of a corridor would.
"""

from typing import TYPE_CHECKING, NamedTuple

from viewer.sources.layouts.evidence.verdict import Verdict, logged

if TYPE_CHECKING:
    from PIL.Image import Image

_SIDE = 64  # each half is shrunk to a square of this many pixels
_STACKED, _SIDE_BY_SIDE = (_SIDE, 2 * _SIDE), (2 * _SIDE, _SIDE)
_BLOCK = 16
_BLOCKS = (_SIDE // _BLOCK) ** 2
_PARALLAX = range(-10, 11)  # pixels sideways: up to a sixth of an eye's width, for near things
_USUAL_PARALLAX = range(-6, 7, 2)
_MISALIGNMENT = (-1, 0, 1)  # pixels up or down, as between two shots taken by hand
_ELSEWHERE = ((23, 0), (-23, 0), (0, 13), (0, -13))  # shifts that no parallax explains, and no usual grid repeats at
_NOISE = 1.0  # levels


class Likeness(NamedTuple):
    """How many blocks match between the halves, and how many differ. The rest are plain, or repeat."""

    matching: int = 0
    differing: int = 0
    identical: bool = False  # whether the halves are copies, with no parallax at all

    @property
    def verdict(self) -> Verdict:
        if self.matching >= 2 + 2 * self.differing:
            return Verdict.YES
        return Verdict.NO if self.differing else Verdict.UNKNOWN


def likeness(image: "Image", stacked: bool) -> Likeness:
    """Compare a picture's upper and lower halves if `stacked`, else its left and right ones."""
    question = f"are its {'upper and lower' if stacked else 'left and right'} halves alike?"
    if not _roughly_alike(image, stacked):
        logged(question, Verdict.NO, "not even roughly")
        return Likeness(differing=_BLOCKS)
    found = _match_blocks(*_blurred_halves(image, stacked))
    logged(question, found.verdict, f"{found.matching} blocks match and {found.differing} differ")
    return found


def _split(both: "Image") -> tuple["Image", "Image"]:
    """Return the two squares that make up a picture."""
    side = min(both.size)
    return both.crop((0, 0, side, side)), both.crop((both.width - side, both.height - side, *both.size))


def _blurred_halves(image: "Image", stacked: bool) -> tuple["Image", "Image"]:
    """Return the halves, small and grey.

    They are made equally bright, since two cameras seldom are, and blurred, so that fine detail still matches when it
    is shifted by part of a pixel.
    """
    from PIL.Image import Resampling
    from PIL.ImageFilter import BoxBlur

    first, second = _split(image.convert("L").resize(_STACKED if stacked else _SIDE_BY_SIDE, Resampling.BOX))
    darker_by = round((sum(first.tobytes()) - sum(second.tobytes())) / _SIDE**2)
    second = second.point([min(max(level + darker_by, 0), 255) for level in range(256)])
    return first.filter(BoxBlur(1)), second.filter(BoxBlur(1))


def _block_differences(first: "Image", second: "Image", shift: tuple[int, int]) -> bytes:
    """Return each block's mean difference, with the second half shifted."""
    from PIL import ImageChops

    return ImageChops.difference(first, ImageChops.offset(second, *shift)).reduce(_BLOCK).tobytes()


def _roughly_alike(image: "Image", stacked: bool) -> bool:
    """Rule out most pictures at little cost: at half the size, some small shift must fit better than any large one."""
    from PIL import ImageChops
    from PIL.Image import Resampling

    picked = image.resize(_STACKED if stacked else _SIDE_BY_SIDE, Resampling.NEAREST)
    first, second = _split(picked.convert("L").reduce(2))

    def difference(x: int, y: int) -> int:
        return sum(ImageChops.difference(first, ImageChops.offset(second, x // 2, y // 2)).reduce(8).tobytes())

    nearby = min(difference(x, 0) for x in _USUAL_PARALLAX)
    return all(nearby <= 0.9 * difference(x, y) for x, y in _ELSEWHERE)


def _match_blocks(first: "Image", second: "Image") -> Likeness:
    from PIL.ImageOps import mirror

    nearby = [_block_differences(first, second, (x, y)) for x in _PARALLAX for y in _MISALIGNMENT]
    elsewhere = [_block_differences(first, second, shift) for shift in _ELSEWHERE]
    elsewhere.append(_block_differences(first, mirror(second), (0, 0)))
    matching = differing = 0
    for block in range(_BLOCKS):
        best = min(differences[block] for differences in nearby)
        unrelated = min(differences[block] for differences in elsewhere)
        if 2.5 * best + _NOISE < unrelated:
            matching += 1
        elif best > 3 * _NOISE and best > 0.6 * unrelated:
            differing += 1
    return Likeness(matching, differing, identical=max(_block_differences(first, second, (0, 0))) <= _NOISE)
