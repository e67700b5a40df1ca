"""Set everything up, then run the checks. Arguments that are not listed here go to pytest.

With no option, it runs the linters and every test on the Python that started it, and needs no other.
"""

import argparse
import glob
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from environment import ROOT, python_with
from system_packages import TO_CHECK, TO_CHECK_WINDOWS, install_system
from version_range import floor_python, newest_python

_PYTEST = ["-m", "pytest", "--numprocesses=3", "--dist=worksteal"]
_SOUND_TESTS = "tests/window/test_video_sound.py"  # run alone: beside other tests, the sound server can be starved
# The floors' pass leaves out the tests of our own logic, and keeps those that lean on a library.
_SKIPPED_AT_FLOORS = ["tests/app", "tests/gpu", "tests/window"]
_WINDOW_TESTS_AT_FLOORS = ["tests/window/test_wayland.py", "tests/window/test_playing.py"]
_COVERAGE_BY_LINE = "viewer/playback/*,viewer/app/loop.py"  # where threads and timing make gaps most likely


class Check(NamedTuple):
    """A command that must succeed."""

    name: str
    command: list[str | Path]
    variables: Mapping[str, str] = {}  # added to its environment


def usual_checks(pytest_arguments: list[str]) -> Iterator[Check]:
    """The linters and the tests, on the user's own Python."""
    python = python_with("dev")
    utf8 = {"PYTHONUTF8": "1"}  # their reports have characters that Windows' code pages lack
    yield Check("ruff", [python, "-m", "ruff", "check", "."])
    yield Check("format", [python, "-m", "ruff", "format", "--check", "."])
    yield Check("mypy", [python, "-m", "mypy", "--strict"], utf8)
    yield Check("import rules", [python.with_stem("lint-imports"), "--no-cache"], utf8)
    yield Check("shaders", [python, "tools/validate_shaders.py"])
    yield from _test_checks("tests", [python], pytest_arguments)
    if sys.platform == "linux" and not pytest_arguments:
        lavapipe = glob.glob("/usr/share/vulkan/icd.d/lvp_icd*.json")
        driver = "zink" if lavapipe else "softpipe"
        variables = {"GALLIUM_DRIVER": driver, "LIBGL_ALWAYS_SOFTWARE": "1", "VK_ICD_FILENAMES": ":".join(lavapipe)}
        yield Check(f"GL tests on {driver}", [python, *_PYTEST, "-q", "tests/gpu"], variables)


def newest_checks(pytest_arguments: list[str]) -> Iterator[Check]:
    """Every test on the newest Python and dependencies, with a report of coverage, which costs little there."""
    python = newest_python()
    coverage: list[str | Path] = [python, "-m", "coverage"]
    shutil.rmtree(ROOT / "build" / "coverage", ignore_errors=True)
    yield Check("the newest Python", [python, "-V"])
    yield from _test_checks("tests on the newest", [*coverage, "run"], pytest_arguments)
    yield Check("combining coverage", [*coverage, "combine", "--quiet"])
    yield Check("coverage of playback", [*coverage, "report", "--show-missing", f"--include={_COVERAGE_BY_LINE}"])
    yield Check("coverage of all of viewer/, in percent", [*coverage, "report", "--format=total"])


def floor_checks(pytest_arguments: list[str]) -> Iterator[Check]:
    """A quick pass on the oldest Python, with every dependency at its floor."""
    python = floor_python()
    if pytest_arguments:
        yield Check("tests at the floors", [python, *_PYTEST, *pytest_arguments])
        return
    ignored = [f"--ignore={folder}" for folder in _SKIPPED_AT_FLOORS]
    yield Check("tests at the floors", [python, *_PYTEST, "-q", *ignored])
    if sys.platform == "linux":
        yield Check("the window at the floors", [python, *_PYTEST, "-q", *_WINDOW_TESTS_AT_FLOORS])
        yield Check("sound at the floors", [python, "-m", "pytest", "-q", _SOUND_TESTS])


def wheel_checks(pytest_arguments: list[str]) -> Iterator[Check]:
    """That installing needs no compiler, by resolving the dependencies for each platform and Python."""
    yield Check("wheels", [python_with("versions"), "tools/check_wheels.py"])


def windows_checks(pytest_arguments: list[str]) -> Iterator[Check]:
    """On Linux: the tests under Wine, and the Windows build's window."""
    if sys.platform != "linux":
        raise SystemExit("--windows is for Linux, where it uses Wine. On Windows, leave it out.")
    install_system(TO_CHECK_WINDOWS)
    python = python_with("dev")
    pytest = ["-m", "pytest", "--numprocesses=2", "-p", "no:cacheprovider", *pytest_arguments]
    yield Check("tests under Wine", [python, "tools/wine.py", *pytest])
    yield Check("the window under Wine", [python, "-m", "pytest", "tests/wine"], {"EQUIVIEW_WINE": "1"})


def _test_checks(name: str, runner: list[str | Path], pytest_arguments: list[str]) -> Iterator[Check]:
    """The tests that the arguments choose, or else all of them. `runner` is a command that takes `-m pytest`."""
    if pytest_arguments or sys.platform != "linux":
        yield Check(name, [*runner, *_PYTEST, *pytest_arguments])
        return
    yield Check(name, [*runner, *_PYTEST, f"--ignore={_SOUND_TESTS}"])
    yield Check(f"{name}: sound, heard on a quiet machine", [*runner, "-m", "pytest", "-q", _SOUND_TESTS])


_OPTIONS: dict[str, Callable[[list[str]], Iterator[Check]]] = {
    "wheels": wheel_checks,
    "floors": floor_checks,
    "newest": newest_checks,
    "windows": windows_checks,
}


def _passes(check: Check) -> bool:
    print(f"== {check.name}", flush=True)
    started = time.monotonic()
    result = subprocess.run(check.command, cwd=ROOT, env={**os.environ, **check.variables})
    print(f"   ({time.monotonic() - started:.0f} s)", flush=True)
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    for option, group in _OPTIONS.items():
        parser.add_argument(f"--{option}", dest="groups", action="append_const", const=group, help=group.__doc__)
    parser.add_argument("--all", action="store_true", help="The usual checks and all of the above, as CI runs them.")
    arguments, pytest_arguments = parser.parse_known_args()
    groups = arguments.groups or [usual_checks]
    if arguments.all:
        groups = [usual_checks, *_OPTIONS.values()]

    install_system(TO_CHECK)
    python_with("dev")  # first, since making .venv clears the other environments, which are inside it
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of the many launches would compile everything
    failed = [check.name for group in groups for check in group(pytest_arguments) if not _passes(check)]
    if failed:
        print(f"Failed: {', '.join(failed)}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
