"""`python -m gdp` is the command `gdp`, for an environment that is not on the PATH."""

import os
import signal
import subprocess
import sys

from gdp._process import executable

if __name__ == "__main__":
    command = [executable(), *sys.argv[1:]]
    if sys.platform != "win32":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for the program to answer
    sys.exit(subprocess.call(command))
