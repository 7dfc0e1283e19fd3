"""The `rows` layout: a row for each day, or for each interval of a logger."""

import numpy as np

from sunledger.models.config import Column
from sunledger.models.data.parsed import Parsed, Series
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.table import values
from sunledger.tasks.read.table.block import Block
from sunledger.tasks.read.table.columns import assume_unit, variable_columns
from sunledger.tasks.read.table.intervals import timing_of
from sunledger.tasks.read.table.stamps import row_stamps


def read_rows(block: Block, content: Content, parsed: Parsed) -> None:
    grid, header, source = block.grid, block.header, content.source
    chosen = variable_columns(block, content)
    rows = block.rows[grid.numeric_counts[block.rows] > 0]
    stamps, used = row_stamps(block, content, rows, list(chosen))
    timing = timing_of(block, content, stamps, used)
    dated = ~np.isnat(stamps.dates) & (True if stamps.seconds is None else ~np.isnan(stamps.seconds))
    values.report_undated(block, rows[~dated], list(chosen), list(used.values()))
    keep = np.flatnonzero(dated)
    keep = keep[values.well_formed(block, rows[keep], max(chosen, default=0))]
    keep = keep[values.believable(grid, rows[keep], stamps.dates[keep])]
    rows = rows[keep]
    for key, index in used.items():
        block.use(index, key, source, reason=None if key in header.columns else "its cells")
        parsed.mapping[key] = header.pointer(index)

    stations = [
        (label, at, rows[at], keep[at], stamps.dates[keep[at]], grid.lines[rows[at]].astype(np.int32))
        for label, at in values.by_station(block, rows, source)
    ]
    for index, stated in chosen.items():
        if stated.key == "temperature" and stamps.seconds is None:
            block.skip(index, "a day's mean temperature says nothing of its range")
            continue
        numbers = values.read_variable(grid, rows, index, header.label(index), stated, source)
        what = stated if stated.unit else assume_unit(block, content, index, stated, numbers)
        if what is None or what.unit is None:
            block.skip(index, "it is empty" if np.isnan(numbers).all() else "it states no unit")
            continue
        block.use(
            index, what.key, source, what.scaled_unit, None if stated.unit else "its heading; the unit is assumed"
        )
        parsed.mapping[what.key] = header.pointer(index) | {"unit": what.unit}
        parsed.mapping[what.key] |= {"scale": what.scale} if what.scale != 1 else {}
        heading = " ".join([header.label(index), *header.units[index : index + 1]]).strip()
        for label, at, own_rows, stamped_at, dates, lines in stations:
            series = Series(label, what.key, what.unit, dates, numbers[at], lines, what.scale, grid.sheet)
            series.running_total = bool(source.columns.get(what.key, Column()).running_total)
            timing.settle(series, own_rows, stamped_at, heading)
            if series.sub_daily or what.key != "temperature":
                parsed.series.append(series)
