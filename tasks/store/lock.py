"""Being a workspace's only writer."""

import logging
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store.workspace import Workspace

LOCK, _WORK = ".lock", ".work"
LOCK_WAIT_S = 900
log = logging.getLogger("sunledger")


@contextmanager
def locked(workspace: Workspace) -> Iterator[Path]:
    """Be the workspace's only writer, with an empty scratch folder."""
    with sole_writer(workspace):
        scratch = workspace.processed / _WORK / uuid.uuid4().hex
        scratch.mkdir(parents=True)
        yield scratch


@contextmanager
def sole_writer(workspace: Workspace) -> Iterator[None]:
    """Needs no free space where a run has been before. The lock dies with its process."""
    work = workspace.processed / _WORK
    try:
        workspace.processed.mkdir(parents=True, exist_ok=True)
        lock = FileLock(workspace.processed / LOCK)
        try:
            lock.acquire(timeout=0)
        except Timeout:
            log.warning("Another run is working in this workspace. Waiting for it to finish.")
            lock.acquire(timeout=LOCK_WAIT_S)
        try:
            shutil.rmtree(work, ignore_errors=True)  # what a killed run left
            yield
        finally:
            shutil.rmtree(work, ignore_errors=True)
            lock.release()
    except Timeout:
        raise SunledgerError(
            f"another run has held {workspace.root} for {LOCK_WAIT_S // 60} minutes. Try later."
        ) from None
    except OSError as error:
        remedy = "Check the disk's free space and the folder's permissions, then run again."
        raise SunledgerError(f"{error.filename or workspace.processed}: {error.strerror or error}. {remedy}") from error
