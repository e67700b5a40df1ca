"""The bundle's entry point: it cleans up PyInstaller's environment variables, then runs the `equiview` command."""

import os
import runpy
import sys


def restore_environment() -> None:
    """Undo what PyInstaller set, or a browser or file dialog that we start would load our libraries for its own.

    We still find them ourselves: the dynamic linker read the variable when this process began.
    """
    if sys.platform not in ("win32", "darwin"):
        os.environ.pop("LD_LIBRARY_PATH", None)
        if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
            os.environ["LD_LIBRARY_PATH"] = original
    # With these, another Equiview started from us would believe that its libraries had been set up.
    for name in [name for name in os.environ if name.startswith("_PYI_")]:
        del os.environ[name]


if __name__ == "__main__":
    restore_environment()
    runpy.run_module("viewer", run_name="__main__")
