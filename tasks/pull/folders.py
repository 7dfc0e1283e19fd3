"""`kind: folder`: copying the files that are new or changed. Nothing is ever removed, there or here."""

import filecmp
import json
import posixpath
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from sunledger.models.config import Source
from sunledger.models.config.pull import Pull
from sunledger.models.errors import SunledgerError
from sunledger.tasks.configuration.loading import load_config
from sunledger.tasks.pull.landing import Pulled, destination, land, staged
from sunledger.tasks.pull.servers import REFUSALS, Server, connected
from sunledger.tasks.store import archive, disk
from sunledger.tasks.store.workspace import Workspace

NAMED = 5  # files, in one message
_CHANGE_MARKS = ("mtime", "modify", "ETag")  # of SFTP and mounts, FTP, and S3


@dataclass(frozen=True)
class Remote:
    path: str
    size: int
    stamp: str  # differs when the file has changed


def pull(workspace: Workspace, entry: Pull) -> Pulled:
    notes = workspace.processed / "pulled" / f"{entry.name}.folder.json"
    try:
        stored = json.loads(notes.read_bytes())
        copy = _Copy(workspace, entry, dict(stored["stamps"]), dict(stored["host_keys"]))
    except (OSError, ValueError, KeyError, TypeError):  # then every file is fetched and compared
        copy = _Copy(workspace, entry)
    try:
        with connected(workspace, entry, copy.check_key) as server:
            copy.update(server)
    except SunledgerError as error:
        if error.exit_status != 1:
            raise
        copy.faults.insert(0, str(error))
    finally:
        disk.write_json(notes, {"stamps": copy.stamps, "host_keys": copy.host_keys}, indent=None)
    return Pulled(copy.written, copy.unchanged, tuple(copy.warnings), _some(copy.faults, "\n") or None)


@dataclass
class _Copy:
    workspace: Workspace
    entry: Pull
    stamps: dict[str, str | None] = field(default_factory=dict)  # by path under data/raw/; None once gone from there
    host_keys: dict[str, str] = field(default_factory=dict)
    written: int = 0
    unchanged: int = 0
    warnings: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    def check_key(self, address: str, fingerprint: str) -> None:
        """Trust on first use, as ssh does, unless `host_key` names the key."""
        expected = self.entry.host_key or self.host_keys.get(address)
        if expected and expected.strip() != fingerprint:
            raise SunledgerError(
                f"{address} shows the host key {fingerprint}, not {expected}, so no password was sent. "
                "If its administrator confirms the new key, give it as `host_key`."
            )
        if not expected:
            self.warnings.append(
                f"{address} is new, and its host key {fingerprint} is trusted from now on. "
                "Have its administrator confirm it, and give it as `host_key`."
            )
        self.host_keys[address] = fingerprint

    def update(self, server: Server) -> None:
        found = dict(self._walk(server, server.root, ""))
        self._note_absences(found)
        wanted = {path: remote for path, remote in found.items() if not self._have(path, remote)}
        self.unchanged = len(found) - len(wanted)
        if wanted:  # look twice, since a logger may be sending its file just now
            time.sleep(load_config(self.workspace).settle_seconds)
            found = dict(self._walk(server, server.root, ""))
        for path, remote in sorted(wanted.items()):
            if found.get(path) != remote:
                self.warnings.append(f"{remote.path}: {archive.WAITING}")
                continue
            try:
                self._fetch(server, path, remote)
            except (*REFUSALS, IsADirectoryError, NotADirectoryError, FileExistsError) as error:
                cause = getattr(error, "strerror", None) or error
                self.faults.append(f"{remote.path} cannot be copied ({cause}). Check its permissions, there and here.")
            except SunledgerError as error:
                self.faults.append(str(error))
        self.warnings = list(dict.fromkeys(self.warnings))

    def _walk(self, server: Server, folder: str, below: str) -> Iterator[tuple[str, Remote]]:
        """Each file that `files` matches, by its path under data/raw/."""
        try:
            listing = server.listing(folder)
        except REFUSALS:
            fault = f"the folder {folder} is missing, or may not be read. Check its path and its permissions."
            if not below:
                raise SunledgerError(fault) from None
            self.warnings.append(fault)
            return
        wanted, into = Source(files=self.entry.files), (self.entry.into or self.entry.name).rstrip("/")
        for info in listing:
            path = info["name"]
            name = posixpath.basename(path)
            if not name or archive.CLUTTER.fullmatch(name):
                continue
            if info["type"] == "directory" and not info.get("islink"):
                yield from self._walk(server, path, f"{below}{name}/")
            elif wanted.matches(below + name) and (remote := self._file(server, path, info)):
                yield f"{into}/{below}{name}".removeprefix("./"), remote

    def _file(self, server: Server, path: str, info: dict[str, Any]) -> Remote | None:
        if info["type"] == "link" or info.get("islink"):
            with suppress(*REFUSALS):
                info = server.behind_link(path)
        if info["type"] != "file":  # a link to a folder may lead in a circle
            self.warnings.append(f"{path} is no ordinary file or folder, and is left out. Give it its own entry.")
            return None
        marks = [str(info[key]) for key in _CHANGE_MARKS if key in info] or [str(time.time() // 3600)]
        return Remote(path, info["size"], " ".join([str(info["size"]), *marks]))

    def _note_absences(self, found: dict[str, Remote]) -> None:
        if not found:
            remedy = "Check the url, `files`, and whatever fills the folder."
            if self.stamps:
                raise SunledgerError(f"the folder has been emptied. The files already here are kept. {remedy}")
            self.warnings.append(f"the folder has no files to pull. {remedy}")
        if gone := [path for path, stamp in self.stamps.items() if stamp and path not in found]:
            self.warnings.append(f"no longer on the server, and kept here: {_some(gone, ', ')}.")
            self.stamps |= dict.fromkeys(gone)

    def _have(self, path: str, remote: Remote) -> bool:
        if self.stamps.get(path) != remote.stamp:
            return False
        here = destination(self.workspace, path)
        return here.is_file() and here.stat().st_size == remote.size

    def _fetch(self, server: Server, path: str, remote: Remote) -> None:
        here = destination(self.workspace, path)
        if not remote.size and here.is_file() and here.stat().st_size:
            self.warnings.append(f"{remote.path} is now empty, so data/raw/{path} is kept as it was.")
            return
        with staged(self.workspace) as partial:
            server.download(remote.path, partial)
            if (size := partial.stat().st_size) > remote.size:
                self.warnings.append(f"{remote.path}: {archive.WAITING}")
                return
            if size < remote.size:
                raise SunledgerError(f"{remote.path}: only {size:,} of {remote.size:,} bytes came. Pull again.")
            is_anothers = self.entry.into and path not in self.stamps and here.is_file()
            if is_anothers and not filecmp.cmp(partial, here, shallow=False):
                remedy = "Rename or remove it, or choose another `into`."
                raise SunledgerError(f"data/raw/{path} did not come from this entry, so is not replaced. {remedy}")
            changed = land(self.workspace, partial, path)
        self.stamps[path] = remote.stamp
        self.written += changed
        self.unchanged += not changed


def _some(texts: list[str], separator: str) -> str:
    more = [f"and {len(texts) - NAMED:,} more"] if len(texts) > NAMED else []
    return separator.join([*texts[:NAMED], *more])
