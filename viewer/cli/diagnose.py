"""`--diagnose`: what a bug report should hold, and whether this machine's driver and decoders work.

A report is wanted most where something is broken. So each part imports its own libraries, and a failure is printed and
doesn't keep the other parts from running.
"""

import importlib
import logging
import platform
import sys
from collections.abc import Callable
from contextlib import closing
from enum import Enum, auto
from typing import TYPE_CHECKING

from viewer.core.errors import PanoramaError, explain
from viewer.core.text import printable
from viewer.desktop.terminal import answer
from viewer.version import VERSION

if TYPE_CHECKING:
    from viewer.export.exporter import Exporter

log = logging.getLogger(__name__)

# The name of each library's package, and of its module.
_LIBRARIES = {
    "glfw": "glfw",
    "moderngl": "moderngl",
    "glcontext": "glcontext",
    "numpy": "numpy",
    "pillow": "PIL",
    "pyrr": "pyrr",
    "pyvips": "pyvips",
    "imagecodecs": "imagecodecs",
    "OpenEXR": "OpenEXR",
    "pillow-heif": "pillow_heif",
    "av": "av",
    "miniaudio": "miniaudio",
    "wakepy": "wakepy",
}
_LIMITS = ("GL_MAX_TEXTURE_SIZE", "GL_MAX_ARRAY_TEXTURE_LAYERS", "GL_MAX_VIEWPORT_DIMS")
_TOLERANCE = 3  # levels of 255
_WINDOW_SIZE = (240, 160)
_SAMPLE_RATE = 48_000


class _Outcome(Enum):
    RIGHT = auto()
    WRONG = auto()
    NOT_TRIED = auto()  # there was no display, say


def diagnose() -> int:
    """Print the report. Return 0 if the known views and the known files all came out right, and otherwise 1."""
    answer(f"Equiview {VERSION} (bundle)" if hasattr(sys, "frozen") else f"Equiview {VERSION}")
    answer(f"System: {platform.platform()}, {platform.machine()}, Python {platform.python_version()}")
    drawing = [_section("Without a window", _check_offscreen), _section("In a window", _check_window)]
    decoding = _section("Decoders", _check_decoders)
    answer("\nLibraries: " + ", ".join(f"{name} {_version(module)}" for name, module in _LIBRARIES.items()))
    playing = _report_video_devices()

    draws_right = _Outcome.RIGHT in drawing and _Outcome.WRONG not in drawing
    decodes_right = decoding is _Outcome.RIGHT
    answer("\nThe known views came out right." if draws_right else "\nThe known views did NOT come out right.")
    answer("The known files opened right." if decodes_right else "The known files did NOT all open right.")
    return 0 if draws_right and decodes_right and playing is not _Outcome.WRONG else 1


def _section(title: str, check: Callable[[], bool]) -> _Outcome:
    """Print a title and run a check, which prints its own lines."""
    answer(f"\n{title}")
    try:
        return _Outcome.RIGHT if check() else _Outcome.WRONG
    except PanoramaError as error:
        answer(f"  Not tried: {error}")
        return _Outcome.NOT_TRIED
    except Exception as error:
        answer(f"  FAILED ({_reason(error)})")
        return _Outcome.WRONG


def _check_offscreen() -> bool:
    from viewer.export.exporter import Exporter

    return _check_drawing(Exporter())


def _check_window() -> bool:
    from viewer.export.exporter import Exporter
    from viewer.gpu.graphics import window_graphics
    from viewer.ui.window.window import Window

    with closing(Window(exact_size=_WINDOW_SIZE, usual_size=None, fullscreen=False)) as window:
        width, height = window.largest
        answer(f"  Display: {width}×{height}, {window.refresh_rate:g} Hz, scale {window.metrics.scale:g}")
        return _check_drawing(Exporter(graphics=window_graphics(window.address)))


def _check_drawing(exporter: "Exporter") -> bool:
    """Describe the driver, and return whether it draws every known view right."""
    from viewer.cli.known_views import known_views

    with exporter.graphics.context as context:
        info = context.info
    answer(f"  Driver: {info['GL_RENDERER']}, {info['GL_VENDOR']}, OpenGL {info['GL_VERSION']}")
    answer("  Limits: " + ", ".join(f"{name} {info[name]}" for name in _LIMITS))
    all_right = True
    for view in known_views():
        try:
            error = view.largest_error(exporter)
        except Exception as failure:  # such as a shader that this driver refuses
            right = False
            detail = _reason(failure)
        else:
            right = error <= _TOLERANCE
            detail = f"off by at most {error:.1f} of 255"
        answer(f"  {view.title}: {'right' if right else 'WRONG'} ({detail})")
        all_right = all_right and right
    return all_right


def _check_decoders() -> bool:
    """Open a known file through each decoder, and return whether all that this copy has gave the right content."""
    from viewer.cli.known_files import KNOWN_FILES

    all_right = True
    for file in KNOWN_FILES:
        if file.left_out:
            answer(f"  {file.title}: left out of this bundle")
            continue
        try:
            file.check()
        except Exception as error:
            answer(f"  {file.title}: FAILED ({_reason(error)})")
            all_right = False
        else:
            answer(f"  {file.title}: right")
    return all_right


def _report_video_devices() -> _Outcome:
    """Print the sound device and the hardware decoders. Having none is no fault, but a broken library is."""
    try:
        from viewer.playback.device import open_device
        from viewer.sources.video.decoding.track import hardware_kinds

        hardware = ", ".join(hardware_kinds()) or "none"
        device = open_device(_SAMPLE_RATE, lambda note: None)
        if device:
            device.close()
    except Exception as error:
        answer(f"Video: can't be played ({_reason(error)})")
        left_out = hasattr(sys, "frozen") and isinstance(error, ModuleNotFoundError)
        return _Outcome.NOT_TRIED if left_out else _Outcome.WRONG
    sound = f"sound through {device.backend}" if device else "no sound device"
    answer(f"Video: {sound}; hardware decoders that would be tried: {hardware}")
    return _Outcome.RIGHT


def _reason(error: Exception) -> str:
    """Return one line about a failure. A library that won't load is the installation's fault, and no bug of ours."""
    return printable(str(error)) if isinstance(error, ImportError) else explain(error)


def _version(module: str) -> str:
    try:
        return str(importlib.import_module(module).__version__)
    except Exception as error:  # a broken library can raise anything as it loads
        log.info("%s can't be loaded: %s", module, error)
        return "missing"
