"""The `rows` layout: a row for each day, or for each interval of a logger."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed, Series
from sunledger.models.data.units import RELATIVE_SUNSHINE, SHARES
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.table import places, quality, values
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import Measure, assume_unit, measures, percent_or_hours, unit_setting
from sunledger.tasks.read.table.intervals import timing_of
from sunledger.tasks.read.table.stamps import row_stamps


def read_rows(block: Block, parsed: Parsed) -> None:
    grid, header = block.grid, block.header
    rows = quality.wanted_rows(block)
    chosen = measures(block, rows)
    main = {measure.what.key for measure in chosen} - set(SHARES) or set(SHARES)  # these judge the rows
    taken = [measure.index for measure in chosen if measure.what.key in main]
    if block.description.format and not (taken and len(rows)):
        return
    stamps, used = row_stamps(block, rows, taken)
    timing = timing_of(block, stamps, used)
    dated = ~np.isnat(stamps.dates) & (True if stamps.seconds is None else ~np.isnan(stamps.seconds))
    keep = values.sound_rows(block, rows, np.where(dated, stamps.dates, np.datetime64("NaT", "D")), taken, used)
    for key, index in used.items():
        block.use(index, key, reason=None if key in header.columns else "its cells")
        block.mapping[key] = header.pointer(index)

    rows, dates = rows[keep], stamps.dates[keep]
    read: list[tuple[Measure, Array]] = []
    for measure in chosen:
        with _spared(block, measure, main):
            read += filter(None, [_read(block, measure.of(keep), rows, stamps.seconds is not None)])
    seconds = None if stamps.seconds is None else stamps.seconds[keep]
    repeated = places.repeats(dates, seconds, [(one, found[0]) for one, found in read if one.what.key in main])
    for label, at in places.split(block, rows, dates, parsed, repeated):
        whole = dates[at], grid.lines[rows[at]].astype(np.int32)  # which the series of a wide table share
        for measure, (numbers, *totals) in read:
            own = at if measure.rows is None else at[measure.rows[at]]
            time, lines = whole if measure.rows is None else (dates[own], grid.lines[rows[own]].astype(np.int32))
            what, column = measure.what, block.column(measure.what.key)
            series = Series(label, what.key, what.unit or "", time, numbers[own], lines, what.scale, grid.sheet)
            series.running_total = bool(column.running_total)
            with _spared(block, measure, main):
                if len(own):
                    timing.settle(series, rows[own], keep[own], header.heading(measure.index))
                if (series.sub_daily or what.key != "temperature") and quality.is_plausible(block, measure, series):
                    parsed.series.append(series)
                    if totals and not (series.sub_daily or series.running_total) and len(series.time) == len(own):
                        parsed.series.append(replace(series, variable=f"{what.key}_total", value=totals[0][own]))
                        parsed.series.append(replace(series, variable="period", unit="days", value=totals[1][own]))


@contextmanager
def _spared(block: Block, measure: Measure, main: set[str]) -> Iterator[None]:
    """A fault of humidity or cloud is only a warning, and costs the table no other variable."""
    if measure.what.key in main:
        yield
        return
    problems, before = block.grid.problems, len(block.grid.problems)
    try:
        yield
    except RefusedError as error:
        block.note(f'column "{block.header.label(measure.index)}" is not read: {error}')
        block.skip(measure.index, "its values are not clear")
    problems[before:] = [
        replace(one, severity="warning") if one.severity == "error" else one for one in problems[before:]
    ]


def _read(block: Block, measure: Measure, rows: Array, timed: bool) -> tuple[Measure, Array] | None:
    """A measure's observations in these rows, and the measure with its unit settled; or None if it is not read."""
    index, stated = measure.index, measure.what
    if stated.key == "temperature" and not timed:
        block.skip(index, "a day's mean temperature says nothing of its range")
        return None
    found = quality.observations(block, measure, rows)
    numbers = found[0]
    what = stated if stated.unit else assume_unit(block, index, stated, numbers)
    if stated.unit == RELATIVE_SUNSHINE:
        what = None if timed else percent_or_hours(block, index, stated, numbers)
    if what is None or what.unit is None:
        block.skip(index, "it is empty" if np.isnan(numbers).all() else "it states no unit")
        return None
    block.use_values(index, what, None if stated.unit else "its heading; the unit is assumed")
    block.mapping[what.key] = (measure.pointer or block.header.pointer(index)) | unit_setting(what)
    return Measure(index, what, measure.rows), found
