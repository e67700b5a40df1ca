"""Saving a whole sphere: each strip is drawn between frames, while a worker writes the one before."""

from collections.abc import Iterator
from contextlib import suppress
from queue import Empty, Full, Queue
from typing import Any

from viewer.app.messages import Message, Saved
from viewer.app.pane import Pane
from viewer.app.tasks.saving import saved_name
from viewer.app.tasks.task import Steps, Task, in_steps
from viewer.app.workers import Workers
from viewer.core.panorama import Panorama
from viewer.desktop.folders import pictures_folder
from viewer.sources.job import Job

_MOMENT = 0.004  # seconds that the window may wait for the encoder


class SaveSphere(Task):
    what = "Saving"

    def __init__(self, pane: Pane, workers: Workers) -> None:
        super().__init__(pane, workers)
        self._pose, self._exposure = pane.panorama.pose, pane.exposure  # as they were when it was asked for

    def _run(self, pane: Pane, workers: Workers) -> Steps:
        from viewer.export.image_files import add_file
        from viewer.export.sphere import plan, strips
        from viewer.export.sphere_files import FORMATS

        panorama, renderer, source = pane.panorama.corrected(self._pose), pane.surface.renderer, pane.surface.source
        assert source
        suffix = _sphere_suffix(panorama)
        name, form = saved_name([pane], f"sphere{suffix}"), FORMATS[suffix]
        exposure = None if form.linear else self._exposure
        sphere = yield from in_steps(plan(renderer, source, panorama, suffix, None, exposure, pane.options.tonemap))
        drawn = Queue[Any](1)

        def received() -> Iterator[Any]:
            rows = 0
            while rows < sphere.size[1]:
                self.job.check()
                with suppress(Empty):
                    rows += len(strip := drawn.get(timeout=0.1))
                    yield strip

        def write(job: Job) -> Iterator[Message]:
            path = add_file(
                lambda file: form.write(file, sphere.size, received(), sphere.tags), pictures_folder() / name
            )
            yield Saved(path, sphere.size)

        workers.start(write, self.job)
        for strip in strips(renderer, source, sphere, self.job.report):
            while strip is not None:
                with suppress(Full):
                    drawn.put(strip, timeout=_MOMENT)
                    break
                yield True
            yield True


def _sphere_suffix(panorama: Panorama) -> str:
    """JPEG, unless that can't hold it."""
    from viewer.export.sphere import own_size
    from viewer.export.sphere_files import FORMATS

    if panorama.light.hdr and not panorama.clip:
        return ".hdr" if panorama.item.path.suffix.lower() == ".hdr" else ".exr"
    return ".jpg" if own_size(panorama)[0] <= FORMATS[".jpg"].longest else ".tif"
