"""Running a stage over batches: as Prefect tasks, on every core, with progress."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import loky
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.futures import as_completed
from prefect.utilities.annotations import quote
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from sunledger.flows.lifeline import exit_with_parent
from sunledger.models.errors import SunledgerError
from sunledger.tasks.job import Job, log

Item = TypeVar("Item")
Result = TypeVar("Result")

WORKERS = min(loky.cpu_count(), 4)  # each takes about 500 MB
MAX_BATCHES = 6 * WORKERS  # a task has a price, so batches are few and large
_WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    # Left alone, glibc hands each large array back to the system and pays to fault the next one in.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}


@task(cache_policy=NO_CACHE, persist_result=False)
def _batch(work: Callable[..., Any], arguments: tuple[Any, ...], pool: Any) -> Any:
    """Arithmetic holds Python's lock, so a task hands large work to a process and waits."""
    try:
        return quote(pool.submit(work, *arguments).result() if pool else work(*arguments))
    except loky.BrokenProcessPool:
        raise SunledgerError("a worker process was killed, perhaps for lack of memory. Run again.") from None


class Runner:
    def __init__(self, job: Job, progress: Progress) -> None:
        self.job, self.progress = job, progress
        self.pool: Any = None

    def each(
        self, name: str, work: Callable[..., list[Result]], items: Sequence[Item], *shared: Any, least: int
    ) -> list[Result]:
        """Run `work(job, batch, *shared)` over the items, at least `least` to a batch. Results keep their order."""
        if not items:
            return []
        size = max(least, -(-len(items) // MAX_BATCHES))
        batches = [items[start : start + size] for start in range(0, len(items), size)]
        if len(batches) > 1 and not self.pool and WORKERS > 1:
            self.pool = loky.ProcessPoolExecutor(
                WORKERS, initializer=exit_with_parent, initargs=(os.getpid(),), env=_WORKER_ENVIRONMENT
            )
        stage, began = _batch.with_options(name=name), time.monotonic()
        bar = self.progress.add_task(name, total=len(items))
        futures = {
            stage.submit(work, quote((self.job, batch, *shared)), quote(self.pool)): len(batch) for batch in batches
        }
        for future in as_completed(list(futures)):
            future.result()
            self.progress.advance(bar, futures[future])
        if self.progress.disable:
            log.info("%s: %s done in %.1f s", name, f"{len(items):,}", time.monotonic() - began)
        return [result for future in futures for result in future.result().unquote()]

    def once(self, name: str, work: Callable[..., Result], *arguments: Any) -> Result:
        """Run `work(job, *arguments)` as one task, in this process."""
        result: Result = _batch.with_options(name=name)(work, quote((self.job, *arguments)), None).unquote()
        return result


@contextmanager
def runner(job: Job) -> Iterator[Runner]:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        run = Runner(job, progress)
        try:
            yield run
        finally:
            if run.pool:
                run.pool.shutdown(kill_workers=True)
