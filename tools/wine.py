"""Run a Windows Python under Wine, on this checkout: python tools/wine.py [Python's arguments]

The first run builds that Python in .venv/windows. Where there is no display, it starts a virtual one.
"""

import os
import shutil
import subprocess
import sys

from windows.interpreter import PYTHON, prepare, variables, wine

_VIRTUAL_DISPLAY = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1280x800x24"]
_RELAY_BYTES = 256  # few, so that output appears as it is written


def main() -> int:
    prepare()
    command = [wine(), str(PYTHON), *sys.argv[1:]]
    if not os.environ.get("DISPLAY"):
        command = [*_VIRTUAL_DISPLAY, *command]
    # Wine takes only pipes and terminals for standard streams, and ours may be files.
    process = subprocess.Popen(
        command, env=variables(), stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert process.stdin and process.stdout
    process.stdin.close()
    shutil.copyfileobj(process.stdout, sys.stdout.buffer, _RELAY_BYTES)
    return process.wait()


if __name__ == "__main__":
    sys.exit(main())
