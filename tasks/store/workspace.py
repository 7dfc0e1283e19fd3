"""Where things are in a workspace. Light to import, for the commands that only read."""

import datetime
import hashlib
import logging
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from sunledger.models.errors import ConfigError, SunledgerError
from sunledger.tasks.store import disk, spare

FORMAT_VERSION = 2
MANIFEST, STATE = "manifest.json", "state.json"
THINNED = "thinned"
TIME_IN_ID = "%Y%m%dT%H%M%SZ"
_ALWAYS_IN_MANIFEST = {"release", "created", "made_current", "rebuilds", "versions", "configuration", "inputs"}
_ALWAYS_IN_MANIFEST |= {"format_version", "part_count", "tables", "summary"}
SIDE_TABLE = re.compile(r"(corrections|events)\.(csv|tsv|xlsx|xlsm|xls|ods)", re.IGNORECASE)
log = logging.getLogger("sunledger")


@lru_cache(maxsize=4)
def _parse_manifest(plain: bytes | None, packed: bytes | None) -> tuple[dict[str, Any], dict[str, Any]]:
    """The manifest to believe, and what the plain file states. Cached by content, so damage is never hidden."""
    copy = spare.unpack(packed)
    manifest = spare.parsed(copy or plain) or {}
    return manifest, manifest if plain == copy else spare.parsed(plain) or manifest


@cache
def _warn_once(message: str) -> None:
    log.warning("%s", message)


@dataclass(frozen=True)
class Release:
    folder: Path
    damaged: frozenset[str] = field(default=frozenset(), compare=False)  # known to be, so `files` leaves them out

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def time(self) -> datetime.datetime:
        return datetime.datetime.strptime(self.id[:16], TIME_IN_ID).replace(tzinfo=datetime.UTC)

    @property
    def thinned(self) -> bool:
        """Whether only its manifest is left."""
        return self.folder.parent.name == THINNED

    def manifest(self) -> dict[str, Any]:
        """Callers share the result, so none may change it."""
        path = self.folder / MANIFEST
        manifest, stated = _parse_manifest(disk.contents(path), disk.contents(spare.copy_of(path)))
        if isinstance(version := stated.get("format_version"), int) and version > FORMAT_VERSION:
            message = f"release {self.id} has store format {version}, and this Sunledger knows up to {FORMAT_VERSION}."
            doubt = f" If no newer one was used here, {path} is damaged: delete it, and its copy takes over."
            raise SunledgerError(f"{message} Upgrade Sunledger to use this workspace.{doubt * (stated != manifest)}")
        if _ALWAYS_IN_MANIFEST - manifest.keys():
            raise SunledgerError(f"{path} is missing or damaged. Restore it, or move that release's folder away.")
        return manifest

    def state(self) -> dict[str, Any]:
        """What the release noted to spare later runs work. Empty unless it has the hash that the manifest gives."""
        data, manifest = disk.contents(self.folder / STATE) or b"", self.manifest()
        if hashlib.sha256(data).hexdigest() != manifest.get("state_sha256"):
            return {}
        return spare.parsed(data) or {}

    def describe(self, manifest: dict[str, Any], state: dict[str, Any]) -> None:
        """Write the manifest and the state of a release that is being built."""
        disk.write_json(self.folder / STATE, state, indent=None)
        spare.write(self.folder / MANIFEST, manifest | {"state_sha256": disk.file_hash(self.folder / STATE)})

    def files(self, table: str) -> list[Path]:
        paths = (self.folder / table).glob("*.parquet")
        return sorted(path for path in paths if f"{table}/{path.name}" not in self.damaged)


@dataclass(frozen=True)
class Workspace:
    root: Path

    @classmethod
    def at(cls, folder: str | os.PathLike[str]) -> "Workspace":
        return cls(Path(folder).expanduser().resolve())

    @property
    def config_file(self) -> Path:
        return self.root / "sunledger.yaml"

    @property
    def raw(self) -> Path:
        return self.root / "data" / "raw"

    @property
    def processed(self) -> Path:
        return self.root / "data" / "processed"

    @property
    def archive(self) -> Path:
        return self.processed / "archive"

    @property
    def link(self) -> Path:
        return self.processed / "current"

    @property
    def rollbacks_file(self) -> Path:
        return self.processed / "rollbacks.json"

    def rollbacks(self) -> list[dict[str, str]]:
        """Oldest first: the release that each went `to`, and the `newest` that there was at the time."""
        path = self.rollbacks_file
        if (noted := spare.read(path)) is None and (path.exists() or spare.copy_of(path).exists()):
            raise SunledgerError(f"{path} is damaged. Restore it, or delete it and its .gz copy, and roll back again.")
        return list((noted or {}).get("rollbacks", []))

    def outside_store(self, output: Path) -> Path:
        """An output's path, unless it would overwrite part of the record."""
        path = output.resolve()
        inside = any(path.is_relative_to(folder.resolve()) for folder in (self.raw, self.processed))
        is_side_table = path.parent == self.root and SIDE_TABLE.fullmatch(path.name)
        if inside or is_side_table or path == self.config_file or path.is_dir():
            raise ConfigError(f"--output: {output} is a folder, or part of the record. Choose another file name.")
        return output

    def releases(self, thinned_too: bool = False) -> list[Release]:
        """Oldest first. A release appears here only when it is whole."""
        folders = (THINNED, "releases") if thinned_too else ("releases",)
        found = {path.name: path for name in folders for path in (self.processed / name).glob("[0-9]*")}
        return [Release(path) for _, path in sorted(found.items()) if path.is_dir()]

    def current(self) -> Release | None:
        """Resolve the link once, so that a reader never mixes two releases. Copying may have lost the link."""
        try:
            name = self.link.readlink().name if self.link.is_symlink() else Release(self.link).manifest()["release"]
        except (OSError, SunledgerError):
            name = None
        if name and (folder := self.processed / "releases" / name).is_dir():
            return Release(folder)
        if stand_in := self._last_made_current():
            fault = f"names release {name}, which is missing" if name else "is missing or damaged"
            _warn_once(f"{self.link} {fault}. Release {stand_in.id}, the last known to be current, stands in.")
        return stand_in

    def _last_made_current(self) -> Release | None:
        """By a run or by a rollback. What a rollback withdrew is passed over."""
        last = (self.rollbacks() or [{"to": "", "newest": ""}])[-1]
        for release in reversed(self.releases()):
            withdrawn = last["to"] < release.id <= last["newest"]
            if release.id == last["to"] or (not withdrawn and release.manifest()["made_current"]):
                return release
        return None

    def release(self, name: str | None = None) -> Release:
        """The release with this id, or with the only id that starts so; by default the current one.

        A thinned release that has been rebuilt byte for byte gives way to its rebuild.
        """
        if name in (None, "current"):
            if current := self.current():
                return current
            raise SunledgerError(f"{self.root} has no tables yet. Run `sunledger run` there, or give --workspace.")
        releases = self.releases(thinned_too=True)
        found = [r for r in releases if r.id == name] or [r for r in releases if name and r.id.startswith(name)]
        if len(found) != 1:
            raise ConfigError(f'"{name}" names {len(found) or "no"} releases. `sunledger releases` lists them.')
        return self._brought_back(found[0]) if found[0].thinned else found[0]

    def _brought_back(self, thinned: Release) -> Release:
        for release in reversed(self.releases()):
            with suppress(SunledgerError):  # an unreadable manifest proves nothing
                own, wanted = release.manifest(), thinned.manifest()
                same = all(own[key] == wanted[key] for key in ("tables", "inputs", "configuration"))
                if own["rebuilds"] and same:
                    return release
        return thinned
