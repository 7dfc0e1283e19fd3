"""Tables of one variable: days down and months (paper) or years across, or months down and days across (Climsoft)."""

import numpy as np

from sunledger.models.arrays import Array, make_dates
from sunledger.models.data.parsed import Parsed, Series
from sunledger.models.data.units import UNITS_OF, fold
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells.dates import full_year, month_numbers
from sunledger.tasks.read.cells.grid import WORKBOOK
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.table import values
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import sheet_variable
from sunledger.tasks.read.table.tiers import fill_down
from sunledger.tasks.read.vocabulary import Meaning, meaning


def read_sheet(block: Block, content: Content, parsed: Parsed) -> None:
    grid, header = block.grid, block.header
    rows = block.rows[grid.numeric_counts[block.rows] > 0]
    dates, used = (_years_across if header.layout == "day_by_year" else _within_years)(block, content, rows)
    for key, index in used.items():
        block.use(index, key, content.source)
    dated = ~np.isnat(dates).all(axis=1)
    values.report_undated(block, rows[~dated], list(header.across), list(used.values()))
    keep = np.flatnonzero(dated)
    keep = keep[values.well_formed(block, rows[keep], 0)]
    keep = keep[values.believable(grid, rows[keep], np.nanmin(dates[keep], axis=1))] if len(keep) else keep
    for what, chosen in _variables(block, content, rows[keep]):
        _read_cells(block, content, parsed, what, rows[keep[chosen]], dates[keep[chosen]])


def _within_years(block: Block, content: Content, rows: Array) -> tuple[Array, dict[str, int]]:
    """The date of every cell where months or days run across, and the columns that gave the rest of it."""
    grid, header = block.grid, block.header
    at = {key: indexes[0] for key, indexes in header.columns.items()}
    days_down = header.layout == "day_by_month"
    down = at.get("day", at.get("date", 0)) if days_down else at.get("month", 0)
    if down in (at.get("year"), at.get("station")):
        fault = "the table has no days: it holds monthly figures" if days_down else "the table has no month column"
        raise grid.refusal(header.row, f"{fault}. Give daily values, with a column headed Day or Month.")
    step = (whole_numbers if days_down else month_numbers)(grid.column(rows, down))
    year: Array | int | None = block.year(content.path)
    if "year" in at:
        year = full_year(whole_numbers(fill_down(grid.column(rows, at["year"]), step)))
    if year is None:
        remedy = 'Type a line such as "Year: 1996" above the header.'
        raise grid.refusal(header.row, f"the sheet's year is not clear. {remedy}")
    across = np.array(list(header.across.values()))
    month, day = (across, step[:, None]) if days_down else (step[:, None], across)
    used = ({"year": at["year"]} if "year" in at else {}) | {"day" if days_down else "month": down}
    return make_dates(np.reshape(year, (-1, 1)), month, day), used


def _years_across(block: Block, content: Content, rows: Array) -> tuple[Array, dict[str, int]]:
    used = {key: block.header.columns[key][0] for key in ("month", "day")}
    day = whole_numbers(block.grid.column(rows, used["day"]))
    month = month_numbers(fill_down(block.grid.column(rows, used["month"]), day))
    return make_dates(np.array(list(block.header.across.values())), month[:, None], day[:, None]), used


def _variables(block: Block, content: Content, rows: Array) -> list[tuple[Meaning, Array]]:
    """Each variable with its rows. Climsoft puts several elements in one export, told apart by a code."""
    columns = block.header.columns.get("element")
    codes = block.grid.column(rows, columns[0]).to_numpy(zero_copy_only=False) if columns else np.full(len(rows), "")
    named = {fold(c.name): key for key, c in content.source.columns.items() if c.name and key in UNITS_OF}
    if columns:
        block.use(columns[0], "element", content.source)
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
    parsed.mapping[what.key] = {"unit": what.unit} | ({"scale": what.scale} if what.scale != 1 else {})
    for index in header.across:
        block.use(index, what.key, content.source, what.scaled_unit, f"the layout is {header.layout}")
    parsed.columns += [block.uses[index] for index in header.across]
    running = what.key in content.source.columns and bool(content.source.columns[what.key].running_total)
    for station, at in values.by_station(block, rows, content.source):
        time, value, line = (part[at][real[at]] for part in (dates, numbers, lines))
        parsed.series.append(
            Series(station, what.key, what.unit, time, value, line, what.scale, grid.sheet, running_total=running)
        )
