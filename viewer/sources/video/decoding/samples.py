"""From PyAV's frames of sound to arrays of floats, as they are or mixed to stereo."""

import gc
from typing import Any

import av
import numpy as np
from av.filter import Graph
from numpy.typing import NDArray

Samples = NDArray[np.float32]  # from -1 to 1, with a column for each channel


def as_floats(frame: Any) -> Samples:
    """Return a frame's samples, with its channels as they are."""
    values = frame.to_ndarray()
    values = values.T if frame.format.is_planar else values.reshape(frame.samples, -1)
    if values.dtype.kind != "f":
        limits = np.iinfo(values.dtype)
        half_range = (limits.max - limits.min + 1) / 2
        values = (values.astype(np.float64) - limits.min) / half_range - 1
    return np.asarray(values, np.float32)


class StereoConverter:
    """Mixes a run of frames to stereo at one sample rate. Their own format may change along the way."""

    def __init__(self, rate: int) -> None:
        self._rate = rate
        self._resampler: av.AudioResampler | None = None
        self._input_form: tuple[str, str, int] | None = None  # that the resampler was made for

    def convert(self, frame: Any) -> Samples:
        """Return the samples that are ready after this frame, which may be none."""
        form = (frame.format.name, frame.layout.name, frame.sample_rate)
        if self._resampler is None or form != self._input_form:
            self.close()
            self._resampler = av.AudioResampler("flt", "stereo", self._rate)
            self._input_form = form
        frame.pts = None  # the caller places the samples in time
        parts = [as_floats(part) for part in self._resampler.resample(frame)]
        return np.concatenate(parts) if parts else np.empty((0, 2), np.float32)

    def close(self) -> None:
        """Free the resampler's threads and buffers now.

        Since PyAV 18.1, its filter graph and the graph's filters refer to each other, so only the garbage collector
        would free them. PyAV has no way to close a graph, so the graph's own lists of its filters are emptied.
        """
        graphs = [part for part in gc.get_referents(self._resampler) if isinstance(part, Graph)]
        self._resampler = None
        for registry in gc.get_referents(*graphs):
            if isinstance(registry, dict | list):
                registry.clear()
