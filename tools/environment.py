"""The checkout's own virtual environments. Standard library only, since it runs before anything is installed."""

from __future__ import annotations

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

if sys.version_info < (3, 11):  # noqa: UP036 - this runs on whatever Python the user has
    raise SystemExit("Equiview needs Python 3.11 or later.")

from platforms import compiler_warning
from system_packages import install_packages

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"


def python_with(extra: str | None) -> Path:
    """Return the Python of .venv, with Equiview and this extra installed. It is quick when that was done before."""
    python = python_in(VENV)
    stamp = VENV / f"installed-{extra or 'base'}"
    if python.exists() and is_stamped(stamp):
        return python
    print(f"Setting up {VENV}; this happens once.", file=sys.stderr)
    warning = compiler_warning()
    if warning:
        print(warning, file=sys.stderr)
    if not python.exists() or subprocess.run([python, "-m", "pip", "-V"], capture_output=True).returncode:
        _ensure_venv_module()
        create_venv(VENV, Path(sys.executable))
    if not install_equiview(python, extra):
        advice = f"\n{warning}\nDelete {VENV} before you try another Python." if warning else ""
        raise SystemExit(f"pip could not install Equiview's packages; see its message above.{advice}")
    write_stamp(stamp)
    return python


def python_in(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")


def create_venv(venv: Path, base_python: Path) -> None:
    """Make an empty virtual environment, in place of whatever is in that folder."""
    if subprocess.run([base_python, "-m", "venv", "--clear", venv]).returncode:
        raise SystemExit(f"{base_python} could not make {venv}; see its message above.")


def install_equiview(python: Path, extra: str | None) -> bool:
    """Install this checkout, editable, and return whether pip succeeded."""
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # An older release with a wheel serves a user better than a newer one that must be compiled.
    return subprocess.run([*pip, "--prefer-binary", "--editable", target]).returncode == 0


def is_stamped(stamp: Path, key: str = "") -> bool:
    """Whether an installation was finished for this pyproject.toml, this checkout's place and this key."""
    return stamp.exists() and stamp.read_text() == _fingerprint(key)


def write_stamp(stamp: Path, key: str = "") -> None:
    stamp.write_text(_fingerprint(key))


def _fingerprint(key: str) -> str:
    return hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT) + key.encode()).hexdigest()


def _ensure_venv_module() -> None:
    """Install ensurepip if it is missing: Debian ships it apart from Python, and venv needs it."""
    if importlib.util.find_spec("ensurepip"):
        return
    if not (shutil.which("apt-get") and install_packages("apt", ["python3-venv"])):
        raise SystemExit("Python's venv module is incomplete. Install the python3-venv package.")
