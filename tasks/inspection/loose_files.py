"""Reading files where they lie, outside a run: nothing is archived or written."""

import os
from collections.abc import Iterator
from pathlib import Path

from sunledger.models.config import Config
from sunledger.models.data.parsed import Parsed, Problem
from sunledger.models.errors import ConfigError, RefusedError, SunledgerError
from sunledger.tasks.configuration.loading import load_config, parse_config
from sunledger.tasks.read import parse
from sunledger.tasks.store.archive import open_fault, walk
from sunledger.tasks.store.workspace import Workspace


def config_if_any(workspace: Workspace) -> Config:
    """Before there is a sunledger.yaml, the workspace's own profiles already count."""
    if workspace.config_file.exists():
        return load_config(workspace)
    return parse_config(b"", workspace) if (workspace.root / "profiles").is_dir() else Config()


def locate(workspace: Workspace, given: Path) -> Path:
    """A file or folder given by any path, or by its path under data/raw/."""
    found = next((path for path in (given, workspace.raw / given) if path.exists()), None)
    if found is None:
        raise ConfigError(f"there is no file {given}. Check the path.")
    return found


def _source_name(workspace: Workspace, file: Path, folder: Path) -> str:
    """The name that `sources` match: the path under data/raw/, or else under the folder that stands in for it."""
    ways = [(file.absolute(), workspace.raw), (folder.resolve() / file.relative_to(folder), workspace.raw.resolve())]
    inside = (path.relative_to(raw) for path, raw in ways if path.is_relative_to(raw) and ".." not in path.parts)
    name = next(inside, file.relative_to(folder)).as_posix()
    return os.fsencode(name).decode("utf-8", "backslashreplace")


def files_in(workspace: Workspace, folder: Path) -> Iterator[tuple[str, Path]]:
    """Each file that a run would look at, with its name. A whole workspace means its data/raw/."""
    if (other := Workspace.at(folder)).config_file.exists():
        folder = other.raw
    return ((_source_name(workspace, file, folder), file) for file in sorted(walk(folder)))


def read_file(name: str, file: Path, config: Config) -> Parsed:
    """Whatever goes wrong is a RefusedError."""
    try:
        if fault := open_fault(file):
            raise RefusedError(fault)
        return parse(name, file.read_bytes(), config.source_for(name), config.stations, config.profiles)
    except OSError as error:
        raise RefusedError(f"it cannot be opened ({error.strerror}). Check its permissions.") from None
    except MemoryError:
        raise RefusedError("there is not enough memory to read it. Split it by year or by station.") from None


def read_loose(workspace: Workspace, file: Path, config: Config) -> tuple[str, Parsed]:
    """Read the one file that a command names. Returns the name that sources match."""
    file = locate(workspace, file)
    name = _source_name(workspace, file, file.parent)
    try:
        return name, read_file(name, file, config)
    except RefusedError as refusal:
        raise SunledgerError(str(Problem("error", str(refusal), name, refusal.line))) from None
