"""The density of clearness about its expectation: a two-piece Student's t in the logarithm.

Its centre and its two widths come from the record's own quantiles, at each level of expectation.
"""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.fitted import Floats

Days = Array | slice
ALL_DAYS = slice(None)

TAIL_DEGREES = 5  # of Student's t: the sky's errors have heavy tails
_T_AT_95 = 2.015
MIN_LIKELIHOOD_DAYS = 60  # three days in each 5% tail
MIN_WIDTH = 0.02  # of the logarithm: a good pyranometer's own daily error
BIN_DAYS, MAX_BINS = 150, 10
STEPS = 256  # a likelihood is tabulated at this many levels of expectation


@dataclass(frozen=True)
class Likelihood:
    """For each day. Single precision is ample for odds, and much quicker."""

    centre: Array
    below: Array
    above: Array
    log_width: Array

    def score(self, log_kt: Array, days: Days = ALL_DAYS) -> Array:
        """Signed distance from the expectation, in widths. `log_kt` is that of the `days`."""
        miss = log_kt - self.centre[days]
        return np.asarray(np.minimum(miss, 0) / self.below[days] + np.maximum(miss, 0) / self.above[days])

    def log_density(self, log_kt: Array, days: Days = ALL_DAYS) -> Array:
        """Less a constant."""
        tail = (TAIL_DEGREES + 1) / 2 * np.log(1 + self.score(log_kt, days) ** 2 / TAIL_DEGREES)
        return np.asarray(-tail - self.log_width[days])

    def at_score(self, score: float, days: Days = ALL_DAYS) -> Array:
        """The clearness that lies so many widths from the expectation."""
        return np.asarray(np.exp(self.centre[days] + score * (self.below if score < 0 else self.above)[days]))


@dataclass(frozen=True)
class Scatter:
    """How readings lie about their expectation. Days of a different kind rest on different evidence."""

    lowest: float  # expectation
    highest: float
    # For each kind, four rows over bins of expectation: their middles, then the 5th, 50th and 95th percentiles of
    # the logarithm of reading over expectation. None for a kind with too few days.
    bins: tuple[Floats | None, ...]

    def apply(self, expected: Array, kind: Array) -> Likelihood:
        steps = np.linspace(self.lowest, self.highest, STEPS)
        table = np.full((4, len(self.bins), STEPS), np.nan, np.float32)
        for n, bins in enumerate(self.bins):
            if bins is not None:
                low, centre, high = (np.interp(steps, bins[0], percentile) for percentile in bins[1:])
                below, above = np.maximum(np.array([centre - low, high - centre]) / _T_AT_95, MIN_WIDTH)
                table[:, n] = centre, below, above, np.log(below + above)
        at = kind.astype(np.intp) * STEPS + _step(expected, self.lowest, self.highest)
        centre, below, above, log_width = table.reshape(4, -1).take(at, axis=1)
        return Likelihood(logarithm(expected) + centre, below, above, log_width)


def fit_scatter(log_kt: Array, expected: Array, kind: Array, kinds: int) -> Scatter:
    """`kind` is below `kinds` on every day. A day with NaN in either series takes no part."""
    lowest = float(np.fmin.reduce(expected, initial=1))
    highest = float(np.fmax.reduce(expected, initial=lowest)) + 1e-6
    miss, step = log_kt - logarithm(expected), _step(expected, lowest, highest)
    known, bins = ~np.isnan(miss), list[Array | None]()
    for n in range(kinds):
        days = (known & (kind == n)).nonzero()[0]
        enough = len(days) >= MIN_LIKELIHOOD_DAYS
        bins.append(_bins(miss, expected, days.take(step.take(days).argsort(kind="stable"))) if enough else None)
    return Scatter(lowest, highest, tuple(bins))


def logarithm(kt: Array) -> Array:
    """Of a clearness, which may be nil or absurd as it was read."""
    return np.asarray(np.log(np.minimum(np.maximum(kt, 1e-4), 1e30), dtype=np.float32))


def _step(expected: Array, lowest: float, highest: float) -> Array:
    """The nearest step to each day's expectation; the first where it has none."""
    inside = np.fmin(np.fmax(expected, lowest), highest)
    return np.asarray((inside - lowest) * ((STEPS - 1) / (highest - lowest)) + 0.5).astype(np.uint8)


def _bins(miss: Array, expected: Array, ranked: Array) -> Array:
    """`ranked` are days in order of expectation."""
    count = min(max(len(ranked) // BIN_DAYS, 1), MAX_BINS)
    size = len(ranked) // count
    spare = len(ranked) - count * size  # these few are passed over, to make equal bins
    days = ranked[spare // 2 :][: count * size].reshape(count, size)
    ordered = np.sort(miss.take(days), axis=1)
    place = np.array([0.05, 0.5, 0.95]) * (size - 1)
    below = place.astype(int)
    percentiles = ordered[:, below] + (ordered[:, below + 1] - ordered[:, below]) * (place % 1)
    return np.array([np.sort(expected.take(days[:, size // 2])), *percentiles.T], float)
