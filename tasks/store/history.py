"""Listing releases, going back to one, and freeing space."""

import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from sunledger.tasks.store import archive, swap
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
        release.require_whole()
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
        needed = {sha256 for versions in archive.rolling_versions(workspace).values() for sha256 in versions}
        for release in kept:
            needed |= {
                sha256 for entry in release.manifest()["inputs"] for sha256 in (entry["sha256"], *entry["earlier"])
            }
        spent = [release for release in releases if release not in kept]
        unused = [path for path in workspace.archive.glob("??/*") if inputs and path.name not in needed]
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


def _sizes(paths: list[Path]) -> dict[int, int]:
    """By inode, since releases share files."""
    return {(status := path.stat()).st_ino: status.st_size for path in paths if path.is_file()}
