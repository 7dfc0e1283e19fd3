"""Pointing `current` at a release."""

import shutil
from pathlib import Path

from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Release, Workspace


def make_current(workspace: Workspace, release: Release) -> None:
    """One rename of a relative link. Without links, `current` is a folder of the same files, and takes two."""
    link, target = workspace.link, Path("releases") / release.id
    if link.is_symlink() and link.readlink() == target:
        return
    fresh, stale = link.with_name(".current.new"), link.with_name(".current.old")
    for leftover in (fresh, stale):
        _remove(leftover)
    try:
        fresh.symlink_to(target, target_is_directory=True)
    except (OSError, NotImplementedError):
        if (link / "manifest.json").is_file() and Release(link).manifest()["release"] == release.id:
            return
        shutil.copytree(release.folder, fresh, copy_function=disk.share)
    try:
        fresh.replace(link)
    except OSError:  # no rename replaces a folder
        link.rename(stale)
        fresh.rename(link)
    disk.flush(workspace.processed)
    _remove(stale)


def _remove(path: Path) -> None:
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)
