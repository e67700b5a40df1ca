"""Failures for someone who started us from a launcher, and so has no standard error to read."""

import sys
from contextlib import suppress
from typing import Any

from viewer.core.text import printable

_TITLE = "Equiview"
_ERROR_ICON = 0x10
_APPLESCRIPT = f'on run argv\nactivate\ndisplay alert "{_TITLE}" message (item 1 of argv) as critical\nend run'


def alert(message: str) -> None:
    """A native message box, unless a terminal has shown the message."""
    message = printable(message[:1].upper() + message[1:])
    if sys.platform == "win32":
        if sys.stderr is None:
            import ctypes

            windows: Any = ctypes
            windows.windll.user32.MessageBoxW(None, message, _TITLE, _ERROR_ICON)
    elif not (sys.stderr and sys.stderr.isatty()):
        from subprocess import DEVNULL, Popen

        for command in _commands(message):
            with suppress(OSError):  # not waited for, in case it was a script that started us
                Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
                return


def _commands(message: str) -> list[list[str]]:
    if sys.platform == "darwin":
        return [["osascript", "-e", _APPLESCRIPT, "--", message]]
    plain = message.replace("<", "‹")  # the others would read it as markup
    return [
        ["zenity", "--error", "--no-markup", f"--title={_TITLE}", f"--text={message}"],
        ["kdialog", "--title", _TITLE, "--error", plain],
        ["notify-send", "--urgency=critical", "--", _TITLE, plain],
        ["xmessage", "-center", f"{_TITLE}: {message}"],
    ]
