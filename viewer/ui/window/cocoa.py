"""macOS: Finder's "open" events, native full screen, the colour space, and trackpads."""

import os
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_double, c_ulong, c_void_p
from pathlib import Path
from typing import Any

from viewer.core.projections import Point
from viewer.ui.events import Dropped, Event, Pinched
from viewer.ui.window.library import glfw
from viewer.ui.window.objc import Runtime
from viewer.ui.window.system import System

_REPLY_SUCCESS = 0  # NSApplicationDelegateReplySuccess
_FULL_SCREEN = 1 << 14  # NSWindowStyleMaskFullScreen
_SMALLEST_PINCH = 0.1  # keeps the zoom factor of one event positive


class Cocoa(System):
    """The window system of macOS.

    Full screen is the system's own. glfw's is topmost, can change the display's mode, and knows nothing of the green
    button.
    """

    creates_full_screen = False

    def __init__(self, runtime: Runtime, report: Callable[[Event], None]) -> None:
        """Add our methods to glfw's classes. Call it before `glfw.init()`, where the files that launched us arrive."""
        super().__init__()
        self._runtime = runtime
        self._send = runtime.send
        self._report = report
        runtime.set_method(b"GLFWApplicationDelegate", b"application:openFiles:", self._open_files)
        runtime.set_method(b"GLFWContentView", b"magnifyWithEvent:", self._magnify)
        # AppKit would otherwise send the words of our own command line as files to open.
        self._register_default(b"NSTreatUnknownArgumentsAsOpen", b"NO")

    def attach(self, window: Any, windowed: tuple[int, int, int, int]) -> None:
        # Without a colour space, our values would be taken as the screen's own: too vivid on P3.
        space = self._call_class(b"NSColorSpace", b"sRGBColorSpace")
        self._send(None, glfw.get_cocoa_window(window), b"setColorSpace:", c_void_p(space))

    def fullscreen(self, window: Any) -> bool:
        return bool(self._send(c_ulong, glfw.get_cocoa_window(window), b"styleMask") & _FULL_SCREEN)

    def enter_fullscreen(self, window: Any, monitor: Any) -> None:
        self._toggle_fullscreen(window)

    def leave_fullscreen(self, window: Any) -> None:
        self._toggle_fullscreen(window)

    def _toggle_fullscreen(self, window: Any) -> None:
        self._send(None, glfw.get_cocoa_window(window), b"toggleFullScreen:", c_void_p())

    def _from_trackpad(self, scroll: Point) -> bool:
        """Ask AppKit's current event, which is the scroll's own for as long as glfw's callback runs."""
        event = self._send(c_void_p, self._call_class(b"NSApplication", b"sharedApplication"), b"currentEvent")
        return bool(self._send(c_bool, event, b"hasPreciseScrollingDeltas"))

    def _register_default(self, key: bytes, value: bytes) -> None:
        """Set one of AppKit's settings, for this process alone."""
        value_string = self._call_class(b"NSString", b"stringWithUTF8String:", c_char_p(value))
        key_string = self._call_class(b"NSString", b"stringWithUTF8String:", c_char_p(key))
        entry = c_void_p(value_string), c_void_p(key_string)
        settings = self._call_class(b"NSDictionary", b"dictionaryWithObject:forKey:", *entry)
        defaults = self._call_class(b"NSUserDefaults", b"standardUserDefaults")
        self._send(None, defaults, b"registerDefaults:", c_void_p(settings))

    def _call_class(self, name: bytes, message: bytes, *args: Any) -> Any:
        """Call a method of the class with this name, and return the object that it gives."""
        return self._send(c_void_p, self._runtime.find_class(name), message, *args)

    def _magnify(self, event: int) -> None:
        """Report a pinch on the trackpad."""
        factor = 1 + self._send(c_double, event, b"magnification")
        self._report(Pinched(max(_SMALLEST_PINCH, factor)))

    def _open_files(self, application: int, names: int) -> None:
        """Report the files that Finder asks us to open, as if they had been dropped on the window."""
        count = self._send(c_ulong, names, b"count")
        strings = [self._send(c_void_p, names, b"objectAtIndex:", c_ulong(index)) for index in range(count)]
        paths = [Path(os.fsdecode(self._send(c_char_p, string, b"fileSystemRepresentation"))) for string in strings]
        self._send(None, application, b"replyToOpenOrPrint:", c_ulong(_REPLY_SUCCESS))
        self._report(Dropped(paths))
