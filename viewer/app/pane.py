"""One picture, from its first preview until it is closed."""

import time
from collections import deque
from collections.abc import Generator
from enum import Enum, auto
from functools import cached_property
from typing import TYPE_CHECKING

from viewer.app.loader import Loader
from viewer.core.camera import Camera
from viewer.core.draw_spec import DrawSpec, draw_spec
from viewer.core.errors import PanoramaError
from viewer.core.options import MAX_EXPOSURE, Options
from viewer.core.orientation import Orientation
from viewer.core.panorama import Item, Panorama
from viewer.core.pixels import Box
from viewer.core.text import printable
from viewer.core.view import View, clamp, wrap
from viewer.sources.job import Job, Want
from viewer.ui.status import Shelf

if TYPE_CHECKING:
    from viewer.gpu.surface import Surface


class Detail(Enum):
    LOADING = auto()  # nothing can be shown yet
    PREVIEWING = auto()  # full detail is on its way
    PAUSED = auto()  # a preview, whose loading has given way to another picture's
    STUCK = auto()  # a preview is all that could be had
    COMPLETE = auto()
    CLOSED = auto()


class Pane:
    def __init__(self, first: Panorama, job: Job, options: Options, surface: "Surface", loader: Loader) -> None:
        self.job, self.options, self.surface, self._loader = job, options, surface, loader
        self.detail, self.since = Detail.LOADING, time.perf_counter()
        self.panorama = first._replace(
            picture=None, orientation=Orientation() if first.layout.flat else first.orientation
        )
        self.box = self.part = Box(0, 0, 1, 1)  # in the window, and as much of that as a divider leaves
        self.turn = 0.0  # degrees from the navigator's view to its own
        self.fixed: View | None = None  # an ordinary photo's, beside a panorama
        self.time = first.clip.time if first.clip else None  # that its video has reached
        self.exposure = first.light.exposure if options.exposure is None else options.exposure
        self.spot: int | None = None  # the chosen hot spot
        self._coming = deque[Panorama | PanoramaError]([first])  # what its job has sent, and the GPU doesn't have yet
        self._upload: Generator[bool, None, None] | None = None

    def view(self, shared: View) -> View:
        return self.fixed or (shared._replace(yaw=wrap(shared.yaw + self.turn)) if self.turn else shared)

    def spec(self, shared: View) -> DrawSpec:
        size = self.box.width, self.box.height
        return draw_spec(self.panorama, self.view(shared), size, self.exposure, self.options.tonemap, self.time)

    @cached_property
    def scenes(self) -> Shelf:
        """Those of its tour, if there are several."""
        item, tour = self.panorama.item, self.panorama.scene.tour if self.panorama.scene else ()
        ids = [name for name, _ in tour]
        if len(ids) < 2 or item.scene not in ids:
            return Shelf()
        titles = [title or printable(name) for name, title in tour]
        return Shelf([Item(item.path, name) for name in ids], ids.index(item.scene), titles)

    def hides_its_spots(self, shared: View) -> bool:
        """Whether it has hot spots and shows none, and so looks like a plain photo."""
        camera = Camera(self.view(shared), (self.box.width, self.box.height))
        spots = self.panorama.scene.hot_spots if self.panorama.scene else ()
        return bool(spots) and not any(camera.sees((spot.yaw, spot.pitch)) for spot in spots)

    def expose(self, stops: float) -> None:
        self.exposure = clamp(round(self.exposure + stops, 2), -MAX_EXPOSURE, MAX_EXPOSURE)

    def receive(self, panorama: Panorama) -> None:
        self._coming.append(panorama)

    def fail(self, reason: str) -> None:
        """`work` raises it, once what came before is on show."""
        self._coming.append(PanoramaError(reason))

    def work(self, deadline: float) -> bool:
        """Upload, until the deadline or the end of a version. Returns whether there is more to do at once."""
        if not self._coming:
            return False
        if isinstance(version := self._coming[0], PanoramaError):
            raise version
        assert version.picture
        self._upload = self._upload or self.surface.upload(version.picture)
        for more in self._upload:
            if not more or time.perf_counter() >= deadline:
                return more
        self._upload = None
        self._coming.popleft()
        # The user may have levelled it since this version was asked for.
        self.panorama = version._replace(picture=None, orientation=self.panorama.orientation)
        self.become(Detail.COMPLETE if version.final else Detail.PREVIEWING)
        return True

    def want_detail(self, wanted: bool) -> None:
        if self.detail is (Detail.PAUSED if wanted else Detail.PREVIEWING):
            self.become(Detail.PREVIEWING if wanted else Detail.PAUSED)

    def become(self, detail: Detail) -> None:
        if detail in (Detail.PAUSED, Detail.STUCK, Detail.CLOSED):
            self.job.cancel()
            self._coming.clear()
            if self._upload:
                self._upload.close()
            self._upload = None
        elif self.detail is Detail.PAUSED:
            self.job, self.since = self._loader.load(self.panorama.item, Want.FULL), time.perf_counter()
        if detail is Detail.CLOSED:
            self.surface.release()
        self.detail = detail
