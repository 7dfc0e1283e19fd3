"""Freeing space. A thinned release loses its tables and keeps its manifest, from which `reprocess` rebuilds it."""

import datetime
import errno
import logging
import shutil
from collections.abc import Iterable, Sequence
from contextlib import nullcontext, suppress
from pathlib import Path

from sunledger.models.config import Config
from sunledger.models.config.retention import Retention
from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import archive, copies, disk, spare
from sunledger.tasks.store.lock import sole_writer
from sunledger.tasks.store.workspace import MANIFEST, THINNED, Release, Workspace

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)
log = logging.getLogger("sunledger")


def apply_retention(workspace: Workspace, config: Config) -> None:
    """After a run, which holds the lock. Its release is out, so trouble here is only a warning."""
    if not config.retention:
        return
    try:
        releases = workspace.releases()
        kept = _protected(workspace, config.keep_releases) | retained(releases, config.retention)
        _thin(workspace, _rebuildable(workspace, [release for release in releases if release not in kept]))
    except (OSError, SunledgerError) as error:
        log.warning("Old releases were not thinned under `retention` and `keep_releases`: %s", error)


def retained(releases: Sequence[Release], retention: Retention) -> set[Release]:
    """Days count back from the newest release. Weeks and months count only if they have one."""
    since = releases[-1].time - datetime.timedelta(days=retention.days)
    published = [release for release in releases if _was_published(release)]
    kept = {release for release in releases if release.time > since}
    kept.update([release for release in published if release.time <= since][-1:])  # still current at `since`
    for period, count in (("%G-%V", retention.weeks), ("%Y-%m", retention.months), ("%Y", len(published))):
        last_of_each = {release.time.strftime(period): release for release in published}
        kept.update(_newest(list(last_of_each.values()), count))
    return kept


def prune(
    workspace: Workspace, keep: int, pinned: Sequence[str], inputs: bool, dry_run: bool
) -> tuple[list[str], int, int]:
    """Thin all but the newest and the protected releases. With `inputs` the others go for good, manifests too.

    Returns the releases and inputs gone, and the bytes freed.
    """
    workspace.release()
    with nullcontext() if dry_run else sole_writer(workspace):
        whole, every = workspace.releases(), workspace.releases(thinned_too=True)
        kept = {*_newest(whole, keep), *_newest(every, keep), *_protected(workspace, pinned)}
        spent = [release for release in (every if inputs else whole) if release not in kept]
        unused = _unused_inputs(workspace, kept) if inputs else []
        manifests = [] if inputs else map(_manifest_to_keep, spent)
        staying = _sizes([*manifests, *(path for release in kept for path in release.folder.rglob("*"))])
        going = _sizes([*unused, *(path for release in spent for path in release.folder.rglob("*"))])
        if not dry_run:
            _thin(workspace, [release for release in spent if not release.thinned])
            for release in spent if inputs else ():
                shutil.rmtree(workspace.processed / THINNED / release.id)
            for path in unused:
                path.unlink()
    freed = sum(size for key, size in going.items() if key not in staying)
    return [release.id for release in spent], len(unused), freed


def _newest(releases: Sequence[Release], count: int) -> Sequence[Release]:
    return releases[max(len(releases) - count, 0) :]


def _was_published(release: Release) -> bool:
    with suppress(SunledgerError):
        return bool(release.manifest()["made_current"])
    return False


def _protected(workspace: Workspace, pinned: Sequence[str]) -> set[Release]:
    returned_to = {note["to"] for note in workspace.rollbacks()}
    return {workspace.release(), *map(workspace.release, pinned)} | {
        release for release in workspace.releases() if release.id in returned_to
    }


def _rebuildable(workspace: Workspace, releases: Sequence[Release]) -> list[Release]:
    """Tables are the only record left of an input that the archive has lost, so they stay."""
    sound, found = _versions(workspace.release()), []  # the run has just checked these
    for release in releases:
        with suppress(SunledgerError):  # an unreadable manifest
            if all(copies.is_sound(workspace, sha256) for sha256 in _versions(release) - sound):
                sound |= _versions(release)
                found.append(release)
                continue
        log.warning("Release %s could not be rebuilt, so is not thinned. `sunledger verify` says why.", release.id)
    return found


def _versions(release: Release) -> set[str]:
    return set().union(*archive.versions_in(release.manifest()).values())


def _thin(workspace: Workspace, releases: Sequence[Release]) -> None:
    """Each is moved before it is emptied, so that no half release is ever listed as whole."""
    folder = workspace.processed / THINNED
    try:
        _move(releases, folder)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        left = [release for release in releases if release.folder.exists()]
        for release in left:  # on a full disk even a new name needs room
            _empty(release)
        _move(left, folder)
    for release in workspace.releases(thinned_too=True):  # also those that a killed process left
        if release.thinned and len(list(release.folder.iterdir())) > 1:
            _empty(release)


def _move(releases: Sequence[Release], folder: Path) -> None:
    for release in releases:
        folder.mkdir(exist_ok=True)
        shutil.rmtree(folder / release.id, ignore_errors=True)  # it is in both places after a backup is restored
        release.folder.rename(folder / release.id)
    if releases:
        disk.flush(folder)
        disk.flush(releases[0].folder.parent)


def _empty(release: Release) -> None:
    for path in set(release.folder.iterdir()) - {_manifest_to_keep(release)}:
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink()


def _manifest_to_keep(release: Release) -> Path:
    """The compressed copy, if it is sound."""
    path = release.folder / MANIFEST
    return spare.copy_of(path) if spare.unpacked(path) else path


def _unused_inputs(workspace: Workspace, kept: Iterable[Release]) -> list[Path]:
    """The archive's files that nothing needs. A tail comes before its base, so stopping midway orphans none."""
    lists = [archive.rolling_versions(workspace), *(archive.versions_in(release.manifest()) for release in kept)]
    used = {sha256: path for listed in lists for path, versions in listed.items() for sha256 in versions}
    needed = set()
    for sha256, path in used.items():
        if copies.tail_file(workspace, sha256).exists() and not copies.is_sound(workspace, sha256):
            raise SunledgerError(
                f"the archived copy of {path} is damaged, so what it needs is unknown and nothing was removed. "
                "`sunledger verify` gives the remedy."
            )
        needed.update(copies.lineage(workspace, sha256))
    unused = [path for path in workspace.archive.glob("??/*") if path.name.removesuffix(".tail") not in needed]
    return sorted(unused, key=lambda path: -len(copies.lineage(workspace, path.stem)))


def _sizes(paths: list[Path]) -> dict[int, int]:
    """By inode, since releases share files."""
    return {(status := path.stat()).st_ino: status.st_size for path in paths if path.is_file()}
