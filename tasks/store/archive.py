"""Finding the inputs, and keeping every version of them by content hash. Runs read only from the archive."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from sunledger.models.config import Config
from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import disk, settling
from sunledger.tasks.store.workspace import Workspace

MAX_FILE_BYTES = 256 * 2**20
WAITING = "it is still being written, so is left for the next run."
_CLUTTER = re.compile(
    r"[.~].*|__macosx|thumbs\.db|ehthumbs\.db|desktop\.ini|icon\r|(readme|licen[cs]e)([ ._-].*)?"
    r"|.*(~|\.(tmp|part|partial|filepart|crdownload|swp|bak|lnk|md))",
    re.IGNORECASE | re.DOTALL,
)


@dataclass(frozen=True)
class Input:
    """A file under data/raw/. `earlier` are its older versions, oldest first: to add to it, or to fall back on."""

    path: str
    sha256: str | None
    earlier: tuple[str, ...] = ()
    fault: str | None = None  # why it could not even be opened


def archived(workspace: Workspace, sha256: str) -> Path:
    return workspace.archive / sha256[:2] / sha256


def load(workspace: Workspace, path: str, sha256: str) -> bytes:
    file = archived(workspace, sha256)
    data = file.read_bytes() if file.is_file() else b""
    if hashlib.sha256(data).hexdigest() != sha256:
        file.unlink(missing_ok=True) if not data else file.replace(file.with_suffix(".damaged"))
        raise SunledgerError(f"the archived copy of {path} is missing or damaged. Run again, or restore {file}.")
    return data


def scan(workspace: Workspace, config: Config, kept: dict[str, list[str]], staging: Path) -> list[Input]:
    """Archive what is in data/raw/. `kept` has each path's versions that were last in use."""
    paths = {_name(path, workspace.raw): path for path in walk(workspace.raw)}
    sources = {name: config.source_for(name) for name in sorted(paths)}
    names = [name for name, source in sources.items() if not source.ignore]
    seen = settling.settle((paths[name] for name in names), config.settle_seconds)
    # A logger may hold its file open for good.
    busy = settling.open_for_writing({paths[name]: seen[paths[name]] for name in names if not sources[name].rolling})
    with ThreadPoolExecutor(4) as pool:
        files = [paths[name] for name in names]
        taken = list(
            pool.map(
                lambda path: (None, WAITING) if path in busy else _take(workspace, path, seen[path], staging), files
            )
        )

    ledger, inputs = rolling_versions(workspace), []
    before = dict(ledger)
    for name, (sha256, fault) in zip(names, taken, strict=True):
        versions = kept.get(name, [])
        if sources[name].rolling:  # noted at once: the logger may overwrite this version even if the run fails
            versions = [version for version in ledger.get(name, versions) if version != sha256]
            ledger[name] = [*versions, *filter(None, [sha256])]
        inputs.append(Input(name, sha256, tuple(version for version in versions if version != sha256), fault))
    if ledger != before:
        save_rolling_versions(workspace, ledger)
    return inputs


def rolling_versions(workspace: Workspace) -> dict[str, list[str]]:
    path = workspace.archive / "rolling.json"
    return dict(json.loads(path.read_text("utf-8"))) if path.exists() else {}


def save_rolling_versions(workspace: Workspace, ledger: dict[str, list[str]]) -> None:
    disk.write_json(workspace.archive / "rolling.json", ledger)


def walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Every file but clutter. Links are followed, though not in circles."""
    if not folder.is_dir() or (real := folder.resolve()) in above:
        return
    for path in folder.iterdir():
        if not _CLUTTER.fullmatch(path.name):
            yield from walk(path, above | {real}) if path.is_dir() else [path]


def _name(path: Path, raw: Path) -> str:
    return os.fsencode(path.relative_to(raw).as_posix()).decode("utf-8", "backslashreplace")


def open_fault(path: Path) -> str | None:
    """Why a path cannot be taken as an input, if it cannot."""
    if not path.is_file():
        return "it is not an ordinary file, or is a link to nothing. Replace or remove it."
    if path.stat().st_size > MAX_FILE_BYTES:
        return f"it is larger than {MAX_FILE_BYTES >> 20} MB. Split it by year or by station."
    return None


def _take(workspace: Workspace, path: Path, seen: settling.Signature, staging: Path) -> tuple[str | None, str | None]:
    try:
        if fault := open_fault(path):
            return None, fault
        data = path.read_bytes()
    except OSError as error:
        return None, f"it cannot be opened ({error.strerror}). Close it in other programs, and check its permissions."
    if settling.signature(path) != seen:
        return None, WAITING
    sha256 = hashlib.sha256(data).hexdigest()
    copy = archived(workspace, sha256)
    if not copy.is_file() or copy.stat().st_size != len(data):
        disk.write_whole(copy, data, staging)
    return sha256, None
