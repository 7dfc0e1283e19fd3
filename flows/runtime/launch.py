"""Starting the main flow from a command or a program, with its slow beginnings side by side.

The imports here wait until they are needed, so that other processes can start theirs first.
"""

import importlib
import os
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sunledger.flows.runtime import memory
from sunledger.flows.runtime.server_process import ServerProcess
from sunledger.models.data.summary import Summary
from sunledger.models.imports import quick_imports
from sunledger.tasks.store.workspace import Workspace

if TYPE_CHECKING:
    from sunledger.tasks.run.job import Job

MANY_STATIONS = 100  # enough that worker processes will be needed


def launch_ingest(workspace: Workspace, full: bool, allow_removal: bool, dask: str | None) -> Summary:
    """With nothing changed, no flow is run."""
    with memory.explaining_shortage(), closing(ServerProcess()) as server:
        memory.require_room()
        with suppress(OSError):  # only a head start: opening the job reports what is wrong
            if full or _has_new_file(workspace):
                server.start_unless_named()
        with quick_imports():
            from sunledger.flows.runtime.notifications import notify_of_release, notify_on_failure
            from sunledger.tasks.run.opening import open_early

        with notify_on_failure(workspace), open_early(workspace, full, allow_removal) as job:
            if not (summary := job.unchanged()):
                return _run_flow(job, server, dask)
        return notify_of_release(summary, workspace)


def _run_flow(job: "Job", server: ServerProcess, dask: str | None) -> Summary:
    from sunledger.flows.runtime.pool import workers
    from sunledger.flows.runtime.session import prefect_session

    def prepare() -> None:
        memory.claim_blas_buffers()
        large = len(job.config.stations) >= MANY_STATIONS
        if large and not dask:
            pool.started()
        importlib.import_module("sunledger.flows.ingest")
        if not large and not _has_heavy_file(job.workspace):  # else the runner does it, beside the first stage
            importlib.import_module("sunledger.tasks.validate").preload()

    with workers() as pool, prefect_session(server, meanwhile=prepare):
        from sunledger.flows.ingest import ingest
        from sunledger.flows.runtime import cluster

        flow = ingest.with_options(task_runner=cluster.task_runner(dask)) if dask else ingest
        return flow(str(job.workspace.root), job.full, job.allow_removal)


def _has_heavy_file(workspace: Workspace) -> bool:
    """Its reader needs much memory, so the validation library is then not held beside it."""
    from sunledger.tasks.run.intake import HEAVY_BYTES

    return any(status.st_size >= HEAVY_BYTES for status in _statuses(workspace))


def _has_new_file(workspace: Workspace) -> bool:
    published = max((release.folder.stat().st_mtime for release in workspace.releases()), default=0)
    return any(status.st_mtime > published for status in _statuses(workspace))


def _statuses(workspace: Workspace) -> Iterator[os.stat_result]:
    for folder, _, names in os.walk(workspace.raw):
        for name in names:
            with suppress(OSError):  # the archive stage reports it
                yield Path(folder, name).stat()
