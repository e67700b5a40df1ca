"""Rendering panoramas without a window, for `--output` and `viewer.render`."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait

from PIL import Image

from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import PanoramaError
from viewer.core.navigation.quality import BEST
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
from viewer.sources.pixels.assemble import fit_to_texture

_WAIT_FOR_ROWS_SECONDS = 0.005  # when the upload has caught up with the decoder


class Exporter:
    """Owns a renderer with no window. It keeps the last picture on the GPU, so that many views cost one upload."""

    def __init__(self, texture_limit: int = 0, graphics: Graphics | None = None) -> None:
        self.renderer = Renderer(graphics or offscreen_graphics(texture_limit), interactive=False)
        self.graphics = self.renderer.graphics
        self._uploaded_picture: object = None
        self._source: Source | None = None  # that picture, on the GPU

    @property
    def texture_limit(self) -> int:
        return self.graphics.texture_limit

    def read(
        self, versions: Iterator[Panorama], job: Job, specs: Callable[[Panorama], Iterable[DrawSpec]] | None = None
    ) -> Panorama:
        """Load a panorama to its last version, uploading its rows while the rest are decoded.

        That overlap needs a `progressive` job. If `specs` is given, it returns all that will ever be rendered of the
        panorama. Of a tiled picture, only the rows that those views sample are then read.
        """
        for panorama in versions:
            if panorama.final:
                continue
            picture = panorama.picture
            with self.graphics.context:
                if isinstance(picture, Pyramid) and specs:
                    picture.narrow(self._rows_sampled(picture, specs(panorama)))
                elif isinstance(picture, Pixels) and picture.growth:
                    return self._upload_while_decoding(panorama, versions, job)
        return panorama

    def _rows_sampled(self, pyramid: Pyramid, specs: Iterable[DrawSpec]) -> range:
        """Return the rows of the picture that some views need.

        The survey is coarser than the drawing, which may also fall back to a tile's parent. So the rows cover the
        parents of the tiles that were seen, and of those above and below them.
        """
        seen = (tile for spec in specs for tile in self.renderer.survey(pyramid, spec, BEST, Box(0, 0, *spec.size)))
        with_neighbours = {tile._replace(row=max(0, tile.row + step)) for tile in seen for step in (-1, 0, 1)}
        return pyramid.rows(pyramid.parent(tile) for tile in with_neighbours)

    def _upload_while_decoding(self, panorama: Panorama, later_versions: Iterator[Panorama], job: Job) -> Panorama:
        """Finish decoding on another thread, while this one, which has the GL context, uploads the rows."""
        with ThreadPoolExecutor(1, "decoder") as decoder:
            decoding = decoder.submit(list, later_versions)
            try:
                texture = self.upload(panorama)
                while isinstance(texture, PhotoTexture) and not (texture.usable or decoding.done()):
                    texture.step()
                    wait([decoding], _WAIT_FOR_ROWS_SECONDS if texture.starved else 0)
                return decoding.result()[-1]
            except BaseException:
                job.cancel()  # or leaving the block would wait for the whole picture
                raise

    def render(
        self, panorama: Panorama, spec: DrawSpec, report: Callable[[float], None] = lambda share: None
    ) -> Image.Image:
        """Render one view at the best quality. `report` is called with the share that is done."""
        try:
            image = Image.new("RGB", spec.size)
            with self.graphics.context:
                for share in capture(self.renderer, self.upload(panorama), spec, image):
                    report(share)
        except MemoryError:
            raise PanoramaError("there is not enough memory for a picture of {}×{}".format(*spec.size)) from None
        return image

    def upload(self, panorama: Panorama) -> Source:
        """Return a panorama's picture as a source on the GPU, releasing the last one. The context must be current."""
        picture = panorama.picture
        if self._source and picture is self._uploaded_picture:
            return self._source
        if self._source:
            self._source.release()
        self._source = self._uploaded_picture = None
        if isinstance(picture, Pixels):  # it may have been loaded before this driver's limit was known
            picture = fit_to_texture(picture, Job(lambda: self.texture_limit))
        assert picture is not None
        self._source = new_source(self.graphics, picture)
        self._uploaded_picture = panorama.picture
        return self._source
