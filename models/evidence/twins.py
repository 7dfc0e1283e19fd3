"""One record filed under two stations. A copy agrees with its original whatever is wrong, so it is no reference."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from sunledger.models.arrays import Array, single
from sunledger.models.data.record import Span
from sunledger.models.statistics import sequences

Other = TypeVar("Other", bound=Span)

MIN_COPIED_DAYS = 20  # equal in a row; two sensors on one mast, rounded to whole MJ, do not manage it
MIN_DISTINCT = 10  # values among them, since polar night is zero everywhere


def copied_days(record: Span, other: Span) -> tuple[Array, float]:
    """The days of `record` on which the two have the same readings for weeks, and their share of all shared days."""
    own, theirs = single(record.observed), single(record.borrow(other, other.observed))
    nothing = np.array([], int), 0.0
    if np.count_nonzero(own == theirs) < MIN_COPIED_DAYS:
        return nothing
    shared = np.flatnonzero(~np.isnan(own + theirs))
    equal = own[shared] == theirs[shared]
    if not sequences.has_run(np.where(equal, 1, np.nan), MIN_COPIED_DAYS):
        return nothing
    days = shared[equal & (sequences.run_lengths(equal)[0] >= MIN_COPIED_DAYS)]
    return (days, len(days) / len(shared)) if len(np.unique(own[days])) >= MIN_DISTINCT else nothing


def independent(record: Span, neighbours: Iterable[Other]) -> list[Other]:
    """The neighbours, less any that is mostly this record again, and less the copied days of the others."""
    kept = []
    for other in neighbours:
        days, share = copied_days(other, record)
        if share <= 0.5:
            kept.append(other.without(days) if len(days) else other)
    return kept
