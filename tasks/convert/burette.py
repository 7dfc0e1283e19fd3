"""A Gunn-Bellani's burette levels to the distillate of each day."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import Array, first_of_each
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert import running
from sunledger.tasks.convert.entries import Entries, Origin, by_precedence, entries_of, join

ROUTINE_RESETS = 5  # after so many in a row, a blank is a reset that nobody wrote down


def holds_levels(origin: Origin) -> bool:
    """Whether `sources` says so, or the distillate is a running total with resets beside it."""
    has_resets = any(series.variable == "reset" for series in origin.piece.series)
    stated = origin.piece.source.burette_levels or (has_resets and running.is_stated(origin))
    return origin.series.variable == "distillate" and not origin.series.sub_daily and stated


def daily_rises(members: Sequence[int], origins: Sequence[Origin], problems: list[Problem]) -> Entries:
    """The distillate of each day that has its own."""
    found, days = rises(members, origins)
    for at in np.flatnonzero((days > 1) | ~(found.value >= 0)):
        if np.isnan(found.value[at]):
            cause = "the level that it started from is not given. The day is left empty."
        elif found.value[at] < 0:
            cause = "the level fell, and no `reset` is given. The day is left empty."
        else:
            cause = f"the last level is {days[at]} days old. The adaptive method shares the rise among those days."
        message = f"{found.time[at]} has no distillate of its own: {cause}"
        problems.append(origins[found.origin[at]].problem("warning", found.line[at], message))
    return found[(days == 1) & (found.value >= 0)]


def rises(members: Sequence[int], origins: Sequence[Origin]) -> tuple[Entries, Array]:
    """Each level less the one that the burette was last left at, and the days between. NaN if that is not known."""
    levels = _one_a_day(members, origins)
    resets = _one_a_day([n for n, origin in enumerate(origins) if origin.series.variable == "reset"], origins)
    if same_day := origins[members[0]].piece.source.reset_same_day:
        resets.time = resets.time - 1
    visits = np.union1d(levels.time, resets.time)
    left, was_reset = np.full(len(visits), np.nan), np.isin(visits, resets.time)
    if not same_day:
        left[np.searchsorted(visits, levels.time)] = levels.value
    count: Array = np.append(np.zeros(ROUTINE_RESETS + 1), np.cumsum(was_reset))
    left[count[ROUTINE_RESETS:-1] - count[: len(visits)] == ROUTINE_RESETS] = np.nan
    left[was_reset] = resets.value
    before = np.searchsorted(visits, levels.time) - 1
    found, before = levels[before >= 0], before[before >= 0]
    found.value = found.raw = np.round(found.value - left[before], 9)
    return found, (found.time - visits[before]).astype(int)


def _one_a_day(members: Sequence[int], origins: Sequence[Origin]) -> Entries:
    entries = join([entries_of(origins[n].series, n) for n in members])
    entries = by_precedence(entries[~np.isnan(entries.raw)], origins)
    return entries[first_of_each(entries.time)]
