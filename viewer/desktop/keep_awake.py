"""Keeps the display from sleeping while a video or a slideshow runs.

wakepy asks the system: over D-Bus on Linux, through `caffeinate` on macOS, and by SetThreadExecutionState on Windows.
None of these requests outlives our process, however it ends. The desktop drops a request when its D-Bus connection
closes, `caffeinate` ends when its pipe from us closes, and Windows drops the request of a thread that has ended.

The main thread only records what is wanted. A daemon thread makes and withdraws the request, so a desktop that is slow
to answer, or never does, delays nothing. If the wish changes several times meanwhile, only the last one counts.
"""

import logging
import sys
import threading
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from viewer.core.errors import explain

if TYPE_CHECKING:
    from wakepy import DBusAdapter

log = logging.getLogger(__name__)


class KeepAwake:
    """Keeps the display awake while that is wanted. Where the system offers no way, it does nothing."""

    def __init__(self) -> None:
        self._changed = threading.Condition()  # guards the next two, and is never held during a call to the system
        self._wanted = False
        self._closed = False
        self._thread: threading.Thread | None = None

    def set(self, wanted: bool) -> None:
        """Say whether the display should stay awake. It returns at once, so call it as often as is convenient."""
        if wanted == self._wanted or self._closed:
            return
        with self._changed:
            self._wanted = wanted
            self._changed.notify()
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="keep awake", daemon=True)
            self._thread.start()

    def close(self) -> None:
        """Let the display sleep again and end the thread, without waiting for either."""
        with self._changed:
            self._wanted = False
            self._closed = True
            self._changed.notify()

    def _run(self) -> None:
        try:
            while self._wait_until_wanted():
                request = _request_awake_display()
                with self._changed:
                    self._changed.wait_for(lambda: not self._wanted)
                _withdraw(request)
        except Exception as error:
            log.info("no longer keeping the display awake: %s", explain(error))

    def _wait_until_wanted(self) -> bool:
        """Sleep until the display should stay awake. Return False if this object is closed instead."""
        with self._changed:
            self._changed.wait_for(lambda: self._wanted or self._closed)
            return not self._closed


def _request_awake_display() -> ExitStack:
    """Ask the system to keep the display awake until the result is closed. If it can't, the result holds nothing."""
    from wakepy import keep  # slow to import, and most runs never need it

    request = ExitStack()
    mode = keep.presenting(on_fail="pass", dbus_adapter=_dbus_adapter(closed_by=request))
    request.enter_context(mode)
    if mode.active:
        log.info("keeping the display awake through %s", mode.active_method)
    else:
        log.info("the display may sleep, since this desktop offers no way to keep it awake")
        request.close()  # a desktop that answers late must not be left with a request that nobody withdraws
    return request


def _withdraw(request: ExitStack) -> None:
    try:
        request.close()
    except RuntimeError as error:  # how wakepy reports every failure, such as a screen saver that has quit
        log.info("the desktop didn't confirm that the display may sleep again: %s", error.__context__ or error)


def _dbus_adapter(closed_by: ExitStack) -> "type[DBusAdapter] | None":
    """Return the class through which wakepy should call D-Bus, or None on a system that has no D-Bus.

    wakepy's own class leaves its connection open after a call that fails. After one that succeeds it runs the garbage
    collector, which stops the main thread too.
    """
    if sys.platform in ("darwin", "win32"):
        return None
    from wakepy.dbus_adapters.jeepney import JeepneyDBusAdapter

    class Adapter(JeepneyDBusAdapter):
        """Hands its connection to `closed_by`."""

        def _create_new_connection(self, bus: Any = "SESSION") -> Any:
            return closed_by.enter_context(super()._create_new_connection(bus))

        def close_connections(self) -> None:
            """Leave the connection for the request to close."""

    return Adapter
