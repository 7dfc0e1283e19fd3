"""The `rows` layout: a row for each day, or for each interval of a logger."""

import re

import numpy as np

from sunledger.models.arrays import Array, make_dates
from sunledger.models.data.parsed import Parsed, Series
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.station import advice, values
from sunledger.tasks.read.station.columns import assume_unit, variable_columns
from sunledger.tasks.read.station.header import Block

HOUR = np.timedelta64(3600, "s")


def read_rows(block: Block, content: Content, parsed: Parsed) -> None:
    grid, header, source = block.grid, block.header, content.source
    chosen = variable_columns(block, content)
    rows = block.rows[grid.numeric_counts[block.rows] > 0]
    stamps, used = _stamps(block, content, rows, set(chosen))
    dated = ~np.isnat(stamps.dates) & (True if stamps.seconds is None else ~np.isnan(stamps.seconds))
    values.report_undated(block, rows[~dated], list(chosen), list(used.values()))
    keep = np.flatnonzero(dated)
    keep = keep[values.well_formed(block, rows[keep], max(chosen, default=0))]
    keep = keep[values.believable(grid, rows[keep], stamps.dates[keep])]
    rows = rows[keep]
    parsed.mapping |= {key: {"name": header.names[index]} for key, index in used.items() if header.names[index]}

    label = source.interval_label or ("end" if parsed.format == "toa5" else None)
    groups = [
        (station, at, grid.lines[rows[at]].astype(np.int32), *_times(block, rows[at], stamps, keep[at], label))
        for station, at in values.by_station(block, rows, source)
    ]
    for index, stated in chosen.items():
        if stated.key == "temperature" and all(time.dtype == "M8[D]" for *_, time, _ in groups):
            continue  # a day's mean says nothing of its range
        numbers = values.read_variable(grid, rows, index, header.names[index], stated, source)
        what = stated if stated.unit else assume_unit(block, content, index, stated, numbers)
        if what is None or what.unit is None:
            continue
        parsed.mapping[what.key] = {"name": header.names[index], "unit": what.unit}
        parsed.mapping[what.key] |= {"scale": what.scale} if what.scale != 1 else {}
        for station, at, lines, time, in_utc in groups:
            series = Series(station, what.key, what.unit, time, numbers[at], lines, what.scale, grid.sheet)
            series.utc_offset = 0.0 if in_utc else None
            parsed.series.append(series)


def _stamps(block: Block, content: Content, rows: Array, taken: set[int]) -> tuple[dates.Stamps, dict[str, int]]:
    """Each row's date and clock, and the columns that gave them."""
    grid = block.grid
    at = {key: indexes[0] for key, indexes in block.header.columns.items()}
    named = {key for key, column in content.source.columns.items() if column.name}

    sample = rows[:: len(rows) // 200 + 1]

    def figures(key: str, among: Array = rows) -> Array:
        return whole_numbers(grid.column(among, at[key]))

    used: dict[str, int]
    day_key = next(
        (key for key in ("day", "date", "day_of_year") if key in at and _mostly(figures(key, sample), 366)), None
    )
    if day_key and ("date" not in at or day_key == "date" or "day" in named):
        year = dates.full_year(figures("year")) if "year" in at else block.year(content.path)
        month = dates.month_numbers(grid.column(rows, at["month"])) if "month" in at else block.month()
        if year is None or (month is None and day_key != "day_of_year"):
            remedy = 'Add year and month columns, or a line such as "January 1996" above the header.'
            raise grid.refusal(block.header.row, f"the rows give a day, but not its month and year. {remedy}")
        if day_key == "day_of_year":
            stamps = dates.Stamps(dates.from_day_of_year(np.broadcast_to(year, len(rows)), figures(day_key)))
        else:
            stamps = dates.Stamps(make_dates(year, month, figures(day_key)))
        used = {key: at[key] for key in ("year", "month", day_key) if key in at}
    else:
        key = next((key for key in ("date", "day", "time") if key in at), "date")
        used = {"time" if key == "time" else "date": at.get(key, 0)}
        if at.get(key, 0) in taken:
            remedy = advice.mend(content.path, columns={"date": "COLUMN"})
            raise grid.refusal(block.header.row, f"no column of dates was found. {remedy}")
        stamps = _whole_stamps(block, content, rows, at.get(key, 0))

    clock_key = next((key for key in ("time", "hour") if key in at and key not in used), None)
    if clock_key and stamps.seconds is None:
        clock, number = dates.read_stamps(grid.column(rows, at[clock_key])), figures(clock_key)
        if clock.seconds is not None:
            stamps.seconds, stamps.offset = clock.seconds, clock.offset
        elif _mostly(number, 2400):
            hour, minute = np.divmod(number, 100) if np.nanmax(number) > 24 else (number, 0)
            stamps.seconds = 3600 * hour + 60 * (figures("minute") if "minute" in at else minute)
        used[clock_key] = at[clock_key]
    return stamps, used


def _mostly(numbers: Array, highest: int) -> bool:
    return bool((numbers <= highest).sum() > len(numbers) / 2)


def _whole_stamps(block: Block, content: Content, rows: Array, column: int) -> dates.Stamps:
    header = block.header
    cells = block.grid.column(rows, column)
    heading = " ".join([header.names[column], *header.units[column : column + 1]]).lower()
    hint = re.search(r"\b([dmy])\1*[-/.]([dm])\2*[-/.]([dy])\3*\b", heading)
    hinted = "".join(hint.groups()) if hint else None
    try:
        return dates.read_stamps(cells, content.source.date_order or (hinted if hinted in dates.ORDERS else None))
    except dates.AmbiguousDatesError as doubt:
        remedy = advice.mend(content.path, date_order="DMY, MDY OR YMD")
        message = f'the date "{cells[doubt.position]}" {doubt}. Set date_order. {remedy}'
        raise block.grid.refusal(rows[doubt.position], message) from None


def _times(block: Block, rows: Array, stamps: dates.Stamps, at: Array, label: str | None) -> tuple[Array, bool]:
    """One station's days, or its instants where rows come several to a day; and whether those are in UTC."""
    if stamps.seconds is None:
        return stamps.dates[at], False
    instants = stamps.dates[at].astype("M8[s]") + stamps.seconds[at].astype("m8[s]")
    steps = np.diff(np.unique(instants))
    if not len(steps) or np.median(steps) >= 20 * HOUR:
        # A day's total that ends at its stamp belongs to the day that held most of its daylight.
        return ((instants - 12 * HOUR).astype("M8[D]") if label == "end" else stamps.dates[at]), False
    if np.median(steps) > 3 * HOUR:
        raise block.grid.refusal(
            rows[0], "the rows are neither daily nor at most three hours apart. Give daily totals."
        )
    if stamps.offset is None:
        return instants, False
    offset = np.nan_to_num(stamps.offset[at], nan=np.nanmedian(stamps.offset))
    return instants - offset.astype("m8[s]"), True
