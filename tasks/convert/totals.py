"""The totals of several days that a station's files state: by a period column, or by a gap between burette levels."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.config import Station
from sunledger.models.data import units
from sunledger.models.data.record import Record
from sunledger.models.data.totals import MAX_DAYS, Totals
from sunledger.tasks.convert import burette, instruments
from sunledger.tasks.convert.entries import Entries, Origin, by_precedence, entries_of, join


def stated(station: Station, origins: Sequence[Origin]) -> Totals:
    """In MJ/m², and placed in days since 1970."""
    parts = []
    for entries, days, origin in _found(origins):
        kept = (days > 1) & (days <= MAX_DAYS) & (entries.value >= 0)
        entries, days = entries[kept], days[kept]
        entries.time = entries.time - int(origin.piece.source.read_next_morning)
        entries.value = instruments.calibrate(entries, origin, [])
        if origin.series.variable == "distillate":
            entries.value = entries.value + (days - 1) * _intercept(station, entries.time)
        entries.raw = days
        parts.append(entries[~np.isnan(entries.value)])
    found = by_precedence(join(parts), origins)
    found = found[first_of_each(found.time)]
    factor = np.ones(len(found))
    for one in (one for one in station.corrections if one.variable == "ghi"):
        inside = (found.time >= np.datetime64(one.start_date)) & (found.time <= np.datetime64(one.last_date))
        factor[inside] = {"accept": 1, "scale": one.value}.get(one.action, np.nan)
    totals = Totals(found.time.astype(int), found.raw.astype(int), found.value * factor, np.zeros(len(found), int))
    return totals[~np.isnan(factor)]


def ends(totals: Totals) -> list[np.datetime64]:
    """The first and the last day that they hold."""
    days = totals.each_day()[1].astype("M8[D]")
    return [days.min(), days.max()] if len(days) else []


def added(record: Record, totals: Totals, distilled: Array) -> Record:
    """With the totals whose last day has no reading. `distilled` are the dates whose reading is a Gunn-Bellani's."""
    totals = totals.between(record.first, record.first + len(record))
    intercept = None
    if len(distilled):
        intercept = np.zeros(len(record))
        intercept[distilled.astype(int) - record.first] = np.nan_to_num(_intercept(record.station, distilled))
    return replace(record, totals=totals[~record.read[totals.last]], intercept=intercept)


def _intercept(station: Station, dates: Array) -> Array:
    """The MJ/m² that a Gunn-Bellani's calibration gives a day with no distillate."""
    b, mj_per_cal = (instruments.in_force(station, "gunn_bellani", dates, name) for name in ("b", "mj_per_cal"))
    return np.asarray(b * mj_per_cal)


def _found(origins: Sequence[Origin]) -> Iterator[tuple[Entries, Array, Origin]]:
    """Amounts as read, the days that each holds, and what says how to convert them."""
    for late in (False, True):
        own = [n for n, origin in enumerate(origins) if origin.piece.source.read_next_morning == late]
        if levels := [n for n in own if burette.holds_levels(origins[n])]:
            yield *burette.rises(levels, origins), origins[levels[0]]
    for n, origin in enumerate(origins):
        if (variable := units.TOTALS.get(origin.series.variable)) and not origin.piece.source.burette_levels:
            days = np.nan_to_num(origins[n + 1].series.value).astype(int)  # the reader puts the periods next
            entries = entries_of(origin.series, n)
            if origin.series.unit in units.POWER:  # the mean of those days
                entries.value = entries.value * days
            yield entries, days, replace(origin, series=replace(origin.series, variable=variable))
