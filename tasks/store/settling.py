"""Telling a file that is still being copied from one that is whole."""

import os
import time
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

STALLED_S = 3600  # a writer silent for longer has merely left the file open

Signature = tuple[int, int] | None


def signature(path: Path) -> Signature:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def settle(paths: Iterable[Path], seconds: float) -> dict[Path, Signature]:
    """Note each file's size and time, then give the newest a moment to show that it is still growing."""
    seen = {path: signature(path) for path in paths}
    newest = max((found[1] for found in seen.values() if found), default=0) / 1e9
    time.sleep(min(max(newest + seconds - time.time(), 0), seconds))
    return seen


def open_for_writing(seen: dict[Path, Signature]) -> set[Path]:
    """The recent files that a process here still has open to write: a copy that has paused. Linux only."""
    recent = {
        str(path.resolve()): path for path, found in seen.items() if found and found[1] / 1e9 > time.time() - STALLED_S
    }
    writing = set()
    for process in Path("/proc").glob("[0-9]*") if recent else ():
        with suppress(OSError):  # another user's, or just ended
            for handle in list((process / "fd").iterdir()):
                with suppress(OSError):
                    if (target := os.readlink(handle)) in recent and handle.lstat().st_mode & 0o200:  # noqa: PTH115
                        writing.add(recent[target])
    return writing
