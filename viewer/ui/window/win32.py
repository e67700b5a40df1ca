"""Windows: full screen as a window without borders, and short waits that end on time."""

import time
from typing import Any

from viewer.ui.window.library import glfw
from viewer.ui.window.system import System

_COARSE_WAIT_SECONDS = 0.02  # the system rounds a wait for events up to steps of 15.6 ms
_POLL_SECONDS = 0.003  # between looks for events, during a wait that is shorter than that


class Win32(System):
    """The window system of Windows. glfw's own full screen is topmost, and would hide dialogs, links and Alt+Tab."""

    creates_full_screen = False

    def __init__(self) -> None:
        super().__init__()
        self._was_maximised = False

    def fullscreen(self, window: Any) -> bool:
        return not glfw.get_window_attrib(window, glfw.DECORATED)

    def enter_fullscreen(self, window: Any, monitor: Any) -> None:
        self._was_maximised = bool(glfw.get_window_attrib(window, glfw.MAXIMIZED))
        glfw.restore_window(window)
        self._windowed = *glfw.get_window_pos(window), *glfw.get_window_size(window)
        glfw.set_window_attrib(window, glfw.DECORATED, False)
        place = glfw.get_monitor_pos(monitor)
        size = glfw.get_video_mode(monitor).size
        glfw.set_window_monitor(window, None, *place, *size, glfw.DONT_CARE)

    def leave_fullscreen(self, window: Any) -> None:
        glfw.set_window_attrib(window, glfw.DECORATED, True)
        super().leave_fullscreen(window)
        if self._was_maximised:
            glfw.maximize_window(window)

    def wait(self, seconds: float) -> None:
        """Handle events, returning early rather than late. The caller waits again for what is left."""
        if seconds < _COARSE_WAIT_SECONDS:
            time.sleep(min(seconds, _POLL_SECONDS))  # which Python does on a high-resolution timer
            glfw.poll_events()
        else:
            super().wait(seconds - _COARSE_WAIT_SECONDS + _POLL_SECONDS)
