"""Checking a release's files against the hashes in its manifest."""

from collections.abc import Collection, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from sunledger.models.errors import SunledgerError
from sunledger.tasks.store import disk
from sunledger.tasks.store.workspace import STATE, Release

THREADS = 4
QUICK_BYTES = 128 * 2**20  # hashed in about a tenth of a second
_PARQUET_END = b"PAR1"


def hashes(paths: Iterable[Path]) -> dict[Path, str | None]:
    """None for a file that cannot be read. A file with several names is read once."""
    identities = {path: _identity(path) for path in paths}
    distinct = {identity: path for path, identity in identities.items()}
    with ThreadPoolExecutor(THREADS) as pool:
        found = dict(zip(distinct, pool.map(_hash, distinct.values()), strict=True))
    return {path: found[identity] for path, identity in identities.items()}


def expected(release: Release) -> dict[Path, str]:
    """Each file that the manifest gives a hash for."""
    manifest = release.manifest()
    state = {STATE: manifest["state_sha256"]} if "state_sha256" in manifest else {}
    return {release.folder / name: sha256 for name, sha256 in (manifest["tables"] | state).items()}


def mismatched(files: Mapping[Path, str]) -> list[Path]:
    return [path for path, found in hashes(files).items() if found != files[path]]


def damaged(release: Release) -> list[str]:
    """The files that are lost or changed, named as in the manifest."""
    return [path.relative_to(release.folder).as_posix() for path in mismatched(expected(release))]


def require_sound(release: Release, tables: Collection[str] | None = None, quick: bool = False) -> None:
    """Refuse damaged tables. When `quick`, large ones are only checked for being there to their last byte."""
    if release.thinned:
        raise SunledgerError(
            f"release {release.id} was thinned to save space. `sunledger reprocess {release.id}` brings it back."
        )
    listed = release.manifest()["tables"]
    files = {release.folder / name: listed[name] for name in listed if tables is None or name.split("/")[0] in tables}
    bad = [path for path in files if not _ends_as_parquet(path)]
    bad = bad or mismatched(_smaller_tables(files) if quick else files)
    if bad:
        name = bad[0].relative_to(release.folder).as_posix()
        fault = f"has a damaged {name}" if bad[0].exists() else f"lacks {name}"
        raise SunledgerError(
            f"release {release.id} {fault}. `sunledger reprocess {release.id}` rebuilds it, "
            "and `sunledger verify` checks the whole store."
        )


def _smaller_tables(files: Mapping[Path, str]) -> dict[Path, str]:
    """The files of as many tables as fit in QUICK_BYTES, smallest first."""
    sizes: dict[Path, int] = {}
    for path in files:
        sizes[path.parent] = sizes.get(path.parent, 0) + path.stat().st_size
    chosen, total = set(), 0
    for table in sorted(sizes, key=sizes.__getitem__):
        total += sizes[table]
        if total <= QUICK_BYTES:
            chosen.add(table)
    return {path: sha256 for path, sha256 in files.items() if path.parent in chosen}


def _ends_as_parquet(path: Path) -> bool:
    try:
        with path.open("rb", buffering=0) as file:
            file.seek(-len(_PARQUET_END), 2)
            return file.read() == _PARQUET_END
    except OSError:
        return False


def _identity(path: Path) -> tuple[int, int] | Path:
    try:
        status = path.stat()
    except OSError:
        return path
    return (status.st_dev, status.st_ino) if status.st_ino and status.st_nlink > 1 else path


def _hash(path: Path) -> str | None:
    try:
        return disk.file_hash(path)
    except OSError:
        return None
