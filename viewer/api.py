"""Equiview for Python programs."""

import math
import operator
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from viewer.core import view as core
from viewer.core.errors import PanoramaError
from viewer.core.options import MAX_OUTPUT_PIXELS, Options
from viewer.core.panorama import Overrides, Panorama
from viewer.core.pose import Pose
from viewer.core.text import printable

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from PIL.Image import Image

    from viewer.export.exporter import Exporter

__all__ = ["PanoramaError", "View", "info", "load", "render", "show"]

_GUARANTEED_TEXTURE = 8192  # the GL context comes later, if at all, and every driver of the last 15 years has this
_exporter: "Exporter | None" = None
_lock = threading.Lock()


@dataclass(frozen=True)
class View:
    """Where to look, in degrees. Yaw is positive to the right, pitch upward, and hfov spans the width."""

    yaw: float = 0.0
    pitch: float = 0.0
    roll: float = 0.0
    hfov: float = 100.0
    projection: str = "rectilinear"

    def __post_init__(self) -> None:
        core.View(*astuple(self)).check()


def load(
    path: "str | os.PathLike[str] | Image | NDArray[Any]",
    *,
    layout: str = "auto",
    haov: float | None = None,
    vaov: float | None = None,
    voffset: float | None = None,
    pose: tuple[float, float] | Literal["auto"] | None = None,
    time: float | None = None,
    scene: str | None = None,
) -> Panorama:
    """Open a file, the first thing in a folder, a Pillow image or a numpy array, for `render`.

    The keywords mean what the flags do. Raises PanoramaError, or ValueError for an impossible keyword or array.
    """
    return _open(path, True, layout, haov, vaov, voffset, pose, time, scene)


def info(path: "str | os.PathLike[str] | Image | NDArray[Any]", **keywords: Any) -> dict[str, Any]:
    """What `--info` prints. It takes what `load` takes."""
    from viewer.export.facts import facts

    return facts(_open(path, False, **keywords))


def render(panorama: Panorama, view: View | None = None, size: tuple[int, int] = (1920, 1080)) -> "Image":
    """An RGB Pillow image of the view, or of the panorama's opening view. Needs no display."""
    from viewer.core.draw_spec import draw_spec
    from viewer.core.motion.opening import opening_view

    if not isinstance(panorama, Panorama):
        raise TypeError("panorama must come from viewer.load")
    width, height = map(operator.index, size)
    if min(width, height) < 1 or width * height > MAX_OUTPUT_PIXELS:
        raise ValueError(f"size must be at least 1×1 and at most {MAX_OUTPUT_PIXELS:,} pixels")
    size = width, height
    chosen = opening_view(panorama, size) if view is None else core.View(*astuple(view))
    with _drawing() as exporter:
        return exporter.render(panorama, draw_spec(panorama, chosen, size))


def show(path: str | os.PathLike[str] | None = None) -> None:
    """Open the window, on the built-in sample if there is no path, and return when it is closed. Main thread only."""
    from viewer.app.launch import launch
    from viewer.gpu.graphics import claim_driver

    claim_driver()
    launch([] if path is None else [Path(os.fsdecode(path))], Options())


def _open(
    source: Any,
    pixels: bool,
    layout: str = "auto",
    haov: float | None = None,
    vaov: float | None = None,
    voffset: float | None = None,
    pose: Any = None,
    time: float | None = None,
    scene: str | None = None,
) -> Panorama:
    from viewer.sources.files.listing import items_for
    from viewer.sources.job import Job, Want
    from viewer.sources.load import versions
    from viewer.sources.overrides import check
    from viewer.sources.tours.finding import at_scene

    straighten = isinstance(pose, str) and pose == "auto"
    overrides = Overrides(layout, haov, vaov, voffset, None if straighten or pose is None else _pose(pose), time)
    check(overrides)
    job, want = Job(lambda: _GUARANTEED_TEXTURE), Want.FULL if pixels or straighten else Want.FACTS
    if isinstance(source, str | bytes | os.PathLike):
        item = at_scene(items_for([Path(os.fsdecode(source))]), scene)[0]
        try:
            *_, panorama = versions(item, overrides, job, want)
        except PanoramaError as error:
            raise PanoramaError(f"{printable(item.path)}: {error}") from None
    elif scene is not None:
        raise ValueError("only a tour has scenes")
    else:
        from viewer.sources.decoders.memory import memory_panorama

        panorama = memory_panorama(source, overrides, job, want)
    if not straighten:
        return panorama
    from viewer.export.straightening import straightened

    with _drawing() as exporter:
        return straightened(exporter, panorama)


def _pose(angles: Any) -> Pose:
    with suppress(TypeError, ValueError):
        pitch, roll = angles
        if math.isfinite(pitch) and math.isfinite(roll):
            return Pose(float(pitch), float(roll))
    raise ValueError(f'pose must be (pitch, roll) or "auto", not {angles!r}')


@contextmanager
def _drawing() -> Iterator["Exporter"]:
    global _exporter
    from viewer.export.exporter import Exporter
    from viewer.gpu.graphics import claim_driver

    claim_driver()  # before the lock, which a forked process may have inherited in use
    with _lock:
        _exporter = _exporter or Exporter()
        yield _exporter
