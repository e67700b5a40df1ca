"""Set everything up, then run the viewer: python tools/run.py [PATH ...] [options]"""

import subprocess
import sys

from environment import python_with
from system_packages import TO_RUN, install_system

_INTERRUPTED = 130  # the shell's code for Ctrl+C

if __name__ == "__main__":
    install_system(TO_RUN)
    try:
        # -P keeps the current folder, which may hold anything, off the import path.
        sys.exit(subprocess.run([python_with(None), "-P", "-m", "viewer", *sys.argv[1:]]).returncode)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
