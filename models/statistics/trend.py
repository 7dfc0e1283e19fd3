"""A record's long-term trend, in per cent a decade, with a 90% interval."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from sunledger.models.arrays import Array, ratio
from sunledger.models.statistics.shared_error import Z_95

MAX_AUTOCORRELATION = 0.8  # beyond this, a few decades cannot tell persistence from a trend
ADJUSTMENT_MEMORY_YEARS = (
    10  # judged: an adjustment errs alike through a sensor's life, and the next has its references
)
PERCENT_A_DECADE = 1000  # from a share a year


@dataclass(frozen=True)
class Trend:
    percent: float
    low: float
    high: float


def annual_index(clearness: Array, h0: Array) -> Array:
    """Each year's radiation over the normal of the same months, so that a missing season makes no trend.

    Both are (year, month); `clearness` is NaN in a month that does not count.
    """
    known = ~np.isnan(clearness)
    clearness = np.where(known, clearness, 0)
    normal = clearness.sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return ratio((clearness * h0).sum(axis=1), (known * normal * h0).sum(axis=1))


def linear(year: Array, index: Array, adjustment: Array | None = None, error_left: Array | None = None) -> Trend:
    """Least squares on annual values of about 1, whose scatter is taken as a first-order autoregression.

    `adjustment` is the standard deviation of each year's level. `error_left` is the share by which each year probably
    reads high: the interval is stretched to hold the trend without it too.
    """
    time = year - year.mean()
    weights = time / (time @ time)
    slope = weights @ index
    residual = index - index.mean() - slope * time
    apart = np.abs(time[:, None] - time)

    persistence = _autocorrelation(year, residual)
    correlation = persistence ** np.rint(apart)
    free = (
        len(year) - correlation.sum() / len(year) - time @ correlation @ weights
    )  # what the line leaves of the scatter
    variance = residual @ residual / free * (weights @ correlation @ weights)
    independent_years = (len(year) - 2) * (1 - persistence**2) / (1 + persistence**2)
    reach = stdtrit(independent_years, 0.95) * np.sqrt(variance)
    if adjustment is not None:
        moved = weights * adjustment
        reach = np.hypot(reach, Z_95 * np.sqrt(moved @ np.exp(-apart / ADJUSTMENT_MEMORY_YEARS) @ moved))
    other = slope if error_left is None else slope - weights @ error_left
    ends = (slope, min(slope, other) - reach, max(slope, other) + reach)
    return Trend(*(float(PERCENT_A_DECADE * end) for end in ends))


def _autocorrelation(year: Array, residual: Array) -> float:
    """From one year to the next. About a fitted line it comes out too low, by roughly (2 + 4r) / n.

    A few years cannot rule out some persistence, so it is never taken as under 2 / n.
    """
    successive = np.diff(year) == 1
    if not successive.any() or not residual.any():
        return 0.0
    found = np.mean((residual[1:] * residual[:-1])[successive]) / np.mean(residual**2)
    return float(np.clip(found + (2 + 4 * found) / len(year), 2 / len(year), MAX_AUTOCORRELATION))
