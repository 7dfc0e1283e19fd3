"""Means over a common period, by the rules of completeness in WMO-No. 1203. A series is shaped (year, month)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import MONTH_DAYS, Array, or_zero, ratio
from sunledger.models.data.calendar import Calendar

Period = tuple[int, int]  # its first and last year

STANDARD: Period = (1991, 2020)
MAX_MISSING_DAYS, MAX_MISSING_IN_A_ROW, MIN_PERCENT_OF_YEARS = 10, 4, 80
MIN_PERIOD_YEARS, MAX_PERIOD_YEARS = 3, 30
MIN_SHARED_MONTHS = 9  # of the calendar: a ratio from fewer is that of a season
MIN_SCATTER, MAX_SCATTER = 0.01, 0.12  # of a reference's months about the station's, as a share of the mean
YEARLY_WANDER = 0.012  # of the ratio between two sound series, which twelve months do not average away
LASTING_WANDER = 0.007  # and which more years do not
MONTHS_ALIKE = 0.1  # the correlation of two months' weather in one year
_WEIGHTS = MONTH_DAYS / MONTH_DAYS.sum()


def common_period(years_of_stations: Iterable[Sequence[int]]) -> Period | None:
    """The standard period if 80% of its years are covered, and otherwise the longest such of the latest years.

    A year is covered if a third as many stations have it as have the best year.
    """
    counts = Counter(year for years in years_of_stations for year in years)
    most = max(counts.values(), default=0)
    covered = sorted(year for year, count in counts.items() if 3 * count >= most)
    latest = [(first, last) for last in covered[::-1] for first in covered]
    for first, last in (STANDARD, *latest):
        years = last - first + 1
        if MIN_PERIOD_YEARS <= years <= MAX_PERIOD_YEARS and enough(sum(first <= y <= last for y in covered), years):
            return first, last
    return None


def enough(counted: Array | int, years: int) -> Array:
    return np.asarray(100 * counted >= MIN_PERCENT_OF_YEARS * years)


def complete_means(days: Calendar, values: Array) -> Array:
    """The mean of each of the calendar's months; NaN where too many of its days are missing."""
    before = int((days.dates[0] - days.months[0]).astype(int))
    after = int((days.months[-1] + 1 - days.dates[-1]).astype(int)) - 1
    present = ~np.isnan(values)
    missing = np.concatenate([np.ones(before, bool), ~present, np.ones(after, bool)])
    month = np.concatenate([np.zeros(before, int), days.period, np.full(after, days.period[-1])])
    gaps = np.flatnonzero(missing)
    starts, ends = gaps[:-MAX_MISSING_IN_A_ROW], gaps[MAX_MISSING_IN_A_ROW:]
    spoilt = np.bincount(month[gaps], minlength=len(days.months)) > MAX_MISSING_DAYS
    spoilt[month[starts[(ends - starts == MAX_MISSING_IN_A_ROW) & (month[starts] == month[ends])]]] = True
    return np.where(spoilt, np.nan, ratio(days.period_sums(or_zero(values)), days.period_sums(present)))


@dataclass(frozen=True)
class Estimate:
    """A station's months as its references have them."""

    series: Array
    used: tuple[bool, ...]  # for each reference
    scatter: float  # of a month about the station's own, as a share of the mean
    shared: Array  # for each calendar month, the years in which the two can be compared


def from_references(own: Array, references: Sequence[Array]) -> Estimate | None:
    """Each reference is scaled by its ratio to the station, and weighted by how closely it then follows."""
    fits = [_scaled(own, reference) for reference in references]
    if not (good := [fit for fit in fits if fit]):
        return None
    plain, seasonal = (np.array([fit[n] for fit in good]) for n in (0, 1))
    weights = np.array([fit[2] ** -2 for fit in good])[:, None, None] * ~np.isnan(plain)
    plain, seasonal = (ratio((or_zero(each) * weights).sum(axis=0), weights.sum(axis=0)) for each in (plain, seasonal))
    shared = (~np.isnan(own + plain)).sum(axis=0)
    return Estimate(seasonal, tuple(fit is not None for fit in fits), _scatter(own, plain), shared)


def _scaled(own: Array, reference: Array) -> tuple[Array, Array, float] | None:
    """By one ratio; by each calendar month's, in which the one ratio counts as a year; and the first's scatter."""
    both = ~np.isnan(own + reference)
    shared = both.sum(axis=0)
    ours, theirs = (np.where(both, series, 0).sum(axis=0) for series in (own, reference))
    if np.count_nonzero(shared) < MIN_SHARED_MONTHS or not (ours.any() and theirs.any()):
        return None
    overall = ours.sum() / theirs.sum()
    monthly = (shared * np.where(theirs > 0, ratio(ours, theirs), overall) + overall) / (shared + 1)
    scatter = _scatter(own, overall * reference)
    return (overall * reference, monthly * reference, scatter) if scatter <= MAX_SCATTER else None


def _scatter(own: Array, estimated: Array) -> float:
    both = ~np.isnan(own + estimated)
    return max(float(np.std((own - estimated)[both], ddof=1) / own[both].mean()), MIN_SCATTER)


@dataclass(frozen=True)
class Normal:
    """Each array has the twelve months, and then the year."""

    mean: Array  # NaN with too few years
    error: Array  # its standard deviation, from the years that were estimated or are missing
    observed: Array  # years
    counted: Array


def normal(own: Array, period: slice, estimate: Estimate | None = None) -> Normal:
    """A calendar month with enough years of its own takes nothing from the estimate."""
    series = own[period]
    years, observed = len(series), (~np.isnan(series)).sum(axis=0)
    if estimate:
        series = np.where(np.isnan(series) & ~enough(observed, years), estimate.series[period], series)
    counted = (~np.isnan(series)).sum(axis=0)
    mean = ratio(or_zero(series).sum(axis=0), counted * enough(counted, years))
    spread = ratio(or_zero((series - mean) ** 2).sum(axis=0), counted - 1)
    of_months = spread * (ratio(1, counted) - 1 / years)
    parts = _WEIGHTS * np.sqrt(of_months)
    of_year = (1 - MONTHS_ALIKE) * parts @ parts + MONTHS_ALIKE * parts.sum() ** 2
    if estimate:
        share = ratio(counted - observed, counted)
        unaveraged = 1 / np.maximum(estimate.shared, 1) + 1 / np.maximum(counted - observed, 1)
        wander = YEARLY_WANDER**2 * unaveraged + LASTING_WANDER**2
        alone = (share * estimate.scatter) ** 2 * unaveraged
        together = share * mean * np.sqrt(wander)
        of_months = of_months + alone * mean**2 + together**2
        of_year = of_year + alone @ _WEIGHTS**2 * (mean @ _WEIGHTS) ** 2 + (together @ _WEIGHTS) ** 2
    return Normal(
        np.append(mean, mean @ _WEIGHTS),
        np.sqrt(np.append(of_months, of_year)),
        np.append(observed, observed.min()),
        np.append(counted, counted.min()),
    )
