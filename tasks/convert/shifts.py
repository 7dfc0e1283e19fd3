"""The `shift` action of corrections.csv: readings that were written against the wrong days."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.config import Station
from sunledger.tasks.convert.entries import Entries


def shifted(entries: Entries, station: Station) -> tuple[Entries, Array]:
    """The readings on their right dates, and which were moved. One that is moved wins the day that it lands on."""
    days = np.zeros(len(entries), int)
    for correction in station.corrections:
        if correction.action == "shift":
            first, last = np.datetime64(correction.start_date), np.datetime64(correction.last_date)
            days[(entries.time >= first) & (entries.time <= last)] = correction.shift_days
    moved = days != 0
    if not moved.any():
        return entries, moved
    order = np.lexsort((~moved, entries.time + days))
    entries = entries[order]
    entries.time = entries.time + days[order]
    return entries, moved[order]
