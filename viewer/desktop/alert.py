"""Shows a failure in a message box, for someone who started us from a launcher and has no standard error to read."""

import ctypes
import sys
from contextlib import suppress
from subprocess import DEVNULL, Popen
from typing import Any

from viewer.core.text import printable

_TITLE = "Equiview"
_ERROR_ICON = 0x10  # MB_ICONERROR
_APPLESCRIPT = f'on run argv\nactivate\ndisplay alert "{_TITLE}" message (item 1 of argv) as critical\nend run'


def alert(message: str) -> None:
    """Show a message in the system's own message box, unless a terminal has already shown it."""
    message = printable(message[:1].upper() + message[1:])
    if sys.platform == "win32":
        if sys.stderr is None:
            windows: Any = ctypes  # `windll` exists only on Windows
            windows.windll.user32.MessageBoxW(None, message, _TITLE, _ERROR_ICON)
    elif not (sys.stderr and sys.stderr.isatty()):
        for command in _commands(message):
            with suppress(OSError):  # it isn't installed, so try the next
                # The box is not waited for, in case it was a script that started us.
                Popen(command, stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL, start_new_session=True)
                return


def _commands(message: str) -> list[list[str]]:
    """Return the commands that could show the message, the best first."""
    if sys.platform == "darwin":
        return [["osascript", "-e", _APPLESCRIPT, "--", message]]
    plain = message.replace("<", "‹")  # kdialog and notify-send would read it as markup
    return [
        ["zenity", "--error", "--no-markup", f"--title={_TITLE}", f"--text={message}"],
        ["kdialog", "--title", _TITLE, "--error", plain],
        ["notify-send", "--urgency=critical", "--", _TITLE, plain],
        ["xmessage", "-center", f"{_TITLE}: {message}"],
    ]
