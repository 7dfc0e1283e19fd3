"""Seasonal cycles and running means of daily series with gaps."""

import numpy as np

from sunledger.models.arrays import Array, group_count, group_quantiles, group_sum, ratio
from sunledger.models.data.record import Calendar

_MID_MONTH = np.arange(-12, 24).reshape(3, 12) * 30.4375 + 15.7  # three years, so that the middle one wraps
_ANGLE = 2 * np.pi * np.arange(367) / 365.25
_HARMONICS = np.array([wave(n * _ANGLE) for n in (1, 2, 3) for wave in (np.cos, np.sin)], np.float32)


def harmonics(day: Array, count: int) -> Array:
    """Cosine and sine of the year and its overtones, shaped (2 × count, days)."""
    return np.asarray(_HARMONICS[: 2 * count].take(day, axis=1))


def through_the_year(monthly: Array, day: Array) -> Array:
    """Twelve monthly figures, interpolated to days. Months without one are bridged."""
    known = ~np.isnan(monthly)
    if not known.any():
        return np.full(len(day), np.nan)
    return np.asarray(np.interp(np.arange(367), _MID_MONTH[:, known].ravel(), np.tile(monthly[known], 3))[day])


def anomaly(values: Array, days: Calendar) -> Array:
    """Departures from the mean seasonal cycle."""
    present, month = ~np.isnan(values), days.month[days.starts] - 1
    total, count = (np.add.reduceat(part, days.starts, dtype=float) for part in (np.where(present, values, 0), present))
    return np.asarray(
        values - through_the_year(ratio(np.bincount(month, total, 12), np.bincount(month, count, 12)), days.day)
    )


def running_sum(values: Array, reach: int) -> Array:
    """The sum of each day and `reach` days either side."""
    total = np.cumsum(np.concatenate([np.zeros(reach + 1), values, np.zeros(reach)]))
    return np.asarray(total[2 * reach + 1 :] - total[: -2 * reach - 1])


def running_mean(values: Array, reach: int) -> Array:
    present = ~np.isnan(values)
    return ratio(running_sum(np.where(present, values, 0), reach), running_sum(present, reach))


def slow_level(values: Array, block: int, least: int) -> Array:
    """Medians of blocks of days, interpolated: a level that a few wild days cannot move. 0 if there is none."""
    blocks = np.arange(len(values)) // block
    size = int(blocks[-1]) + 1
    known = group_count(blocks, ~np.isnan(values), size) >= least
    if not known.any():
        return np.zeros(len(values))
    medians = group_quantiles(blocks, values, size, [0.5])[0]
    return np.asarray(np.interp(np.arange(len(values)), (np.flatnonzero(known) + 0.5) * block, medians[known]))


def nearby_mean(values: Array, decay_days: float, block: int = 10) -> tuple[Array, Array]:
    """A mean weighted by nearness in time, shrunk to 0 where days are few.

    The second result leaves out the three nearest blocks, as if each day lay in a month-long gap.
    """
    blocks = np.arange(len(values)) // block
    size = int(blocks[-1]) + 1
    reach = max(int(4 * decay_days / block), 2)
    away = np.abs(np.arange(-reach, reach + 1))
    whole = np.exp(-away * block / decay_days)
    sums, counts = group_sum(blocks, values, size), group_count(blocks, ~np.isnan(values), size)

    def weighted(kernel: Array) -> Array:
        top, bottom = (np.convolve(part, kernel)[reach : reach + size] for part in (sums, counts))
        return np.asarray((top / (bottom + decay_days / 2))[blocks])

    return weighted(whole), weighted(np.where(away > 1, whole, 0))
