"""Environments at the two ends of what Equiview supports: everything at its floor, and everything at its newest.

Each is a virtual environment inside .venv. A Python that the machine lacks comes from conda-forge, through micromamba.
"""

import datetime
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from environment import ROOT, VENV, create_venv, is_stamped, python_in, python_with, write_stamp


def floor_pins() -> list[str]:
    """Return a pin such as "av==14.1" for each dependency's floor in pyproject.toml."""
    pins = []
    for dependency in _project()["dependencies"]:
        if ";" in dependency:
            continue  # a further limit, for one platform, on a dependency that has its own line
        floor = re.match(r"([\w.-]+)>=([\d.]+)", dependency)
        if not floor:
            raise SystemExit(f"pyproject.toml gives no floor for {dependency}.")
        pins.append(f"{floor[1]}=={floor[2]}")
    return pins


def floor_python() -> Path:
    """Return the oldest Python that we support, with every dependency at its floor."""
    version = _project()["requires-python"].removeprefix(">=")
    base = _installed_python(version) or _conda_python(f"python={version}", VENV / "floor-python")
    if base is None:
        raise SystemExit(f"The floors are tested on Python {version}: put python{version} or micromamba on PATH.")
    return _environment(VENV / "floor", base, floor_pins())


def newest_python() -> Path:
    """Return the newest Python that can be had, with today's newest dependencies."""
    base = _conda_python("python", VENV / "newest-python")
    if base is None:
        print("micromamba is not on PATH, so the newest Python is the newest that is installed.", file=sys.stderr)
        later_minors = range(sys.version_info.minor + 20, sys.version_info.minor, -1)
        installed = (_installed_python(f"3.{minor}") for minor in later_minors)
        base = next(filter(None, installed), Path(sys.executable))
    return _environment(VENV / "newest", base, key=datetime.date.today().isoformat())


def _project() -> dict[str, Any]:
    project: dict[str, Any] = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project


def _environment(venv: Path, base: Path, pins: Sequence[str] = (), key: str = "") -> Path:
    """Return the Python of a development environment, which is made afresh when its base or its key has changed."""
    stamp = venv / "installed"
    key += subprocess.check_output([base, "-VV"], text=True)
    if not is_stamped(stamp, key):
        print(f"Setting up {venv}", file=sys.stderr)
        create_venv(venv, base)
        # uv takes seconds where pip takes a minute, and chooses the same releases.
        install = [str(python_with("versions")), "-m", "uv", "pip", "install", "--quiet", f"--python={python_in(venv)}"]
        if subprocess.run([*install, *pins, "--editable", f"{ROOT}[dev]"]).returncode:
            raise SystemExit(f"uv could not set up {venv}; see its message above.")
        write_stamp(stamp, key)
    return python_in(venv)


def _installed_python(version: str) -> Path | None:
    if version == f"{sys.version_info.major}.{sys.version_info.minor}":
        return Path(sys.executable)
    found = shutil.which(f"python{version}")
    # A version manager leaves a program of that name even where it won't run.
    if found and subprocess.run([found, "-V"], capture_output=True).returncode == 0:
        return Path(found)
    return None


def _conda_python(specification: str, prefix: Path) -> Path | None:
    """Install conda-forge's newest Python that fits the specification. Return None if there is no micromamba."""
    if not shutil.which("micromamba"):
        return None
    shutil.rmtree(prefix, ignore_errors=True)
    options = ["--yes", "--quiet", f"--prefix={prefix}", "--override-channels", "--channel=conda-forge"]
    if subprocess.run(["micromamba", "create", *options, specification]).returncode:
        raise SystemExit(f"micromamba could not install {specification}; see its message above.")
    return prefix / ("python.exe" if sys.platform == "win32" else "bin/python")
