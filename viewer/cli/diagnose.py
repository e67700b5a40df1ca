"""`--diagnose`: what a bug report should hold, and whether this machine's driver draws known views right."""

import importlib
import platform
import sys
from collections.abc import Callable
from contextlib import closing, suppress

from viewer.cli.known_views import known_views
from viewer.core.errors import PanoramaError
from viewer.desktop.terminal import answer
from viewer.export.exporter import Exporter
from viewer.version import VERSION

_LIBRARIES = {"glfw": "glfw", "moderngl": "moderngl", "numpy": "numpy", "pillow": "PIL", "pyrr": "pyrr"}
_LIBRARIES |= {name: name.replace("-", "_") for name in ("pyvips", "imagecodecs", "OpenEXR", "pillow-heif")}
_LIBRARIES |= {"av": "av", "miniaudio": "miniaudio"}
_LIMITS = ("GL_MAX_TEXTURE_SIZE", "GL_MAX_ARRAY_TEXTURE_LAYERS", "GL_MAX_VIEWPORT_DIMS")
_TOLERANCE = 3  # levels of 255


def diagnose() -> int:
    answer(f"Equiview {VERSION}" + " (bundle)" * hasattr(sys, "frozen"))
    answer(f"System: {platform.platform()}, {platform.machine()}, Python {platform.python_version()}")
    results = [_section("Without a window", lambda: _check(Exporter())), _section("In a window", _check_window)]
    answer("\nLibraries: " + ", ".join(f"{name} {_version(module)}" for name, module in _LIBRARIES.items()))
    answer(f"Video: {_video()}")
    right = False not in results and True in results
    answer("\nThe known views came out right." if right else "\nThe known views did NOT come out right.")
    return int(not right)


def _section(title: str, check: Callable[[], bool]) -> bool | None:
    """None if it could not be tried."""
    answer(f"\n{title}")
    try:
        return check()
    except PanoramaError as error:
        answer(f"  Not tried: {error}")
        return None


def _check_window() -> bool:
    from viewer.gpu.graphics import window_graphics
    from viewer.ui.window.window import Window

    with closing(Window((240, 160), None, fullscreen=False)) as window:
        answer(
            "  Display: {}×{}, {:g} Hz, scale {:g}".format(*window.largest, window.refresh_rate, window.metrics.scale)
        )
        return _check(Exporter(graphics=window_graphics(window.address)))


def _check(exporter: Exporter) -> bool:
    with exporter.graphics.context as context:
        info = context.info
    answer(f"  Driver: {info['GL_RENDERER']}, {info['GL_VENDOR']}, OpenGL {info['GL_VERSION']}")
    answer("  Limits: " + ", ".join(f"{name} {info[name]}" for name in _LIMITS))
    right = True
    for name, measure in known_views().items():
        try:
            error = measure(exporter)
            verdict = f"{'right' if error <= _TOLERANCE else 'WRONG'} (off by at most {error:.1f} of 255)"
        except Exception as failure:  # such as a shader that this driver refuses
            error, verdict = 255, f"WRONG ({failure})"
        answer(f"  {name}: {verdict}")
        right &= error <= _TOLERANCE
    return right


def _video() -> str:
    try:
        from viewer.playback.device import open_device
        from viewer.sources.video.track import hardware_kinds

        device = open_device(48_000, lambda note: None)
    except ImportError as error:
        return f"can't be played ({error})"
    if device:
        device.close()
    sound = f"sound through {device.backend}" if device else "no sound device"
    return f"{sound}; hardware decoders that would be tried: {', '.join(hardware_kinds()) or 'none'}"


def _version(module: str) -> str:
    with suppress(Exception):  # a library that won't load is just what a report is for
        return str(importlib.import_module(module).__version__)
    return "missing"
