"""Each row's date and time of day, from whichever columns give them."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array, make_dates
from sunledger.tasks.read import advice
from sunledger.tasks.read.cells import dates, zones
from sunledger.tasks.read.cells.clocks import read_clock
from sunledger.tasks.read.cells.date_format import read_formatted
from sunledger.tasks.read.cells.grid import SPACE, WORKBOOK
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.table import values
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.description import BY_SOURCES
from sunledger.tasks.read.table.positions import positions
from sunledger.tasks.read.table.tiers import fill_down

SAMPLE_ROWS = 200
LAST_SHORT_YEAR = 2035  # a record with two-digit years ends by this. Fixed, so that it reads the same in any year
LEAP_DAY = 60  # 29 February's number in a leap year


def row_stamps(block: Block, rows: Array, taken: list[int]) -> tuple[dates.Stamps, dict[str, int]]:
    """The stamps, and the columns that gave them. `taken` are the columns of values."""
    at = {key: indexes[0] for key, indexes in block.header.columns.items()}
    located, profile = block.header.described.keys(), block.description.format
    sample = rows[:: len(rows) // SAMPLE_ROWS + 1]
    keys = ("day_of_year",) if "day_of_year" in located else ("day", "date", "day_of_year")
    numbered = (key for key in keys if key in at and _mostly(whole_numbers(block.grid.column(sample, at[key])) <= 366))
    day_key = next(numbered, None)
    if "year_and_day" in at:
        year, day = np.divmod(whole_numbers(block.grid.column(rows, at["year_and_day"])), 1000)
        stamps = dates.Stamps(dates.from_day_of_year(_with_century(year), day))
        used = {"year_and_day": at["year_and_day"]}
    elif day_key and ("date" not in at or day_key == "date" or (day_key in located and _parts_come_first(block))):
        stamps, used = _split_dates(block, rows, at, day_key, taken)
    else:
        key = next((key for key in ("date", "day", "time") if key in at), "date")
        used = {"time" if key == "time" else "date": at.get(key, 0)}
        if at.get(key, 0) in taken:
            where = "COLUMN" if block.header.height else {"position": "NUMBER"}
            raise block.refusal("no column of dates was found.", columns={"date": where})
        stamps = _whole_stamps(block, rows, at.get(key, 0))
    if profile and not profile.sub_daily:
        return dates.Stamps(stamps.dates), used
    # A date column may carry a midnight that means nothing, beside the real time in a column of its own.
    if stamps.seconds is None or not np.nan_to_num(stamps.seconds).any() or (profile and at.keys() & {"time", "hour"}):
        used |= _add_clock(block, rows, stamps, at, [*taken, *used.values()])
    elif "time" in positions(block.source).values() and block.grid.delimiter == SPACE:
        fault = "the date and its time are one column here, so the columns after it are counted one lower."
        raise block.refusal(f"{fault} Remove `time` from the `sources` entry, and correct `position`.", rows[0])
    if "zone" in at and stamps.seconds is not None and stamps.offset is None:
        stamps.offset = zones.offsets(pc.utf8_lower(block.grid.column(rows, at["zone"])))
        if stamps.offset is not None:
            block.use(at["zone"], "zone")
    return stamps, used


def _parts_come_first(block: Block) -> bool:
    """Year, month and day leave no doubt of their order, unless a person chose the column of whole dates."""
    date = block.header.described.get("date")
    return "year" in block.header.columns and not (date and date.reason == BY_SOURCES) if date else True


def _with_century(year: Array) -> Array:
    """A provider's two-digit years as one run, which ends before their widest gap: 48 to 05 is 1948 to 2005."""
    short = np.unique(year[year < 100])
    if not len(short):
        return year
    last = short[np.diff(short, append=short[0] + 100).argmax()]
    end = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - last) % 100
    return np.where(year < 100, end - (last - year) % 100, year)


def _mostly(mask: Array) -> bool:
    return bool(mask.sum() > len(mask) / 2)


def _split_dates(
    block: Block, rows: Array, at: dict[str, int], day_key: str, taken: list[int]
) -> tuple[dates.Stamps, dict[str, int]]:
    """Dates whose year, month and day stand apart: in columns, or above the header."""
    grid = block.grid
    day = whole_numbers(grid.column(rows, at[day_key]))
    month = dates.month_numbers(fill_down(grid.column(rows, at["month"]), day)) if "month" in at else block.month()
    by_number = day_key == "day_of_year" or ("month" not in at and len(np.unique(day[day > 31])) > 1)
    year: Array | int | None = block.year()
    if "year" in at:
        within_year = day if by_number or month is None else 100 * month + day
        in_full = _with_century if block.description.format else dates.full_year
        year = in_full(whole_numbers(fill_down(grid.column(rows, at["year"]), within_year)))
    if year is None or (month is None and not by_number):
        remedy = 'Add year and month columns, or a line such as "January 1996" above the header.'
        if year is not None:
            counted = advice.mend(block.content.path, columns={"day_of_year": block.header.pointer(at[day_key])})
            remedy += f" Or it may be the day of the year. {counted}"
        raise block.refusal(f"the rows give a day, but not its month and year. {remedy}")
    used = {key: at[key] for key in ("year", *(() if by_number else ("month",))) if key in at}
    if by_number or month is None:
        days = _numbered_days(block, rows, np.broadcast_to(year, len(rows)), day, taken)
        return dates.Stamps(days), used | {"day_of_year": at[day_key]}
    return dates.Stamps(make_dates(year, month, day)), used | {day_key: at[day_key]}


def _numbered_days(block: Block, rows: Array, year: Array, day: Array, taken: list[int]) -> Array:
    """Days of the year. Some programs number every year to 366, and skip day 60 in a common year."""
    common = np.isnat(make_dates(year, 2, 29)) & ~np.isnan(year)
    filled = common & values.holds_figures(block.grid, rows, taken)
    last = filled & (day == 366)
    if last.any() and (common & (day < LEAP_DAY)).any() and not (filled & (day == LEAP_DAY)).any():
        fault = "common years have a day 366 and no day 60, so days are read on a 366-day calendar"
        block.note(f"{fault}, on which day 61 is always 1 March.", rows[last][0])
        day = np.where(common & (day == LEAP_DAY), np.nan, day - (common & (day > LEAP_DAY)))
    return dates.from_day_of_year(year, day)


def _whole_stamps(block: Block, rows: Array, column: int) -> dates.Stamps:
    grid, header, source = block.grid, block.header, block.source
    cells = grid.column(rows, column)
    heading = " ".join([header.names[column], *header.units[column : column + 1]]).lower()
    hint = re.search(r"\b([dmy])\1*[-/.]([dm])\2*[-/.]([dy])\3*\b", heading)
    hinted = "".join(hint.groups()) if hint and not block.description.format else None
    try:
        if source.date_format:
            stamps = read_formatted(cells, source.date_format, grid.delimiter == WORKBOOK)
        else:
            stamps = _in_order(block, cells, source.date_order or (hinted if hinted in dates.ORDERS else None))
    except dates.AmbiguousDatesError as doubt:
        fault = f'the date "{cells[doubt.position]}" {doubt}. Say in which order the dates were typed.'
        raise block.refusal(fault, rows[doubt.position], date_order="DMY, MDY OR YMD") from None
    is_main_table = len(rows) > len(grid) / 2 - 1  # and not a small table of totals
    if len(rows) and is_main_table and np.isnat(stamps.dates).all():
        form = "as `date_format` has it" if source.date_format else "in a known form"
        fault = f'"{str(cells[0])[:40]}" is not a date {form}, nor is any below.'
        raise block.refusal(f'{fault} Give its form, such as "%d%m%Y %H%M".', rows[0], date_format="FORMAT")
    if stamps.swapped is not None:
        fault = "a spreadsheet swapped day for month in the dates up to the 12th, from this one on."
        block.note(f"{fault} They are read as they were typed.", rows[stamps.swapped])
    return stamps


def _in_order(block: Block, cells: pa.Array, given: str | None) -> dates.Stamps:
    """Where the dates leave it open: the provider's order, unless only the other gives successive days."""
    order = block.description.profile.date_order if block.description.profile else None
    try:
        return dates.read_stamps(cells, given)
    except dates.AmbiguousDatesError:
        if given or not order:
            raise
    usual, other = (dates.read_stamps(cells, name) for name in (order, "mdy" if order == "dmy" else "dmy"))
    if _successive(other.dates) and not _successive(usual.dates):  # a spreadsheet rewrote them
        block.note(f"its dates are not in the provider's order ({order}), but follow day by day.", block.rows[0])
        return other
    return usual


def _successive(days: Array) -> bool:
    return bool((np.diff(np.unique(days[~np.isnat(days)])).astype(int) == 1).all())


def _add_clock(block: Block, rows: Array, stamps: dates.Stamps, at: dict[str, int], taken: list[int]) -> dict[str, int]:
    """Take the time of day from a column of its own: one so headed, or else the only one that holds times."""
    grid = block.grid
    key = next((key for key in ("time", "hour") if key in at and at[key] not in taken), None)
    index = at[key] if key else _unheaded_clock(block, rows, stamps, taken)
    if index is None:
        return {}
    minutes = whole_numbers(grid.column(rows, at["minute"])) if "minute" in at else None
    cells = grid.column(rows, index)
    if block.description.format and key == "time":  # it is HHMM, though a spreadsheet drops the zeros of 0100
        cells = pc.if_else(pc.utf8_is_decimal(cells), pc.utf8_lpad(cells, 4, "0"), cells)
    seconds, offset = read_clock(cells, minutes)
    if seconds is None or np.isnan(seconds).all():
        return {}
    stamps.seconds, stamps.offset = seconds, offset
    if "date" in at:  # a date that is written once, above its hours
        blank = pc.equal(grid.column(rows, at["date"]), "")
        written = fill_down(pc.if_else(blank, "", pa.array(np.arange(len(rows))).cast(pa.string())), seconds)
        above = whole_numbers(written)
        stamps.dates = np.where(np.isnan(above), dates.NO_DATE, stamps.dates[np.nan_to_num(above).astype(int)])
    return {key or "time": index} | ({"minute": at["minute"]} if "minute" in at else {})


def _unheaded_clock(block: Block, rows: Array, stamps: dates.Stamps, taken: list[int]) -> int | None:
    """In a table with a row a day, a column of times is the time of a gust or of sunrise, and no stamp."""
    first = rows[:SAMPLE_ROWS]
    if (
        2 * len(np.unique(stamps.dates[:SAMPLE_ROWS])) > len(first)
        or "station" in block.header.columns
        or block.description.format
    ):
        return None
    timed = [
        index
        for index in range(block.header.width)
        if index not in taken
        and _mostly(pc.match_substring_regex(block.grid.column(first, index), r"^\d\d?:\d\d").to_numpy(False))
    ]
    return timed[0] if len(timed) == 1 else None
