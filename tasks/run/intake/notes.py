"""What each input file held, noted so that an unchanged file need not be read again."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from sunledger.models.data.parsed import ColumnUse, Problem
from sunledger.tasks.run.job import Job


class Block(NamedTuple):
    """Where a station's rows lie among the parsed copies."""

    file: str
    start: int
    size: int
    sha256: str
    rows: tuple[int, ...]  # in each series


@dataclass(frozen=True)
class Share:
    """What a file gave one station."""

    digest: str
    days_by_year: dict[str, int]
    site: dict[str, Any] | None  # the station itself, where the file made it
    year_marks: dict[str, str] = field(default_factory=dict)  # to tell a record that is filed twice
    blocks: tuple[Block, ...] = field(default=(), compare=False)  # its rows; then any that were appended since

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Share":
        blocks = tuple(Block._make([*place, tuple(rows)]) for *place, rows in stored.get("blocks", []))
        return replace(cls(**stored), blocks=blocks)


@dataclass(frozen=True)
class Note:
    path: str
    sha256: str | None
    status: str = "refused"
    format: str | None = None
    key: str = ""
    fault: str | None = None
    earlier: dict[str, str] = field(default_factory=dict)  # the older versions in use, oldest first, with their formats
    problems: list[Problem] = field(default_factory=list)
    columns: list[ColumnUse] = field(default_factory=list)
    shares: dict[str, Share] = field(default_factory=dict)
    size: int = 0  # in bytes, of the present version if it was read

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Note":
        problems = [Problem(**problem) for problem in stored["problems"]]
        shares = {key: Share.from_json(share) for key, share in stored["shares"].items()}
        columns = [ColumnUse(**column) for column in stored.get("columns", [])]
        return replace(cls(**stored), problems=problems, columns=columns, shares=shares)


def stored_notes(job: Job) -> dict[str, dict[str, Any]]:
    """The current release's notes by path, as JSON: another version of Sunledger may have written them."""
    return {note["path"]: note for note in job.state().get("notes", [])}


def all_notes(job: Job, fresh: Sequence[Note]) -> list[Note]:
    """A note for each input: the fresh one, or else the current release's."""
    read = {note.path: note for note in fresh}
    stored = {} if all(file.path in read for file in job.inputs) else stored_notes(job)
    return [read.get(file.path) or Note.from_json(stored[file.path]) for file in job.inputs]
