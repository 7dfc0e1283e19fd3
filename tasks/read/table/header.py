"""Finding a table's headers, and the titles above them."""

import re

import numpy as np
import pyarrow.compute as pc

from sunledger.models.config import Source
from sunledger.models.data.units import UNITS_OF, fold
from sunledger.tasks.read.cells.dates import month_number
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.table import positions
from sunledger.tasks.read.table.block import YEAR, Block, Header
from sunledger.tasks.read.table.tiers import join_tiers
from sunledger.tasks.read.vocabulary import meaning, qualified_clock, stated_unit

SEARCH_ROWS = 500


def find_blocks(grid: Grid, source: Source) -> list[Block]:
    """Split a grid at its headers. A header repeated under the same titles starts no new block."""
    first = _first_header(grid, source)
    if first is None:
        return []
    below = np.arange(first.row + max(first.height, 1), len(grid))
    same_start = pc.equal(grid.column(below, 0), first.names[0]).to_numpy(zero_copy_only=False)
    wordy = grid.numeric_counts[below] == 0
    likely = below[(wordy | (same_start & bool(first.names[0] or first.across))) & (grid.widths[below] > 1)]
    headers = [first]
    for row in likely if first.height else []:
        is_units = headers[-1].units and row == headers[-1].row + 1
        if not is_units and (found := _header(grid, int(row), source, grid.row(row) == grid.row(first.row))):
            headers.append(found)

    blocks: list[Block] = []
    for n, header in enumerate(headers):
        above = _title_rows(grid, header.row, headers[n - 1].row if n else -1)
        rows = np.arange(header.row + header.height, headers[n + 1].row if n + 1 < len(headers) else len(grid))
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


def _first_header(grid: Grid, source: Source) -> Header | None:
    placed = positions.positions(source)
    if not placed or source.layout not in (None, "rows"):
        return next(filter(None, (_header(grid, row, source) for row in range(min(len(grid), SEARCH_ROWS)))), None)
    first = positions.first_data_row(grid, source, SEARCH_ROWS)
    if first is None:
        return None
    if (row := positions.heading_row(grid, source, first)) is not None:
        return _header(grid, row, source, certain=True)
    names = [""] * int(np.bincount(grid.widths[first:][grid.numeric_counts[first:] > 0]).argmax())
    return Header(first, "rows", names, [], _keys(names, names, source), {}, height=0)


def _title_rows(grid: Grid, row: int, floor: int) -> list[int]:
    rows = []
    for above in range(row - 1, max(floor, row - 60), -1):
        dated = grid.numeric_counts[above] and re.match(r"\d+[-/.]\d|\d\d?$", grid.row(above)[0])
        if floor >= 0 and (grid.numeric_counts[above] > 1 or dated):
            break
        rows.append(above)
    return rows


def _header(grid: Grid, row: int, source: Source, certain: bool = False) -> Header | None:
    """The header that a row is, if it has a date and a variable or is `certain` to be one."""
    written = grid.row(row)
    names = join_tiers(grid, row)
    height = 1 if names == written else 2
    while names and not names[-1]:
        names.pop()
    if len(names) < 2:
        return None
    names[0] = names[0].lstrip("#@ ")
    columns = _keys(names, written, source)
    if source.layout is None and (years := _years(names)) and {"month", "day"} <= columns.keys():
        return Header(row, "day_by_year", names, [], columns, years)
    for layout, across in (("month_by_day", _days(names)), ("day_by_month", _months(names, source))):
        if across and source.layout in (None, layout):
            return Header(row, layout, names, [], columns, across)
    if positions.positions(source) and not certain and not any(map(meaning, names)):
        return None
    dated = columns.keys() & {"date", "time", "day", "day_of_year"} or not names[0]
    valued = columns.keys() & {*UNITS_OF, "value"}
    if source.layout not in (None, "rows") or not (certain or (valued and (dated or _dates_below(grid, row)))):
        return None
    return Header(row, "rows", names, _units(grid, row + height) or _units(grid, row + 1), columns, {}, height)


def _keys(names: list[str], written: list[str], source: Source) -> dict[str, list[int]]:
    """The columns that could be each key: by position, then by configured name, then by heading."""
    placed = positions.positions(source)
    named = {fold(column.name): key for key, column in source.columns.items() if column.name and not column.position}
    columns: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        key = placed.get(index) or (named.get(fold(name)) if named else None)
        if not key and (found := meaning(name)) and found.key not in (*named.values(), *placed.values()):
            key = found.key
        if key:
            columns.setdefault(key, []).append(index)
    for index, name in enumerate(written[: len(names)]):  # the upper of two tiers will do as a name
        if (key := named.get(fold(name))) and key not in columns:
            columns = {k: rest for k, found_at in columns.items() if (rest := [i for i in found_at if i != index])}
            columns[key] = [index]
    for key in columns.keys() & {"date", "time", "hour"}:  # "Time" goes with "Date" sooner than "UTC" does
        columns[key].sort(key=lambda index: bool(qualified_clock(re.sub(r"\(.*\)", "", fold(names[index])))))
    return columns


def _units(grid: Grid, row: int) -> list[str]:
    cells = [] if row >= len(grid) or grid.numeric[grid.offsets[row]] else grid.row(row)
    stated = sum(bool(stated_unit(cell)[0]) for cell in cells)
    return cells if stated and stated >= grid.numeric_counts[row] else []


def _years(names: list[str]) -> dict[int, int]:
    years = {index: int(name) for index, name in enumerate(names) if re.fullmatch(YEAR, name)}
    return years if len(set(years.values())) == len(years) else {}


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
