"""Finding the inputs, and keeping every version of them by content hash. Runs read only from the archive."""

import logging
import os
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sunledger.models.config import Config
from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import copies, settling, spare
from sunledger.tasks.store.workspace import Workspace

MAX_FILE_BYTES = 256 * 2**20
LEDGER = "rolling.json"
log = logging.getLogger("sunledger")
WAITING = "it is still being written, so is left for the next run."
CLUTTER = re.compile(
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


def size_and_start(workspace: Workspace, sha256: str) -> tuple[int, bytes]:
    """A version's length and its first two bytes, without loading it."""
    root, tails = copies.chain(workspace, sha256)
    if not (whole := copies.whole_file(workspace, root)).is_file():
        return 0, b""
    with whole.open("rb") as file:
        return whole.stat().st_size + sum(tail.length for tail in tails), file.read(2)


def load(workspace: Workspace, path: str, sha256: str) -> bytes:
    if (data := copies.read(workspace, sha256)) is None:
        raise SunledgerError(
            f"the archived copy of {path} ({sha256[:12]}) is missing or damaged. `sunledger verify` names the file to "
            "restore from a backup. With no backup, `sunledger run --allow-removal` goes on without that version."
        )
    return data


def versions_in(manifest: dict[str, Any]) -> dict[str, list[str]]:
    """Each path's archived versions that a release was made from, oldest first."""
    return {entry["path"]: [*entry["earlier"], *filter(None, [entry["sha256"]])] for entry in manifest["inputs"]}


def scan(
    workspace: Workspace, config: Config, kept: dict[str, list[str]], staging: Path
) -> tuple[list[Input], set[str]]:
    """Archive what is in data/raw/. `kept` has each path's versions that were last in use.

    Returns the inputs, and the earlier versions that were found undamaged on the way.
    """
    paths = {_name(path, workspace.raw): path for path in walk(workspace.raw)}
    sources = {name: config.source_for(name) for name in sorted(paths)}
    names = [name for name, source in sources.items() if not source.ignore]
    seen = settling.settle((paths[name] for name in names), config.settle_seconds)
    # A logger may hold its file open for good.
    busy = settling.open_for_writing({paths[name]: seen[paths[name]] for name in names if not sources[name].rolling})
    ledger, inputs, sound = _mended_ledger(workspace), [], set[str]()

    def take(name: str) -> tuple[str | None, str | None]:
        path, versions = paths[name], ledger.get(name) or kept.get(name)
        if path in busy:
            return None, WAITING
        return _take(workspace, path, seen[path], versions[-1] if versions else None, staging, sound)

    with ThreadPoolExecutor(4) as pool:
        taken = list(pool.map(take, names))

    before = dict(ledger)
    for name, (sha256, fault) in zip(names, taken, strict=True):
        versions = kept.get(name, [])
        if sources[name].rolling:  # noted at once: the logger may overwrite this version even if the run fails
            versions = [version for version in ledger.get(name, versions) if version != sha256]
            ledger[name] = [*versions, *filter(None, [sha256])]
        inputs.append(Input(name, sha256, tuple(version for version in versions if version != sha256), fault))
    if ledger != before:
        save_rolling_versions(workspace, ledger)
    return inputs, sound


def rolling_versions(workspace: Workspace) -> dict[str, list[str]]:
    path = workspace.archive / LEDGER
    if (ledger := spare.read(path)) is None and (path.exists() or spare.copy_of(path).exists()):
        raise SunledgerError(f"{path} is damaged. `sunledger run` mends it.")
    return ledger or {}


def save_rolling_versions(workspace: Workspace, ledger: dict[str, list[str]]) -> None:
    spare.write(workspace.archive / LEDGER, ledger)


def _mended_ledger(workspace: Workspace) -> dict[str, list[str]]:
    path = workspace.archive / LEDGER
    for mended in spare.mend(path, copy_expected=False):
        log.warning("%s was damaged, and is restored from its twin.", mended)
    try:
        return rolling_versions(workspace)
    except SunledgerError:
        log.warning("%s was damaged. It starts again from the versions that the current release uses.", path)
        save_rolling_versions(workspace, {})
        return {}


def walk(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Every file but clutter. Links are followed, though not in circles."""
    if not folder.is_dir() or (real := folder.resolve()) in above:
        return
    for path in folder.iterdir():
        if not CLUTTER.fullmatch(path.name):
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


def _take(
    workspace: Workspace, path: Path, seen: settling.Signature, previous: str | None, staging: Path, sound: set[str]
) -> tuple[str | None, str | None]:
    try:
        if fault := open_fault(path):
            return None, fault
        file = path.open("rb")
    except OSError as error:
        return None, _unreadable(error)
    with file:
        try:
            if settling.signature(path) != seen:
                return None, WAITING
            sha256 = copies.keep(workspace, file, previous, staging, sound)
        except copies.SourceError as error:
            return None, _unreadable(error.__cause__) if isinstance(error.__cause__, OSError) else WAITING
    return (sha256, None) if settling.signature(path) == seen else (None, WAITING)


def _unreadable(error: OSError) -> str:
    return f"it cannot be opened ({error.strerror}). Close it in other programs, and check its permissions."
