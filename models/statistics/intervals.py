"""Prediction intervals: how far the truth may lie from an estimate.

They are normalised split-conformal intervals (Papadopoulos et al., 2002), taken in groups of like days.
"""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, quantiles
from sunledger.models.data.fitted import Floats

COVERAGE = 0.90
Z_90 = 1.645  # half the width of a normal 90% interval, in standard deviations
MIN_GROUP_DAYS = 150
MIN_SCALE_SHARE = 0.3  # of the mean error: no day is taken to be surer than this
RIDGE_DAYS = 10
_SEASONS, _THIRDS = 4, 3


@dataclass(frozen=True)
class Conditions:
    """What is known of each day that bears on the size of its error."""

    hints: Array  # (hint, day), with a constant first
    level: Array  # the estimate itself, on any scale
    season: Array  # 0 to 3

    def on(self, days: Array) -> "Conditions":
        """On the days at these positions."""
        return Conditions(self.hints.take(days, axis=1), self.level.take(days), self.season.take(days))


@dataclass(frozen=True)
class ErrorBounds:
    """An error's size is a regression on the hints. Its bounds are multiples of that size.

    They differ for each season and each third of the level, since clear days can only err downwards.
    """

    slopes: Floats
    least_size: float
    thirds: Floats  # the two levels that part them
    multiples: Floats  # (lower or upper, season × third)

    def apply(self, days: Conditions) -> Array:
        """Two rows: the lower and the upper bound on each day's error."""
        groups = _THIRDS * days.season + _third(days.level, self.thirds)
        return np.asarray(self.multiples.take(groups, axis=1) * _size(self.slopes, self.least_size, days))

    def hold(self, error: Array, days: Conditions) -> Array:
        low, high = self.apply(days)
        return np.asarray((error >= low) & (error <= high))


def fit_bounds(error: Array, days: Conditions) -> ErrorBounds:
    """From errors that are out of sample, with no NaN."""
    hints, size = days.hints, np.abs(error).astype(days.hints.dtype)
    ridge = np.diag([1e-6, *[RIDGE_DAYS] * (len(hints) - 1)])
    slopes = np.linalg.solve(hints @ hints.copy().T + ridge, hints @ size)
    least_size = MIN_SCALE_SHARE * float(size.mean()) + 1e-6
    scores = error / _size(slopes, least_size, days)
    thirds = quantiles(days.level[::3], [1 / 3, 2 / 3])

    pools = _pools(np.bincount(days.season, minlength=_SEASONS))
    pool = pools.take(_THIRDS * days.season + _third(days.level, thirds))
    counts = np.bincount(pool, minlength=pools.max() + 1)
    tail = (1 - COVERAGE) / 2 - 1 / max(quantiles(counts[counts > 0], [0.5])[0], 40)  # few errors understate the tails
    multiples = group_quantiles(pool, scores, len(counts), [tail, 1 - tail]).astype(float)
    if (thin := counts < MIN_GROUP_DAYS / 2).take(pools).any():
        multiples[:, thin] = quantiles(scores, [tail, 1 - tail])[:, None]
    low, high = multiples.take(pools, axis=1)
    return ErrorBounds(slopes, least_size, thirds, np.array([np.minimum(low, 0), np.maximum(high, 0)]))


def fixed_bounds(low: float, high: float) -> ErrorBounds:
    """The same on every day."""
    return ErrorBounds(np.zeros(0), 1.0, np.zeros(2), np.repeat([[low], [high]], _SEASONS * _THIRDS, axis=1))


def held_by_other_half(error: Array, days: Conditions, first_half: Array) -> Array:
    """Whether each error lies within bounds that were fitted to the other half of the errors."""
    held = np.zeros(len(error), bool)
    first, second = ((at, error.take(at), days.on(at)) for at in map(np.flatnonzero, (first_half, ~first_half)))
    for (at, own_error, own_days), (_, other_error, other_days) in ((first, second), (second, first)):
        held[at] = fit_bounds(other_error, other_days).hold(own_error, own_days)
    return held


def _pools(season_days: Array) -> Array:
    """Which season and third share their quantiles. Thin seasons go together, and a thin record is one pool."""
    if season_days.sum() < _THIRDS * MIN_GROUP_DAYS:
        return np.zeros(_SEASONS * _THIRDS, int)
    pool_of_season = np.where(season_days < _THIRDS * MIN_GROUP_DAYS, 0, 1 + np.arange(_SEASONS))
    return np.asarray(_THIRDS * pool_of_season[:, None] + np.arange(_THIRDS)).ravel()


def _third(level: Array, thirds: Array) -> Array:
    lower, upper = thirds.tolist()
    return np.asarray((level > lower).view(np.int8) + (level > upper).view(np.int8))


def _size(slopes: Array, least: float, days: Conditions) -> Array:
    return np.asarray(np.maximum(slopes.astype(days.hints.dtype) @ days.hints[: len(slopes)], least))
