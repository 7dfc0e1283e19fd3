"""Listing releases, and going back to one."""

from contextlib import suppress
from typing import Any

from sunledger.tasks.store import integrity, spare, swap
from sunledger.tasks.store.lock import sole_writer
from sunledger.tasks.store.workspace import Release, Workspace

LISTED = ("release", "current", "created", "method", "stations", "days_read", "files_refused", "rebuilds", "thinned")


def listing(workspace: Workspace, thinned_too: bool = False) -> list[list[Any]]:
    current, rows = workspace.current(), []
    for release in workspace.releases(thinned_too):
        manifest = release.manifest()
        known = (
            manifest
            | manifest["summary"]
            | {"current": release == current, "method": manifest["configuration"]["method"]}
            | {"thinned": release.thinned}
        )
        rows.append([known[name] for name in LISTED])
    return rows


def rollback(workspace: Workspace, name: str) -> Release:
    """It is noted in a plain file too, since a copy of the workspace may lose the link."""
    workspace.release(name)
    with sole_writer(workspace):
        release, earlier = workspace.release(name), workspace.rollbacks()
        integrity.require_sound(release)
        note = {"to": release.id, "newest": workspace.releases(thinned_too=True)[-1].id}
        try:
            spare.write(workspace.rollbacks_file, {"rollbacks": [*earlier, note]})
            swap.make_current(workspace, release)
        except Exception:
            with suppress(OSError):
                spare.write(workspace.rollbacks_file, {"rollbacks": earlier})
            raise
    return release
