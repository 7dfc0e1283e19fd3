"""The `shift` action of corrections.csv: readings that were written against the wrong days."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.tasks.convert.entries import Entries


def shifted(entries: Entries, station: Station) -> tuple[Entries, Array]:
    """The readings on their right dates, and which correction moved each, or -1.

    A reading that is moved wins the day that it lands on.
    """
    days, moved_by = np.zeros(len(entries), int), np.full(len(entries), -1)
    for n, correction in enumerate(station.corrections):
        if correction.action == "shift":
            first, last = np.datetime64(correction.start_date), np.datetime64(correction.last_date)
            inside = (entries.time >= first) & (entries.time <= last)
            days[inside], moved_by[inside] = correction.shift_days, n
    if not days.any():
        return entries, moved_by
    order = np.lexsort((moved_by < 0, entries.time + days))
    entries = entries[order]
    entries.time = entries.time + days[order]
    return entries, moved_by[order]
