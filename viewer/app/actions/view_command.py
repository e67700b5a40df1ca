"""Writing the command line that opens the window's view again."""

from collections.abc import Sequence

from viewer.app.pane import Pane
from viewer.app.stage import Stage
from viewer.core.orientation import Steady
from viewer.core.panorama import Overrides
from viewer.core.view import View, wrap

_COMPARISON_FLAGS = ("yaw", "pitch", "roll", "hfov", "projection", "time")  # any other would suit only one of the two
_TIME_MARGIN_SECONDS = 5e-5  # added to a frame's time, so that rounding can't land on the frame before


def view_command(stage: Stage, view: View, overrides: Overrides) -> list[str]:
    """Return the words of the command. `view` is the navigator's, and `overrides` are the focused pane's.

    A command can compare only two plain files. For a comparison of anything else, it opens the focused pane alone.
    """
    items = [pane.panorama.item for pane in stage.panes]
    if len(items) == 2 and not any(item.scene or item.parts for item in items):
        arguments = [*(str(item.path.absolute()) for item in items), "--compare"]
        all_flags = _flags(stage.steered[0], view, overrides, _video_time(stage.panes))
        flags = {name: all_flags[name] for name in _COMPARISON_FLAGS}
        if len({pane.panorama.orientation.steady_mode for pane in stage.panes if pane.panorama.clip}) == 1:
            flags["steady"] = all_flags["steady"]
        width, height = stage.size
    else:
        pane = stage.focus
        assert pane
        item = pane.panorama.item
        arguments = [str(path.absolute()) for path in item.parts or (item.path,)]
        flags = _flags(pane, view, overrides, pane.time)
        width, height = pane.size
    flags["size"] = f"{width}x{height}"
    return ["equiview", *arguments, *(f"--{name}={value}" for name, value in flags.items() if value is not None)]


def _flags(pane: Pane, shared_view: View, overrides: Overrides, time: float | None) -> dict[str, str | None]:
    """Return the value of each flag for one pane, or None where the flag isn't needed."""
    panorama = pane.panorama
    view = pane.view(shared_view)
    pose = None if panorama.layout.flat else overrides.pose
    steady = panorama.orientation.steady_mode
    needs_steady = panorama.clip is not None and (steady is not Steady.OFF or overrides.steady is not Steady.AUTO)
    return {
        "scene": panorama.item.scene,
        "yaw": _number(wrap(view.yaw)),
        "pitch": _number(view.pitch),
        "roll": _number(view.roll) if view.roll or panorama.opening.roll else None,
        "hfov": f"{view.hfov:.7g}",
        "projection": None if view.projection == "rectilinear" else view.projection,
        "layout": None if overrides.layout == "auto" else overrides.layout,
        "haov": _number(overrides.haov),
        "vaov": _number(overrides.vaov),
        "voffset": _number(overrides.voffset),
        "pose": None if pose is None else f"{_number(pose.pitch)},{_number(pose.roll)}",
        "steady": steady.value if needs_steady else None,
        "exposure": _number(pane.exposure) if pane.exposure or panorama.light.hdr else None,
        "tonemap": None if pane.options.tonemap else "none",
        "time": None if time is None else _number(time + _TIME_MARGIN_SECONDS),
    }


def _video_time(panes: Sequence[Pane]) -> float | None:
    """Return the time of the first video among some panes."""
    return next((pane.time for pane in panes if pane.time is not None), None)


def _number(value: float | None) -> str | None:
    """Write a number to five decimal places, without trailing zeros."""
    return None if value is None else f"{value:z.5f}".rstrip("0").rstrip(".")
