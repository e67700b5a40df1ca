"""Build dist/equiview, a folder that runs without Python. Other options go to PyInstaller."""

import argparse
import importlib.util
import subprocess
import sys

from environment import ROOT, python_with


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gpl", action="store_true", help="with video and HEIC, which put the bundle under the GPL")
    parser.add_argument("--windows", action="store_true", help="on Linux: for Windows, under Wine, in dist/windows")
    arguments, pyinstaller_options = parser.parse_known_args()

    has_packages = all(importlib.util.find_spec(name) for name in ("PyInstaller", "moderngl"))
    command = [sys.executable if has_packages else str(python_with("bundle"))]
    subfolder = ""
    if arguments.windows:
        command.append("tools/wine.py")
        subfolder = "/windows"
    command += ["-m", "PyInstaller", "--noconfirm", "--clean"]
    command += [f"--distpath=dist{subfolder}", f"--workpath=build{subfolder}", *pyinstaller_options]
    command += ["tools/bundling/equiview.spec", "--"]  # what follows is for the spec
    if arguments.gpl:
        command.append("--gpl")
    return subprocess.call(command, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
