"""Errors that days share. A day's error is the sum of four independent parts: its own, its month's, its year's and
the whole record's. Only the first averages away within a month."""

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.calendar import Calendar

Z_95 = 1.6449  # a 90% interval ends at this quantile of the normal distribution
MIN_MONTH_DAYS, MIN_YEAR_DAYS = 10, 180  # tested days, for a month's or a year's mean error to count
MIN_MONTHS = 6
GAP_MONTH_WIDENING = 1.08  # months of hidden years erred more than cross-validated ones; see docs/validation.md
# Judged, not fitted. The month's, year's and record's parts, over a day's standard deviation, of an untested method:
UNTESTED_SHARES = np.array([0.35, 0.2, 0.5])
USUAL_YEAR_SHARE, USUAL_YEARS = 0.12, 1  # a year's part starts from this, with the weight of so many tested years


def spread(low: Array, high: Array) -> Array:
    """The standard deviation that a 90% interval stands for."""
    return np.asarray((high - low) / (2 * Z_95))


def shares(error: Array, scale: Array, days: Calendar) -> Array:
    """The standard deviations of the month's, year's and record's parts, as multiples of `scale`.

    `error` is out of sample, and NaN on untested days; `scale` is each day's standard deviation. A bias counts as the
    record's part. The variances come from the scatter of monthly and annual means (the method of moments).
    """
    tested = ~np.isnan(error) & (scale > 0)
    error, scale = np.where(tested, error, 0), np.where(tested, scale, 0)
    by_month = np.array([np.add.reduceat(part, days.starts, dtype=float) for part in (error, scale, tested)])
    by_month = by_month.compress(kept := by_month[2] >= MIN_MONTH_DAYS, axis=1)
    if kept.sum() < MIN_MONTHS:
        return UNTESTED_SHARES
    year = days.months[kept].astype(int) // 12
    by_year = np.array([np.bincount(year - year[0], part) for part in by_month])
    by_year = by_year.compress(by_year[2] >= MIN_YEAR_DAYS, axis=1)

    bias = error.sum() / scale.sum()
    of_months = np.mean((by_month[0] / by_month[1] - bias) ** 2)
    years = by_year.shape[1]
    year_squares = np.sum((by_year[0] / by_year[1] - bias) ** 2) + USUAL_YEARS * USUAL_YEAR_SHARE**2
    of_years = year_squares / (max(years - 1, 0) + USUAL_YEARS)

    of_months *= GAP_MONTH_WIDENING**2
    year_part = max(of_years - max(of_months - of_years, 0) / 11, 0)  # less what twelve months leave by chance
    month_part = max(of_months - year_part - max(1 - of_months, 0) / (by_month[2].mean() - 1), 0)
    record_part = bias**2 + of_years / max(years, 1)
    return np.asarray(np.sqrt([month_part, year_part, record_part]))


def variances(parts: Array, month: Array, years: int) -> tuple[Array, Array]:
    """The variance of each month's total and each year's, from the four parts (part, day) of the days that err.

    `month` counts from the first January.
    """
    own, monthly, yearly, lasting = (
        np.bincount(month, part, 12 * years).reshape(years, 12) for part in (parts[0] ** 2, *parts[1:])
    )
    apart = own + monthly**2
    of_years = apart.sum(axis=1) + yearly.sum(axis=1) ** 2 + lasting.sum(axis=1) ** 2
    return (apart + yearly**2 + lasting**2).ravel(), of_years


def four_parts(whole: Array, shared: Array) -> Array:
    """From each day's standard deviation and its three shared parts. Where those are NaN, it counts as untested."""
    shared = np.where(np.isnan(shared), UNTESTED_SHARES[:, None] * whole, shared)
    return np.vstack([np.sqrt(np.maximum(whole**2 - (shared**2).sum(axis=0), 0)), shared])
