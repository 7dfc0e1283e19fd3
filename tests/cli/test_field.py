"""Files as services, loggers and people really write them, through the command line."""

import shlex
import subprocess
import sys

import pytest


@pytest.mark.slow
@pytest.mark.parametrize("words", ["slips", "exports", "unlisted --adopt"])
def test_field_files_are_all_read_right(shared, words):
    command = shlex.join([sys.executable, "-m", "sunledger"])
    done = subprocess.run(
        [sys.executable, shared / "tools/field.py", *words.split(), "--command", command],
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
