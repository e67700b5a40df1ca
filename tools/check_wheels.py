"""Check that `pip install` needs no compiler, on every platform and Python but those in `platforms.MISSING_WHEELS`.

uv resolves the dependencies for each target without installing them. Like pip, it takes the newest release even if that
has only source, and it lists the wheels of that release which fit the target. pip's own --platform won't do: it refuses
source, and evaluates environment markers for the machine that it runs on.
"""

import itertools
import os
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from environment import ROOT
from packaging.requirements import Requirement
from platforms import PYTHONS, Platform, PythonVersion, missing_wheels

_PURE_PYTHON_SOURCE = {"pyvips"}  # published only as source, but it builds without a compiler
_PARALLEL_RESOLUTIONS = 12  # each spends its time waiting for the index


class Target(NamedTuple):
    """How a platform is named to uv, and in environment markers."""

    uv_name: str
    sys_platform: str
    machine: str
    macos: int | None = None


_TARGETS = {
    Platform.LINUX: Target("x86_64-manylinux_2_28", "linux", "x86_64"),
    Platform.WINDOWS: Target("x86_64-pc-windows-msvc", "win32", "AMD64"),
    Platform.MACOS_14: Target("aarch64-apple-darwin", "darwin", "arm64", macos=14),
    Platform.MACOS_13: Target("aarch64-apple-darwin", "darwin", "arm64", macos=13),
    Platform.INTEL_MAC: Target("x86_64-apple-darwin", "darwin", "x86_64", macos=13),
    Platform.LINUX_ARM: Target("aarch64-manylinux_2_28", "linux", "aarch64"),
    Platform.WINDOWS_ARM: Target("aarch64-pc-windows-msvc", "win32", "ARM64"),
}
_SYSTEM_NAMES = {"linux": "Linux", "win32": "Windows", "darwin": "Darwin"}
_DARWIN_MINUS_MACOS = 9  # macOS 13 has the kernel Darwin 22


def requirements_for(platform: Platform, python: PythonVersion) -> list[str]:
    """Return our dependencies whose markers hold there. uv would not know which version of macOS the markers mean."""
    target = _TARGETS[platform]
    kernel = f"{target.macos + _DARWIN_MINUS_MACOS}.6.0" if target.macos else ""
    markers = {
        "sys_platform": target.sys_platform,
        "platform_system": _SYSTEM_NAMES[target.sys_platform],
        "platform_machine": target.machine,
        "platform_release": kernel,
        "platform_version": f"Darwin Kernel Version {kernel}:" if kernel else "",
        "python_version": "{}.{}".format(*python),
        "python_full_version": "{}.{}.0".format(*python),
    }
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    applying = []
    for requirement in map(Requirement, project["dependencies"]):
        if requirement.marker is None or requirement.marker.evaluate(markers):
            requirement.marker = None
            applying.append(str(requirement))
    return applying


def compiled_packages(platform: Platform, python: PythonVersion) -> dict[str, str]:
    """Return the name and version of each package that pip would compile there."""
    target = _TARGETS[platform]
    command = [sys.executable, "-m", "uv", "pip", "compile", "-", "--quiet", "--format=pylock.toml"]
    command += [f"--python={sys.executable}", f"--python-platform={target.uv_name}"]
    command += ["--python-version={}.{}".format(*python)]
    variables = {"MACOSX_DEPLOYMENT_TARGET": f"{target.macos}.0"} if target.macos else {}
    requirements = "\n".join(requirements_for(platform, python))
    lock = subprocess.check_output(command, input=requirements, env=os.environ | variables, encoding="utf-8")
    return {
        package["name"]: package["version"]
        for package in tomllib.loads(lock)["packages"]
        if not package.get("wheels") and package["name"] not in _PURE_PYTHON_SOURCE
    }


def main() -> int:
    cases = list(itertools.product(Platform, PYTHONS))
    with ThreadPoolExecutor(_PARALLEL_RESOLUTIONS) as pool:
        results = list(pool.map(lambda case: compiled_packages(*case), cases))
    failed = False
    for (platform, python), compiled in zip(cases, results, strict=True):
        name = "{}, Python {}.{}".format(platform.value, *python)
        known = missing_wheels(platform, python)
        if compiled and not (known and set(compiled) <= set(known.packages)):
            releases = ", ".join(f"{package} {version}" for package, version in compiled.items())
            print(f"{name}: pip would compile {releases}")
            failed = True
        elif known and known.packages[0] not in compiled:
            print(f"{name}: {known.packages[0]} has a wheel now, so tools/platforms.py is out of date")
    if failed:
        print("Hold each to a release with a wheel in pyproject.toml, or else list it in tools/platforms.py.")
        return 1
    complete = sum(not compiled for compiled in results)
    print(f"{complete} of {len(cases)} pairs of platform and Python need no compiler, and the rest get a warning")
    return 0


if __name__ == "__main__":
    sys.exit(main())
