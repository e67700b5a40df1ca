"""Mixing decoded sound down to what each ear hears."""

import math
from collections import deque

import numpy as np
from numpy.typing import NDArray

from viewer.core.view import View
from viewer.sources.video.soundtrack import Chunk

Floats = NDArray[np.float32]

# The angle from the view to each ear's microphone. At less than a right angle, ahead is louder than behind.
_MICROPHONE_ANGLE = math.radians(60)


class Mixer:
    """Turns chunks of stereo or first-order ambisonic sound into an unbroken run of stereo samples."""

    def __init__(self, channels: int) -> None:
        """`channels` is 2 for stereo, 4 for ambisonics, and 6 for ambisonics with head-locked stereo."""
        self._channels = channels
        self._last_weights: Floats | None = None
        self.position = 0  # the next sample to be mixed

    def mix(self, chunks: deque[Chunk], count: int, view: View, gain: float) -> bytes:
        """Return the next `count` pairs of floats. It uses up the chunks, to which another thread may add meanwhile."""
        block = self._next_block(chunks, count)
        weights = self._weights(view) * np.float32(gain)
        ears = _weighted(block, weights)
        if self._last_weights is not None and not np.array_equal(weights, self._last_weights):
            # A sudden change would click, so the old weights fade out over the block.
            fade = np.linspace(1, 0, count, dtype=np.float32)[:, np.newaxis]
            ears += fade * _weighted(block, self._last_weights - weights)
        self._last_weights = weights
        return bytes(np.clip(ears, -1, 1).tobytes())

    def _next_block(self, chunks: deque[Chunk], count: int) -> Floats:
        """Gather the next samples from the chunks, with silence wherever there is none."""
        start = self.position
        self.position = end = start + count
        block = np.zeros((count, self._channels), np.float32)
        while chunks and chunks[0].first < end:
            first, samples = chunks[0]
            low, high = max(first, start), min(first + len(samples), end)
            if low < high:
                block[low - start : high - start] = samples[low - first : high - first]
            if first + len(samples) > end:
                break
            chunks.popleft()
        return block

    def _weights(self, view: View) -> Floats:
        """How much of each channel (a row) goes to each ear (a column)."""
        stereo = np.eye(2, dtype=np.float32)
        if self._channels == 2:
            return stereo
        return np.vstack([_microphones(view), stereo])[: self._channels]


def _weighted(block: Floats, weights: Floats) -> Floats:
    """Multiply two matrices. `@` would do the same, but wake the linear algebra library's threads."""
    product: Floats = np.einsum("sc,ce->se", block, weights)
    return product


def _microphones(view: View) -> Floats:
    """The weights of W, Y, Z and X in two cardioid microphones that turn with the view.

    Directions here are in the order of those channels: left, up and ahead.
    """
    yaw, pitch, roll = map(math.radians, (view.yaw, view.pitch, view.roll))
    zenith = np.array([0, 1, 0])
    level_ahead = np.array([-math.sin(yaw), 0, math.cos(yaw)])
    level_right = np.array([-math.cos(yaw), 0, -math.sin(yaw)])
    ahead = level_ahead * math.cos(pitch) + zenith * math.sin(pitch)
    up = zenith * math.cos(pitch) - level_ahead * math.sin(pitch)
    right = level_right * math.cos(roll) + up * math.sin(roll)
    forward_part = ahead * math.cos(_MICROPHONE_ANGLE)
    sideways_part = right * math.sin(_MICROPHONE_ANGLE)
    left_ear = [1, *(forward_part - sideways_part)]
    right_ear = [1, *(forward_part + sideways_part)]
    return np.array([left_ear, right_ear], np.float32).T / np.float32(2)
