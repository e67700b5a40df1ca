"""The parts of a window that differ between window systems: full screen, waiting for events, and scrolling."""

from typing import Any

from viewer.core.projections import Point
from viewer.ui.window.library import glfw

_POINTS_PER_NOTCH = 50  # how far fingers travel on a trackpad for one notch of a wheel
_GLFW_POINTS_PER_NOTCH = 10  # what glfw takes for one
_WAYLAND_WHEEL_STEP = 0.5  # wheels there scroll by 1 or 1.5, and trackpads by any amount


class System:
    """glfw's own behaviour, which suits X11 and Wayland. `Cocoa` and `Win32` override what doesn't suit them."""

    creates_full_screen = True  # whether a window can be created in full screen, which saves a flash

    def __init__(self) -> None:
        self._windowed = 0, 0, 0, 0  # the x, y, width and height to go back to from full screen

    def attach(self, window: Any, windowed: tuple[int, int, int, int]) -> None:
        """Set up a new window. `windowed` is its place and size on leaving full screen, if it was created in that."""
        self._windowed = windowed

    def fullscreen(self, window: Any) -> bool:
        return bool(glfw.get_window_monitor(window))

    def enter_fullscreen(self, window: Any, monitor: Any) -> None:
        self._windowed = *glfw.get_window_pos(window), *glfw.get_window_size(window)
        mode = glfw.get_video_mode(monitor)
        glfw.set_window_monitor(window, monitor, 0, 0, *mode.size, mode.refresh_rate)

    def leave_fullscreen(self, window: Any) -> None:
        glfw.set_window_monitor(window, None, *self._windowed, glfw.DONT_CARE)

    def wait(self, seconds: float) -> None:
        """Handle events, waiting at most this long for one."""
        glfw.wait_events_timeout(seconds)

    def notches(self, scroll: Point) -> Point:
        """Convert what glfw reports of a scroll to notches of a wheel."""
        share = _GLFW_POINTS_PER_NOTCH / _POINTS_PER_NOTCH if self._from_trackpad(scroll) else 1
        return scroll[0] * share, scroll[1] * share

    def _from_trackpad(self, scroll: Point) -> bool:
        """Whether a scroll came from a trackpad. X11 reports those as a wheel's notches already."""
        if glfw.get_platform() != glfw.PLATFORM_WAYLAND:
            return False
        return any(amount % _WAYLAND_WHEEL_STEP for amount in scroll)
