"""Taking a view away: as a picture file, or as a command."""

import time
from collections.abc import Callable, Iterator
from pathlib import Path

from viewer.core.camera import Camera
from viewer.core.errors import PanoramaError
from viewer.core.panorama import Overrides
from viewer.core.projections import Size
from viewer.core.view import wrap
from viewer.core.viewing import Viewing
from viewer.gpu.renderer import Renderer, Source
from viewer.loader import Mailbox

LONGEST_SAVED = 16384


def view_command(viewing: Viewing, overrides: Overrides) -> list[str]:
    def number(value: float) -> str:
        return f"{value:z.5f}".rstrip("0").rstrip(".")

    view, panorama, item = viewing.view, viewing.panorama, viewing.panorama.item
    pose = overrides.pose
    flags = {
        "scene": item.scene,
        "yaw": number(wrap(view.yaw)),
        "pitch": number(view.pitch),
        "roll": number(view.roll) if view.roll or panorama.opening.roll else None,
        "hfov": f"{view.hfov:.7g}",
        "projection": None if view.projection == "rectilinear" else view.projection,
        "layout": None if overrides.layout == "auto" else overrides.layout,
        **{
            name: None if (angle := getattr(overrides, name)) is None else number(angle)
            for name in ("haov", "vaov", "voffset")
        },
        "pose": None if pose is None else f"{number(pose.pitch)},{number(pose.roll)}",
        "exposure": number(viewing.exposure) if viewing.exposure or panorama.light.hdr else None,
        "tonemap": None if viewing.options.tonemap else "none",
        "size": "{}x{}".format(*viewing.navigator.size),
    }
    paths = (str(path.absolute()) for path in item.faces or (item.path,))
    return ["equiview", *paths, *(f"--{name}={value}" for name, value in flags.items() if value is not None)]


def saved_size(viewing: Viewing) -> Size:
    """One pixel for each of the photo's at the view's centre, and no smaller than the window."""
    width, height = size = viewing.navigator.size
    factor = max(1.0, viewing.panorama.pixels_per_radian / Camera(viewing.view, size).focal)
    factor = min(factor, LONGEST_SAVED / max(size))
    return max(1, round(width * factor)), max(1, round(height * factor))


class Saving:
    """Draws between frames, then encodes on another thread."""

    def __init__(self, viewing: Viewing, mailbox: Mailbox, done: Callable[[Path | PanoramaError], None]) -> None:
        self.shot = viewing.shot()._replace(size=saved_size(viewing))
        self.share, self.since = 0.0, time.perf_counter()
        self.drawn = False
        self._name = viewing.panorama.item.path.stem[:60]
        self._mailbox, self._done = mailbox, done
        self._steps: Iterator[float] | None = None

    @property
    def drawing(self) -> bool:
        """While this holds, the picture must stay on the GPU."""
        return self._steps is not None and not self.drawn

    def work(self, renderer: Renderer, source: Source, deadline: float) -> None:
        self._steps = self._steps or self._run(renderer, source)
        for share in self._steps:
            self.share = share
            if time.perf_counter() >= deadline:
                break

    def _run(self, renderer: Renderer, source: Source) -> Iterator[float]:
        from PIL import Image

        from viewer.desktop.folders import pictures_folder
        from viewer.gpu.capture import capture
        from viewer.image_files import add_file

        image = Image.new("RGB", self.shot.size, None)
        yield from capture(renderer, source, self.shot, image)
        self.drawn = True
        self._mailbox.background(lambda: add_file(image, pictures_folder() / f"{self._name} view.jpg"), self._done)
