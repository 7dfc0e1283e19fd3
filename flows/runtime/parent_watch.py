"""Ending a helper process when the process that started it is gone, even by kill -9."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import psutil

_POLL_S = 0.2


def when_input_closes(finish: Callable[[], object]) -> None:
    """For a child started with a pipe as its standard input."""
    # On Windows a waiting read can block whatever else touches that handle, so the pipe moves to one of its own.
    pipe = os.dup(sys.stdin.fileno())
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)

    def watch() -> None:
        while os.read(pipe, 1024):
            pass
        finish()

    threading.Thread(target=watch, daemon=True).start()


def exit_with_parent(parent: int) -> None:
    """For a pool's worker, whose input is not ours to choose.

    On Windows an orphan keeps its parent's id, so the process itself is watched. psutil knows it from
    a later one that is given the same id.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C the parent ends it

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_S)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
