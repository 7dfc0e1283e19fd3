"""A straight line from an instrument's readings to a reference, when both may be noisy or faulty.

Regressing the reference on noisy readings flattens the line (regression dilution). So the readings are regressed on an
exact reference, and a noisy one takes the geometric mean of both regressions, which bound the true slope.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from sunledger.models.arrays import Array
from sunledger.models.statistics.monthly_series import MAD_SIGMAS

MIN_DAYS = 20
MIN_CORRELATION = 0.7
MIN_CONCORDANCE = 0.75  # of the changes from day to day; chance gives a half
OUTLIER_SCORE = 3.5
SAME_LEVEL = {True: 0.04, False: 0.12}  # how far a sound month may lie from the others, by exactness of the reference
MIN_KEPT = 0.55  # with less, nothing says which part was the sound one
BLOCKS = 10  # of consecutive days, for the jackknife
ROUNDS = 5


@dataclass(frozen=True)
class Line:
    slope: float
    intercept: float
    errors: tuple[float, float]  # half the 90% interval of each
    rmse: float
    days: int

    def at(self, reading: float) -> float:
        return self.slope * reading + self.intercept


def best_lag(readings: Array, reference: Array) -> tuple[int, Array]:
    """By how many days the readings should move to rise and fall with the reference; and the readings, so moved."""
    padded = np.pad(readings, 1, constant_values=np.nan)
    moved = {lag: padded[1 - lag :][: len(readings)] for lag in (0, -1, 1)}

    def concordance(lag: int) -> float:
        return float(np.nansum(np.sign(np.diff(moved[lag]) * np.diff(reference))))

    lag = max(moved, key=concordance)
    return lag, moved[lag]


def follows(readings: Array, reference: Array) -> bool:
    """Whether the two rise and fall together from day to day."""
    together = np.diff(readings) * np.diff(reference)
    together = together[np.abs(together) > 0]
    return bool(len(together) >= MIN_DAYS and (together > 0).mean() >= MIN_CONCORDANCE)


def fit_line(readings: Array, reference: Array, month: Array, exact: bool) -> Line | None:
    """Without odd days, or months on another level. None if the overlap does not settle it."""
    both = ~np.isnan(readings + reference)
    if both.sum() < MIN_DAYS:
        return None
    x, y, month = readings[both], reference[both], np.unique(month[both], return_inverse=True)[1]
    low, middle, high = np.quantile([x, y], [0.25, 0.5, 0.75], axis=1)
    if not (high > low).all():
        return None
    slope = (high - low)[1] / (high - low)[0]
    intercept, kept = middle[1] - slope * middle[0], np.ones(len(x), bool)
    for _ in range(ROUNDS):
        fitted = np.maximum(slope * x + intercept, 0.1)
        levels = np.array([np.median(part) for part in np.split(y / fitted, np.flatnonzero(np.diff(month)) + 1)])
        alike = np.abs(levels[:, None] / levels - 1) < SAME_LEVEL[exact]
        commonest = np.median(levels[alike[(alike @ np.bincount(month)).argmax()]])
        kept = np.abs(levels / commonest - 1)[month] <= 1.5 * SAME_LEVEL[exact]
        miss = np.abs(y - fitted * commonest)
        kept &= miss <= OUTLIER_SCORE * MAD_SIGMAS * np.median(miss[kept]) + 0.1
        if kept.sum() < MIN_DAYS or not _correlation(x[kept], y[kept]) > MIN_CORRELATION:
            return None
        slope, intercept = _line(x[kept], y[kept], exact)
    if kept.mean() < MIN_KEPT:
        return None
    x, y = x[kept], y[kept]
    block = np.arange(len(x)) * BLOCKS // len(x)
    others = np.array([_line(x[block != n], y[block != n], exact) for n in range(BLOCKS)])
    errors = stdtrit(BLOCKS - 1, 0.95) * np.sqrt((BLOCKS - 1) * others.var(axis=0))
    if not exact:
        errors = np.hypot(errors, slope * (1 - _correlation(x, y)) * np.array([1, x.mean()]))
    rmse = np.sqrt(np.mean((y - slope * x - intercept) ** 2))
    return Line(float(slope), float(intercept), (float(errors[0]), float(errors[1])), float(rmse), len(x))


def _correlation(x: Array, y: Array) -> float:
    return float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) and np.ptp(y) else np.nan


def _line(x: Array, y: Array, exact: bool) -> tuple[float, float]:
    (xx, xy), (_, yy) = np.cov(x, y)
    slope = yy / xy if exact else np.sqrt(yy / xx)
    return slope, y.mean() - slope * x.mean()
