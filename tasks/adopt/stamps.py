"""Which columns date the rows, and in what order."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow.compute as pc

from sunledger.models.arrays import Array, make_dates
from sunledger.models.config import Source
from sunledger.models.data.units import DAY_SECONDS
from sunledger.tasks.adopt.findings import Findings, UnsettledError
from sunledger.tasks.adopt.tables import Field, Table
from sunledger.tasks.read.cells import dates
from sunledger.tasks.read.cells.clocks import read_clock
from sunledger.tasks.read.cells.date_format import read_formatted

DATED_SHARE = 0.9  # of a column's cells, if it holds the dates
YEARS = np.array(["1850", "2100"], "M8[D]")
SERIAL_THOUSANDS = range(18, 50)  # a spreadsheet's days from 1949 to 2036
_LOOKS_DATED = re.compile(r"\w+([-/. ])\w+\1\d+.*|\d{4}年.*|(18|19|20)\d{5,12}(:\d+)?")


@dataclass(frozen=True)
class Stamps:
    time: Array  # datetime64[s] as written, or in UTC where the stamps carry offsets; NaT where a row has none
    fields: tuple[Field, ...]
    has_clock: bool = False
    in_utc: bool = False
    label: str | None = None  # which end of its interval a stamp marks, where the file says

    def only(self, kept: Array) -> "Stamps":
        return replace(self, time=self.time[kept])

    @property
    def step_s(self) -> float:
        steps = np.diff(np.unique(self.time)).astype(float)
        return float(np.median(steps)) if len(steps) else DAY_SECONDS


def find_stamps(findings: Findings, source: Source) -> Stamps:
    found, fields = _whole_dates(findings, source) or _dates_in_parts(findings)
    seconds = found.seconds
    if (seconds is None or not np.nan_to_num(seconds).any()) and (clock := _clock(findings, fields)):
        seconds, fields = clock[0], (*fields, clock[1])
    since_midnight = np.zeros(len(found.dates)) if seconds is None else seconds
    if found.offset is not None:
        since_midnight = since_midnight - found.offset
    time = found.dates.astype("M8[s]") + since_midnight.astype("m8[s]")
    words = " ".join(f"{field.title} {field.legend}" for field in fields).lower()
    labels = [end for end in ("start", "end") if any(field.sense.has(end) for field in fields) or f" {end} of" in words]
    label = "end" if found.ends_interval else labels[0] if len(labels) == 1 else None
    return Stamps(time, fields, seconds is not None, found.offset is not None, label)


def _whole_dates(findings: Findings, source: Source) -> tuple[dates.Stamps, tuple[Field, ...]] | None:
    for field in sorted(findings.table.fields, key=lambda field: not field.sense.has("date", "time", "day", "period")):
        sample = field.texts[len(field.texts) // 2]
        if not _LOOKS_DATED.fullmatch(sample) and not (field.sense.has("date", "time") and len(sample) > 4):
            continue
        if ordinal := _year_and_day(field):
            findings.use("year_and_day", field)
            return ordinal, (field,)
        found, order = _in_order(field, source)
        if _are_dates(found.dates) and (field.texts != sample).any():
            findings.use("date", field)
            if order:
                findings.keys["date_order"], findings.local = order, True
                findings.evidence.append(f'"{field.title}" runs from day to day only in the order {order}.')
            return found, (field,)
    return None


def _year_and_day(field: Field) -> dates.Stamps | None:
    """Five digits are YYDDD, or a spreadsheet's count of days. Only the second runs on past 366."""
    year, day = np.divmod(field.numbers, 1000)
    if not ((year < 100) & (day >= 1) & (day <= 366)).mean() > 1 - 1 / 365:
        return None
    if np.nanmin(year) == np.nanmax(year) and np.nanmin(year) in SERIAL_THOUSANDS:
        raise UnsettledError(f'"{field.title}" may be YYDDD or a count of days.', True, date_format="FORMAT")
    return dates.Stamps(dates.from_day_of_year(dates.full_year(year), day))


def _in_order(field: Field, source: Source) -> tuple[dates.Stamps, str | None]:
    """The stamps, and their order if it took the run of the days to tell."""
    if source.date_format:
        return read_formatted(field.cells, source.date_format), None
    cells = field.cells
    try:
        return dates.read_stamps(cells, source.date_order), None
    except dates.AmbiguousDatesError:
        readings = {order: dates.read_stamps(cells, order) for order in dates.ORDERS}
    successive = [order for order, found in readings.items() if _are_dates(found.dates) and _successive(found.dates)]
    if len(successive) != 1:
        raise UnsettledError(f'the dates in "{field.title}" fit several orders.', True, date_order="DMY, MDY OR YMD")
    return readings[successive[0]], successive[0]


def _are_dates(days: Array) -> bool:
    return bool(((days >= YEARS[0]) & (days < YEARS[1])).mean() >= DATED_SHARE)


def _successive(days: Array) -> bool:
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype(int)
    return len(steps) > 0 and bool((steps == 1).mean() >= DATED_SHARE)


def _part(table: Table, concept: str, least: int, most: int, taken: tuple[Field | None, ...] = ()) -> Field | None:
    """The first column that is named for a part of a date or time, and keeps to its range."""
    for field in table.having(concept):
        values = dates.month_numbers(field.cells) if concept == "month" else field.numbers
        in_range = ((values >= least) & (values <= most) & (values % 1 == 0)).mean() >= DATED_SHARE
        measures = field.sense.has("radiation", "sunshine", "temperature", "precipitation", "rain", "other")
        if in_range and not measures and all(field is not other for other in taken):
            return field
    return None


def _dates_in_parts(findings: Findings) -> tuple[dates.Stamps, tuple[Field, ...]]:
    table = findings.table
    year = _part(table, "year", 1850, 2100)
    month = _part(table, "month", 1, 12)
    day = _part(table, "day", 1, 31, (month,))
    ordinal = _part(table, "day_of_year", 1, 366) or _part(table, "day", 1, 366)
    if year and month and day:
        parts = {"year": year, "month": month, "day": day}
        days = make_dates(year.numbers, dates.month_numbers(month.cells), day.numbers)
    elif year and ordinal and (ordinal.sense.has("day_of_year") or np.nanmax(ordinal.numbers) > 31):
        parts = {"year": year, "day_of_year": ordinal}
        days = dates.from_day_of_year(year.numbers, ordinal.numbers)
    else:
        raise UnsettledError("no column of dates was found.", columns={"date": "COLUMN"})
    for key, field in parts.items():
        findings.use(key, field)
    return dates.Stamps(days), tuple(parts.values())


def _clock(findings: Findings, taken: tuple[Field, ...]) -> tuple[Array, Field] | None:
    """Seconds after midnight from a column of their own: 13:00, 1300, or 13 with any minutes."""
    table = findings.table
    if len(set(zip(*(field.texts for field in taken), strict=True))) > len(table.rows) / 2:
        return None  # one row to a day, so a time is that of some extreme
    for field in table.fields:
        timed = pc.mean(pc.match_substring_regex(field.cells, r"^\d\d?:\d\d|^\d{4} UTC$")).as_py() >= DATED_SHARE
        if timed and (seconds := read_clock(field.cells)[0]) is not None:
            findings.use("time", field)
            return seconds, field
    if hour := _part(table, "hour", 0, 24, taken) or _part(table, "time", 0, 24, taken):
        findings.use("hour", hour)
        if minute := _part(table, "minute", 0, 59, (*taken, hour)):
            findings.use("minute", minute)
        return 3600 * hour.numbers + (60 * minute.numbers if minute else 0), hour
    if clock := _part(table, "time", 0, 2400, taken) or _part(table, "hour", 0, 2400, taken):
        findings.use("time", clock)
        return 3600 * (clock.numbers // 100) + 60 * (clock.numbers % 100), clock
    return None
