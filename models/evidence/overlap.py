"""What two instruments at one station say of each other, on the days that both were read."""

from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.calendar import Calendar
from sunledger.models.statistics.intervals import Z_90
from sunledger.models.statistics.monthly_series import MAD_SIGMAS, nan_median

MIN_OVERLAP_DAYS = 20
MIN_MONTH_DAYS = 7
MIN_LINE_DAYS = 90  # fewer give only a ratio
NEAREST_MONTHS = 12  # their median outlasts a fault of a few months, and follows an instrument that ages
OUTLIER_SCORE = 4
LEAST_MJ = 1.0  # a ratio of darker days means little
LEAST_SCATTER = 0.02  # about 0.1 MJ/m², to which readings are rounded
MAX_SCATTER = 0.7  # about 3 MJ/m²: two such series do not measure the same days
LEAST_LEVEL_ERROR = 0.005
SEASON_ERROR = 0.03  # judged: what an overlap of one month cannot know of the others


@dataclass(frozen=True)
class Link:
    """The first instrument's reading from the second's: level × (second + offset)."""

    offset: float
    level: Array | float
    level_error: Array | float  # a standard deviation, as a share
    scatter: float  # a day's standard deviation over the root of its value, both in MJ/m²

    def apply(self, second: Array) -> Array:
        return np.asarray(self.level * np.maximum(second + self.offset, second / 2))

    def errors(self, values: Array) -> Array:
        """The rows of `Pair.error`."""
        return np.array([self.scatter / np.sqrt(np.maximum(values, LEAST_MJ)), self.level_error + 0 * values])


AS_READ = Link(0, 1, 0.05, 0.25)  # judged: two certificates 5% apart, and 1 MJ/m² on a day of 16


def monthly_ratios(first: Array, second: Array, days: Calendar) -> Array:
    """Each month's median logarithm of the first over the second. NaN with too few days."""
    usable = (first > LEAST_MJ) & (second > LEAST_MJ)
    table = days.by_period(np.log(ratio(first, np.where(usable, second, 0))))
    return np.where(days.period_sums(usable) >= MIN_MONTH_DAYS, nan_median(table.T), np.nan)


def fit_link(first: Array, second: Array, days: Calendar, changes: Array) -> Link | None:
    """With a level for each day. `changes` are the sorted dates on which either instrument may have changed."""
    ratios = monthly_ratios(first, second, days)
    both = (first > 0) & (second > 0) & ~np.isnan(ratios[days.period])
    if both.sum() < MIN_OVERLAP_DAYS:
        return None
    offset = _offset(second[both], (first * np.exp(-ratios[days.period]))[both], days.period[both])
    link = Link(offset, 1, 0, 0)
    straight = link.apply(second)
    ratios = monthly_ratios(first, straight, days)
    if np.isnan(ratios).all():
        return None
    fitted = (straight * np.exp(ratios[days.period]))[both]
    misses = np.abs(first[both] - fitted) / np.sqrt(np.maximum(fitted, LEAST_MJ))
    misses = misses[misses <= OUTLIER_SCORE * MAD_SIGMAS * np.nanmedian(misses) + LEAST_SCATTER]
    scatter = max(float(np.quantile(misses, 0.9)) / Z_90, LEAST_SCATTER)
    if scatter > MAX_SCATTER:
        return None

    # Each day takes the nearest months that no listed change parts it from, or else the nearest of any.
    judged, epoch = np.flatnonzero(~np.isnan(ratios)), np.searchsorted(changes, days.dates, "right")
    (month, own_epoch), cell = np.unique([days.period, epoch], axis=1, return_inverse=True)
    parted = epoch[days.starts + days.lengths // 2][judged, None] != own_epoch
    away = np.where(parted & ~parted.all(axis=0), np.inf, np.abs(judged[:, None] - month))
    nearest = np.argsort(away, axis=0, kind="stable")[:NEAREST_MONTHS]
    near = np.where(np.isinf(np.take_along_axis(away, nearest, 0)), np.nan, ratios[judged][nearest])
    level = nan_median(near)
    spread = MAD_SIGMAS * nan_median(np.abs(near - level))
    error = np.hypot(np.maximum(spread, LEAST_LEVEL_ERROR), SEASON_ERROR / (~np.isnan(near)).sum(axis=0))
    return replace(link, level=np.exp(level)[cell.ravel()], level_error=error[cell.ravel()], scatter=scatter)


def _offset(second: Array, first: Array, month: Array) -> float:
    """From dull and bright days of the same month, so that a change of level is not taken for it."""
    if len(first) < MIN_LINE_DAYS:
        return 0.0
    miss = np.abs(first - second)
    kept = miss <= OUTLIER_SCORE * MAD_SIGMAS * np.median(miss)
    x, y, month = second[kept], first[kept], month[kept]
    dx, dy = (one - or_zero(ratio(np.bincount(month, one), np.bincount(month)))[month] for one in (x, y))
    return float(y.mean() * (dx @ dx) / (dx @ dy) - x.mean()) if dx @ dy > 0 else 0.0
