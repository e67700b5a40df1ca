"""The command by which a launcher starts this very copy of Equiview."""

import site
import sys
from pathlib import Path

# A launcher sets no PYTHONPATH, and starts in any folder. So this code runs a checkout, given its path as an argument.
_FROM_FOLDER = "import runpy, sys; sys.path.insert(0, sys.argv.pop(1)); runpy.run_module('viewer', run_name='__main__')"
_PACKAGE_PARENT = Path(__file__).resolve().parents[3]


def launch_command() -> list[str]:
    """Return the program and its arguments. Files to open may be added to the end."""
    frozen = getattr(sys, "frozen", False)  # true in a PyInstaller bundle
    program = Path(sys.executable)  # not resolved: a venv's python is a link out of the venv
    if sys.platform == "win32":
        without_console = program.with_name("equivieww.exe" if frozen else "pythonw.exe")
        if without_console.exists():
            program = without_console
    if frozen:
        return [str(program)]
    # -P keeps a `viewer` folder that lies among the photos from being run in our place.
    if any(Path(folder).resolve() == _PACKAGE_PARENT for folder in site.getsitepackages()):
        return [str(program), "-P", "-m", "viewer"]
    return [str(program), "-P", "-c", _FROM_FOLDER, str(_PACKAGE_PARENT)]
