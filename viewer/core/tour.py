"""Scenes and hot spots, as Pannellum means them."""

from typing import NamedTuple

from viewer.core.view import View, ViewHint


class Bounds(NamedTuple):
    """The limits a config writes. Yaw and pitch bound the view's edges, not its centre."""

    min_yaw: float | None = None
    max_yaw: float | None = None
    min_pitch: float | None = None
    max_pitch: float | None = None
    min_hfov: float | None = None
    max_hfov: float | None = None


class HotSpot(NamedTuple):
    yaw: float
    pitch: float
    text: str = ""
    url: str = ""
    scene: str | None = None
    target_yaw: float | str | None = None  # a number, "same" or "sameAzimuth"
    target_pitch: float | str | None = None
    target_hfov: float | str | None = None


class Scene(NamedTuple):
    id: str | None = None
    title: str = ""
    author: str = ""
    hot_spots: tuple[HotSpot, ...] = ()
    bounds: Bounds = Bounds()
    auto_rotate: float = 0.0  # degrees a second, to the right
    fade: float | None = None  # seconds, when leaving
    background: tuple[float, float, float] = (0.0, 0.0, 0.0)  # sRGB, 0 to 1


def arrival(spot: HotSpot, leaving: View, old_heading: float | None, new_heading: float | None) -> ViewHint:
    """What a hot spot says about the view in the scene it leads to."""

    def chosen(target: float | str | None, same: float) -> float | None:
        return same if isinstance(target, str) else target

    turn = (old_heading or 0.0) - (new_heading or 0.0) if spot.target_yaw == "sameAzimuth" else 0.0
    return ViewHint(
        yaw=chosen(spot.target_yaw, leaving.yaw + turn),
        pitch=chosen(spot.target_pitch, leaving.pitch),
        hfov=chosen(spot.target_hfov, leaving.hfov),
    )
