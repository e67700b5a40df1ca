"""Lending the window's GL context to moderngl, in such a way that its slow calls let other threads run.

moderngl keeps Python's lock (the GIL) through every GL call. A driver can take a tenth of a second to compile a
shader, which is longer than a sound device waits for its samples. But moderngl asks its loader for the address of each
GL function. For those that may compile, it is given a ctypes callback that passes the call on to the driver through
ctypes, which lets go of the lock meanwhile.
"""

import ctypes
import sys
from collections.abc import Callable
from ctypes import c_int, c_uint, c_void_p
from typing import Any

# Drivers differ in when they do the work: when asked to, when first asked for the result, or at the first draw.
_MAY_COMPILE: dict[str, list[Any]] = {
    "glCompileShader": [c_uint],
    "glLinkProgram": [c_uint],
    "glGetShaderiv": [c_uint, c_uint, c_void_p],
    "glGetProgramiv": [c_uint, c_uint, c_void_p],
    "glDrawArraysInstanced": [c_uint, c_int, c_int, c_int],
}


def gl_function_type(argument_types: list[Any]) -> Any:
    """Return the ctypes type of a GL function that takes these arguments and returns nothing."""
    if sys.platform == "win32":
        return ctypes.WINFUNCTYPE(None, *argument_types)
    return ctypes.CFUNCTYPE(None, *argument_types)


class WindowLoader:
    """What moderngl needs in order to use a context that the window made, keeps current and will destroy."""

    def __init__(self, address: Callable[[str], int]) -> None:
        """`address` looks up a GL function by its name."""
        self._address = address
        self._callbacks: list[Any] = []  # moderngl keeps this loader, and so these, for as long as the context

    def load_opengl_function(self, name: str) -> int:
        address = self._address(name) or 0
        if not address or name not in _MAY_COMPILE:
            return address
        function_type = gl_function_type(_MAY_COMPILE[name])
        # No Python code runs in this callback, so Ctrl+C can't be raised inside it and lost.
        callback = function_type(function_type(address))
        self._callbacks.append(callback)
        return ctypes.cast(callback, c_void_p).value or 0

    def __enter__(self) -> None:
        pass

    def __exit__(self, *error: object) -> None:
        pass

    def release(self) -> None:
        pass
