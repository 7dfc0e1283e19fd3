"""One run's fixed facts: its configuration, its archived inputs, and the release that it builds on."""

import hashlib
import platform
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from sunledger.models.config import OPERATION, Config
from sunledger.models.data.summary import Summary
from sunledger.tasks.store import disk, swap
from sunledger.tasks.store.archive import Input
from sunledger.tasks.store.workspace import Release, Workspace

NOT_PACKAGES = ("python", "code")  # among the versions


@dataclass(frozen=True)
class Job:
    workspace: Workspace
    config: Config
    inputs: tuple[Input, ...]
    scratch: Path
    current: Release | None
    full: bool = False
    allow_removal: bool = False
    rebuild: bool = False  # then `current` is the release being rebuilt
    make_current: bool = True
    damaged: frozenset[str] = frozenset()  # the files of `current` that are lost, or no longer match their hashes
    inputs_lost: bool = False  # some earlier version that `current` rests on is gone from the archive

    @property
    def staging(self) -> Path:
        """The release being built."""
        return self.scratch / "release"

    @cached_property
    def _routing(self) -> str:
        """All that decides which station a file's rows go to, and how they are read."""
        places = [(s.labels, s.name, s.latitude, s.longitude, [*map(repr, s.sites)]) for s in self.config.stations]
        return disk.digest(versions(), places, [profile.model_dump() for profile in self.config.profiles])

    @cached_property
    def _file_keys(self) -> dict[Input, str]:
        return {}

    @cached_property
    def _state(self) -> dict[str, Any]:
        return self.current.state() if self.current and not self.inputs_lost else {}

    def __getstate__(self) -> dict[str, Any]:
        """A worker is not sent the large caches."""
        return {name: value for name, value in vars(self).items() if name not in ("_file_keys", "_state")}

    def without_lists(self) -> "Job":
        """What a station stage needs, which is far less to send to a worker."""
        return replace(self, config=self.config.model_copy(update={"stations": ()}), inputs=())

    def file_key(self, file: Input) -> str:
        """Equal keys mean that reading the file again would give the same."""
        if file not in self._file_keys:
            source = self.config.source_for(file.path).model_dump()
            self._file_keys[file] = disk.digest(self._routing, vars(file), source)
        return self._file_keys[file]

    def key(self, file_keys: list[str]) -> str:
        """Equal keys mean the same release."""
        return disk.digest(versions(), self.config.model_dump(exclude=OPERATION), file_keys)

    def state(self) -> dict[str, Any]:
        """What the current release noted to spare later runs work. Without it, all is redone. Never change it."""
        return self._state

    def unchanged(self) -> Summary | None:
        """The current release's summary, if this run would only repeat it."""
        if (
            self.full
            or self.damaged
            or not self.current
            or self.state().get("key") != self.key([self.file_key(f) for f in self.inputs])
        ):
            return None
        swap.make_current(self.workspace, self.current)  # mends a link lost in copying
        stored = self.current.manifest()["summary"]
        summary = Summary(**stored | {"attention": tuple(stored["attention"]), "tables": str(self.workspace.link)})
        return replace(summary, published=False, stations_redone=0)


@cache
def versions() -> dict[str, str]:
    """All that can change a number or a verdict. `code` tells apart two builds that share a version."""
    code = hashlib.sha256()
    root = Path(__file__).resolve().parents[2]
    sources = (path for folder in ("models", "tasks", "expectations") for path in (root / folder).rglob("*"))
    for path in sorted(path for path in sources if path.suffix in (".py", ".yaml")):
        code.update(path.read_bytes().replace(b"\r\n", b"\n"))
    libraries = ("sunledger", "numpy", "scipy", "pandas", "pyarrow", "pvlib", "python-calamine")
    return {
        "python": platform.python_version(),
        "code": code.hexdigest()[:16],
        **{name: version(name) for name in libraries},
    }


def version_notice(release_id: str, recorded: Mapping[str, str]) -> str | None:
    """What differs from the versions in a release's manifest, and what to install. None if nothing does."""
    running = versions()
    differing = [
        f"{name} {recorded.get(name, 'not recorded')} (now {running.get(name, 'not used')})"
        for name in sorted(recorded.keys() | running.keys())
        if recorded.get(name) != running.get(name)
    ]
    if not differing:
        return None
    pins = " ".join(f"{name}=={number}" for name, number in recorded.items() if name not in NOT_PACKAGES)
    return (
        f"Release {release_id} was built under other versions: {', '.join(differing)}.\n"
        "The rebuild goes ahead, but its tables may differ. To rebuild the release exactly, use "
        f"Python {recorded['python']}, the build of Sunledger whose code is {recorded['code']}, and:\n  {pins}"
    )
