"""Listing releases, going back to one, and freeing space."""

import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import archive, copies, integrity, swap
from sunledger.tasks.store.lock import locked
from sunledger.tasks.store.workspace import Release, Workspace

LISTED = ("release", "current", "created", "method", "stations", "days_read", "files_refused", "rebuilds")


def listing(workspace: Workspace) -> list[list[Any]]:
    current, rows = workspace.current(), []
    for release in workspace.releases():
        manifest = release.manifest()
        known = (
            manifest
            | manifest["summary"]
            | {"current": release == current, "method": manifest["configuration"]["method"]}
        )
        rows.append([known[name] for name in LISTED])
    return rows


def rollback(workspace: Workspace, name: str) -> Release:
    workspace.release(name)
    with locked(workspace):
        release = workspace.release(name)
        integrity.require_sound(release)
        swap.make_current(workspace, release)
    return release


def prune(
    workspace: Workspace, keep: int, pinned: Sequence[str], inputs: bool, dry_run: bool
) -> tuple[list[str], int, int]:
    """Keep the newest, the pinned and the current release. Returns the releases and inputs gone, and bytes freed."""
    workspace.release()
    with locked(workspace) as scratch:
        releases = workspace.releases()
        kept = {
            *releases[len(releases) - min(keep, len(releases)) :],
            workspace.release(),
            *map(workspace.release, pinned),
        }
        spent = [release for release in releases if release not in kept]
        unused = _unused_inputs(workspace, kept) if inputs else []
        staying = _sizes([path for release in kept for path in release.folder.rglob("*")])
        going = _sizes([*unused, *(path for release in spent for path in release.folder.rglob("*"))])
        if not dry_run:
            for release in spent:  # out of sight in one step, so that no half release is ever listed
                shutil.rmtree(release.folder.rename(scratch / release.id))
            for path in unused:
                path.unlink()
    return (
        [release.id for release in spent],
        len(unused),
        sum(size for key, size in going.items() if key not in staying),
    )


def _unused_inputs(workspace: Workspace, kept: Iterable[Release]) -> list[Path]:
    """The archive's files that nothing needs. A tail comes before its base, so stopping midway orphans none."""
    lists = [archive.rolling_versions(workspace), *(archive.versions_in(release.manifest()) for release in kept)]
    used = {sha256: path for listed in lists for path, versions in listed.items() for sha256 in versions}
    needed = set()
    for sha256, path in used.items():
        if copies.tail_file(workspace, sha256).exists() and copies.read(workspace, sha256) is None:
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
