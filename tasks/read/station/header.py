"""Finding a table's headers, and the titles above them."""

import re
from dataclasses import dataclass, field
from pathlib import PurePosixPath

import numpy as np
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import Source
from sunledger.models.data.units import UNITS_OF, fold
from sunledger.tasks.read.cells.dates import month_number
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.station.vocabulary import Meaning, meaning, stated_unit, title_meaning

SEARCH_ROWS = 500
_YEAR = r"(?<![\d.])(1[89]\d\d|20\d\d)(?!\.?\d)"


@dataclass
class Header:
    row: int = field(compare=False)
    layout: str
    names: list[str]
    units: list[str]  # the row below, where it holds units
    columns: dict[str, list[int]]  # key: the columns that could be it
    across: dict[int, int]  # column: its month or day, in the two sheet layouts

    @property
    def width(self) -> int:
        return len(self.names)


@dataclass
class Block:
    """A header with the rows under it. Titles run from the nearest upwards."""

    grid: Grid
    header: Header
    titles: list[str]
    rows: Array
    quiet: Array  # rows that may be the next header's titles, and so are no problem if they hold no date

    def station(self) -> str | None:
        pattern = r"#?\s*station(?: (?:id|name|no\.?|number))?\s*[:= ]\s*(.+?)(?:\s+\w+\s*[:=].*)?"
        return next((m[1] for title in self.titles if (m := re.fullmatch(pattern, title, re.IGNORECASE))), None)

    def variable(self) -> Meaning | None:
        texts = [*self.titles, self.grid.sheet or ""]
        return next((found for text in texts if (found := title_meaning(text))), None)

    def month(self) -> int | None:
        for text in [*self.titles, self.grid.sheet or ""]:
            if len(months := {month_number(word) for word in re.findall(r"[^\W\d]+", text)} - {None}) == 1:
                return months.pop()
        return None

    def year(self, path: str) -> int | None:
        """The year labelled above the table; else the one that title, sheet name and file name agree on."""
        for title in self.titles:
            if found := re.search(rf"(?:\b(?:year|annee|ano|jahr|jaar|mwaka)\W*|^){_YEAR}(?:\s|$)", fold(title)):
                return int(found[1])
        in_title = next((years for title in self.titles if (years := set(re.findall(_YEAR, title)))), set())
        in_sheet, in_name = (set(re.findall(_YEAR, t or "")) for t in (self.grid.sheet, PurePosixPath(path).name))
        stated = [years for years in (in_title, in_sheet or in_name) if len(years) == 1]
        agreed = set().union(*stated)
        return int(agreed.pop()) if len(agreed) == 1 else None


def find_blocks(grid: Grid, source: Source) -> list[Block]:
    """Split a grid at its headers. A header repeated under the same titles starts no new block."""
    first = next(filter(None, (_header(grid, row, source) for row in range(min(len(grid), SEARCH_ROWS)))), None)
    if first is None:
        return []
    below = np.arange(first.row + 1, len(grid))
    same_start = pc.equal(grid.column(below, 0), first.names[0]).to_numpy(zero_copy_only=False)
    wordy = grid.numeric_counts[below] == 0
    likely = below[(wordy | (same_start & bool(first.names[0] or first.across))) & (grid.widths[below] > 1)]
    headers = [first]
    for row in likely:
        is_units = headers[-1].units and row == headers[-1].row + 1
        if not is_units and (found := _header(grid, int(row), source)):
            headers.append(found)

    blocks: list[Block] = []
    for n, header in enumerate(headers):
        above = _title_rows(grid, header.row, headers[n - 1].row if n else -1)
        rows = np.arange(header.row + 1, headers[n + 1].row if n + 1 < len(headers) else len(grid))
        titles = [text for row in above if (text := grid.row_text(row))]
        if not blocks:
            blocks.append(Block(grid, header, titles, rows, np.array([], int)))
            continue
        last = blocks[-1]
        last.quiet = np.append(last.quiet, above)
        header.units = header.units or (last.header.units if header.names == last.header.names else [])
        block = Block(grid, header, [*titles, *last.titles][:40], rows, np.array([], int))
        dated_by_title = not {"date", "time", "year"} & header.columns.keys()
        if header == last.header and block.station() == last.station() and not (titles and dated_by_title):
            last.rows = np.append(last.rows, rows)
        else:
            blocks.append(block)
    return blocks


def _title_rows(grid: Grid, row: int, floor: int) -> list[int]:
    rows = []
    for above in range(row - 1, max(floor, row - 60), -1):
        dated = grid.numeric_counts[above] and re.match(r"\d+[-/.]\d|\d\d?$", grid.row(above)[0])
        if floor >= 0 and (grid.numeric_counts[above] > 1 or dated):
            break
        rows.append(above)
    return rows


def _header(grid: Grid, row: int, source: Source) -> Header | None:
    names = grid.row(row)
    while names and not names[-1]:
        names.pop()
    if len(names) < 2:
        return None
    names[0] = names[0].lstrip("#@ ")
    named = {fold(column.name): key for key, column in source.columns.items() if column.name}
    columns: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        key = named.get(fold(name)) if named else None
        if not key and (found := meaning(name)) and found.key not in named.values():
            key = found.key
        if key:
            columns.setdefault(key, []).append(index)

    for layout, across in (("month_by_day", _days(names)), ("day_by_month", _months(names, source))):
        if across and source.layout in (None, layout):
            return Header(row, layout, names, [], columns, across)
    dated = columns.keys() & {"date", "time", "day", "day_of_year"} or not names[0]
    valued = columns.keys() & {*UNITS_OF, "value"}
    if source.layout not in (None, "rows") or not valued or not (dated or _dates_below(grid, row)):
        return None
    units = [] if row + 1 >= len(grid) or grid.numeric[grid.offsets[row + 1]] else grid.row(row + 1)
    stated = sum(bool(stated_unit(cell)[0]) for cell in units)
    return Header(row, "rows", names, units if stated and stated >= grid.numeric_counts[row + 1] else [], columns, {})


def _dates_below(grid: Grid, row: int) -> bool:
    """Whether the first column holds dates, whatever its name."""
    cells = [grid.row(below)[:1] for below in (row + 1, row + 2)]
    return any(re.match(r"\d+[-/.]\w+[-/.]\d+", cell[0]) for cell in cells if cell)


def _days(names: list[str]) -> dict[int, int]:
    numbered = (re.fullmatch(r"(?:day|d)?[ _]?(\d\d?)(?:[.,]0+)?", name, re.IGNORECASE) for name in names)
    days = {index: int(found[1]) for index, found in enumerate(numbered) if found}
    return days if 28 <= len(days) <= 31 and list(days.values()) == list(range(1, len(days) + 1)) else {}


def _months(names: list[str], source: Source) -> dict[int, int]:
    months = {index: month for index, name in enumerate(names) if name[:1].isalpha() and (month := month_number(name))}
    if not months and not names[0].isdecimal() and [name.lstrip("0") for name in names[1:13]] == _ONE_TO_TWELVE:
        months = {month: month for month in range(1, 13)}
    distinct = len(set(months.values())) == len(months)
    has_days = any(found.key in ("day", "date") for name in names if (found := meaning(name)))
    enough = len(months) >= (1 if source.layout and has_days else 2 if has_days else 6)
    return months if distinct and enough and (has_days or 0 not in months) else {}


_ONE_TO_TWELVE = [str(month) for month in range(1, 13)]
