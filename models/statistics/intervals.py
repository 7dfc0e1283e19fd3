"""How far the truth may lie from an estimate: prediction intervals, and the likelihood of a reading."""

import numpy as np

from sunledger.models.arrays import Array, group_count, group_quantiles

COVERAGE = 0.90
MIN_GROUP_DAYS = 150
TAIL_DEGREES = 5  # of Student's t: the sky's errors have heavy tails
_T_AT_95 = 2.015
MIN_LIKELIHOOD_DAYS = 60  # three days in each 5% tail
MIN_WIDTH = 0.02  # of the logarithm: a good pyranometer's own daily error
MIN_SCALE_SHARE = 0.3  # of the mean error: no day is taken to be surer than this


def error_bounds(error: Array, hints: Array, level: Array, season: Array) -> tuple[Array, Array]:
    """Lower and upper bounds on each day's error, from the errors that are not NaN.

    The size of the errors is regressed on `hints` (hint, day). Quantiles of the errors over that size are
    then taken for each season (0 to 3) and each third of `level`, since clear days can only err downwards.
    """
    known = ~np.isnan(error)
    rows = hints.compress(known, axis=1)
    size = np.abs(error[known])
    slopes = np.linalg.solve(rows @ rows.T + np.diag([1e-6, *[10] * (len(hints) - 1)]), rows @ size)
    scale = np.maximum(slopes @ hints, MIN_SCALE_SHARE * size.mean() + 1e-6)
    third = np.searchsorted(np.quantile(level[known][::3], [1 / 3, 2 / 3]), level)
    pooled = group_count(season, known, 4)[season] < 3 * MIN_GROUP_DAYS
    groups = np.where(known.sum() < 3 * MIN_GROUP_DAYS, 0, np.where(pooled, 0, 3 + 3 * season) + third)
    counts = group_count(groups, known, 15)
    tail = (1 - COVERAGE) / 2 - 1 / max(float(np.median(counts[counts > 0])), 40)  # few errors understate the tails
    bounds = group_quantiles(groups, error / scale, 15, [tail, 1 - tail])
    if (thin := counts < MIN_GROUP_DAYS / 2).take(groups).any():
        bounds[:, thin] = np.quantile((error / scale)[known], [tail, 1 - tail])[:, None]
    low, high = bounds.take(groups, axis=1) * scale
    return np.minimum(low, 0), np.maximum(high, 0)


class Likelihood:
    """The density of clearness about its expectation: a two-piece Student's t in the logarithm.

    Its centre and its two widths come from the record's own quantiles, at each level of expectation.
    """

    def __init__(self, kt: Array, expected: Array, kind: Array) -> None:
        """Days of a different `kind` rest on different evidence, and so get their own widths."""
        miss = np.log(np.maximum(kt, 1e-4) / expected)
        centre, self.below, self.above = np.full((3, len(kt)), np.nan)
        for days in (np.flatnonzero(kind == value) for value in np.flatnonzero(np.bincount(kind))):
            known = days[~np.isnan(miss[days])]
            if len(known) >= MIN_LIKELIHOOD_DAYS:
                ranked = known[np.argsort(expected[known])]
                count = int(np.clip(len(known) // 150, 1, 10))
                bins = np.arange(len(ranked)) * count // len(ranked)
                at = expected[ranked[((np.arange(count) + 0.5) * len(ranked) / count).astype(int)]]
                edges = group_quantiles(bins, miss[ranked], count, [0.05, 0.5, 0.95])
                low, centre[days], high = (np.interp(expected[days], at, edge) for edge in edges)
                self.below[days] = np.maximum((centre[days] - low) / _T_AT_95, MIN_WIDTH)
                self.above[days] = np.maximum((high - centre[days]) / _T_AT_95, MIN_WIDTH)
        self.centre = np.log(expected) + centre
        self._log_width = np.log(self.below + self.above)

    def score(self, kt: Array) -> Array:
        """Signed distance from the expectation, in widths."""
        miss = np.log(np.maximum(kt, 1e-4)) - self.centre
        return np.asarray(miss / np.where(miss < 0, self.below, self.above))

    def log_density(self, kt: Array) -> Array:
        """Of the logarithm of kt, less a constant."""
        tail = (TAIL_DEGREES + 1) / 2 * np.log1p(self.score(kt) ** 2 / TAIL_DEGREES)
        return np.asarray(-tail - self._log_width)

    def at_score(self, score: float) -> Array:
        return np.asarray(np.exp(self.centre + score * (self.below if score < 0 else self.above)))
