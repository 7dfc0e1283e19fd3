"""What is settled about a file, with the evidence, and what is not."""

from dataclasses import dataclass, field
from typing import Any

from sunledger.models.arrays import Array
from sunledger.tasks.adopt.tables import Field, Table


@dataclass(frozen=True)
class Doubt:
    """Something that the evidence leaves open, with the keys of the `sources` entry that would settle it."""

    cause: str
    remedy: dict[str, Any] = field(default_factory=dict)
    too_short: bool = False  # a longer file of the same format could settle it
    variable: str | None = None  # None where it concerns the whole table


class UnsettledError(Exception):
    def __init__(self, cause: str, too_short: bool = False, **remedy: Any) -> None:
        self.doubt = Doubt(cause, remedy, too_short)


@dataclass
class Findings:
    """The keys of a profile, less its name and the files that it is bound to."""

    table: Table
    keys: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, dict[str, Any]] = field(default_factory=dict)
    evidence: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    tested: dict[str, tuple[Array, Array]] = field(default_factory=dict)  # each variable's lines, and its figures
    local: bool = False  # whether any of it rests on more than the headings, and so may not hold elsewhere

    def place(self, column: Field) -> dict[str, Any]:
        """A column by its heading or, where that could be taken for another's, by its position."""
        if names_one(column.heading, self.table):
            return {"name": column.heading}
        self.local = True
        return {"position": column.index + 1}

    def use(self, key: str, column: Field, **more: Any) -> None:
        self.columns[key] = self.place(column) | more

    def description(self) -> dict[str, Any]:
        headings = [heading for heading in self.table.headings if names_one(heading, self.table)]
        return {"headings": headings, **self.keys, "columns": self.columns}


def names_one(heading: str, table: Table) -> bool:
    """Whether a profile could find one column by this heading. It ignores case and spaces, and * and | are special."""

    def squeezed(text: str) -> str:
        return text.casefold().replace(" ", "").replace("_", "")

    alike = [other for other in table.headings if squeezed(other) == squeezed(heading)]
    return bool(heading) and len(alike) == 1 and not set(heading) & set("*|")
