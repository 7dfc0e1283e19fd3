"""What the checks know of each day: its clearness, what that should be, and the most it could be."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array, group_count, group_quantiles, ratio
from sunledger.models.data.record import Record
from sunledger.models.evidence import MIN_H0_MJ, Evidence
from sunledger.models.statistics import smoothing
from sunledger.models.statistics.intervals import ALL_DAYS, MIN_LIKELIHOOD_DAYS, Days, Likelihood

LEVEL_BLOCK_DAYS = 60
MIN_LEVEL_DAYS = 20  # readings behind a month's clear days, or a block's level
CLEAR_QUANTILE = 0.95
CEILING_SLACK = 1.08  # the brightest sound days pass that quantile by about this much
CEILING_STEEPNESS = 50  # log odds lost for each further multiple of the clear sky


def clearness(record: Record) -> Array:
    return ratio(record.ghi, np.where(record.h0 >= MIN_H0_MJ, record.h0, 0))


def envelope(record: Record, kt: Array) -> Array:
    """The clearness of the station's clear days through the year: a high quantile of each month, smoothed."""
    month = record.calendar.month - 1
    top = group_quantiles(month, kt, 12, [CLEAR_QUANTILE])[0]
    top = np.where(group_count(month, ~np.isnan(kt), 12) >= MIN_LEVEL_DAYS, top, np.nan)
    return smoothing.through_the_year(top, record.calendar.day)


class Expected:
    def __init__(self, record: Record, neighbours: Sequence[Record] = ()) -> None:
        self.record, self.evidence = record, Evidence(record, neighbours)
        self.kt = clearness(record)
        self.model, self.kind = self.evidence.expectation(least_days=MIN_LIKELIHOOD_DAYS)
        self.informed = self.kind > 0  # by more than the season
        self._usual: dict[float, tuple[Array, Array]] = {}

    @cached_property
    def clear_sky(self) -> Array:
        return envelope(self.record, self.evidence.kt)

    @cached_property
    def level(self) -> Array:
        """How high the sensor reads over the months around each day. That is a matter for the breaks."""
        miss = np.log(np.maximum(self.evidence.kt, 1e-4) / self.model)
        slow = smoothing.slow_level(miss, LEVEL_BLOCK_DAYS, MIN_LEVEL_DAYS)
        return np.asarray(np.exp(slow - np.median(slow)))

    @cached_property
    def absolute(self) -> Likelihood:
        return Likelihood(self.evidence.kt, self.model, self.kind)

    @cached_property
    def relative(self) -> Likelihood:
        """The likelihood given the sensor's level at the time."""
        return Likelihood(self.evidence.kt, self.model * self.level, self.kind)

    @cached_property
    def ceiling(self) -> Array:
        return np.asarray(self.clear_sky * np.maximum(self.level, 1))

    @cached_property
    def score(self) -> Array:
        """How far each reading is from its expectation, given the sensor's level."""
        return self.relative.score(self.kt)

    def log_density(self, likelihood: Likelihood, kt: Array, days: Days = ALL_DAYS) -> Array:
        """The likelihood, falling away fast above the clear sky, where heavy tails have no place."""
        excess = np.fmax(np.minimum(kt / self.ceiling[days], 2).astype(np.float32) - CEILING_SLACK, 0)
        return np.asarray(likelihood.log_density(kt, days) - CEILING_STEEPNESS * excess)

    def usual(self, score: float = 2) -> tuple[Array, Array]:
        """The range of MJ/m² that the evidence expects."""
        if score not in self._usual:
            low, high = (self.relative.at_score(side * score) * self.record.h0 for side in (-1, 1))
            self._usual[score] = low, np.minimum(high, self.record.h0)
        return self._usual[score]
