"""Writing pulled files under data/raw/: whole, and only when their bytes have changed."""

import filecmp
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Workspace


@dataclass(frozen=True)
class Pulled:
    """What one entry brought."""

    written: int = 0  # files that are new or changed
    unchanged: int = 0
    warnings: tuple[str, ...] = ()  # shown, but no failure
    failure: str | None = None  # its cause and remedy. Raising a SunledgerError comes to the same
    misconfigured: bool = False  # the failure was a ConfigError


def staging(workspace: Workspace) -> Path:
    """Where files grow until they are whole. No run reads it, and each pull empties it."""
    return workspace.raw / ".pulling"


@contextmanager
def staged(workspace: Workspace) -> Iterator[Path]:
    """A path to write and then give to `land`. What has not landed is removed."""
    staging(workspace).mkdir(parents=True, exist_ok=True)
    partial = staging(workspace) / f".{uuid.uuid4().hex}.part"
    try:
        yield partial
    finally:
        partial.unlink(missing_ok=True)


def land(workspace: Workspace, partial: Path, path: str) -> bool:
    """Make a staged file data/raw/`path` in one step. False if that file has these bytes already."""
    target = destination(workspace, path)
    if target.is_file() and filecmp.cmp(partial, target, shallow=False):
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    disk.flush(partial)
    partial.replace(target)
    return True


def write_if_changed(workspace: Workspace, path: str, chunks: Iterable[bytes]) -> bool:
    """Stream into data/raw/`path`. If the chunks end in an error, the file stays as it was."""
    with staged(workspace) as partial:
        with partial.open("wb") as file:
            file.writelines(chunks)
        return land(workspace, partial, path)


def destination(workspace: Workspace, path: str) -> Path:
    """The path, with forward slashes, under data/raw/. A server's names cannot lead out of it."""
    parts = path.split("/")
    target = workspace.raw.joinpath(*parts)
    if {"", ".", ".."} & set(parts) or "\\" in path or "\0" in path or not target.is_relative_to(workspace.raw):
        raise SunledgerError(f'"{path}" cannot name a file under data/raw/. Rename it on the server.')
    return target
