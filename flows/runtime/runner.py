"""Running a stage over batches: as Prefect tasks, on every core, with progress."""

import logging
import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import loky
from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.futures import as_completed, wait
from prefect.task_runners import ThreadPoolTaskRunner
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from sunledger.flows.runtime.pool import WORKERS, Pool, run_and_free_memory, workers
from sunledger.models.errors import SunledgerError
from sunledger.tasks import validate
from sunledger.tasks.run import intake
from sunledger.tasks.run.job import Job
from sunledger.tasks.store.archive import Input

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_BATCHES = 3 * WORKERS  # a task has a price, so batches are few and large
CLUSTER_BATCHES = 64
KILLED = "a worker process was killed, perhaps for lack of memory. Run again."
log = logging.getLogger("sunledger")


def threads() -> Any:
    return ThreadPoolTaskRunner(max_workers=WORKERS + 1)


def split(items: Sequence[Item], least: int, shares: int) -> list[Sequence[Item]]:
    """Batches of one share at most. They shrink towards the end, so that the workers finish together.

    This is guided self-scheduling (Polychronopoulos and Kuck, 1987).
    """
    batches, start = [], 0
    while remaining := len(items) - start:
        size = max(least, math.ceil(min(len(items) / shares, remaining / (2 * WORKERS))))
        batches.append(items[start : start + size])
        start += len(batches[-1])
    return batches


class _Opaque:
    """Prefect searches arguments and results for futures, and rebuilds what it searches. It leaves this alone."""

    def __init__(self, value: Any) -> None:
        self.value = value


@task(cache_policy=NO_CACHE, persist_result=False)
def _batch(call: _Opaque) -> _Opaque:
    """Arithmetic holds Python's lock, so a task hands large work to a process and waits."""
    stopping, pool, work, *arguments = call.value
    if stopping:
        return _Opaque([])
    try:
        return _Opaque(pool.submit(run_and_free_memory, work, *arguments).result() if pool else work(*arguments))
    except loky.BrokenProcessPool:
        if isinstance(arguments[1][0], Input):
            return _Opaque(None)  # for `Runner._read_apart`
        raise SunledgerError(KILLED) from None


class Runner:
    def __init__(self, job: Job, progress: Progress, pool: Pool) -> None:
        self.job, self.progress, self.pool = job, progress, pool
        self.apart = Pool(1, intake.__name__, frugal=True)  # for files that might get their reader killed
        self.stopping: list[bool] = []  # a flag that tasks share, and that a cluster can be sent
        context = FlowRunContext.get()
        self.on_cluster = bool(context and not isinstance(context.task_runner, ThreadPoolTaskRunner))

    def each(
        self, name: str, work: Callable[..., list[Result]], items: Sequence[Item], *shared: Any, least: int
    ) -> list[Result]:
        """Run `work(job, batch, *shared)` over the items, at least `least` to a batch. Results keep their order."""
        if not items:
            return []
        batches = split(items, least, CLUSTER_BATCHES if self.on_cluster else MAX_BATCHES)
        files = [item for item in items if isinstance(item, Input)]
        pool = self.pool.started() if len(batches) > 1 and not self.on_cluster else None
        if not pool and not self.on_cluster and self._any_heavy(files):
            pool = self.apart.started()
        job = self.job if files else self.job.without_lists()  # only reading needs every station
        stage, began = _batch.with_options(name=name), time.monotonic()
        bar = self.progress.add_task(name, total=len(items))
        futures = {
            stage.submit(_Opaque((self.stopping, pool, work, job, batch, *shared))): len(batch) for batch in batches
        }
        try:
            if pool and not self._any_heavy(files):  # this process would only wait, and there is memory to spare
                validate.preload()
            for future in as_completed(list(futures)):  # all of them, so that none writes on after a failure
                self.progress.advance(bar, futures[future])
        except BaseException:  # interrupted: skip the batches not begun, and let the others end before scratch goes
            self.stopping.append(True)
            wait(list(futures), timeout=60)
            raise
        self.apart.close(abandon=True)
        done = [future.result().value for future in futures]
        if None in done:
            self.pool.close(abandon=True)  # it starts afresh when next needed
            done = [
                own if own is not None else self._read_apart(work, batch)
                for own, batch in zip(done, batches, strict=True)
            ]
            self.apart.close(abandon=True)
        if self.progress.disable:
            log.info("%s: %s done in %.1f s", name, f"{len(items):,}", time.monotonic() - began)
        return [result for results in done for result in results]

    def _any_heavy(self, files: Sequence[Input]) -> bool:
        return any(intake.is_heavy(self.job, file) for file in files)

    def _read_apart(self, work: Callable[..., list[Result]], files: Sequence[Any]) -> list[Result]:
        """After a worker was killed: read in a process with no rival, by halves, and refuse a file that kills it."""
        try:
            results: list[Result] = self.apart.started().submit(run_and_free_memory, work, self.job, files).result()
            return results
        except loky.BrokenProcessPool:
            self.apart.close(abandon=True)
        if half := len(files) // 2:
            return self._read_apart(work, files[:half]) + self._read_apart(work, files[half:])
        if files[0].fault:
            raise SunledgerError(KILLED)
        return self._read_apart(work, [intake.given_up(files[0])])

    def once(self, name: str, work: Callable[..., Result], *arguments: Any) -> Result:
        """Run `work(job, *arguments)` as one task, in this process."""
        result: Result = _batch.with_options(name=name)(_Opaque((False, None, work, self.job, *arguments))).value
        return result


@contextmanager
def runner(job: Job) -> Iterator[Runner]:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with (
        Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress,
        workers() as pool,
    ):
        run = Runner(job, progress, pool)
        try:
            yield run
        finally:
            run.apart.close(abandon=True)
