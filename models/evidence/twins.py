"""One record filed under two stations. A copy agrees with its original whatever is wrong, so it is no witness."""

from collections.abc import Iterable
from copy import copy

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.record import Record
from sunledger.models.statistics import sequences

MIN_COPIED_DAYS = 20  # equal in a row; two sensors on one mast, rounded to whole MJ, do not manage it
MIN_DISTINCT = 10  # values among them, since polar night is zero everywhere


def copied_days(record: Record, other: Record) -> tuple[Array, int]:
    """The days of `record` on which the two have the very same readings for weeks, and how many they share."""
    theirs = record.borrow(other, other.observed)
    both = ~np.isnan(record.observed + theirs)
    if np.count_nonzero(record.observed == theirs) < MIN_COPIED_DAYS:
        return np.array([], int), int(np.count_nonzero(both))
    shared = np.flatnonzero(both)
    equal = record.observed[shared] == theirs[shared]
    if not sequences.has_run(np.where(equal, 1, np.nan), MIN_COPIED_DAYS):
        return shared[:0], len(shared)
    days = shared[equal & (sequences.run_lengths(equal)[0] >= MIN_COPIED_DAYS)]
    return days if len(np.unique(record.observed[days])) >= MIN_DISTINCT else days[:0], len(shared)


def independent(record: Record, neighbours: Iterable[Record]) -> list[Record]:
    """The neighbours, less any that is mostly this record again, and less the copied days of the others."""
    kept = []
    for other in neighbours:
        days, shared = copied_days(other, record)
        if len(days) > shared / 2:
            continue
        if len(days):
            other = copy(other)
            other.ghi = other.ghi.copy()
            other.ghi[days] = np.nan
        kept.append(other)
    return kept
