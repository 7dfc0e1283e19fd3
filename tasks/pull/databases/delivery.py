"""An entry's files, which replace the last pull's only once the database has been read to its end."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote

from sunledger.models.errors import SunledgerError
from sunledger.tasks.pull.databases.connection import KEPT
from sunledger.tasks.pull.landing import Pulled, destination, land, write_if_changed
from sunledger.tasks.store.archive import CLUTTER
from sunledger.tasks.store.workspace import Workspace

LEDGER = ".pulled"  # the files that pulls wrote, and so the only ones that a pull may replace or remove
NAMES_SHOWN = 10


@dataclass
class Delivery:
    workspace: Workspace
    name: str
    scratch: Path
    files: dict[str, Path] = field(default_factory=dict)  # by their paths in the entry's folder
    remarks: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))

    def file(self, path: str) -> Path:
        """Where to write what will have this path."""
        return self.files.setdefault(path, self.scratch / f"{len(self.files)}.part")

    def remark(self, message: str, *names: str) -> None:
        """Each message is given once, with all its names in place of {}."""
        self.remarks[message].update(names)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(text.replace("{}", listed(names)) for text, names in self.remarks.items() if names)

    def refusal(self, fault: str) -> SunledgerError:
        return SunledgerError(" ".join([f"{fault} {KEPT}", *(text[0].upper() + text[1:] for text in self.warnings)]))

    def finish(self) -> Pulled:
        ledger = self._target(LEDGER)
        before = set(ledger.read_text("utf-8").splitlines() if ledger.is_file() else ())
        for path in self.files.keys() - before:
            if self._target(path).exists() and self._target(path).read_bytes() != self.files[path].read_bytes():
                raise self.refusal(f"no pull wrote data/raw/{self.name}/{path}. Move it, or rename the entry.")
        self._record(before | self.files.keys())
        landed = Counter(land(self.workspace, file, f"{self.name}/{path}") for path, file in self.files.items())
        gone = [path for path in before - self.files.keys() if self._target(path).is_file()]
        for path in gone:
            self._target(path).unlink()
        self._record(self.files)
        message = "the database no longer gives the rows of these files, which are removed: {}. A run that would lose "
        self.remark(f"{message}over 31 observed days stops, until they return or it has --allow-removal.", *gone)
        return Pulled(landed[True], landed[False], self.warnings)

    def _target(self, path: str) -> Path:
        return destination(self.workspace, f"{self.name}/{path}")

    def _record(self, paths: Iterable[str]) -> None:
        write_if_changed(self.workspace, f"{self.name}/{LEDGER}", (f"{path}\n".encode() for path in sorted(paths)))


def path_part(text: str) -> str:
    """Any id as one name, which no other id has, and which a run does not pass over."""
    name = quote(text, safe="").replace(".", "%2E")
    return f"%{ord(name[0]):02X}{name[1:]}" if CLUTTER.fullmatch(name) else name


def listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    more = len(ordered) - NAMES_SHOWN
    return ", ".join(ordered[:NAMES_SHOWN]) + f" and {more:,} more" * (more > 0)
