"""What changes a record's dates: `shift`, `read_next_morning`, and a value that is set beyond the readings."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert.entries import Entries, Origin

REACH_DAYS = 90  # a value that is set further than a season from the record more likely has a mistyped year


def shifted(
    entries: Entries, station: Station, variable: str = "ghi", distilled: Array | None = None
) -> tuple[Entries, Array]:
    """The readings on their right dates, and which correction moved each, or -1.

    A reading that is moved wins the day that it lands on. `distilled` marks a Gunn-Bellani's readings: a row that names
    an instrument moves only its readings, and does not change which instrument wins.
    """
    days, moved_by = np.zeros(len(entries), int), np.full(len(entries), -1)
    second = np.zeros(len(entries), bool)
    for n, correction in enumerate(station.corrections):
        if correction.moves(variable):
            first, last = np.datetime64(correction.start_date), np.datetime64(correction.last_date)
            inside = (entries.time >= first) & (entries.time <= last)
            if distilled is not None and correction.instrument:
                inside &= distilled == (correction.instrument == "gunn_bellani")
                losers = distilled[1:][(entries.time[1:] == entries.time[:-1]) & (distilled[1:] != distilled[:-1])]
                second = distilled == (2 * losers.sum() >= len(losers))
            days[inside], moved_by[inside] = correction.shift_days, n
    if not days.any():
        return entries, moved_by
    order = np.lexsort((moved_by < 0, second, entries.time + days))
    entries = entries[order]
    entries.time = entries.time + days[order]
    return entries, moved_by[order]


def set_ends(station: Station, ends: Sequence[np.datetime64]) -> Sequence[np.datetime64]:
    """How far `set` rows lengthen a record that has these ends. Each row that does brings the next within reach."""
    rows = [one for one in station.corrections if one.action == "set"]
    days = sorted(np.datetime64(day) for one in rows for day in (one.start_date, one.last_date))
    if not ends:
        return days
    first, last, reach = min(ends), max(ends), np.timedelta64(REACH_DAYS, "D")
    for later, earlier in zip(days, reversed(days), strict=True):
        last = later if last < later <= last + reach else last
        first = earlier if first - reach <= earlier < first else first
    return [first, last]


def loggers_read_next_morning(origins: Sequence[Origin]) -> list[Problem]:
    message = (
        "`read_next_morning` moves this logger's days a day earlier, though its samples have their own times. "
        "Unless its clock is a day fast, make that `sources` entry match only the registers."
    )
    moved = {
        origin.piece.path: origin
        for origin in origins
        if origin.piece.source.read_next_morning
        and origin.series.sub_daily
        and origin.series.variable in ("ghi", "counts", "dhi")
        and len(origin.series.line)
    }
    return [origin.problem("warning", origin.series.line[0], message) for origin in moved.values()]
