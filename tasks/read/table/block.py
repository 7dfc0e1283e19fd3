"""A header with the rows under it, and what its titles say."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Column, Source, Station
from sunledger.models.data.parsed import ColumnUse, Severity
from sunledger.models.data.units import fold
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells.dates import month_number
from sunledger.tasks.read.cells.grid import SPACE, Grid
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles import headings
from sunledger.tasks.read.route import Directory
from sunledger.tasks.read.table.description import Described, Description
from sunledger.tasks.read.vocabulary import STANDARD, Meaning, title_meaning, title_objection

SAMPLE_ROWS = 5000
MARGIN_ROWS = 10  # under a table, in which its footnotes are sought
YEAR = r"(?<![\d.])(1[89]\d\d|20\d\d)(?!\.?\d)"
_UNDESCRIBED = Column()
_REMARK = re.compile(  # a line that tells of some event, whose date is not the table's
    r"^!|\b(?!observed|measured|distilled|recorded)[a-z]{3,}ed\b(?: \w+)?\W+(?:\w+\W+){0,2}\d{4}|"
    r"\b(since|until|notes?|remarks?|copyright|version)\b|©"
)


@dataclass
class Header:
    row: int = field(compare=False)
    layout: str
    names: list[str]
    units: list[str]  # the row below, where it holds units
    columns: dict[str, list[int]]  # key: the columns that could be it
    across: dict[int, int]  # column: its month or day, in the sheet layouts; or its year
    height: int = 1  # rows of headings; with none, `row` is the first row of data
    described: dict[str, Described] = field(default_factory=dict)
    owners: list[str] = field(default_factory=list)  # the station named above each column, or ""

    @property
    def width(self) -> int:
        return len(self.names)

    def label(self, index: int) -> str:
        """What a message calls a column."""
        return self.names[index] or f"position {index + 1}"

    def heading(self, index: int) -> str:
        """With its unit, where that has a row of its own."""
        return " ".join([self.label(index), *self.units[index : index + 1]]).strip()

    def pointer(self, index: int, **settings: Any) -> dict[str, Any]:
        """How `sources` can name a column: by its heading if no other has the same, or else by position."""
        unique = self.names[index] and [fold(name) for name in self.names].count(fold(self.names[index])) == 1
        return ({"name": self.names[index]} if unique else {"position": index + 1}) | settings


def _no_rows() -> Array:
    return np.array([], int)


@dataclass
class Block:
    """A header with the rows under it. Titles run from the nearest upwards."""

    content: Content
    description: Description
    grid: Grid
    header: Header
    titles: list[str]
    rows: Array
    quiet: Array = field(default_factory=_no_rows)  # they may be the next header's titles, so need hold no date
    flag_rows: Array = field(default_factory=_no_rows)  # they hold codes, and not values
    owner: str = ""  # the station named above its columns, in a table that has several side by side
    uses: dict[int, ColumnUse] = field(default_factory=dict)
    mapping: dict[str, dict[str, Any]] = field(default_factory=dict)  # the columns used, as `sources` has them

    @property
    def source(self) -> Source:
        return self.description.source

    @cached_property
    def directory(self) -> Directory:
        return Directory(self.content.stations)

    @cached_property
    def preamble(self) -> str:
        return "\n".join(reversed(self.titles))

    @cached_property
    def sample(self) -> Array:
        return self.rows[:: len(self.rows) // SAMPLE_ROWS + 1]

    @cached_property
    def wordy_columns(self) -> list[int]:
        """Those with no known heading and no figures."""
        known = set(self.header.across).union(*self.header.columns.values())
        others = (index for index in range(self.header.width) if index not in known)
        return [index for index in others if not self.grid.numeric[self.grid.place(self.sample, index)].any()]

    @cached_property
    def footnotes(self) -> list[str]:
        last = self.rows[-MARGIN_ROWS:]
        return [self.grid.row_text(row) for row in last[self.grid.numeric_counts[last] == 0]]

    def tiers(self, index: int) -> list[str]:
        """A heading with the words over it, which may span several columns, and with those under it."""
        grid, row, first = self.grid, self.header.row, self.rows[:1]
        over = [cell for cell in grid.row(row - 1)[1 : index + 1] if cell][-1:] if row and self.header.height else []
        is_tier = grid.delimiter != SPACE and bool(over) and not grid.numeric_counts[row - 1]
        under = grid.column(first[grid.numeric_counts[first] == 0], index).to_pylist()
        return [f"{cell} {self.header.names[index]}" for cell in (*(over if is_tier else ()), *under) if cell]

    def column(self, key: str) -> Column:
        """What `sources` and the profile say of a key."""
        described = self.header.described.get(key)
        return described.column if described else self.source.columns.get(key, _UNDESCRIBED)

    def vouches_for(self, index: int, key: str) -> bool:
        """Whether a person or a profile says that a column is this, or it has our own heading for it."""
        return key in self.header.described or fold(self.header.names[index]) == STANDARD.get(key)

    def note(self, message: str, row: int | None = None, severity: Severity = "warning", **remedy: Any) -> None:
        """A problem at a row, or else at the header. `remedy` are the keys of the `sources` entry that mends it."""
        self.grid.note(self.header.row if row is None else row, self._advised(message, remedy), severity)

    def refusal(self, message: str, row: int | None = None, **remedy: Any) -> RefusedError:
        """As `note`, for a problem that stops the file from being read."""
        return self.grid.refusal(self.header.row if row is None else row, self._advised(message, remedy))

    def _advised(self, message: str, remedy: dict[str, Any]) -> str:
        return f"{message} {advice.mend(self.content.path, **remedy)}" if remedy else message

    def find(self, name: str, setting: str) -> int:
        """The column that a setting names."""
        if (index := headings.find(name, self.header.names)) is None:
            fault = f'there is no column "{name}" for {setting}. The header has: {", ".join(self.header.names)[:400]}.'
            raise self.refusal(f"{fault} Correct the setting.")
        return index

    def use(self, index: int, key: str, unit: str | None = None, reason: str | None = None) -> None:
        described = {one.index: (name, one.reason) for name, one in self.header.described.items()}
        key, why = described.get(index, (key, reason or "its heading"))
        self.uses[index] = ColumnUse(index + 1, self.header.names[index] or None, key, unit, why, self.grid.sheet)

    def use_values(self, index: int, what: Meaning, reason: str | None = None) -> None:
        if self.description.format:  # its unit is the profile's own, and the scale goes with the reason
            self.use(index, what.key, what.unit)
            scale = f", with a scale of {what.scale:g}" if what.scale != 1 else ""
            self.uses[index] = replace(self.uses[index], reason=f"{self.uses[index].reason}{scale}")
        else:
            self.use(index, what.key, what.scaled_unit, reason)

    def skip(self, index: int, reason: str) -> None:
        self.uses[index] = ColumnUse(index + 1, self.header.names[index] or None, None, None, reason, self.grid.sheet)

    def station_of(self, label: str | None) -> Station | None:
        """The configured station that rows with this label are likely to go to."""
        named = self.directory.find(self.source.station) or self.directory.find(label)
        return named or (None if label else self.directory.of_folder(self.content.path))

    @property
    def is_toa5(self) -> bool:
        return any(title.upper().startswith(("TOA5", "TOACI")) for title in self.titles)

    def station(self) -> str | None:
        pattern = r"#?\s*station(?: (?:id|name|no\.?|number))?\s*[:= ]\s*(.+?)(?:\s+\w+\s*[:=].*)?"
        return next((m[1] for title in self.titles if (m := re.fullmatch(pattern, title, re.IGNORECASE))), None)

    def variable(self) -> Meaning | None:
        texts = [*self.titles, self.grid.sheet or ""]
        found = next((found for text in texts if (found := title_meaning(text))), None)
        return None if found and any(title_objection(text, found.key) for text in texts + self.footnotes) else found

    def month(self) -> int | None:
        """The month that a title gives as the table's own: labelled, alone, or beside its year."""
        for text in map(fold, [*self.titles, self.grid.sheet or ""]):
            labelled = re.findall(r"\b(?:month|mois|mes|monat|maand|mwezi)(?: of)?\W+([^\W\d]+)", text)
            alone = re.findall(r"^\W*(?:\d{4}\W*)?([^\W\d]+)(?:\W*\d\d)?\W*$", text)
            dated = [] if _REMARK.search(text) else re.findall(r"(?<!\d\W)\b([^\W\d]+)[\W_]*\d{4}\b", text)
            if len(months := {month_number(word) for word in labelled + alone + dated} - {None}) == 1:
                return months.pop()
        return None

    def year(self) -> int | None:
        """The year labelled above the table; else the one that title, sheet name and file name agree on."""
        for title in self.titles:
            if found := re.search(rf"(?:\b(?:year|annee|ano|jahr|jaar|mwaka)\W*|^){YEAR}(?:\s|$)", fold(title)):
                return int(found[1])
        headlines = [title for title in self.titles if not _REMARK.search(fold(title))]
        in_title = next((years for title in headlines if (years := set(re.findall(YEAR, title)))), set())
        names = (self.grid.sheet or "", PurePosixPath(self.content.path).name)
        in_sheet, in_name = (set(re.findall(YEAR, name)) for name in names)
        stated = [years for years in (in_title, in_sheet or in_name) if len(years) == 1]
        agreed = set().union(*stated)
        return int(agreed.pop()) if len(agreed) == 1 else None
