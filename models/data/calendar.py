"""The calendar of a run of consecutive days, and sums and quantiles by its months."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from sunledger.models.arrays import Array, ratio, row_quantiles

_ANGLE = 2 * np.pi * np.arange(367) / 365.25
_HARMONICS = np.array([wave(n * _ANGLE) for n in (1, 2, 3) for wave in (np.cos, np.sin)], np.float32)


@dataclass(frozen=True, eq=False)
class Calendar:
    dates: Array
    day: Array  # of the year
    month: Array  # 1 to 12
    period: Array  # months since the first
    months: Array  # datetime64[M], one for each period
    starts: Array  # the position of each period's first day

    @cached_property
    def lengths(self) -> Array:
        """The days of each period."""
        return np.diff(self.starts, append=len(self.dates))

    @cached_property
    def harmonics(self) -> Array:
        """Cosine and sine of the year and of its first two overtones, shaped (6, day)."""
        return np.asarray(_HARMONICS.take(self.day, axis=1))

    @cached_property
    def season(self) -> Array:
        """0 to 3. December to February is the first."""
        return np.asarray(self.month // 3 % 4)

    def period_sums(self, values: Array) -> Array:
        """The total of each period, along the last axis. `values` has no NaN."""
        if values.dtype == bool:  # a month's count fits a byte, and that saves a conversion
            return np.add.reduceat(values.view(np.uint8), self.starts, axis=-1, dtype=np.uint8).astype(int)
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1), float)

    def monthly_sums(self, values: Array) -> Array:
        """The total of each calendar month, along the last axis. `values` has no NaN."""
        return np.asarray(self.period_sums(values) @ self._in_month)

    def monthly_means(self, values: Array) -> Array:
        """The mean of each calendar month, along the last axis; NaN where it has no value."""
        present = ~np.isnan(values)
        return ratio(self.monthly_sums(np.where(present, values, 0)), self.monthly_sums(present))

    def monthly_quantiles(self, values: Array, levels: list[float], least: int = 1) -> Array:
        """Shaped (level, calendar month). NaN for a month with fewer than `least` values."""
        return row_quantiles(_gathered(values, self._days_of_month), levels, least)

    def by_period(self, values: Array, filler: float = np.nan) -> Array:
        """The last axis as (period, 31), with `filler` for the days that a period lacks."""
        return _gathered(values, self._days_of_period, filler)

    @cached_property
    def _in_month(self) -> Array:
        return np.asarray(self.month[self.starts, None] == np.arange(1, 13), int)

    @cached_property
    def _days_of_month(self) -> Array:
        counts = np.bincount(self.month - 1, minlength=12)
        return _positions(np.argsort(self.month.astype(np.uint8), kind="stable"), counts, max(counts.max(), 1))

    @cached_property
    def _days_of_period(self) -> Array:
        return _positions(np.arange(len(self.dates)), self.lengths, 31)


@lru_cache(maxsize=16)
def calendar(first: int, count: int) -> Calendar:
    """The calendar of `count` days from day `first` since 1970. Stations often share one."""
    dates = np.arange(first, first + count).astype("M8[D]")
    ends = dates[[0, -1]].astype("M8[M]") if count else np.array([1, 0], "M8[M]")
    months = np.arange(ends[0], ends[1] + 1)
    starts = np.maximum(months.astype("M8[D]").astype(int) - first, 0)
    period = np.repeat(np.arange(len(months)), np.diff(starts, append=count))
    new_year = months.astype("M8[Y]").astype("M8[D]").astype(int)
    day = dates.view(int) - new_year[period] + 1
    return Calendar(dates, day, (months.astype(int) % 12 + 1)[period], period, months, starts)


def _positions(ordered: Array, counts: Array, width: int) -> Array:
    """A row of positions for each group, filled up with the position after the last day."""
    table = np.full((len(counts), width), len(ordered))
    table[np.arange(width) < counts[:, None]] = ordered
    return table


def _gathered(values: Array, positions: Array, filler: float = np.nan) -> Array:
    extended = np.concatenate([values, np.full((*values.shape[:-1], 1), filler, values.dtype)], axis=-1)
    return np.asarray(extended.take(positions, axis=-1))
