"""Set everything up, then run the viewer: python tools/run.py [PATH ...] [options]"""

import subprocess
import sys

from environment import TO_RUN, install_system, python_with

if __name__ == "__main__":
    install_system(TO_RUN)
    try:
        sys.exit(subprocess.run([python_with(None), "-P", "-m", "viewer", *sys.argv[1:]]).returncode)
    except KeyboardInterrupt:
        sys.exit(130)
