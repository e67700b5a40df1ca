"""Starting the window, in the order that gets the first picture up soonest."""

import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

from viewer.app.browser import Browser
from viewer.app.corrections import Corrections
from viewer.app.loader import Loader
from viewer.app.workers import Workers
from viewer.core.options import Options
from viewer.desktop.state import StateStore
from viewer.ui.window.window import Window, wake


def launch(paths: Sequence[Path], options: Options, texture_limit: int = 0) -> int:
    """`texture_limit` stands in for the driver's, so that small pictures can test the tiles."""
    workers, state, has_context = Workers(wake), StateStore(), threading.Event()

    def known_limit() -> int:
        has_context.wait()
        return texture_limit

    corrections = Corrections(state)
    loader = Loader(workers, corrections, known_limit)
    browser = Browser(loader)
    with ExitStack() as undo:
        undo.callback(has_context.set)
        undo.callback(browser.close)
        undo.callback(sys.setswitchinterval, sys.getswitchinterval())
        # A frame makes hundreds of calls, and each may have to win the lock from a decoder.
        sys.setswitchinterval(0.0005)
        browser.open(paths, options)  # decodes while the window opens
        window = Window(options.size, state.window_size(), options.fullscreen)
        undo.callback(window.close)

        from viewer.app.loop import Loop
        from viewer.app.session import Session
        from viewer.gpu.graphics import window_graphics
        from viewer.gpu.screen import Screen
        from viewer.ui.status import Panels

        graphics = window_graphics(window.address, texture_limit)
        texture_limit = graphics.texture_limit
        has_context.set()
        screen = Screen(graphics, wake, window.largest)
        session = Session(browser, loader, workers, Panels(time.perf_counter), screen.new_surface)
        with _interruptible():
            return Loop(window, screen, session, workers, corrections, state).run()


@contextmanager
def _interruptible() -> Iterator[None]:
    """Python handles Ctrl+C only once the wait for events returns, so make a signal end that wait."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    import socket

    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def watch() -> None:
        with reader:
            while reader.recv(1):
                wake()

    threading.Thread(target=watch, name="signals", daemon=True).start()
    before = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(before)
        writer.close()
