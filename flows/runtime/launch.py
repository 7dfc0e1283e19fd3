"""Starting the main flow from a command or a program, with its slow beginnings side by side."""

import importlib
import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from sunledger.flows.runtime.pool import workers
from sunledger.flows.runtime.session import prefect_session
from sunledger.flows.runtime.watch import telling_of_failure, told
from sunledger.models.data.summary import Summary
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.run.opening import open_job
from sunledger.tasks.store.workspace import Workspace

MANY_STATIONS = 100


def launch_ingest(workspace: Workspace, full: bool, allow_removal: bool, dask: str | None) -> Summary:
    with telling_of_failure(workspace):
        return _launch(workspace, full, allow_removal, dask)


def _launch(workspace: Workspace, full: bool, allow_removal: bool, dask: str | None) -> Summary:
    """With nothing changed, Prefect is never started."""

    def unchanged() -> Summary | None:
        with open_job(workspace, full) as job:
            return job.unchanged()

    large = len(load_config(workspace).stations) >= MANY_STATIONS
    afresh = full or not workspace.current()
    busy = large and (afresh or _has_new_file(workspace))  # then looking first would only hash everything twice
    if not afresh and not busy and (summary := unchanged()):
        return told(summary, workspace)

    def prepare() -> None:
        with ThreadPoolExecutor(1) as background:
            if large and afresh:
                background.submit(unchanged)  # archives the inputs, which is mostly waiting for the disk
            importlib.import_module("sunledger.flows.ingest")
            if busy and not dask:
                pool.started()
            elif not dask and not _has_heavy_file(workspace):  # this process will validate
                importlib.import_module("sunledger.tasks.validate.suites").preload()

    with workers() as pool, prefect_session(meanwhile=prepare):
        from sunledger.flows.ingest import ingest
        from sunledger.flows.runtime import cluster

        flow = ingest.with_options(task_runner=cluster.task_runner(dask)) if dask else ingest
        return flow(str(workspace.root), full, allow_removal)


def _has_heavy_file(workspace: Workspace) -> bool:
    """Its reader needs much memory, so the validation library is then not held beside it."""
    from sunledger.tasks.run.intake import HEAVY_BYTES

    return any(status.st_size >= HEAVY_BYTES for status in _statuses(workspace))


def _has_new_file(workspace: Workspace) -> bool:
    published = workspace.release().folder.stat().st_mtime
    return any(status.st_mtime > published for status in _statuses(workspace))


def _statuses(workspace: Workspace) -> Iterator[os.stat_result]:
    for folder, _, names in os.walk(workspace.raw):
        for name in names:
            with suppress(OSError):  # the archive stage reports it
                yield Path(folder, name).stat()
