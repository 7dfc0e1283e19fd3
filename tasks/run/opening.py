"""Starting a run or a rebuild: taking the lock, and fixing the inputs and settings."""

from collections.abc import Iterator
from contextlib import contextmanager

from sunledger.models.config import Config
from sunledger.tasks.run.configuration import checked, load_config
from sunledger.tasks.run.job import Job
from sunledger.tasks.store import archive
from sunledger.tasks.store.archive import Input
from sunledger.tasks.store.lock import locked
from sunledger.tasks.store.workspace import Workspace


@contextmanager
def open_job(workspace: Workspace, full: bool = False, allow_removal: bool = False) -> Iterator[Job]:
    """Lock the workspace and archive what is in data/raw/."""
    config = load_config(workspace)
    with locked(workspace) as scratch:
        current = workspace.current()
        in_use: dict[str, list[str]] = {}
        for entry in current.manifest()["inputs"] if current else []:
            in_use[entry["path"]] = [*entry["earlier"], *([entry["sha256"]] if entry["status"] == "read" else [])]
        inputs = archive.scan(workspace, config, in_use, scratch)
        yield Job(workspace, config, tuple(inputs), scratch, current, full, allow_removal)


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
        yield Job(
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
