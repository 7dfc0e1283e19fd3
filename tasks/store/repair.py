"""Putting back the very bytes that a damaged file had, from wherever they survive. The caller holds the lock."""

import logging
from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import archive, copies, disk, integrity, spare
from sunledger.tasks.store.workspace import MANIFEST, Release, Workspace

log = logging.getLogger("sunledger")


def mend_manifest(release: Release) -> None:
    for path in spare.mend(release.folder / MANIFEST, "state_sha256" in release.manifest()):
        log.warning("%s was damaged, and is restored from its twin.", path)


def mend_current_folder(workspace: Workspace, release: Release) -> None:
    """Where `current` is a folder and no link, its files can be damaged on their own."""
    if workspace.link.is_dir() and not workspace.link.is_symlink():
        with suppress(SunledgerError):  # without a manifest, the swap replaces the whole folder
            mend_manifest(Release(workspace.link))
            _restore([Release(workspace.link)], integrity.expected(release))


def mend_releases(workspace: Workspace, rebuilt: Release) -> None:
    """Give the files of a rebuilt release to every older one that should hold the same bytes and does not."""
    if restored := _restore(workspace.releases(), integrity.expected(rebuilt)):
        log.warning("Damaged files of earlier releases restored, byte for byte: %d.", restored)


def mend_inputs(
    workspace: Workspace, versions: Mapping[str, Iterable[str]], staging: Path, sound: Collection[str] = ()
) -> set[str]:
    """Check each path's versions that are not known to be sound, and restore the damaged. Returns those still lost."""
    wanted = {path: set(own) for path, own in versions.items()}
    damaged = lost = _unreadable(workspace, set().union(*wanted.values()).difference(sound))
    for path, own in wanted.items():
        if own & lost:  # a file that only grew still begins with its earlier versions
            twins = (copies.read(workspace, sha256) for sha256 in own - lost)
            for source in filter(None, [_raw(workspace.raw / path), *twins]):
                copies.restore(workspace, own & lost, source, staging)
    if lost := _unreadable(workspace, lost):  # the file may have been renamed, or put back under any name
        needed = {member for sha256 in lost for member in copies.lineage(workspace, sha256)}
        files = [file for file in archive.walk(workspace.raw) if not archive.open_fault(file)]
        for file, found in integrity.hashes(files).items():
            if found in needed:
                copies.restore(workspace, lost, file.read_bytes(), staging)
        lost = _unreadable(workspace, lost)
    if damaged - lost:
        log.warning("Damaged inputs restored in the archive: %d.", len(damaged - lost))
    return lost


def _raw(path: Path) -> bytes | None:
    return None if archive.open_fault(path) else disk.contents(path)


def _unreadable(workspace: Workspace, versions: set[str]) -> set[str]:
    with ThreadPoolExecutor(integrity.THREADS) as pool:
        return set(filter(None, pool.map(lambda v: None if copies.is_sound(workspace, v) else v, versions)))


def _restore(releases: Iterable[Release], offered: Mapping[Path, str]) -> int:
    """Releases share files, so each name of a damaged file is replaced in turn."""
    twins = {sha256: path for path, sha256 in offered.items()}
    files: dict[Path, str] = {}
    for release in releases:
        with suppress(SunledgerError):  # an unreadable manifest gives no hashes to go by
            files |= {path: sha256 for path, sha256 in integrity.expected(release).items() if sha256 in twins}
    bad = integrity.mismatched(files)
    unsound = integrity.mismatched({twins[files[path]]: files[path] for path in bad})
    mendable = [path for path in bad if twins[files[path]] not in unsound]
    for path in mendable:
        disk.share(twins[files[path]], path)
    return len(mendable)
