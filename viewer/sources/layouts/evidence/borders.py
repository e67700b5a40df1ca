"""Whether a picture covers a whole sphere or half of one, going by its ends and its poles together."""

from functools import cached_property
from typing import TYPE_CHECKING

from viewer.sources.layouts.evidence import seams
from viewer.sources.layouts.evidence.poles import is_pole
from viewer.sources.layouts.evidence.seams import Seam, Side
from viewer.sources.layouts.evidence.verdict import Verdict

if TYPE_CHECKING:
    from PIL.Image import Image


class Borders:
    """What a picture's four borders say. Each is looked at only when it is first asked about."""

    def __init__(self, image: "Image") -> None:
        self._image = image

    @cached_property
    def _seam(self) -> Seam:
        return seams.ends(self._image)

    @property
    def ends(self) -> Verdict:
        """Whether the scene runs on from the right end to the left."""
        return self._seam.verdict

    @cached_property
    def zenith(self) -> Verdict:
        return is_pole(self._image, Side.TOP)

    @cached_property
    def nadir(self) -> Verdict:
        return is_pole(self._image, Side.BOTTOM)

    @property
    def show_a_sphere(self) -> bool:
        """Whether the ends join, and a pole confirms it.

        A logo or a clear sky can hide both poles, and then much of the seam must join. A pattern's tile has neither.
        """
        if self.ends is not Verdict.YES:
            return False
        poles = self.zenith, self.nadir
        if Verdict.YES in poles:
            return True
        return Verdict.UNKNOWN in poles and self._seam.joined >= self._seam.stretches / 3

    @property
    def show_both_poles(self) -> bool:
        return self.zenith is Verdict.YES and self.nadir is Verdict.YES

    @property
    def show_an_ordinary_picture(self) -> bool:
        """Whether it is neither a whole sphere nor half of one, which has poles too."""
        if self.ends is Verdict.YES:
            return False
        poles = self.zenith, self.nadir
        return Verdict.NO in poles and Verdict.YES not in poles
