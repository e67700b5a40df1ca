"""Finding the picture among an OpenEXR file's parts, layers and channels."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import Any, BinaryIO

import numpy as np
import OpenEXR

from viewer.core.colour import Encoding, linear
from viewer.core.pixels import Box
from viewer.sources import limits
from viewer.sources.metadata.declared import Declared

_COLOURS = (("r", "g", "b"), ("red", "green", "blue"))
_MAIN_LAYERS = ("combined", "beauty", "rgb", "composite")
_silence = threading.Lock()


def read_openexr(file: BinaryIO, notes: list[str]) -> tuple[Any, Encoding | None, Declared]:
    """Alpha is left out: OpenEXR's colours are multiplied by it already."""
    with _quietly():
        for part in OpenEXR.File(file, header_only=True).parts:
            for window in ("dataWindow", "displayWindow"):
                limits.check_size(_box(part.header[window])[2:], limits.MAX_HELD_PIXELS)
        file.seek(0)
        opened = OpenEXR.File(file, separate_channels=True)
    if not opened.parts:
        raise ValueError("its pixels can't be read")
    for part in opened.parts:
        channels = {name.lower(): channel.pixels for name, channel in part.channels.items()}
        if names := _colour_channels(list(channels)):
            return _displayed(np.stack([channels[name] for name in names], axis=-1), part.header), *_facts(part.header)
    part = opened.parts[0]
    if "RY" in part.channels:
        notes.append("its colour is stored at reduced size, which isn't read; shown in grey")
    grey = part.channels.get("Y", next(iter(part.channels.values()))).pixels[..., None]
    return _displayed(grey, part.header), *_facts(part.header)


def _facts(header: Any) -> tuple[Encoding | None, Declared]:
    primaries = header.get("chromaticities")
    declared = {OpenEXR.ENVMAP_CUBE: Declared("cube", "lrUDfb"), OpenEXR.ENVMAP_LATLONG: Declared("equirectangular")}
    return primaries and linear(tuple(primaries)), declared.get(header.get("envmap"), Declared())


def _colour_channels(names: list[str]) -> list[str] | None:
    layers = {name[: name.rfind(".") + 1] for name in names}
    for layer in sorted(layers, key=lambda layer: (bool(layer), not any(map(layer.count, _MAIN_LAYERS)), layer)):
        for colours in _COLOURS:
            if all(layer + colour in names for colour in colours):
                return [layer + colour for colour in colours]
    return None


def _displayed(samples: Any, header: Any) -> Any:
    """The stored pixels may cover more or less than the picture."""
    data, display = _box(header["dataWindow"]), _box(header["displayWindow"])
    if data == display:
        return samples
    picture = np.zeros((display.height, display.width, samples.shape[2]), samples.dtype)
    x, y = data.x - display.x, data.y - display.y
    into = picture[max(y, 0) : max(y + data.height, 0), max(x, 0) : max(x + data.width, 0)]
    into[:] = samples[max(-y, 0) :, max(-x, 0) :][: into.shape[0], : into.shape[1]]
    return picture


def _box(window: Any) -> Box:
    (left, top), (right, bottom) = (map(int, corner) for corner in window)
    return Box(left, top, right - left + 1, bottom - top + 1)


@contextmanager
def _quietly() -> Iterator[None]:
    """The library reports damage by printing, from Python and from C, and has no switch for that."""
    with _silence, redirect_stdout(io.StringIO()), ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            saved = os.dup(2)
            undo.callback(os.close, saved)
            undo.callback(os.dup2, saved, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
