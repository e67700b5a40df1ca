"""Starting the window, in the order that gets the first picture up soonest."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from viewer.core.options import Options
from viewer.desktop.state import State
from viewer.fetcher import Fetcher
from viewer.gallery import Gallery
from viewer.loader import Mailbox
from viewer.ui.window import Window


def launch(paths: Sequence[Path], options: Options, texture_limit: int = 0) -> int:
    """`texture_limit` stands in for the driver's, so that small pictures can test the tiles."""
    mailbox, state, has_context = Mailbox(), State(), threading.Event()

    def known_limit() -> int:
        has_context.wait()
        return texture_limit

    fetcher = Fetcher(mailbox, state, known_limit)
    gallery = Gallery(mailbox, fetcher)
    interval = sys.getswitchinterval()
    sys.setswitchinterval(0.0005)  # a frame makes hundreds of calls, and each may have to win the lock from a decoder
    window = None
    try:
        gallery.open(paths, options)  # decodes while the window opens
        if sys.platform == "darwin":
            from viewer.desktop.macos import watch_open_events

            watch_open_events(lambda opened: mailbox.post(partial(gallery.open, opened)))
        window = Window(options.size, state.window_size(), options.fullscreen)
        mailbox.wake = window.wake

        from viewer.app import App
        from viewer.gpu.graphics import window_graphics

        graphics = window_graphics(window.address, texture_limit)
        texture_limit = graphics.texture_limit
        has_context.set()
        with _interruptible(window.wake):
            return App(window, graphics, mailbox, gallery, fetcher, state).run()
    finally:
        gallery.close()
        has_context.set()
        sys.setswitchinterval(interval)
        if window:
            window.close()


@contextmanager
def _interruptible(wake: Callable[[], None]) -> Iterator[None]:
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
