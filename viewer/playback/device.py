"""The system's sound device, through miniaudio. Any call here may block while the system's sound server hangs."""

import ctypes
import logging
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import miniaudio

log = logging.getLogger(__name__)

NO_DEVICE = "there is no sound device, so videos play silently"
RETRY_SECONDS = 5.0  # between looks for a device, after none was found

# The device's thread needs Python's lock, so the buffer must outlast the longest call that keeps it. A longer buffer
# would be safer, but a turn of the view is heard that much later.
_BUFFER_MS = 200
_PERIODS = 5
_ONE_PERIOD_BACKENDS = ("PULSEAUDIO", "COREAUDIO")  # these buffer a single period, however many are asked for
_UNUSED_BACKENDS = ("NULL", "CUSTOM", "JACK")  # JACK prints its complaints, and ALSA can reach it anyway
_LONGEST_WAIT_FOR_CLOSING = 1.0  # seconds

# Held while a device is open. If a hung server traps one thread, the next videos' threads don't follow it in.
_one_at_a_time = threading.Lock()
_failed_at: float | None = None  # when a device was last looked for in vain


class Device:
    """An open device that plays stereo floats."""

    def __init__(self, output: "_CallbackDevice", asks_early: bool) -> None:
        self._output: _CallbackDevice | None = output
        self.backend: str = output.backend
        self.asks_early = asks_early  # see DeviceClock

    def start(self, fill: Callable[[int], bytes]) -> bool:
        """Start playing, or return False. The device's thread then calls `fill` with each count of samples."""
        assert self._output
        self._output.fill = fill
        try:
            self._output.start(None)
        except miniaudio.MiniaudioError as error:
            log.info("the sound device would not start: %s", error)
            return False
        return True

    def close(self) -> None:
        if self._output:
            try:
                self._output.close()
            finally:
                self._output = None
                _one_at_a_time.release()


def open_device(rate: int, add_note: Callable[[str], None]) -> Device | None:
    """Open the default device, or return None if there is none for now. The first time, that gets a note."""
    global _failed_at
    if _failed_at is not None and time.perf_counter() - _failed_at < RETRY_SECONDS:
        return None
    if not _one_at_a_time.acquire(timeout=_LONGEST_WAIT_FOR_CLOSING):
        log.info("no sound for now, since the last device has not closed")
        return None
    device = None
    try:
        device = _open_any_backend(rate)
    finally:
        if device is None:
            _one_at_a_time.release()
    if device is None:
        if _failed_at is None:
            add_note(NO_DEVICE)
        _failed_at = time.perf_counter()
    return device


def _open_any_backend(rate: int) -> Device | None:
    """Try the back ends in miniaudio's own order of preference."""
    _quieten_alsa()
    for backend in sorted(miniaudio.get_enabled_backends(), key=lambda backend: backend.value):
        if backend.name in _UNUSED_BACKENDS:
            continue
        period_ms = _BUFFER_MS if backend.name in _ONE_PERIOD_BACKENDS else _BUFFER_MS // _PERIODS
        with suppress(miniaudio.MiniaudioError):
            output = _CallbackDevice(backend, rate, period_ms)
            log.info("sound goes through %s, the first back end that opened", output.backend)
            return Device(output, asks_early=backend.name == "COREAUDIO")
    return None


class _CallbackDevice(miniaudio.PlaybackDevice):  # type: ignore[misc]
    """miniaudio's device, fed by a plain function in place of its generator.

    miniaudio drops the generator whenever the device stops. But when Windows' default device changes, the C library
    stops the device and starts it again by itself, and it must then find its sound still there.
    """

    def __init__(self, backend: Any, rate: int, period_ms: int) -> None:
        self.fill: Callable[[int], bytes] | None = None
        try:
            super().__init__(
                miniaudio.SampleFormat.FLOAT32,
                sample_rate=rate,
                buffersize_msec=period_ms,
                callback_periods=_PERIODS,
                backends=[backend],
                app_name="Equiview",
            )
        except miniaudio.MiniaudioError:
            self.close()  # here, or the garbage collector would do it on whichever thread it runs, and might block it
            raise

    def close(self) -> None:
        super().close()
        self.fill = None
        self._ffi_handle = None  # it refers back to this object

    def _make_context(self, *arguments: Any) -> Any:
        """Have requests come as the system makes them. This is the one hook between making and using the settings."""
        self._devconfig.noFixedSizedCallback = True
        return super()._make_context(*arguments)

    def _data_callback(self, device: Any, output: Any, captured: Any, count: int) -> None:
        if self.fill:
            samples = self.fill(count)
            miniaudio.ffi.memmove(output, samples, len(samples))


@cache
def _quieten_alsa() -> object:
    """Stop ALSA from printing dozens of lines for a missing card. The cache keeps the handler alive."""
    handler = ctypes.CFUNCTYPE(None)(lambda: None)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler(handler)
    return handler
