"""The season and the noise of monthly series that may hold steps and drifts. Time is the first axis."""

import numpy as np

from sunledger.models.arrays import Array, or_zero

MAD_SIGMAS = 1.4826  # the standard deviation of a normal distribution over its median absolute deviation
POOLED_YEARS = 3  # a season's own noise counts as much as the whole year's once it has this many years


def nan_median(values: Array) -> Array:
    """Along the first axis; NaN where there is no value. Far quicker than numpy's, and silent."""
    columns = np.sort(values.reshape(len(values), -1).T, axis=1)  # NaN goes last
    count, each = len(values) - np.isnan(columns).sum(axis=1), np.arange(len(columns))
    return np.asarray((columns[each, (count - 1) // 2] + columns[each, count // 2]) / 2).reshape(values.shape[1:])


def by_year(series: Array, first_month: int) -> Array:
    """Shaped (year, calendar month, ...). `first_month` is 0 for January."""
    years = np.full((max(-(-(first_month + len(series)) // 12), 1) * 12, *series.shape[1:]), np.nan)
    years[first_month : first_month + len(series)] = series
    return years.reshape(len(years) // 12, 12, *series.shape[1:])


def running_median(series: Array, reach: int) -> Array:
    padded = np.full((len(series) + 2 * reach, *series.shape[1:]), np.nan)
    padded[reach : reach + len(series)] = series
    return nan_median(np.array([padded[n : n + len(series)] for n in range(2 * reach + 1)]))


def season(departures: Array, first_month: int) -> Array:
    """Each calendar month's usual departure, about their mean. One year alone cannot tell a season from an event."""
    years = by_year(departures, first_month)
    count = (~np.isnan(years)).sum(axis=0)
    usual = or_zero(nan_median(years)) * np.minimum(np.maximum(count - 1, 0), 2) / 2
    return np.asarray(usual - usual.sum(axis=0) / np.maximum((count > 1).sum(axis=0), 1) * (count > 1))


def annual_departures(series: Array) -> Array:
    """A series less its mean over the surrounding year, which leaves the season and little of any step."""
    present = ~np.isnan(series)
    ends, starts = np.minimum(np.arange(len(series)) + 6, len(series)), np.maximum(np.arange(len(series)) - 6, 0)
    starts, ends = np.minimum(starts, max(len(series) - 12, 0)), np.maximum(ends, min(12, len(series)))
    sums, counts = (
        np.concatenate([np.zeros((1, *series.shape[1:])), np.cumsum(part, axis=0)])
        for part in (np.where(present, series, 0), present)
    )
    return np.asarray(series - (sums[ends] - sums[starts]) / np.maximum(counts[ends] - counts[starts], 1))


def noise(flat: Array, first_month: int) -> Array:
    """Each calendar month's standard deviation, from the changes between months. NaN with no two in a row."""
    changes = by_year(np.abs(flat[1:] - flat[:-1]), (first_month + 1) % 12)
    wrapped = np.concatenate([changes[:, -1:], changes, changes[:, :2]], axis=1)
    nearby = np.concatenate([wrapped[:, lag : lag + 12] for lag in range(4)])  # from the month before to two after
    overall = nan_median(changes.reshape(12 * len(changes), *flat.shape[1:]))
    years = (~np.isnan(nearby)).sum(axis=0) / 4
    pooled = (years * or_zero(nan_median(nearby)) + POOLED_YEARS * overall) / (years + POOLED_YEARS)
    spent = np.sqrt((years + 1.5) / np.maximum(years, 1))  # the season was fitted to these same months
    return np.asarray(pooled * spent * MAD_SIGMAS / np.sqrt(2))
