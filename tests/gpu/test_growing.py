"""Pictures that are drawn, or cut short, while they are still being decoded."""

import math
import threading
import time

import numpy as np
import pytest

from tests.support import truth
from tests.support.looking import exporter, load, look
from viewer.core.draw_spec import draw_spec
from viewer.core.navigation.quality import Governor
from viewer.core.panorama import Item, Overrides
from viewer.core.pixels import Box, Pixels
from viewer.core.view import View
from viewer.gpu.overlay import Overlay
from viewer.gpu.surface import Surface
from viewer.gpu.texture_store import TextureStore
from viewer.sources import limits
from viewer.sources.decoders.jpeg import JpegDecoder
from viewer.sources.decoders.vips import StreamDecoder
from viewer.sources.job import Cancelled, Job, Want
from viewer.sources.load import versions
from viewer.sources.photos import decode_plan
from viewer.sources.pixels import assemble

PICTURE, SIZE = (1200, 2400), (160, 90)  # tall, for many rows of tiles at little cost
SQUEEZED = {"layout": "equirectangular", "haov": 360, "vaov": 180}


@pytest.fixture(scope="module")
def detail(tmp_path_factory):
    return truth.save(truth.detailed(PICTURE), tmp_path_factory.mktemp("growing") / "detail.jpg")


class Stalled:
    """A picture whose decoder stops at a row until it is told to go on."""

    def __init__(self, pixels, row, texture_limit):
        self.job, self.reached, self._go = Job(lambda: texture_limit), threading.Event(), threading.Event()

        def strips(rows):
            for box in Box(0, 0, *pixels.size).strips(rows):
                if box.y >= row:
                    self.reached.set()
                    self._go.wait()
                yield pixels.crop(box)

        self._steps = assemble.assemble_progressively([strips], pixels.size, False, self.job)
        self.picture = next(self._steps)
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        assert self.reached.wait(30)

    def _run(self):
        with pytest.raises((StopIteration, Cancelled)):
            next(self._steps), next(self._steps)

    def go_on(self):
        self._go.set()
        self._thread.join()


class Shown:
    """A surface that starts with a grey preview."""

    def __init__(self, panorama):
        self.panorama, renderer = panorama, exporter().renderer
        graphics = renderer.graphics
        self.store = TextureStore(graphics, lambda: None, SIZE)
        self.surface = Surface(renderer, Overlay(graphics), self.store, Governor())
        self.window = graphics.context.simple_framebuffer(SIZE)
        list(self.surface.upload(Pixels((8, 4), memoryview(b"\x80" * 96))))

    def frame(self, view, seconds=30.0):
        """Return the pixels that a view comes to rest at, or those that it shows after so many seconds."""
        self.surface.set_spec(draw_spec(self.panorama, view, SIZE), time.perf_counter())
        end = time.perf_counter() + seconds
        while True:
            self.surface.draw(self.window, Box(0, 0, *SIZE), time.perf_counter())
            if time.perf_counter() > end or self.surface.idle:
                return np.frombuffer(self.window.read(), np.uint8).reshape(*SIZE[::-1], 3)[::-1].astype(int)
            self.surface.work(math.inf, may_refine=True)
            time.sleep(0.002)


@pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"])
@pytest.mark.parametrize("ending", ["done", "abandoned"])
def test_the_fine_picture_waits_only_for_the_rows_it_reads(detail, texture_limit, ending):
    panorama, high, low = load(detail, **SQUEEZED), View(170, 45, 0, 20), View(0, -60, 0, 20)
    wanted = {view: look(panorama, *view, size=SIZE) for view in (high, low)}
    stalled = Stalled(panorama.picture, 1536, texture_limit)
    with exporter().graphics.context:
        shown = Shown(panorama)
        list(shown.surface.upload(stalled.picture))
        assert abs(shown.frame(high) - wanted[high]).max() <= 4
        assert abs(shown.frame(low, seconds=0.3) - 128).max() <= 1  # the preview, not rows that aren't there
        if ending == "abandoned":
            stalled.job.cancel()
        stalled.go_on()
        if ending == "done":
            list(shown.surface.upload(stalled.picture))
        assert abs(shown.frame(low) - (wanted[low] if ending == "done" else 128)).max() <= 4
        assert shown.surface.source.size == (PICTURE if ending == "done" else (8, 4))
        shown.surface.release()


def counting(monkeypatch, decoder):
    """Return a list that collects the heights of the strips that a decoder decodes."""
    heights, real = [], decoder.strips
    monkeypatch.setattr(decoder, "strips", lambda *a: (heights.append(it.size[1]) or it for it in real(*a)))
    return heights


@pytest.mark.parametrize("texture_limit", [16384, 256], ids=["whole", "tiled"])
@pytest.mark.parametrize("view", [(170, 45, 0, 20), (0, 0, 30, 20), (0, 90, 0, 40), (0, -89, 0, 20), (9, 20, 0, 140)])
def test_an_export_reads_a_huge_picture_only_as_far_as_it_samples(detail, monkeypatch, view, texture_limit):
    def spec(panorama):
        return draw_spec(panorama, View(*view), SIZE)

    wanted = look(load(detail, texture_limit=texture_limit, **SQUEEZED), *view, size=SIZE)
    heights, job = counting(monkeypatch, JpegDecoder), Job(lambda: texture_limit, progressive=True)
    panorama = exporter().read(
        versions(Item(detail), Overrides(**SQUEEZED), job, Want.FULL), job, lambda it: [spec(it)]
    )
    assert (np.asarray(exporter().render(panorama, spec(panorama))) == wanted).all()
    assert sum(heights) < PICTURE[1] or texture_limit > 256 or view[1] < 45


def test_a_huge_png_is_read_once(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "STREAM_ABOVE", 1000)
    monkeypatch.setattr(StreamDecoder, "preview", None)
    path, heights = truth.save(truth.sphere((1400, 700)), tmp_path / "a.png"), counting(monkeypatch, StreamDecoder)
    job = Job(lambda: 512, preview_pixels=100_000, progressive=True)
    preview, *_, full = versions(Item(path), Overrides(), job, Want.PREVIEW_THEN_FULL)
    assert sum(heights) == 700 and preview.picture.size == (350, 175)
    assert max(truth.error(look(each, 160, 30), 160, 30) for each in (preview, full)) <= 3


@pytest.mark.parametrize("layout", ["equirectangular", "stereo-tb"])
def test_a_decode_begun_beside_the_preview_serves_only_if_the_layout_agrees(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(decode_plan, "_SLOW_PREVIEW", 1000)
    eye = truth.sphere((800, 400))
    path = truth.save(eye if layout == "equirectangular" else np.vstack([eye, eye]), tmp_path / "a.jpg")
    *_, full = versions(Item(path), Overrides(), Job(preview_pixels=100_000, progressive=True), Want.PREVIEW_THEN_FULL)
    assert (full.layout.name, full.picture.size) == (layout, (800, 400))
    assert truth.error(look(full, 160, 30), 160, 30) <= 3


@pytest.mark.parametrize("steps", [1, 1000], ids=["begun", "ready"])
@pytest.mark.parametrize("guessed", [True, False], ids=["right guess", "wrong guess"])
def test_a_picture_uploaded_ahead_is_shown_only_if_it_is_the_one_asked_for(detail, steps, guessed):
    panorama, view = load(detail, **SQUEEZED), View(0, -60, 0, 20)
    wanted, other = look(panorama, *view, size=SIZE), Pixels(PICTURE, memoryview(bytes(panorama.picture.memory)))
    with exporter().graphics.context:
        shown = Shown(panorama)
        shown.frame(view)
        for _ in range(steps):
            shown.store.preload(panorama.picture if guessed else other)
        assert bool(list(shown.surface.upload(panorama.picture))) == (steps == 1 or not guessed)
        assert abs(shown.frame(view) - wanted).max() <= 1
        shown.surface.release()
