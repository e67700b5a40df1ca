"""A GL context that needs no window and, on Linux, no display. Any thread may use it, one at a time."""

import ctypes
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from ctypes import wintypes
from functools import partial
from typing import Any

import glcontext
import moderngl

from viewer.core.errors import PanoramaError
from viewer.gpu.graphics import Graphics, claim_driver

log = logging.getLogger(__name__)

_GL_VERSION = 330
_EGL_DEVICES_TRIED = 4  # the first may be a card that this user can't open; Mesa's software renderer comes after it


def offscreen_graphics(texture_limit: int = 0) -> Graphics:
    """Make a context. It is not current when returned: use it in `with graphics.context:`."""
    claim_driver()
    if sys.platform == "win32":
        return _made_on_lasting_thread(texture_limit)
    return _first_that_works(texture_limit)


def _first_that_works(texture_limit: int) -> Graphics:
    """Make a context with the first of glcontext's back ends that gives OpenGL 3.3."""
    for backend, settings in _backends():
        try:
            loader = backend()(mode="standalone", glversion=_GL_VERSION, **settings)
            context = moderngl.create_context(_GL_VERSION, standalone=True, context=loader)
        except Exception as error:  # glcontext raises nothing more exact
            log.info("no GL context from %s: %s", settings or "the system's own back end", error)
            continue
        graphics = Graphics(context, loader.load_opengl_function, texture_limit)
        # A new context is current on this thread, and no other thread could use it until it is let go.
        is_egl = bool(settings)
        if not is_egl:
            # Here, leaving `with` restores the context that was current before, which would be this one. Releasing
            # a second context leaves none current.
            backend()(mode="standalone", glversion=_GL_VERSION).release()
        with context:  # with EGL, leaving this always leaves none current
            pass
        return graphics
    remedy = "update the graphics driver"
    if sys.platform == "linux":
        remedy = "install Mesa (Debian and Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri)"
    raise PanoramaError(f"OpenGL 3.3 is not available; {remedy}")


def _backends() -> Iterator[tuple[Callable[[], Any], dict[str, Any]]]:
    """Yield the back ends to try, best first: a function that loads one, and its settings. Only EGL has settings."""
    if sys.platform == "linux":
        for device in range(_EGL_DEVICES_TRIED):
            settings = {"libgl": "libGL.so.1", "libegl": "libEGL.so.1", "device_index": device}
            yield partial(glcontext.get_backend_by_name, "egl"), settings
    yield glcontext.default_backend, {}


def _made_on_lasting_thread(texture_limit: int) -> Graphics:
    """Make a context on a new thread, which stays for as long as the process does. Drawing remains with the callers.

    On Windows a context needs a hidden window, and a window is destroyed when the thread that made it ends. A caller's
    thread may end at any time.
    """
    outcome: Future[Graphics] = Future()

    def make_and_stay() -> None:
        try:
            outcome.set_result(_first_that_works(texture_limit))
        except BaseException as error:  # the caller raises it
            outcome.set_exception(error)
            return
        _answer_window_messages()
        threading.Event().wait()  # even if the loop was told to quit, the context is still needed

    threading.Thread(target=make_and_stay, name="owner of the GL context", daemon=True).start()
    return outcome.result()


def _answer_window_messages() -> None:
    """Run Windows' message loop. A driver or a broadcast that sends the hidden window a message waits for an answer."""
    if sys.platform == "win32":
        user32 = ctypes.WinDLL("user32")
        message = wintypes.MSG()
        while user32.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
            user32.DispatchMessageW(ctypes.byref(message))
