"""Tables of one variable: days down and months (paper) or years across, or months down and days across (Climsoft)."""

import numpy as np

from sunledger.models.arrays import Array, make_dates
from sunledger.models.data.parsed import Parsed, Series
from sunledger.tasks.read.cells.dates import full_year, month_numbers
from sunledger.tasks.read.cells.grid import WORKBOOK
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.table import places, quality, values
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import Measure, elements, unit_setting
from sunledger.tasks.read.table.tiers import fill_down
from sunledger.tasks.read.vocabulary import Meaning


def read_sheet(block: Block, parsed: Parsed) -> None:
    header, rows = block.header, quality.wanted_rows(block)
    dates, used = (_years_across if header.layout == "day_by_year" else _within_years)(block, rows)
    for key, index in used.items():
        block.use(index, key)
    keep = values.sound_rows(block, rows, np.fmin.reduce(dates, axis=1), list(header.across), used)
    for measure in elements(block, rows[keep], min(header.across)):
        own = keep if measure.rows is None else keep[measure.rows]
        _read_cells(block, parsed, measure.what, rows[own], dates[own])


def _within_years(block: Block, rows: Array) -> tuple[Array, dict[str, int]]:
    """The date of every cell where months or days run across, and the columns that gave the rest of it."""
    grid, header = block.grid, block.header
    at = {key: indexes[0] for key, indexes in header.columns.items()}
    days_down = header.layout == "day_by_month"
    down = at.get("day", at.get("date", 0)) if days_down else at.get("month", 0)
    if down in (at.get("year"), at.get("station")):
        fault = "the table has no days: it holds monthly figures" if days_down else "the table has no month column"
        raise block.refusal(f"{fault}. Give daily values, with a column headed Day or Month.")
    step = (whole_numbers if days_down else month_numbers)(grid.column(rows, down))
    year: Array | int | None = block.year()
    if "year" in at:
        year = full_year(whole_numbers(fill_down(grid.column(rows, at["year"]), step)))
    if year is None:
        remedy = 'Type a line such as "Year: 1996" above the header.'
        raise block.refusal(f"the sheet's year is not clear. {remedy}")
    across = np.array(list(header.across.values()))
    month, day = (across, step[:, None]) if days_down else (step[:, None], across)
    used = ({"year": at["year"]} if "year" in at else {}) | {"day" if days_down else "month": down}
    return make_dates(np.reshape(year, (-1, 1)), month, day), used


def _years_across(block: Block, rows: Array) -> tuple[Array, dict[str, int]]:
    used = {key: block.header.columns[key][0] for key in ("month", "day")}
    day = whole_numbers(block.grid.column(rows, used["day"]))
    month = month_numbers(fill_down(block.grid.column(rows, used["month"]), day))
    return make_dates(np.array(list(block.header.across.values())), month[:, None], day[:, None]), used


def _read_cells(block: Block, parsed: Parsed, what: Meaning, rows: Array, dates: Array) -> None:
    grid, header = block.grid, block.header
    columns = np.array(list(header.across))
    cell_rows, cell_columns = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    numbers = values.read_variable(grid, cell_rows, cell_columns, what.key, what, block.source).reshape(dates.shape)
    measures = [Measure(index, what) for index in header.across]
    kept = [quality.unflagged(block, one, rows, cells) for one, cells in zip(measures, numbers.T, strict=True)]
    repeated = places.repeats(np.fmin.reduce(dates, axis=1), None, list(zip(measures, kept, strict=True)))
    numbers = np.column_stack(kept)

    impossible = np.isnat(dates) & ~np.isnan(numbers)
    row_of, column_of = np.nonzero(impossible)
    # In a short row, a value on 30 February means that a blank was skipped and all that follows has moved.
    moved = impossible.any(axis=1) & (grid.widths[rows] <= columns[-1]) & (grid.delimiter != WORKBOOK)
    grid.complain(
        rows[row_of],
        lambda n: (
            f'{numbers[impossible][n]:g} in column "{header.names[columns[column_of[n]]]}" is on a day that the month '
            f"does not have. {'The row' if moved[row_of[n]] else 'It'} is left out; check for shifted values."
        ),
    )
    real = ~np.isnat(dates) & ~moved[:, None]
    lines = np.broadcast_to(grid.lines[rows, None], dates.shape)
    assert what.unit
    block.mapping[what.key] = unit_setting(what)
    for index in header.across:
        block.use(index, what.key, what.scaled_unit, f"the layout is {header.layout}")
    parsed.columns += [block.uses[index] for index in header.across]
    running = bool(block.column(what.key).running_total)
    for station, at in places.split(block, rows, np.fmin.reduce(dates, axis=1), parsed, repeated):
        time, value, line = (part[at][real[at]] for part in (dates, numbers, lines))
        parsed.series.append(
            Series(station, what.key, what.unit, time, value, line, what.scale, grid.sheet, running_total=running)
        )
