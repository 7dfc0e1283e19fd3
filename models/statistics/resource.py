"""What a station's own years say about risk."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, Array, first_of_each, or_zero, ratio, true_runs

MIN_YEARS = 5
MIN_MONTH_DAYS = 20
MAX_FILLED_SHARE = 0.25  # fills vary less than weather, so a year made of them would flatter P90
DULL_SHARE = 0.5  # of the mean of the day's calendar month
_Z_90, _Z_95 = 1.2816, 1.6449  # quantiles of the normal distribution; a 90% interval ends at the second


@dataclass(frozen=True)
class Doubt:
    """The doubt about a record's long-term level. NaN is not known."""

    adjusted_fraction: float = np.nan  # of its energy
    suspect_fraction: float = np.nan
    level_low: float = np.nan  # the 90% interval of the truth over the record's mean
    level_high: float = np.nan


NOT_ASSESSED = Doubt()


@dataclass(frozen=True)
class LongTerm:
    """A station's normal, for P50 and P90."""

    monthly_mj: Array
    p90_share: float  # of P50
    years: int = 0

    def exceedance(self, monthly: Array, own_mj: Array) -> tuple[float, float]:
        """Of a quantity that follows radiation, from its mean day in each month where radiation was `own_mj`."""
        p50 = float(np.where(own_mj > 0, monthly * ratio(self.monthly_mj, own_mj), monthly) @ MONTH_DAYS)
        return p50, p50 * self.p90_share


def level_interval(value: Array, low: Array, high: Array) -> tuple[float, float]:
    """The 90% interval of the truth over a record's mean, from each day's value and interval.

    A sensor's errors move together, so the ends are summed and nothing averages away. A value that was kept may be
    right after all, so each day's interval is widened to hold it. Days with no interval count as the others do.
    """
    known = ~np.isnan(value + low + high)
    value, low, high = value[known], low[known], high[known]
    total = value.sum()
    return float(ratio(np.minimum(low, value).sum(), total)), float(ratio(np.maximum(high, value).sum(), total))


def annual_totals(daily: Array, year: Array, month: Array, filled: Array) -> Array:
    """The totals of the years that are nearly whole and mostly measured, scaled up from their monthly means.

    The days are in order.
    """
    slot, present = (year - year[0]) * 12 + month - 1, ~np.isnan(daily)
    starts = np.flatnonzero(first_of_each(slot))
    sums = np.zeros((3, 12 * (year[-1] - year[0] + 1)))
    sums[:, slot[starts]] = [np.add.reduceat(part, starts, dtype=float) for part in (or_zero(daily), present, filled)]
    total, days, estimated = sums.reshape(3, -1, 12)
    whole = (days >= MIN_MONTH_DAYS).all(axis=1)
    measured = ratio(estimated.sum(axis=1), days.sum(axis=1)) <= MAX_FILLED_SHARE
    return np.asarray(ratio(total, days)[whole & measured] @ MONTH_DAYS)


def exceedance(totals: Array, level_low: float = np.nan) -> tuple[float, float]:
    """P50 and P90, the totals that half and nine tenths of years exceed, from a normal fit. NaN under five years.

    P90 allows for the chance that the true level is lower than the record's, as an error independent of the weather.
    """
    if len(totals) < MIN_YEARS:
        return np.nan, np.nan
    level_error = 0.0 if np.isnan(level_low) else totals.mean() * (1 - level_low) / _Z_95
    return float(totals.mean()), float(totals.mean() - _Z_90 * np.hypot(totals.std(ddof=1), level_error))


def longest_dull_spell(daily: Array, usual: Array) -> tuple[int, int]:
    """The position and length of the longest run of days far below their usual value. A missing day ends a run."""
    starts, stops = true_runs(daily < DULL_SHARE * usual).T
    if not len(starts):
        return 0, 0
    longest = (stops - starts).argmax()
    return int(starts[longest]), int(stops[longest] - starts[longest])


def array_size_kwp(daily_load_kwh: float, monthly_kwh_per_kwp: Array) -> float:
    """The rated power that meets a daily load in the worst month. NaN if that month gives nothing."""
    return float(ratio(daily_load_kwh, monthly_kwh_per_kwp.min()))
