"""Checking every stored file, and saying how to mend each damaged one. Nothing is written."""

import hashlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import archive, copies, integrity, spare
from sunledger.tasks.store.workspace import MANIFEST, Release, Workspace

RUN = "`sunledger run` mends it."
BACKUP = "restore it from a backup."


@dataclass(frozen=True)
class Damage:
    path: Path
    fault: str
    remedy: str


def verify(workspace: Workspace) -> tuple[int, list[Damage]]:
    """How many files were checked, and the damage found."""
    releases = workspace.releases(thinned_too=True)
    if not releases and not workspace.archive.is_dir() and not workspace.link.is_symlink():
        workspace.release()  # says that there is no store here
    try:
        current = workspace.current()
    except SunledgerError:  # a manifest, which is named below
        current = None
    found = _link(workspace, current)
    files: dict[Path, str] = {}
    remedies: dict[Path, str] = {}
    users: dict[str, tuple[str, str]] = {}  # each version's path, and the remedy of the newest release that needs it
    folder = [Release(workspace.link)] if workspace.link.is_dir() and not workspace.link.is_symlink() else []
    for release in [*releases, *folder]:
        remedy = RUN if release in folder else f"`sunledger reprocess {release.id}` mends it."
        try:
            manifest, own = release.manifest(), integrity.expected(release)
        except SunledgerError as error:
            found.append(Damage(release.folder / MANIFEST, "cannot be used", str(error)))
            continue
        if not release.thinned:
            manifests = spare.damaged(release.folder / MANIFEST, "state_sha256" in manifest)
            found += [_damage(path, remedy) for path in manifests]
            strays = sorted(set(release.folder.glob("*/*.parquet")) - own.keys())
            found += [Damage(path, "is no part of the release", "Move it away.") for path in strays]
            files |= own
            remedies |= dict.fromkeys(own, remedy)
        if release not in folder:
            remedy = f"`sunledger reprocess {release.id}` mends it if data/raw/ still has those bytes; if not, {BACKUP}"
            users |= {v: (path, remedy) for path, versions in archive.versions_in(manifest).items() for v in versions}
    found += [_damage(path, remedies[path]) for path in integrity.mismatched(files)]

    ledger = workspace.archive / archive.LEDGER
    for noted in (ledger, workspace.rollbacks_file):
        if noted.exists() or spare.copy_of(noted).exists():
            found += [_damage(path, RUN) for path in spare.damaged(noted, copy_expected=False)]
    for path, versions in (spare.read(ledger) or {}).items():
        users = dict.fromkeys(versions, (path, f"Only a copy can mend it: {BACKUP}")) | users
    stored = [path for path in workspace.archive.glob("??/*") if path.suffix in ("", ".tail")]
    found += _inputs(workspace, stored, users)
    return len(files) + len(releases) + len(stored), found


def _damage(path: Path, remedy: str) -> Damage:
    return Damage(path, "is damaged" if path.exists() else "is missing", remedy)


def _link(workspace: Workspace, current: Release | None) -> list[Damage]:
    link = workspace.link
    if link.is_symlink() and not (current and link.resolve() == current.folder.resolve()):
        return [Damage(link, "points to no release of this store", RUN)]
    return [_damage(link, RUN)] if current and not link.is_dir() else []


def _inputs(workspace: Workspace, stored: list[Path], users: dict[str, tuple[str, str]]) -> Iterator[Damage]:
    """Name the file at fault, and not the sound tails that rest on it."""
    wholes = {path.name for path in stored if not path.suffix}
    tails = {path.stem: copies.read_tail(path) for path in stored if path.suffix and path.stem not in wholes}
    bases = {sha256: tail.base for sha256, tail in tails.items() if tail}
    grown: dict[str, list[tuple[str, copies.Tail]]] = {}
    for sha256, tail in tails.items():
        if tail:
            grown.setdefault(tail.base, []).append((sha256, tail))
    with ThreadPoolExecutor(integrity.THREADS) as pool:
        sound = set().union(*pool.map(lambda root: _sound_family(workspace, root, grown), wholes))
    unsound = {*wholes, *tails, *users} - sound
    for sha256 in [version for version in users if version in unsound]:
        users = dict.fromkeys(copies.lineage(workspace, sha256), users[sha256]) | users
    for sha256 in sorted(unsound):
        base = bases.get(sha256)
        if base in unsound and base != sha256:
            continue
        path, remedy = users.get(sha256, (None, "No release needs it; `sunledger prune --inputs` removes it."))
        damage = _damage(copies.stored_file(workspace, sha256), remedy)
        orphan = f", or extends a missing file, {base}" if base and base not in sound else ""
        yield Damage(damage.path, damage.fault + orphan + (f" (a version of {path})" if path else ""), remedy)


def _sound_family(workspace: Workspace, root: str, grown: dict[str, list[tuple[str, copies.Tail]]]) -> set[str]:
    """The sound versions among a whole file and all that grew from it. Each stored byte is hashed once."""
    running, length = hashlib.sha256(), 0
    for block in copies.blocks(workspace, root):
        running.update(block)
        length += len(block)
    sound, waiting = set(), [(root, running, length)]
    while waiting:
        sha256, running, length = waiting.pop()
        if running.hexdigest() == sha256:
            sound.add(sha256)
            for child, tail in grown.get(sha256, []):
                if tail.start == length:
                    extended = running.copy()
                    for block in tail.blocks():
                        extended.update(block)
                    waiting.append((child, extended, length + tail.length))
    return sound
