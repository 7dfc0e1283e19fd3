"""Ending a helper process when the process that started it is gone, even by kill -9."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable


def when_input_closes(finish: Callable[[], object]) -> None:
    """For a child started with a pipe as its standard input."""

    def watch() -> None:
        while os.read(sys.stdin.fileno(), 1024):
            pass
        finish()

    threading.Thread(target=watch, daemon=True).start()


def exit_with_parent(parent: int) -> None:
    """For a pool's worker, whose input is not ours to choose. An orphan gets a new parent."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends it

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
