"""Levels over the years, early warning and steadiness, scored from outside on real records."""

import shlex
import subprocess
import sys

import pytest


@pytest.mark.slow
@pytest.mark.parametrize("check", ["histories", "sides", "levels", "real", "recent", "steady", "means", "ungauged"])
def test_trust(shared, check):
    command = shlex.join([sys.executable, "-m", "sunledger"])
    done = subprocess.run(
        [sys.executable, shared / "tools/trust.py", check, "--command", command], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
