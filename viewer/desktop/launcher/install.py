"""Adding Equiview to this user's launcher and "Open with", and taking it out again."""

import contextlib
import sys
from typing import Protocol

from viewer.core.errors import PanoramaError
from viewer.desktop.launcher.command import launch_command


class _Launcher(Protocol):
    """What the module for each system offers."""

    def install(self, command: list[str]) -> str: ...
    def uninstall(self) -> None: ...
    def is_installed(self) -> bool: ...


def install() -> str:
    """Add Equiview to the launcher, and return a line to show. If that fails, nothing is left behind.

    Installing again replaces what is there, as is needed once the program has moved.
    """
    launcher = _for_this_system()
    try:
        launcher.uninstall()
        try:
            return launcher.install(launch_command())
        except BaseException:
            with contextlib.suppress(OSError):
                launcher.uninstall()
            raise
    except OSError as error:
        raise _failure("add", error) from error


def uninstall() -> str:
    """Remove Equiview from the launcher, and return a line to show."""
    was_installed = is_installed()
    try:
        _for_this_system().uninstall()  # even if it seems absent, since half an installation may be left
    except OSError as error:
        raise _failure("remove", error) from error
    if was_installed:
        return 'Removed Equiview from the launcher and "Open with"'
    return "Equiview was not in the launcher"


def is_installed() -> bool:
    return _for_this_system().is_installed()


def _for_this_system() -> _Launcher:
    """Import and return this system's module. The other two are of no use here."""
    if sys.platform == "win32":
        from viewer.desktop.launcher import windows as launcher
    elif sys.platform == "darwin":
        from viewer.desktop.launcher import macos as launcher
    else:
        from viewer.desktop.launcher import linux as launcher
    return launcher


def _failure(verb: str, error: OSError) -> PanoramaError:
    where = f"{error.filename}: " if error.filename else ""
    return PanoramaError(" ".join(f"Cannot {verb} the launcher: {where}{error.strerror or error}".splitlines()))
