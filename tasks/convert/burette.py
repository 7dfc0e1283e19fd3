"""A Gunn-Bellani's burette levels to the distillate of each day."""

from collections.abc import Sequence

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data.parsed import Problem
from sunledger.tasks.convert.entries import Entries, Origin


def burette_rises(levels: Entries, resets: Entries, origins: Sequence[Origin], problems: list[Problem]) -> Entries:
    """Each day's distillate from burette levels in order of date: the level less the day before's, or its reset."""
    levels = levels[first_of_each(levels.time)]
    left = levels.value.copy()
    _, here, there = np.intersect1d(levels.time, resets.time, return_indices=True)
    left[here] = resets.value[there]
    rises = levels[np.arange(1, len(levels))]
    rises.value = rises.raw = np.round(rises.value - left[:-1], 9)
    apart = np.diff(levels.time).astype(int)
    for at in np.flatnonzero((apart > 1) | (rises.value < 0)):
        cause = (
            f"the last level is {apart[at]} days old" if apart[at] > 1 else "the level fell, and no `reset` is given"
        )
        message = f"{rises.time[at]} has no distillate of its own: {cause}. The day is left empty."
        problems.append(origins[rises.origin[at]].problem("warning", rises.line[at], message))
    return rises[(apart == 1) & (rises.value >= 0)]
