"""Worker processes on this machine. loky's, since they never import the user's own script again."""

import importlib
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import loky

from sunledger.flows.runtime import memory
from sunledger.flows.runtime.parent_watch import exit_with_parent
from sunledger.models.imports import quick_imports

WORKERS = min(loky.cpu_count(), 4)  # each takes up to 600 MB
_WORKER_ENVIRONMENT = {
    **memory.ONE_THREAD,
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "LOKY_MAX_MEMORY_LEAK_SIZE": "2e9",  # a late import is no leak
}
# Left alone, glibc hands each large array back to the system and pays to fault the next one in.
_HOARDING = {"MALLOC_MMAP_THRESHOLD_": str(32 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20)}
_FRUGAL = {"MALLOC_MMAP_THRESHOLD_": str(4 * 2**20), "MALLOC_TRIM_THRESHOLD_": str(16 * 2**20)}


class Pool:
    """Starts its processes only when first needed."""

    def __init__(self, size: int = WORKERS, preload: str = "sunledger.tasks.run.batches", frugal: bool = False) -> None:
        self.size, self.preload = size, preload
        self.environment = _WORKER_ENVIRONMENT | (_FRUGAL if frugal else _HOARDING)
        self._executor: Any = None

    def started(self) -> Any:
        if self._executor is None:
            self._executor = loky.ProcessPoolExecutor(
                self.size, initializer=_prepare, initargs=(os.getpid(), self.preload), env=self.environment
            )
            self._executor.submit(int)  # the first call is what starts them
        return self._executor

    def close(self, abandon: bool) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=abandon)
            self._executor = None


_OPEN: ContextVar[Pool | None] = ContextVar("pool", default=None)


@contextmanager
def workers() -> Iterator[Pool]:
    """The pool that a caller has already opened, or else a new one."""
    if pool := _OPEN.get():
        yield pool
        return
    pool, finished = Pool(), False
    token = _OPEN.set(pool)
    try:
        yield pool
        finished = True
    finally:
        _OPEN.reset(token)
        pool.close(abandon=not finished)


def _prepare(parent: int, preload: str) -> None:
    exit_with_parent(parent)
    with quick_imports():
        importlib.import_module(preload)
        memory.claim_blas_buffers()


def run_and_free_memory(work: Callable[..., Any], *arguments: Any) -> Any:
    """Do one batch, then give back the memory that the allocator was told to hold on to."""
    import pyarrow

    try:
        return work(*arguments)
    finally:
        pyarrow.default_memory_pool().release_unused()
