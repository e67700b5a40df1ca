"""Rendering without a window."""

from collections.abc import Callable, Iterable, Iterator

from PIL import Image

from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import PanoramaError
from viewer.core.motion.quality import BEST
from viewer.core.panorama import Panorama
from viewer.core.pixels import Box, Pixels
from viewer.core.tiles import Pyramid
from viewer.gpu.capture import capture
from viewer.gpu.graphics import Graphics
from viewer.gpu.offscreen import offscreen_graphics
from viewer.gpu.photo_texture import PhotoTexture
from viewer.gpu.renderer import Renderer
from viewer.gpu.sources import Source, new_source
from viewer.sources.job import Job

_PAUSE_SECONDS = 0.005


class Exporter:
    """Keeps the last picture on the GPU, so that many views of it cost one upload."""

    def __init__(self, texture_limit: int = 0, graphics: Graphics | None = None) -> None:
        self.renderer = Renderer(graphics or offscreen_graphics(texture_limit), interactive=False)
        self.graphics = self.renderer.graphics
        self._picture: object = None
        self._source: Source | None = None

    @property
    def texture_limit(self) -> int:
        return self.renderer.graphics.texture_limit

    def read(
        self, versions: Iterator[Panorama], job: Job, specs: Callable[[Panorama], Iterable[DrawSpec]] | None = None
    ) -> Panorama:
        """The last version of an `early` job, uploaded as it is decoded.

        `specs` names all that will be rendered of it. Of a huge picture only the rows that they sample are then read.
        """
        for panorama in versions:
            picture = panorama.picture
            with self.graphics.context:
                if isinstance(picture, Pyramid) and not panorama.final and specs:
                    picture.narrow(self._rows(picture, specs(panorama)))
                elif isinstance(picture, Pixels) and not panorama.final and picture.growth:
                    return self._upload_while_reading(panorama, versions, job)
        return panorama

    def _rows(self, pyramid: Pyramid, specs: Iterable[DrawSpec]) -> range:
        """With room to spare, since drawing takes a closer look, and falls back to the parents."""
        seen = (tile for spec in specs for tile in self.renderer.survey(pyramid, spec, BEST, Box(0, 0, *spec.size)))
        beside = {tile._replace(row=max(0, tile.row + step)) for tile in seen for step in (-1, 0, 1)}
        return pyramid.rows(pyramid.parent(tile) for tile in beside)

    def _upload_while_reading(self, panorama: Panorama, rest: Iterator[Panorama], job: Job) -> Panorama:
        from concurrent.futures import ThreadPoolExecutor, wait

        with ThreadPoolExecutor(1, "decoder") as decoder:
            reading = decoder.submit(list, rest)
            try:
                texture = self.upload(panorama)
                while isinstance(texture, PhotoTexture) and not (texture.usable or reading.done()):
                    texture.step()
                    wait([reading], _PAUSE_SECONDS * texture.starved)
                *_, panorama = reading.result()
            except BaseException:
                job.cancel()
                raise
        return panorama

    def render(
        self, panorama: Panorama, spec: DrawSpec, report: Callable[[float], None] = lambda share: None
    ) -> Image.Image:
        try:
            image = Image.new("RGB", spec.size)
            with self.graphics.context:
                for share in capture(self.renderer, self.upload(panorama), spec, image):
                    report(share)
        except MemoryError:
            raise PanoramaError("there is not enough memory for a picture of {}×{}".format(*spec.size)) from None
        return image

    def upload(self, panorama: Panorama) -> Source:
        picture, graphics = panorama.picture, self.renderer.graphics
        if self._source and picture is self._picture:
            return self._source
        if self._source:
            self._source.release()
        self._source = self._picture = None
        if isinstance(picture, Pixels):
            from viewer.sources.pixels.assemble import fitted

            picture = fitted(picture, Job(lambda: graphics.texture_limit))
        assert picture is not None
        self._source = new_source(graphics, picture)
        self._picture = panorama.picture
        return self._source
