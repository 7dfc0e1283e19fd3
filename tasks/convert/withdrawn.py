"""Values that a later file withdraws: it has a blank or a missing code where an earlier one had a number."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert.entries import Origin, entries_of, join


def report_withdrawn(origins: Sequence[Origin]) -> list[Problem]:
    """One warning for each later file and variable. The number is kept, since a blank may only be an omission."""
    problems = []
    for variable in dict.fromkeys(origin.series.variable for origin in origins):
        own = [one for one in origins if one.series.variable == variable and not one.series.sub_daily]
        if not any(one.rank > own[0].rank and np.isnan(one.series.value).any() for one in own):
            continue
        entries = join([entries_of(one.series, n) for n, one in enumerate(own)])
        priority, rank = np.array([(one.piece.source.priority, one.rank) for one in own])[entries.origin].T
        entries = entries[np.lexsort((np.isnan(entries.raw), -rank, -priority, entries.time))]
        latest, numbers = entries[first_of_each(entries.time)], entries[~np.isnan(entries.raw)]
        blanks = latest[np.isnan(latest.raw) & np.isin(latest.time, numbers.time)]
        kept = numbers[np.searchsorted(numbers.time, blanks.time)]
        ranks = np.array([one.rank for one in own])
        later = ranks[blanks.origin] > ranks[kept.origin]
        blanks, kept = blanks[later], kept[later]
        for index, at, count in zip(*np.unique(blanks.origin, return_index=True, return_counts=True), strict=True):
            earlier, later_file = own[kept.origin[at]].piece.path, own[index].piece.path
            message = (
                f"{variable} is missing on {blanks.time[at]}, where "
                f"{'an earlier version of the file' if earlier == later_file else earlier} has {kept.raw[at]:g}"
                f"{f', and so on {count - 1:,} more days' if count > 1 else ''}. The earlier value is kept. "
                "If it was withdrawn, `reject` it in corrections.csv."
            )
            problems.append(own[index].problem("warning", blanks.line[at], message))
    return problems
