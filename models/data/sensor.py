"""What is known of a sensor's level. An error is the logarithm of its readings over the truth."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.fitted import Floats

STATUSES = ("sound", "suspect", "adjusted")
Cause = Literal["site", "dust", "growing", "deep", "passing", "listed"]  # of a loss. The last four are obstacles


@dataclass(frozen=True)
class OwnEvidence:
    """What a station's own weather and clearest days say of its error, with no other station."""

    error: Array  # for each month, about the level that the clear sky suggests; NaN where they say nothing
    variance: Array
    clear_season: Array  # the logarithm of the clearest days' clearness, for each calendar month
    may_read_low: float  # how far below the usual clear sky this climate may truly lie, as a logarithm


@dataclass(frozen=True)
class SensorEvidence:
    """What a screened station brings to the homogenisation of its neighbourhood."""

    kt: Array  # clearness on the days that say something of the sensor
    satellite_kt: Array | None
    own: OwnEvidence | None
    known: Array  # each month's error, where the office or the closed years have settled it; NaN elsewhere


@dataclass(frozen=True)
class YearlyLoss:
    """The verdict on a loss that returns every year."""

    cause: Cause
    season: Floats  # the error in each calendar month
    share: Floats  # of the beam, that is lost on each day of the year


@dataclass(frozen=True)
class SiteShade:
    """A yearly loss that is the site's real radiation, and no error of its sensor."""

    factors: Array  # each day's radiation over that of an open site
    evidence: str
    remedy: str


@dataclass(frozen=True)
class LevelFit:
    """What the closed years found of a sensor's level, for the open period to start from."""

    first_month: int  # since January 1970
    error: Floats  # for each of their last months; NaN where nothing was read
    spread: float
    ended_suspect: bool
    ended_adjusted: bool = False
    yearly: YearlyLoss | None = None  # which `error` leaves out

    def on(self, days: Calendar) -> Array:
        """The error in each of these months; NaN where the closed years say nothing."""
        at = days.months.astype(int) - self.first_month
        return np.where((at >= 0) & (at < len(self.error)), self.error.take(at, mode="clip"), np.nan)


@dataclass(frozen=True)
class Levels:
    """The estimated error of each month, with its 90% interval and the evidence before smoothing."""

    error: Array
    low: Array
    high: Array
    observed: Array
    slow: Array  # the error without the spells of a yearly loss


@dataclass(frozen=True)
class Break:
    """A faulty period. The readings were `factor` times the truth, on average."""

    start: int  # positions in the record; `stop` is the first day after
    stop: int
    kind: str
    factor: float
    evidence: str
    adjusted: bool = False
    factor_low: float | None = None
    factor_high: float | None = None
    remedy: str | None = None


@dataclass(frozen=True)
class Adjustment:
    """What homogenisation did to each day."""

    scaled: Array  # whether its reading was scaled
    bounds: Array  # a scaled day's 90% interval, as two rows of multiples of its value
    left: Array  # readings over the truth, in the faulty periods that were not scaled; 1 elsewhere
    mended: Array  # the same, in those that were


@dataclass(frozen=True)
class Sensor:
    """A sensor's history over the days of a record."""

    breaks: tuple[Break, ...] = ()
    levels: Levels | None = None
    adjustment: Adjustment | None = None
    yearly: YearlyLoss | None = None
    shade: SiteShade | None = None

    @property
    def error_left(self) -> Array | float:
        """Each day's value over the truth, as far as that is known."""
        return self.adjustment.left if self.adjustment else 1.0

    @property
    def local_level(self) -> Array | float:
        """Each day's value over what a sound sensor would read at an open site. Gaps are filled on this level."""
        return self.error_left * self.shade.factors if self.shade else self.error_left

    def statuses(self, read: Array, days: Calendar) -> Array:
        """For each month, the position in STATUSES of what became of most of its readings; -1 with none."""
        status = np.zeros(len(read), np.int8)
        for fault in self.breaks:
            status[fault.start : fault.stop] = STATUSES.index("adjusted" if fault.adjusted else "suspect")
        counts = days.period_sums(read & (status == np.arange(len(STATUSES), dtype=np.int8)[:, None]))
        return np.where(counts.any(axis=0), counts.argmax(axis=0), -1)

    def since(self, start: int, days: Calendar) -> "Sensor":
        """From this position on, which is the first of a month."""
        month, levels, adjustment = days.period[start], self.levels, self.adjustment
        return Sensor(
            tuple(self._break_since(found, start, days) for found in self.breaks if found.stop > start),
            levels and Levels(*(values[month:] for values in vars(levels).values())),
            adjustment and Adjustment(*(values[..., start:] for values in vars(adjustment).values())),
            self.yearly,
            self.shade and replace(self.shade, factors=self.shade.factors[start:]),
        )

    def _break_since(self, found: Break, start: int, days: Calendar) -> Break:
        moved = replace(found, start=max(found.start - start, 0), stop=found.stop - start)
        if found.start >= start or not (self.levels and found.factor_low and found.factor_high):
            return moved
        change = float(np.exp(self.levels.error[days.period[start : found.stop]]).mean()) / found.factor
        factor, low, high = (change * one for one in (found.factor, found.factor_low, found.factor_high))
        return replace(moved, factor=factor, factor_low=low, factor_high=high)
