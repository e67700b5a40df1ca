"""Saving the view as a JPEG: it is drawn between frames, and then encoded on a worker."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from viewer.app.messages import Message, Saved
from viewer.app.pane import Detail, Pane
from viewer.app.tasks.task import Steps, Task
from viewer.app.workers import Workers
from viewer.core.camera import Camera
from viewer.core.draw_spec import DrawSpec
from viewer.core.errors import PanoramaError
from viewer.core.view import View
from viewer.desktop.folders import pictures_folder
from viewer.sources.job import Job

_LONGEST_SIDE = 16384  # pixels
_LONGEST_NAMES = 60  # characters of the saved file's name that the originals' names share


class _Placement(NamedTuple):
    """How one pane appears in the saved picture. Columns are the saved picture's."""

    spec: DrawSpec
    left: int  # the column where the pane's drawing starts
    visible_from: int  # the column from which a divider lets it be seen


class Save(Task):
    """Saves the panes as the window shows them when it is asked, at their own resolution. It answers with `Saved`."""

    label = "Saving"

    def __init__(self, panes: Sequence[Pane], view: View, workers: Workers) -> None:
        super().__init__(panes, workers)
        window_width = max(pane.box.x + pane.box.width for pane in panes)
        window_height = panes[0].box.height
        # One pixel for each of the finer photo's at the view's centre, and no smaller than the window.
        scale = max(1.0, *(_photo_pixels_per_window_pixel(pane, view) for pane in panes))
        scale = min(scale, _LONGEST_SIDE / max(window_width, window_height))
        height = max(1, round(window_height * scale))
        self._size = (max(1, round(window_width * scale)), height)

        self._placements: list[_Placement] = []
        for pane in panes:
            left = round(pane.box.x * scale)
            right = round((pane.box.x + pane.box.width) * scale)
            spec = pane.spec(view)._replace(size=(max(1, right - left), height))
            self._placements.append(_Placement(spec, left, visible_from=round(pane.part.x * scale)))

    def _run(self) -> Steps:
        from PIL import Image

        from viewer.export.image_files import add_file, encoder

        name = saved_name(self.panes, "view.jpg")
        image = Image.new("RGB", self._size, None)  # not cleared, since every pixel is drawn
        for index, (pane, placement) in enumerate(zip(self.panes, self._placements, strict=True)):
            # The first pane is drawn straight into the picture, and a second is pasted over it.
            drawing = image if index == 0 else Image.new("RGB", placement.spec.size, None)
            for share in pane.surface.capture(placement.spec, drawing):
                self.job.report((index + share) / len(self.panes))
                yield True
            if drawing is not image:
                visible = drawing.crop((placement.visible_from - placement.left, 0, *drawing.size))
                image.paste(visible, (placement.visible_from, 0))

        def write(job: Job) -> Iterator[Message]:
            path = add_file(encoder(image, ".jpg"), pictures_folder() / name)
            yield Saved(path, image.size)

        self._workers.start(write, self.job)


def saved_name(panes: Sequence[Pane], ending: str) -> str:
    """Return the name of a file that is saved from these panes. Raises PanoramaError if one has only a preview."""
    if any(pane.detail is Detail.STUCK for pane in panes):
        raise PanoramaError("not saved: only a preview of this photo could be loaded")
    names = " and ".join(pane.panorama.item.path.stem[: _LONGEST_NAMES // len(panes)] for pane in panes)
    if panes[0].time is None:
        return f"{names} {ending}"
    return f"{names} at {panes[0].time:.2f}s {ending}"


def _photo_pixels_per_window_pixel(pane: Pane, view: View) -> float:
    return pane.panorama.pixels_per_radian / Camera(pane.view(view), pane.size).focal
