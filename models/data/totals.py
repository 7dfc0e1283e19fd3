"""Readings that hold several days, because nobody read the instrument on the days before."""

from dataclasses import dataclass, field

import numpy as np

from sunledger.models.arrays import Array

MAX_DAYS = 31
SHARED = "shared_total"  # the `fill_method` of the days that share one


def _none() -> Array:
    return np.zeros(0, int)


@dataclass(frozen=True, eq=False)
class Totals:
    """Parallel arrays. A total is dated by its last day, so that it changes nothing before that."""

    last: Array = field(default_factory=_none)  # position in the record
    days: Array = field(default_factory=_none)
    mj: Array = field(default_factory=_none)
    inferred: Array = field(default_factory=_none)  # 1 where no file says that it is a total

    def __len__(self) -> int:
        return len(self.last)

    def __getitem__(self, pick: Array) -> "Totals":
        return Totals(*(part[pick] for part in vars(self).values()))

    def __add__(self, other: "Totals") -> "Totals":
        return Totals(*map(np.append, vars(self).values(), vars(other).values()))

    def between(self, start: int, stop: int) -> "Totals":
        inside = self[(self.last >= start) & (self.last < stop)]
        return Totals(inside.last - start, inside.days, inside.mj, inside.inferred)

    def each_day(self) -> tuple[Array, Array]:
        """For every day that is held: which total holds it, and its position, which may precede the record."""
        which = np.repeat(np.arange(len(self)), self.days)
        return which, (self.last + 1 - np.cumsum(self.days))[which] + np.arange(len(which))

    def covered(self, length: int) -> Array:
        """The days of a record that some total holds."""
        mask, (_, days) = np.zeros(length, bool), self.each_day()
        mask[days[days >= 0]] = True
        return mask
