"""What every decoder offers."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import Enum, auto
from functools import cached_property

from viewer.core.panorama import Light
from viewer.core.pixels import Box, Pixels
from viewer.core.projections import Size
from viewer.sources.files.input_file import InputFile
from viewer.sources.job import Job
from viewer.sources.metadata.declared import Declared
from viewer.sources.metadata.exif import Exif

CUT_SHORT = "the file is cut short or damaged; showing what it has"
_HUGE, _LARGEST_PREVIEW = 150_000_000, 9_000_000


class PreviewPass(Enum):
    KEPT = auto()  # it decodes the whole picture, and `strips` then costs little
    APART = auto()  # it is quick, and `strips` may run beside it on another thread
    WASTED = auto()  # it costs as much as `strips`, and saves that nothing


class Decoder(ABC):
    """A file whose header has been read. Sizes and pixels are upright, and colours are sRGB's."""

    size: Size
    deep = False
    preview_pass = PreviewPass.KEPT

    def __init__(self, file: InputFile, job: Job) -> None:
        self.file, self.job = file, job
        self.xmp: list[bytes] = []
        self.exif, self.declared = Exif(), Declared()
        self.notes: list[str] = []  # grows as decoding finds things

    @cached_property
    def light(self) -> Light:
        """May be set, so that the faces of one cube share it."""
        return self._measure()

    def _measure(self) -> Light:
        return Light()

    @abstractmethod
    def preview(self) -> Pixels:
        """The whole picture shrunk by `shrink()`, as quickly as the format allows."""

    @abstractmethod
    def strips(self, box: Box, rows: int) -> Iterator[Pixels]:
        """Part of the picture at full size, top first."""

    def verify(self) -> None:
        """Only decoding shows whether the file is whole."""
        self.preview()

    def shrink(self) -> int:
        """The power of two by which the preview is smaller."""
        pixels = math.prod(self.size)
        # A huge picture's preview is looked at for many seconds, and a larger one costs it next to nothing.
        wanted = min(4 * self.job.preview_pixels, _LARGEST_PREVIEW) if pixels > _HUGE else self.job.preview_pixels
        return 1 << max(0, math.ceil(math.log2(pixels / wanted) / 2))
