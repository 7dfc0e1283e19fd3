"""Seasonal cycles and running means of daily series with gaps."""

from functools import lru_cache

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, ratio
from sunledger.models.data.record import Calendar

_MID_MONTH = np.arange(-12, 24).reshape(3, 12) * 30.4375 + 15.7  # three years, so that the middle one wraps
_ANGLE = 2 * np.pi * np.arange(367) / 365.25
_HARMONICS = np.array([wave(n * _ANGLE) for n in (1, 2, 3) for wave in (np.cos, np.sin)], np.float32)


def harmonics(day: Array, count: int) -> Array:
    """Cosine and sine of the year and its overtones, shaped (2 × count, days)."""
    return np.asarray(_HARMONICS[: 2 * count].take(day, axis=1))


@lru_cache(maxsize=64)
def _interpolation(known: tuple[bool, ...]) -> Array:
    """The weight of each known month on each day of the year."""
    middles = _MID_MONTH[:, list(known)].ravel()
    return np.array([np.interp(np.arange(367), middles, np.tile(one, 3)) for one in np.eye(sum(known))])


def _yearly_cycle(monthly: Array) -> Array:
    known = ~np.isnan(monthly)
    return np.asarray(monthly[known] @ _interpolation(tuple(known.tolist())) if known.any() else np.full(367, np.nan))


def through_the_year(monthly: Array, day: Array) -> Array:
    """Twelve monthly figures, interpolated to days. Months without one are bridged."""
    return _yearly_cycle(monthly).take(day)


def anomaly(values: Array, days: Calendar) -> Array:
    """Departures from the mean seasonal cycle, of one series or of a row for each of several."""
    rows, absent = np.atleast_2d(values), np.atleast_2d(np.isnan(values))
    in_month = days.month[days.starts, None] == np.arange(1, 13)
    total = np.add.reduceat(np.where(absent, 0, rows), days.starts, axis=1).astype(float) @ in_month
    count = np.add.reduceat((~absent).view(np.uint8), days.starts, axis=1, dtype=np.uint8).astype(float) @ in_month
    cycles = np.array([_yearly_cycle(means) for means in ratio(total, count)], rows.dtype)
    return np.asarray(rows - cycles.take(days.day, axis=1)).reshape(values.shape)


def running_sum(values: Array, reach: int) -> Array:
    """The sum of each day and `reach` days either side."""
    total = np.cumsum(np.concatenate([np.zeros(reach + 1), values, np.zeros(reach)]))
    return np.asarray(total[2 * reach + 1 :] - total[: -2 * reach - 1])


def running_mean(values: Array, reach: int) -> Array:
    present = ~np.isnan(values)
    if present.all():  # the window is then short only at the two ends
        before = np.minimum(np.arange(len(values)), reach)
        return np.asarray(running_sum(values, reach) / (before + before[::-1] + 1))
    return ratio(running_sum(np.where(present, values, 0), reach), running_sum(present, reach))


def slow_level(values: Array, block: int, least: int) -> Array:
    """Medians of blocks of days, interpolated: a level that a few wild days cannot move. 0 if there is none."""
    blocks = np.arange(len(values)) // block
    size = int(blocks[-1]) + 1
    known = np.add.reduceat(~np.isnan(values), np.arange(size) * block, dtype=int) >= least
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
    present, starts = ~np.isnan(values), np.arange(size) * block
    sums, counts = (np.add.reduceat(part, starts, dtype=float) for part in (np.where(present, values, 0), present))

    def weighted(kernel: Array) -> Array:
        top, bottom = (np.convolve(part, kernel)[reach : reach + size] for part in (sums, counts))
        return np.asarray((top / (bottom + decay_days / 2))[blocks])

    return weighted(whole), weighted(np.where(away > 1, whole, 0))
