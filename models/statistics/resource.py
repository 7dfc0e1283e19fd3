"""What a station's own years say about risk."""

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, Array, group_count, group_mean, ratio
from sunledger.models.statistics.sequences import run_lengths

MIN_YEARS = 5
MIN_MONTH_DAYS = 20
MAX_FILLED_SHARE = 0.25  # fills vary less than weather, so a year made of them would flatter P90
DULL_SHARE = 0.5  # of the mean of the day's calendar month
_Z_90 = 1.2816


def annual_totals(daily: Array, year: Array, month: Array, filled: Array) -> Array:
    """The totals of the years that are nearly whole and mostly measured, scaled up from their monthly means."""
    index, count = year - year.min(), int(year.max() - year.min()) + 1
    slot, present = index * 12 + month - 1, ~np.isnan(daily)
    whole = (group_count(slot, present, 12 * count).reshape(count, 12) >= MIN_MONTH_DAYS).all(axis=1)
    measured = ratio(group_count(index, filled, count), group_count(index, present, count)) <= MAX_FILLED_SHARE
    return np.asarray(group_mean(slot, daily, 12 * count).reshape(count, 12)[whole & measured] @ MONTH_DAYS)


def exceedance(totals: Array) -> tuple[float, float]:
    """P50 and P90, the totals that half and nine tenths of years exceed, from a normal fit. NaN under five years."""
    if len(totals) < MIN_YEARS:
        return np.nan, np.nan
    return float(totals.mean()), float(totals.mean() - _Z_90 * totals.std(ddof=1))


def longest_dull_spell(daily: Array, month: Array) -> tuple[int, int]:
    """The position and length of the longest run of dull days. A missing day ends a run."""
    dull = daily < DULL_SHARE * group_mean(month - 1, daily, 12)[month - 1]
    lengths = run_lengths(dull)[0] * dull
    return int(lengths.argmax()), int(lengths.max())


def array_size_kwp(daily_load_kwh: float, monthly_kwh_per_kwp: Array) -> float:
    """The rated power that meets a daily load in the worst month. NaN if that month gives nothing."""
    return float(ratio(daily_load_kwh, monthly_kwh_per_kwp.min()))
