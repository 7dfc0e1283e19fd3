"""How far the truth may lie from an estimate: prediction intervals, and the likelihood of a reading."""

import numpy as np

from sunledger.models.arrays import Array, group_count, group_quantiles

Days = Array | slice
ALL_DAYS = slice(None)

COVERAGE = 0.90
Z_90 = 1.645  # half the width of a normal 90% interval, in standard deviations
MIN_GROUP_DAYS = 150
TAIL_DEGREES = 5  # of Student's t: the sky's errors have heavy tails
_T_AT_95 = 2.015
MIN_LIKELIHOOD_DAYS = 60  # three days in each 5% tail
MIN_WIDTH = 0.02  # of the logarithm: a good pyranometer's own daily error
MIN_SCALE_SHARE = 0.3  # of the mean error: no day is taken to be surer than this
EXPECTATION_STEPS = 255  # a likelihood is tabulated at this many levels of expectation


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
    ranked = np.sort(level[known][::3])
    third = (level > ranked[len(ranked) // 3]).astype(int) + (level > ranked[2 * len(ranked) // 3])
    pooled = group_count(season, known, 4) < 3 * MIN_GROUP_DAYS
    first_group = np.where(pooled, 0, 3 + 3 * np.arange(4))
    groups = first_group.take(season) + third if len(size) >= 3 * MIN_GROUP_DAYS else np.zeros(len(error), int)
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
        log_expected = np.log(expected, dtype=np.float32)
        miss = _log(kt) - log_expected
        steps, step = _stepped(expected)
        kinds = np.flatnonzero(np.bincount(kind))
        table = np.full((4, kinds[-1] + 1, len(steps)), np.nan, np.float32)
        for value in kinds:
            known = np.flatnonzero((kind == value) & ~np.isnan(miss))
            if len(known) >= MIN_LIKELIHOOD_DAYS:
                ranked = known[np.argsort(step[known], kind="stable")]
                table[:, value] = _shape(miss[ranked], expected[ranked], steps)
        centre, self.below, self.above, self._log_width = table.reshape(4, -1).take(kind * len(steps) + step, axis=1)
        self.centre = log_expected + centre

    def score(self, kt: Array, days: Days = ALL_DAYS) -> Array:
        """Signed distance from the expectation, in widths. `kt` is that of the `days`."""
        miss = _log(kt) - self.centre[days]
        return np.asarray(np.minimum(miss, 0) / self.below[days] + np.maximum(miss, 0) / self.above[days])

    def log_density(self, kt: Array, days: Days = ALL_DAYS) -> Array:
        """Of the logarithm of kt, less a constant."""
        tail = (TAIL_DEGREES + 1) / 2 * np.log(1 + self.score(kt, days) ** 2 / TAIL_DEGREES)
        return np.asarray(-tail - self._log_width[days])

    def at_score(self, score: float) -> Array:
        return np.asarray(np.exp(self.centre + score * (self.below if score < 0 else self.above)))


def _log(kt: Array) -> Array:
    """Single precision is ample for odds, and much quicker."""
    return np.asarray(np.log(kt.clip(1e-4, 1e30), dtype=np.float32))


def _stepped(expected: Array) -> tuple[Array, Array]:
    """Even steps over the range of expectation, and the nearest to each day's."""
    known = np.fmax(expected, np.fmin.reduce(expected, initial=1))
    low, high = known.min(), known.max() + 1e-9
    nearest = (known - low) * (EXPECTATION_STEPS / (high - low)) + 0.5
    return np.linspace(low, high, EXPECTATION_STEPS + 1), nearest.astype(np.uint8)


def _shape(miss: Array, expected: Array, steps: Array) -> list[Array]:
    """At each step: the centre, the two widths and the log of their sum. The days are in order of expectation."""
    count = min(max(len(miss) // 150, 1), 10)
    size = len(miss) // count
    even = np.arange(count * size) * len(miss) // (count * size)  # a few days are passed over, to make equal bins
    bins = np.sort(miss[even].reshape(count, size), axis=1)
    place = np.array([0.05, 0.5, 0.95]) * (size - 1)
    below = place.astype(int)
    edges = bins[:, below] + (bins[:, below + 1] - bins[:, below]) * (place % 1)
    middles = np.sort(expected[even[size // 2 :: size]])
    low, centre, high = (np.interp(steps, middles, edge) for edge in edges.T)
    widths = [np.maximum(reach / _T_AT_95, MIN_WIDTH) for reach in (centre - low, high - centre)]
    return [centre, *widths, np.log(widths[0] + widths[1])]
