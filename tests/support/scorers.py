"""Running a scorer of the shared folder on this checkout."""

import shlex
import subprocess
import sys


def score(tool, *arguments):
    command = shlex.join([sys.executable, "-m", "sunledger"])
    done = subprocess.run([sys.executable, tool, *arguments, "--command", command], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
