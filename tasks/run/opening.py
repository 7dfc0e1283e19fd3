"""Starting a run or a rebuild: taking the lock, and fixing the inputs and settings."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import replace

from sunledger.models.config import Config
from sunledger.tasks.configuration.loading import checked, load_config
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import archive, integrity, repair, spare, thinning
from sunledger.tasks.store.archive import Input
from sunledger.tasks.store.lock import locked
from sunledger.tasks.store.workspace import STATE, Workspace

FILES_NAMED = 3
log = logging.getLogger("sunledger")
_OPENED: ContextVar[tuple[Job, ExitStack] | None] = ContextVar("opened", default=None)


@contextmanager
def open_job(workspace: Workspace, full: bool = False, allow_removal: bool = False) -> Iterator[Job]:
    """Lock the workspace and archive what is in data/raw/; or take over the job that `open_early` has opened."""
    if opened := _OPENED.get():
        _OPENED.set(None)
        job, closing = opened
        with closing.pop_all():
            yield job
    else:
        with _open(workspace, full, allow_removal) as job:
            yield job


@contextmanager
def open_early(workspace: Workspace, full: bool, allow_removal: bool) -> Iterator[Job]:
    """Open a job before its flow starts, to see whether there is work. The flow's `open_job` takes it over."""
    with ExitStack() as closing:
        job = closing.enter_context(_open(workspace, full, allow_removal))
        token = _OPENED.set((job, closing))
        try:
            yield job
        finally:
            _OPENED.reset(token)


@contextmanager
def _open(workspace: Workspace, full: bool, allow_removal: bool) -> Iterator[Job]:
    config = load_config(workspace).model_copy(update={"pull": ()})  # a job is sent to workers, and needs no password
    with locked(workspace) as scratch:
        spare.mend(workspace.rollbacks_file, copy_expected=False)
        current = workspace.current()
        in_use: dict[str, list[str]] = {}
        entries = current.manifest()["inputs"] if current else []
        for entry in entries:
            in_use[entry["path"]] = [*entry["earlier"], *([entry["sha256"]] if entry["status"] == "read" else [])]
        inputs, sound = archive.scan(workspace, config, in_use, scratch)
        lost = repair.mend_inputs(workspace, {file.path: file.earlier for file in inputs}, scratch, sound)
        if allow_removal:
            inputs = [replace(file, earlier=tuple(v for v in file.earlier if v not in lost)) for file in inputs]
        job = Job(workspace, config, tuple(inputs), scratch, current, full, allow_removal)
        with _checked(replace(job, inputs_lost=any(lost.intersection(entry["earlier"]) for entry in entries))) as job:
            yield job
        thinning.apply_retention(workspace, config)


@contextmanager
def open_rebuild(
    workspace: Workspace, name: str | None, recalibrate: bool = False, make_current: bool = False
) -> Iterator[Job]:
    """A release's own inputs and settings. An older release's rebuild does not become current unless asked."""
    with locked(workspace) as scratch:
        original = workspace.release(name)
        manifest = original.manifest()
        config = checked(Config, manifest["configuration"])
        if recalibrate:
            today = {station.id: {"calibrations": station.calibrations} for station in load_config(workspace).stations}
            stations = tuple(station.model_copy(update=today.get(station.id)) for station in config.stations)
            config = config.model_copy(update={"stations": stations})
        inputs = tuple(Input(e["path"], e["sha256"], tuple(e["earlier"]), e["fault"]) for e in manifest["inputs"])
        make_current = make_current or original == workspace.current()
        repair.mend_inputs(workspace, archive.versions_in(manifest), scratch)
        job = Job(
            workspace,
            config,
            inputs,
            scratch,
            original,
            full=True,
            allow_removal=not recalibrate,
            rebuild=True,
            make_current=make_current,
        )
        with _checked(job) as job:
            yield job


@contextmanager
def _checked(job: Job) -> Iterator[Job]:
    """The job, knowing which files it must not reuse. What it publishes then mends the older releases."""
    if not job.current:
        yield job
        return
    if job.current.thinned:
        gone = frozenset(job.current.manifest()["tables"])
        yield replace(job, current=replace(job.current, damaged=gone), damaged=gone)
        return
    repair.mend_manifest(job.current)
    repair.mend_current_folder(job.workspace, job.current)
    damaged, before = integrity.damaged(job.current), job.workspace.releases()
    tables = frozenset(damaged) - {STATE}
    yield replace(job, current=replace(job.current, damaged=tables), damaged=tables)
    if damaged and (rebuilt := job.workspace.releases()[-1]) not in before:
        named = ", ".join(damaged[:FILES_NAMED]) + (" and more" if len(damaged) > FILES_NAMED else "")
        log.warning("Release %s was damaged (%s), so it was rebuilt from the archive.", job.current.id, named)
        try:
            repair.mend_releases(job.workspace, rebuilt)
        except OSError as error:  # the new release is out, so the run has not failed
            log.warning("An earlier release could not be mended: %s.", error)
        if integrity.damaged(job.current):
            log.warning("Release %s itself is still damaged. `sunledger verify` gives the remedy.", job.current.id)
