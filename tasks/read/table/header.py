"""Finding a table's headers, and the titles above them."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import Source
from sunledger.models.config.profile import STAMP_KEYS, FlagRows
from sunledger.models.data.units import SHARES, UNITS_OF
from sunledger.tasks.read.cells.dates import month_number
from sunledger.tasks.read.cells.grid import Grid
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.profiles.recognition import Table
from sunledger.tasks.read.table import positions
from sunledger.tasks.read.table.block import YEAR, Block, Header
from sunledger.tasks.read.table.description import Description
from sunledger.tasks.read.table.tiers import join_tiers
from sunledger.tasks.read.vocabulary import meaning, stated_unit

SEARCH_ROWS = 500
MAX_SUBHEADINGS = 3
MAX_SOURCE_CODE = 9


def find_blocks(grid: Grid, content: Content, description: Description) -> list[Block]:
    """Split a grid at its headers. A header repeated under the same titles starts no new block."""
    first = _first_header(grid, description)
    if first is None:
        return []
    below = np.arange(first.row + max(first.height, 1), len(grid))
    if not re.match(r"[-+.,]?\d", first.names[0]):  # then no row that starts with a figure is a header
        below = below[~grid.numeric[grid.offsets[below]]]
    same_start = pc.equal(grid.column(below, 0), first.names[0]).to_numpy(zero_copy_only=False)
    wordy = grid.numeric_counts[below] == 0
    likely = below[(wordy | (same_start & bool(first.names[0] or first.across))) & (grid.widths[below] > 1)]
    headers = [first]
    for row in likely if first.height else []:
        is_units = headers[-1].units and row == headers[-1].row + 1
        if not is_units and (found := _header(grid, int(row), description, grid.row(row) == grid.row(first.row))):
            headers.append(found)

    blocks: list[Block] = []
    for n, header in enumerate(headers):
        above = _title_rows(grid, header.row, headers[n - 1].row if n else -1)
        rows = np.arange(header.row + header.height, headers[n + 1].row if n + 1 < len(headers) else len(grid))
        titles = [text for row in above if (text := grid.row_text(row))]
        if not blocks:
            blocks.append(Block(content, description, grid, header, titles, rows))
            continue
        last = blocks[-1]
        last.quiet = np.append(last.quiet, above)
        header.units = header.units or (last.header.units if header.names == last.header.names else [])
        block = Block(content, description, grid, header, [*titles, *last.titles][:40], rows)
        dated_by_title = not {"date", "time", "year"} & header.columns.keys()
        if header == last.header and block.station() == last.station() and not (titles and dated_by_title):
            last.rows = np.append(last.rows, rows)
        else:
            blocks.append(block)
    return blocks


def blocks_of_format(table: Table, content: Content, description: Description) -> Iterator[Block]:
    """Where a profile has found the table: a block for each header, and for each station that is named above it."""
    grid, profile, starts = table.grid, description.profile, [table.row]
    assert profile
    if table.headed:  # joined downloads repeat the header, not always with the same columns
        below = np.arange(table.row + 1, len(grid))
        below = below[grid.numeric_counts[below] <= grid.numeric_counts[table.row]]
        column, first = next((n, cell) for n, cell in enumerate(grid.row(table.row)) if cell)
        for again in below[pc.equal(grid.column(below, column), first).to_numpy(zero_copy_only=False)]:
            if grid.numeric_counts[starts[-1] + 1 : again].any():  # else it is a further row of the same header
                starts.append(int(again))
    titles = table.preamble.split("\n")[::-1]
    for start, end in zip(starts, [*starts[1:], len(grid)], strict=True):
        names = _with_subheadings(grid, start, profile.subheadings) if table.headed else list(profile.fields)
        above = grid.row(start - 1) if profile.stations_above and start else []
        owners = (above + [""] * len(names))[: len(names)]
        rows = np.arange(start + table.headed, end)
        rows = rows[grid.numeric_counts[rows] > 0]
        first_cells = grid.column(rows, next(n for n, name in enumerate(names) if name))
        rows = rows[~pc.match_substring_regex(first_cells, r"^[#*!@]").to_numpy(zero_copy_only=False)]
        for owner in [owner for owner in dict.fromkeys(owners) if owner] or [""]:
            columns, described = description.columns(
                names, among=[n for n, of in enumerate(owners) if of in ("", owner)]
            )
            header = Header(start, "rows", names, [], columns, {}, 1, described, owners)
            coded = _holding_codes(grid, header, rows, profile.flag_rows)
            yield Block(content, description, grid, header, titles, rows[~coded], flag_rows=rows[coded], owner=owner)


def _with_subheadings(grid: Grid, row: int, subheadings: bool) -> list[str]:
    names = grid.row(row)
    while not names[-1]:
        names.pop()
    for below in range(row + 1, min(row + 1 + MAX_SUBHEADINGS * subheadings, len(grid))):
        if grid.numeric_counts[below]:
            break
        names = [
            f"{name} {more}".strip() for name, more in zip(names, grid.row(below) + [""] * len(names), strict=False)
        ]
    return [name.lstrip("#@ ") for name in names]


def _holding_codes(grid: Grid, header: Header, rows: Array, marked: FlagRows | None) -> Array:
    """Which rows give the source of each value in the next: by their first cell, or by their date and their look."""
    if not marked or not len(rows):
        return np.zeros(len(rows), bool)
    coded = pc.equal(grid.column(rows, 0), marked.starts).to_numpy(zero_copy_only=False)
    if marked.repeated:
        cells = {key: grid.column(rows, at[0]) for key, at in header.columns.items()}
        dates = np.array([cells[key].to_numpy(zero_copy_only=False) for key in STAMP_KEYS if key in cells])
        repeated = np.append((dates[:, :-1] == dates[:, 1:]).all(axis=0), False)
        figures = np.array([whole_numbers(cells[key]) for key in UNITS_OF if key in cells and key not in SHARES])
        coded = coded | (repeated & (figures <= MAX_SOURCE_CODE).all(axis=0))
    return np.asarray(coded)


def _first_header(grid: Grid, description: Description) -> Header | None:
    source = description.source
    placed = positions.positions(source)
    if not placed or source.layout not in (None, "rows"):
        return next(filter(None, (_header(grid, row, description) for row in range(min(len(grid), SEARCH_ROWS)))), None)
    first = positions.first_data_row(grid, source, SEARCH_ROWS)
    if first is None:
        return None
    if (row := positions.heading_row(grid, source, first)) is not None:
        return _header(grid, row, description, certain=True)
    names = [""] * int(np.bincount(grid.widths[first:][grid.numeric_counts[first:] > 0]).argmax())
    columns, described = description.columns(names)
    return Header(first, "rows", names, [], columns, {}, 0, described)


def _title_rows(grid: Grid, row: int, floor: int) -> list[int]:
    rows = []
    for above in range(row - 1, max(floor, row - 60), -1):
        dated = grid.numeric_counts[above] and re.match(r"\d+[-/.]\d|\d\d?$", grid.row(above)[0])
        if floor >= 0 and (grid.numeric_counts[above] > 1 or dated):
            break
        rows.append(above)
    return rows


def _header(grid: Grid, row: int, description: Description, certain: bool = False) -> Header | None:
    """The header that a row is, if it has a date and a variable or is `certain` to be one."""
    source, written = description.source, grid.row(row)
    names = join_tiers(grid, row)
    height = 1 if names == written else 2
    while names and not names[-1]:
        names.pop()
    if len(names) < 2:
        return None
    names[0] = names[0].lstrip("#@ ")
    units = _units(grid, row + height) or _units(grid, row + 1)
    columns, described = description.columns(names, written, units)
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
    return Header(row, "rows", names, units, columns, {}, height, described)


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
    if (
        not months
        and not names[0].isdecimal()
        and [name.lstrip("0") for name in names[1:13]] == _ONE_TO_TWELVE
        and "13" not in names
    ):
        months = {month: month for month in range(1, 13)}
    distinct = len(set(months.values())) == len(months)
    has_days = any(found.key in ("day", "date") for name in names if (found := meaning(name)))
    enough = len(months) >= (1 if source.layout and has_days else 2 if has_days else 6)
    return months if distinct and enough and (has_days or 0 not in months) else {}


_ONE_TO_TWELVE = [str(month) for month in range(1, 13)]
