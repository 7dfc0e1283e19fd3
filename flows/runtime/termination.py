"""Making SIGTERM end a run even when Python cannot act on it.

Prefect handles the signal in Python, and such a handler waits for as long as C code runs. The signal's number still
reaches the wakeup descriptor at once. A small process reads it there, since a thread would need Python's lock.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

GRACE_S = 30.0  # our choice: time to record the cancelled run. After it, a kill leaves the store whole
_WATCHER = """
import os, signal, sys, time
parent, grace = int(sys.argv[1]), float(sys.argv[2])
while number := os.read(0, 1):
    if number[0] == signal.SIGTERM:
        time.sleep(grace)
        if os.getppid() == parent:
            os.kill(parent, signal.SIGKILL)
        break
"""


@contextmanager
def ending_on_sigterm(grace_s: float = GRACE_S) -> Iterator[None]:
    """For the main thread of a command. On Windows the signal cannot be handled, so it always ends the process."""
    if sys.platform == "win32":
        yield
        return
    command = [sys.executable, "-I", "-S", "-c", _WATCHER, str(os.getpid()), str(grace_s)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True) as child:
        assert child.stdin
        os.set_blocking(child.stdin.fileno(), False)
        before = signal.set_wakeup_fd(child.stdin.fileno(), warn_on_full_buffer=False)
        try:
            yield
        finally:
            signal.set_wakeup_fd(before)
            child.kill()
