"""The two sheet layouts: days down and months across (paper), or months down and days across (Climsoft)."""

import numpy as np

from sunledger.models.arrays import Array, make_dates
from sunledger.models.data.parsed import Parsed, Series
from sunledger.models.data.units import UNITS_OF, fold
from sunledger.tasks.read.cells.dates import full_year, month_numbers
from sunledger.tasks.read.cells.grid import WORKBOOK
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.station import advice, values
from sunledger.tasks.read.station.columns import sheet_variable
from sunledger.tasks.read.station.header import Block
from sunledger.tasks.read.station.vocabulary import Meaning, meaning


def read_sheet(block: Block, content: Content, parsed: Parsed) -> None:
    grid, header = block.grid, block.header
    at = {key: indexes[0] for key, indexes in header.columns.items()}
    rows = block.rows[grid.numeric_counts[block.rows] > 0]
    days_down = header.layout == "day_by_month"
    down = at.get("day", at.get("date", 0)) if days_down else at.get("month", 0)
    if down in (at.get("year"), at.get("station")):
        fault = "the table has no days: it holds monthly figures" if days_down else "the table has no month column"
        raise grid.refusal(header.row, f"{fault}. Give daily values, with a column headed Day or Month.")
    step = (whole_numbers if days_down else month_numbers)(grid.column(rows, down))
    year = full_year(whole_numbers(grid.column(rows, at["year"]))) if "year" in at else block.year(content.path)
    if year is None:
        raise grid.refusal(
            header.row, 'the sheet\'s year is not clear. Type a line such as "Year: 1996" above the header.'
        )

    across = np.array(list(header.across.values()))
    month, day = (across, step[:, None]) if days_down else (step[:, None], across)
    dates = make_dates(np.reshape(year, (-1, 1)), month, day)
    dated = ~np.isnat(dates).all(axis=1)
    values.report_undated(block, rows[~dated], list(header.across), [at[k] for k in ("year",) if k in at] + [down])
    keep = np.flatnonzero(dated)
    keep = keep[values.well_formed(block, rows[keep], 0)]
    keep = keep[values.believable(grid, rows[keep], np.nanmin(dates[keep], axis=1))] if len(keep) else keep
    for what, chosen in _variables(block, content, rows[keep]):
        _read_cells(block, content, parsed, what, rows[keep[chosen]], dates[keep[chosen]])


def _variables(block: Block, content: Content, rows: Array) -> list[tuple[Meaning, Array]]:
    """Each variable with its rows. Climsoft puts several elements in one export, told apart by a code."""
    columns = block.header.columns.get("element")
    codes = block.grid.column(rows, columns[0]).to_numpy(zero_copy_only=False) if columns else np.full(len(rows), "")
    named = {fold(c.name): key for key, c in content.source.columns.items() if c.name and key in UNITS_OF}
    distinct = list(dict.fromkeys(codes))
    found = []
    for code in distinct:
        own = meaning(code)
        if fold(code) in named:
            found.append((sheet_variable(block, content, named[fold(code)]), codes == code))
        elif own and own.unit:
            found.append((own, codes == code))
        elif len(distinct) == 1 and not (columns and named):
            found.append((sheet_variable(block, content), codes == code))
        else:
            remedy = advice.mend(content.path, columns={"VARIABLE": {"name": code, "unit": "UNIT"}})
            message = f'nothing says which variable element "{code}" is, of {", ".join(distinct[:20])}. {remedy}'
            if not named:
                raise block.grid.refusal(rows[codes == code][0], message)
            block.grid.note(rows[codes == code][0], f"Not read: {message}", "info")
    return found


def _read_cells(block: Block, content: Content, parsed: Parsed, what: Meaning, rows: Array, dates: Array) -> None:
    grid, header = block.grid, block.header
    columns = np.array(list(header.across))
    cell_rows, cell_columns = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    numbers = values.read_variable(grid, cell_rows, cell_columns, what.key, what, content.source).reshape(dates.shape)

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
    parsed.mapping[what.key] = {"unit": what.unit}
    for station, at in values.by_station(block, rows, content.source):
        time, value, line = (part[at][real[at]] for part in (dates, numbers, lines))
        parsed.series.append(Series(station, what.key, what.unit, time, value, line, what.scale, grid.sheet))
