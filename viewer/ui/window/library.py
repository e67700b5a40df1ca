"""Imports glfw for the rest of this package, avoiding the two things that make its import slow."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

__all__ = ["glfw"]

_LIBRARY_VARIABLE = "PYGLFW_LIBRARY"


@contextmanager
def _without(module: str) -> Iterator[None]:
    """Make importing this module fail meanwhile, unless it is loaded already."""
    absent = module not in sys.modules
    sys.modules.setdefault(module, None)  # type: ignore[arg-type]
    try:
        yield
    finally:
        if absent:
            del sys.modules[module]


@contextmanager
def _library_named() -> Iterator[None]:
    """Tell the glfw package meanwhile which of its shared libraries to load, unless the user has chosen one.

    Left to itself, it starts a process to probe each library that it finds. The X11 build is taken wherever there is an
    X server, since the Wayland build can crash during a drop.
    """
    spec = find_spec("glfw")
    chosen_by_user = _LIBRARY_VARIABLE in os.environ
    if sys.platform == "linux" and spec and spec.origin:
        wayland = os.environ.get("WAYLAND_DISPLAY") and not os.environ.get("DISPLAY")
        library = Path(spec.origin).with_name("wayland" if wayland else "x11") / "libglfw.so"
        if library.exists():
            os.environ.setdefault(_LIBRARY_VARIABLE, str(library))
    try:
        yield
    finally:
        if not chosen_by_user:  # the programs that we start make their own choice
            os.environ.pop(_LIBRARY_VARIABLE, None)


# glfw would load cffi, at the cost of 40 ms, for a feature that we don't use.
with _library_named(), _without("cffi"):
    import glfw
