"""Pointing `current` at a release.

Windows will not rename a folder while a file in it is open, but it renames a link to that folder. So `current`
is a symbolic link; failing that a junction, which needs no privilege; and only failing both, a folder.
"""

import shutil
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import Release, Workspace

HELD_WAIT_S = 30.0  # our choice: long enough for a query or a virus scan to let go of a file
_RETRY_S = 0.2


def make_current(workspace: Workspace, release: Release) -> None:
    """One rename where a link can replace a link, and otherwise two."""
    link, target = workspace.link, Path("releases") / release.id
    if _leads_to(link, target):
        return
    _clear_leftovers(workspace)
    fresh = _spare_name(link)
    try:
        if not (_symlink(fresh, target) or _junction(fresh, release.folder)):
            if _holds(link, release):
                return
            shutil.copytree(release.folder, fresh, copy_function=disk.share)
        _replace(link, fresh)
        with suppress(OSError):  # readers have the release by now, so the run has not failed
            disk.flush(workspace.processed)
    finally:
        _clear_leftovers(workspace)


def _leads_to(link: Path, target: Path) -> bool:
    if link.is_symlink():
        return link.readlink() == target
    return link.resolve() == (link.parent / target).resolve()  # a junction, whose path is absolute


def _holds(folder: Path, release: Release) -> bool:
    try:
        return bool(Release(folder).manifest()["release"] == release.id)
    except SunledgerError:  # no folder, or a damaged one, which is then replaced
        return False


def _symlink(path: Path, target: Path) -> bool:
    try:
        path.symlink_to(target, target_is_directory=True)
    except (OSError, NotImplementedError):
        return False
    return True


def _junction(path: Path, folder: Path) -> bool:
    if sys.platform == "win32":
        import _winapi

        with suppress(OSError):
            _winapi.CreateJunction(str(folder), str(path))
            if (path / "manifest.json").is_file():  # on a network drive it may lead nowhere
                return True
        _remove(path)
    return False


def _replace(link: Path, fresh: Path) -> None:
    try:
        fresh.replace(link)
    except OSError:  # no rename replaces a folder, nor on Windows a link to one
        stale = _spare_name(link)
        with suppress(FileNotFoundError):
            _rename_when_free(link, stale, link)
        try:
            _rename_when_free(fresh, link, link)
        except BaseException:
            with suppress(OSError):
                stale.rename(link)
            raise


def _rename_when_free(old: Path, new: Path, link: Path) -> None:
    deadline = time.monotonic() + HELD_WAIT_S
    while True:
        try:
            old.rename(new)
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise SunledgerError(
                    f"{link} cannot be replaced, so it still holds the earlier tables. Close the program that "
                    "has a file open in it, or check the folder's permissions, then repeat the command."
                ) from None
            time.sleep(_RETRY_S)


def _spare_name(link: Path) -> Path:
    """Never the same twice, so that a leftover which cannot be deleted yet is in nobody's way."""
    return link.with_name(f".current.{uuid.uuid4().hex[:8]}")


def _clear_leftovers(workspace: Workspace) -> None:
    for leftover in workspace.processed.glob(".current.*"):
        _remove(leftover)


def _remove(path: Path) -> None:
    """A link goes, never what it leads to. What is held open stays for a later swap."""
    try:
        path.unlink(missing_ok=True)
    except OSError:
        shutil.rmtree(path, ignore_errors=True)
