"""What the three layouts share: reading a variable's cells, and judging rows."""

import re

import numpy as np
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.config import FIRST_YEAR, LAST_YEAR, Source
from sunledger.models.data import units
from sunledger.tasks.read.cells.grid import SPACE, WORKBOOK, Grid
from sunledger.tasks.read.cells.numbers import SENTINELS, read_numbers
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.vocabulary import Meaning

STRAY_GAP_DAYS = 3 * 365
STRAY_ROWS = 3
_FIRST_DAY, _LAST_DAY = np.array([f"{FIRST_YEAR}-01-01", f"{LAST_YEAR}-12-31"], "M8[D]").view(np.int64).tolist()
_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999)
# Above these, all nines in a companion is a code. In radiation it stays, and the checks reject it in plain view.
_BEYOND_ANY = {"degC": 70.0, "degF": 160, "K": 350, "h": 24, "min": 1440, "mm": 900, "cm": 90, "inch": 40}
_BEYOND_ANY |= {unit: units.SATURATED_PERCENT / factor for unit, factor in units.PERCENT.items()}
_SUMMARY = re.compile(
    r"\W*(monthly |annual |grand )?(total|sum|mean|aver|avg|max|min|high|low|std|s\.?d\b|count|no\.|days|moy|som|"
    r"media|promedio|mittel|jumla|note|source|remark)"
)


def read_variable(grid: Grid, rows: Array, columns: Array | int, name: str, what: Meaning, source: Source) -> Array:
    in_tenths = what.scale < 1
    could_be_real = in_tenths and what.key in ("tmax", "tmin", "temperature")  # -99 is -9.9 °C
    can_trace = what.key in ("precip", "sunshine")
    values = read_numbers(
        grid,
        rows,
        columns,
        name,
        source,
        ceiling=units.CEILING.get(what.unit or "", 500) / what.scale,
        sentinels=SENTINELS[1:] if could_be_real else SENTINELS,
        trace=can_trace,
        whole=what.key == "counts",
        unit=what.unit if what.scale == 1 else None,
        clock=what.unit in ("h", None) and what.key == "sunshine" and what.scale == 1,
    )
    if what.unit == "okta":  # an obscured sky lets as little through as an overcast one
        values = np.where(values * what.scale == units.OBSCURED_OKTA, 8 / what.scale, values)
    if what.unit == "hh.mm":
        slips = np.flatnonzero(np.isnan(units.to_standard(values * what.scale, "hh.mm")) & ~np.isnan(values))
        fault = "has 60 minutes or more. The value is left empty. If the column holds decimal hours, give `unit: h`."
        grid.complain(rows[slips], lambda n: f'{values[slips[n]]:g} in column "{name}" {fault}')
    if (what.unit in _BEYOND_ANY or what.key == "precip") and (values >= min(_NINES)).any():
        values = _without_nines(grid, rows, columns, name, what, values)
    return np.where(values == -1, 0, values) if can_trace and in_tenths else values  # KNMI's trace


def _without_nines(grid: Grid, rows: Array, columns: Array | int, name: str, what: Meaning, values: Array) -> Array:
    all_nines = np.isin(values, _NINES)
    coded = all_nines & (values * what.scale > _BEYOND_ANY.get(what.unit or "", np.inf))
    # 99.9 mm can fall, but not on a day when all else is 99.9.
    if what.key == "precip" and isinstance(columns, int) and all_nines.any():
        doubtful = np.flatnonzero(all_nines)
        across = grid.place(rows[doubtful, None], np.arange(grid.widths[rows].max(initial=0)))
        nines = pc.match_substring_regex(grid.cells.take(across.ravel()), r"^99+[.,]9+$").to_numpy(False)
        coded[doubtful] |= nines.reshape(across.shape).sum(axis=1) >= 3
    if coded.any():
        fault = f'{values[coded][0]:g} in column "{name}" is taken as a code for a missing value'
        grid.note(rows[coded][0], f"{fault} ({coded.sum():,} such cells).", "info")
    return np.where(coded, np.nan, values)


def holds_figures(grid: Grid, rows: Array, columns: list[int]) -> Array:
    return np.asarray(grid.numeric[grid.place(rows[:, None], np.array(columns, int))].any(axis=1))


def sound_rows(block: Block, rows: Array, dates: Array, value_columns: list[int], used: dict[str, int]) -> Array:
    """The positions of the rows that have a believable date, and their cells in place. The others are reported."""
    undated = np.isnat(dates)
    _report_undated(block, rows[undated], value_columns, list(used.values()))
    keep = np.flatnonzero(~undated)
    keep = keep[_well_formed(block, rows[keep], 0 if block.header.across else max(value_columns, default=0))]
    return np.asarray(keep[_believable(block.grid, rows[keep], dates[keep])])


def _report_undated(block: Block, rows: Array, value_columns: list[int], key_columns: list[int]) -> None:
    """A row with values but no date is a problem, unless it says that it is a total or a note."""
    if not len(rows):
        return
    grid = block.grid
    rows = rows[holds_figures(grid, rows, value_columns) & ~np.isin(rows, block.quiet)]
    if grid.delimiter == SPACE:  # a sentence falls into cells too
        rows = rows[grid.numeric[grid.place(rows, 0)] | (grid.numeric_counts[rows] > 1)]
    rows = np.array([row for row in rows if not _SUMMARY.match(units.fold(grid.row_text(row)))], int)

    def message(n: int) -> str:
        text = " ".join(str(grid.column(rows[n : n + 1], column)[0]) for column in key_columns)[:60].strip()
        return f'"{text}" is not a date in the calendar. The row is left out; correct its date.'

    grid.complain(rows, message)


def _well_formed(block: Block, rows: Array, last_column: int) -> Array:
    """Which rows have their cells under the right headings, as far as can be told."""
    grid, width = block.grid, block.header.width
    if grid.delimiter == WORKBOOK or not len(rows):
        return np.ones(len(rows), bool)
    long, short = grid.overlong(rows, width), grid.widths[rows] < width
    if long.any():  # a remark after the last column moves nothing; a spare number may
        beyond = list(range(width, int(grid.widths[rows].max())))
        long[long] = holds_figures(grid, rows[long], beyond) | ~holds_figures(grid, rows[long], [width - 1])
    remedy = "The row is left out. Look for a stray or lost delimiter, or a decimal comma."
    unterminated = (rows == len(grid) - 1) & short & (short.mean() < 0.5)
    lost = long | unterminated | (short & (grid.delimiter == SPACE))
    counts = grid.widths[rows]
    if block.description.format:  # a provider leaves off its last, empty cells throughout, or else one was lost
        lost, short = grid.overlong(rows, width) | (short & (counts < np.bincount(counts).argmax())), short & False
    grid.complain(rows[lost], lambda n: f"{counts[lost][n]} cells under {width} headings. {remedy}")
    doubted = ~lost & short & (not block.header.across) & ((counts <= last_column) | (short.mean() < 0.5))
    doubted &= grid.numeric_counts[rows] > 1
    advice = "The last are taken as empty; check that none was lost in between."
    grid.complain(rows[doubted], lambda n: f"{counts[doubted][n]} cells under {width} headings. {advice}", "warning")
    return np.asarray(~lost)


def _believable(grid: Grid, rows: Array, dates: Array) -> Array:
    """Which dates to keep. A few that lie years from all the others are slips in the year."""
    days = dates.astype("M8[D]", copy=False).view(np.int64)  # whole numbers compare far quicker than dates
    inside = (days >= _FIRST_DAY) & (days <= _LAST_DAY)
    span = f"{FIRST_YEAR} to {LAST_YEAR}"
    grid.complain(rows[~inside], lambda n: f"{dates[~inside][n]} is outside {span}. It is left out; correct the year.")
    ordered = np.sort(days[inside], kind="stable")
    starts = np.flatnonzero(np.diff(ordered) > STRAY_GAP_DAYS) + 1
    if not len(starts):
        return np.asarray(inside)
    sizes = np.diff([0, *starts, len(ordered)])
    lonely = (sizes <= STRAY_ROWS) & (sizes * 4 <= sizes.max())
    stray = inside & lonely[np.searchsorted(ordered[starts], days, "right")]
    remedy = "It is left out. Correct the year or, if it is right, give the row a file of its own."
    grid.complain(rows[stray], lambda n: f"{dates[stray][n]} is years from every other date here. {remedy}")
    return np.asarray(inside & ~stray)
