"""Which columns Arrow is to parse, as the ordinary readers settled it on a sample."""

import re
from dataclasses import dataclass
from statistics import mode

from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.bulk.excerpt import Lines
from sunledger.tasks.read.cells import grid
from sunledger.tasks.read.content import HEAD_CHARS

FORMATS = ("rows", "toa5", "campbell")  # those whose rows mean nothing to one another, and have no codes of their own
_DAY_KEYS = ("date", "year", "month", "day", "day_of_year")
_CLOCK_KEYS = ("time", "hour", "minute")


@dataclass
class Layout:
    """Columns are counted from 0."""

    delimiter: str
    width: int
    decimal: str
    day: list[int]  # the columns that together name a row's station and day
    clock: list[int]  # and its time of day
    stamp: int | None  # a column that holds both
    clock_at: int | None  # where the time starts in that column, if always at one place
    values: list[int]  # the column of each series


def find_layout(sample: Parsed, lines: Lines) -> Layout | None:
    """None unless this is one delimited table of one station's samples, with no column of quality flags."""
    used = [(column.read_as, column.position - 1) for column in sample.columns if column.read_as and column.position]
    at, variables = dict(used), [series.variable for series in sample.series]
    if sample.format not in FORMATS or sample.references or not variables or not sample.series[0].sub_daily:
        return None
    if len(at) < len(used) or sorted(variables) != sorted(at.keys() - {"station", *_DAY_KEYS, *_CLOCK_KEYS}):
        return None
    delimiter = grid.delimiters(lines.data[:HEAD_CHARS].decode("latin-1").lower())[0]
    day, clock = ([at[key] for key in keys if key in at] for keys in (_DAY_KEYS, _CLOCK_KEYS))
    if delimiter == grid.SPACE or not delimiter.isascii() or (not (day and clock) and len(day + clock) != 1):
        return None

    rows = [line.split(delimiter) for line in lines.text(sample.series[0].line - 1).decode("latin-1").splitlines()]
    width = mode(map(len, rows))
    rows = [row for row in rows if len(row) == width]
    values = [at[variable] for variable in variables]
    if max(at.values()) >= width:
        return None
    decimal = max(".,", key=lambda mark: sum(mark in row[column] for row in rows for column in values))
    station = [at["station"]] if "station" in at else []
    if day and clock:
        return Layout(delimiter, width, decimal, station + day, clock, None, None, values)
    (stamp,) = day + clock
    places = [found.start() for row in rows if (found := re.search(r"[ T]\d\d?:\d\d", row[stamp]))]
    if not places:
        return None
    is_fixed = places.count(mode(places)) > 0.99 * len(places)
    return Layout(delimiter, width, decimal, station, [], stamp, mode(places) if is_fixed else None, values)
