"""Seasonal cycles and running means of daily series with gaps."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array, ratio, row_quantiles
from sunledger.models.data.calendar import Calendar

_MID_MONTH = np.arange(-12, 24).reshape(3, 12) * 30.4375 + 15.7  # three years, so that the middle one wraps


@lru_cache(maxsize=64)
def _interpolation(known: tuple[bool, ...]) -> Array:
    """The weight of each known month on each day of the year."""
    middles = _MID_MONTH[:, list(known)].ravel()
    return np.array([np.interp(np.arange(367), middles, np.tile(one, 3)) for one in np.eye(sum(known))])


def _yearly_cycles(monthly: Array) -> Array:
    """From twelve months to the days of the year, along the last axis."""
    known = ~np.isnan(monthly)
    if known.all():
        return np.asarray(monthly @ _interpolation((True,) * 12))
    if monthly.ndim > 1:
        return np.array([_yearly_cycles(row) for row in monthly])
    return np.asarray(monthly[known] @ _interpolation(tuple(known.tolist())) if known.any() else np.full(367, np.nan))


def through_the_year(monthly: Array, day: Array) -> Array:
    """Twelve monthly figures, interpolated to days. Months without one are bridged."""
    return _yearly_cycles(monthly).take(day)


def anomaly(values: Array, days: Calendar, normals: Array | None = None) -> Array:
    """Departures from the seasonal cycle, of one series or of a row for each of several.

    `normals` are the twelve monthly means of each; by default their own.
    """
    means = days.monthly_means(values) if normals is None else normals
    return np.asarray(values - _yearly_cycles(means).astype(values.dtype).take(days.day, axis=-1))


def running_sums(values: Array, *reaches: int) -> list[Array]:
    """For each reach, the sum of each day and that many days either side."""
    most, days = max(reaches), len(values)
    total = np.zeros(days + 2 * most + 1, np.int32 if values.dtype == bool else float)
    total[most + 1 : most + 1 + days] = values
    total.cumsum(out=total)
    return [total[most + 1 + reach :][:days] - total[most - reach :][:days] for reach in reaches]


def running_means(values: Array, *reaches: int) -> list[Array]:
    """Likewise the mean of the days that have a value; NaN where none has."""
    present = ~np.isnan(values)
    sums, counts = running_sums(np.where(present, values, 0), *reaches), running_sums(present, *reaches)
    return [
        ratio(total.astype(np.float32), count.astype(np.float32)) for total, count in zip(sums, counts, strict=True)
    ]


def slow_level(values: Array, block: int, least: int) -> Array:
    """Medians of blocks of days, interpolated: a level that a few wild days cannot move. 0 if there is none."""
    blocks = np.append(values, np.full(-len(values) % block, np.nan, values.dtype)).reshape(-1, block)
    (medians,) = row_quantiles(blocks, [0.5], least)
    if not len(known := np.flatnonzero(~np.isnan(medians))):
        return np.zeros(len(values))
    return np.asarray(np.interp(np.arange(len(values)), (known + 0.5) * block, medians[known]))


def nearby_means(values: Array, decay_days: Sequence[float], block: int = 10) -> Array:
    """Means weighted by nearness in time, shrunk to 0 where days are few, and shaped (decay, day).

    For a day that has a value, the three nearest blocks are left out, as if it lay in a month-long gap.
    """
    present, starts = ~np.isnan(values), np.arange(0, len(values), block)
    sums, counts = (np.add.reduceat(part, starts, dtype=float) for part in (np.where(present, values, 0), present))

    def weighted(decay: float, nearest: int) -> Array:
        reach = max(int(4 * decay / block), 2)
        away = np.abs(np.arange(-reach, reach + 1))
        kernel = np.exp(-away * block / decay) * (away >= nearest)
        top, bottom = (np.convolve(part, kernel)[reach : reach + len(starts)] for part in (sums, counts))
        return np.asarray(top / (bottom + decay / 2))

    by_block = np.array([np.append(weighted(decay, 0), weighted(decay, 2)) for decay in decay_days])
    return np.asarray(by_block.take(np.arange(len(values)) // block + present * len(starts), axis=1))
