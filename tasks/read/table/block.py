"""A header with the rows under it, and what its titles say."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from sunledger.models.arrays import Array
from sunledger.models.config import Source
from sunledger.models.data.parsed import ColumnUse
from sunledger.models.data.units import fold
from sunledger.tasks.read.cells.dates import month_number
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.vocabulary import Meaning, title_meaning

YEAR = r"(?<![\d.])(1[89]\d\d|20\d\d)(?!\.?\d)"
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

    @property
    def width(self) -> int:
        return len(self.names)

    def label(self, index: int) -> str:
        """What a message calls a column."""
        return self.names[index] or f"position {index + 1}"

    def pointer(self, index: int) -> dict[str, str | float]:
        """How `sources` can name a column: by its heading if no other has the same, or else by position."""
        unique = self.names[index] and [fold(name) for name in self.names].count(fold(self.names[index])) == 1
        return {"name": self.names[index]} if unique else {"position": index + 1}


@dataclass
class Block:
    """A header with the rows under it. Titles run from the nearest upwards."""

    grid: Grid
    header: Header
    titles: list[str]
    rows: Array
    quiet: Array  # rows that may be the next header's titles, and so are no problem if they hold no date
    uses: dict[int, ColumnUse] = field(default_factory=dict)

    def use(self, index: int, key: str, source: Source, unit: str | None = None, reason: str | None = None) -> None:
        configured = key in source.columns and source.columns[key].located
        reason = reason or ("`sources` says so" if configured else "its heading")
        self.uses[index] = ColumnUse(index + 1, self.header.names[index] or None, key, unit, reason, self.grid.sheet)

    def skip(self, index: int, reason: str) -> None:
        self.uses[index] = ColumnUse(index + 1, self.header.names[index] or None, None, None, reason, self.grid.sheet)

    @property
    def is_toa5(self) -> bool:
        return any(title.upper().startswith("TOA5") for title in self.titles)

    def station(self) -> str | None:
        pattern = r"#?\s*station(?: (?:id|name|no\.?|number))?\s*[:= ]\s*(.+?)(?:\s+\w+\s*[:=].*)?"
        return next((m[1] for title in self.titles if (m := re.fullmatch(pattern, title, re.IGNORECASE))), None)

    def variable(self) -> Meaning | None:
        texts = [*self.titles, self.grid.sheet or ""]
        return next((found for text in texts if (found := title_meaning(text))), None)

    def month(self) -> int | None:
        """The month that a title gives as the table's own: labelled, alone, or beside its year."""
        for text in map(fold, [*self.titles, self.grid.sheet or ""]):
            labelled = re.findall(r"\b(?:month|mois|mes|monat|maand|mwezi)(?: of)?\W+([^\W\d]+)", text)
            alone = re.findall(r"^\W*(?:\d{4}\W*)?([^\W\d]+)(?:\W*\d\d)?\W*$", text)
            dated = [] if _REMARK.search(text) else re.findall(r"(?<!\d\W)\b([^\W\d]+)[\W_]*\d{4}\b", text)
            if len(months := {month_number(word) for word in labelled + alone + dated} - {None}) == 1:
                return months.pop()
        return None

    def year(self, path: str) -> int | None:
        """The year labelled above the table; else the one that title, sheet name and file name agree on."""
        for title in self.titles:
            if found := re.search(rf"(?:\b(?:year|annee|ano|jahr|jaar|mwaka)\W*|^){YEAR}(?:\s|$)", fold(title)):
                return int(found[1])
        headlines = [title for title in self.titles if not _REMARK.search(fold(title))]
        in_title = next((years for title in headlines if (years := set(re.findall(YEAR, title)))), set())
        in_sheet, in_name = (set(re.findall(YEAR, t or "")) for t in (self.grid.sheet, PurePosixPath(path).name))
        stated = [years for years in (in_title, in_sheet or in_name) if len(years) == 1]
        agreed = set().union(*stated)
        return int(agreed.pop()) if len(agreed) == 1 else None
