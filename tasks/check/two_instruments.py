"""A station with two instruments: each is a reference for the other, and the second stands in for the first.

The first is the one that wins most of the days on which both were read.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.data.record import Finding, Record, blanked, finding
from sunledger.models.data.schema import INSTRUMENTS
from sunledger.models.evidence.expected import Expected
from sunledger.models.evidence.overlap import AS_READ, Link, fit_link, monthly_ratios
from sunledger.models.statistics.calibration import best_lag, follows

AGREE_SCORE, DIFFER_SCORE = 2, 5  # standard deviations between the two on one day
LEAST_DIFFERENCE_MJ = 2.0
REJECT_ODDS = 10  # how much likelier the other evidence must find the second's reading
Checker = Callable[[Record], Record]


@dataclass(frozen=True)
class Handover:
    """The link at the end of the closed years, for an open period that has no overlap of its own."""

    first: int
    offset: float
    level: float
    level_error: float
    scatter: float


@dataclass(frozen=True)
class Instruments:
    first: int  # a position in INSTRUMENTS
    own: Array  # the first's sound readings
    second: Record  # the second's readings, checked on their own
    link: Link | None
    lag: int = 0  # the days by which the second would have to move to follow the first. It is then not used

    @property
    def handover(self) -> Handover | None:
        if not (link := self.link):
            return None
        level, error = (float(np.ravel(part)[-1]) for part in (link.level, link.level_error))
        return Handover(self.first, link.offset, level, error, link.scatter)

    @property
    def levelled(self) -> Record:
        return replace(self.second, ghi=(self.link or AS_READ).apply(self.second.ghi))

    @property
    def levelled_steadily(self) -> Array:
        """With one level throughout, so that a change between the two stays in sight."""
        link = self.link or AS_READ
        return replace(link, level=float(np.median(link.level))).apply(self.second.trusted("ghi"))


def separate(record: Record, check: Checker, taught: Handover | None) -> Instruments | None:
    """None unless the two overlap here, or did in the closed years. `check` applies the plain checks."""
    if not (pair := record.pair):
        return None
    winners = pair.winner[~np.isnan(pair.readings).any(axis=0)]
    if not len(winners) and not taught:
        return None
    first = taught.first if taught and not len(winners) else int(winners.mean() >= 0.5)
    own, second = check(_alone(record, first)).trusted("ghi"), check(_alone(record, 1 - first))
    lag, moved = best_lag(second.ghi, own)
    if lag and follows(moved, own):
        return Instruments(first, own, second.without(second.read), None, lag)
    link = _link(own, second)
    if not link and taught and taught.first == first:
        link = Link(taught.offset, taught.level, taught.level_error, taught.scatter)
    return Instruments(first, own, second, link)


def with_gaps_levelled(record: Record, both: Instruments, taught: Handover | None) -> Record:
    """The days that only the second instrument read, on the first one's level, once the first has begun."""
    assert record.pair
    if not both.link:
        return record
    read = ~np.isnan(record.pair.readings[both.first])
    begun = np.logical_or.accumulate(read) | bool(taught and taught.first == both.first)
    values = both.link.apply(record.ghi)
    return _standing_in(record, begun & ~read & ~record.ruled() & ~record.mended & (values > 0), values, both.link)


def confirmed(record: Record, both: Instruments) -> Array:
    """The days on which the two agree. However odd such a day is, it happened."""
    return np.asarray(_scores(record, both)[0] < AGREE_SCORE)


def contradicted(expected: Expected, record: Record, both: Instruments, second: Record) -> list[Finding]:
    """A day on which the two are far apart, unless the other evidence sides with the first. `second` is checked."""
    score, other, spread = _scores(record, both)
    fired = (score > DIFFER_SCORE) & (np.abs(record.ghi - other) > LEAST_DIFFERENCE_MJ)
    days = np.flatnonzero(fired & ~np.isnan(second.trusted("ghi") + expected.kt))
    as_read, as_other = (
        expected.log_density(expected.relative, values[days] / record.h0[days], days) for values in (record.ghi, other)
    )
    gain = np.full(len(record), np.nan)
    gain[days] = or_zero(as_other - as_read)
    low, high = np.maximum(other - AGREE_SCORE * spread, 0), other + AGREE_SCORE * spread
    rejected = expected.informed & (gain > np.log(REJECT_ODDS))
    return [finding("disagrees", gain >= 0, rejected, record.ghi, low, high)]


def with_fallback(record: Record, both: Instruments, second: Record, unscaled: Array) -> Record:
    """The first's rejected days take the second's reading, if `second`, which is checked, has no doubt of it.

    The link is made again, with the homogenised record. `unscaled` marks the faults that were left in that.
    """
    assert record.pair
    won = record.pair.winner == both.first
    passed = replace(both.second, ghi=blanked(both.second.trusted("ghi"), second.flagged()))
    link = _link(blanked(record.trusted("ghi"), ~won | unscaled), passed) or both.link or AS_READ
    values = link.apply(passed.ghi)
    return _standing_in(record, won & np.isnan(record.ghi) & (values <= record.h0), values, link)


def _standing_in(record: Record, days: Array, values: Array, link: Link) -> Record:
    assert record.pair
    pair = replace(record.pair, error=np.where(days, link.errors(values), record.pair.error))
    sample_error = None if record.sample_error is None else blanked(record.sample_error, days)
    return replace(record, ghi=np.where(days, values, record.ghi), pair=pair, sample_error=sample_error)


def _scores(record: Record, both: Instruments) -> tuple[Array, Array, Array]:
    """How far apart the two are each day, given that month's ratio; the second's value; and their usual spread."""
    assert record.pair
    other, days = both.levelled.trusted("ghi"), record.calendar
    other = other * np.exp(or_zero(monthly_ratios(both.own, other, days)))[days.period]
    spread = other * both.link.errors(other)[0] if both.link else np.full(len(record), np.nan)
    usable = (record.pair.winner == both.first) & (spread > 0)
    return np.abs(record.ghi - other) / np.where(usable, spread, np.nan), other, spread


def _link(first: Array, second: Record) -> Link | None:
    station = second.station
    changes = [one.start for one in station.calibrations]
    changes += [one.date for one in station.events if one.event == "sensor_change"]
    return fit_link(first, second.trusted("ghi"), second.calendar, np.array(sorted(changes), "M8[D]"))


def _alone(record: Record, which: int) -> Record:
    """One instrument's record. On the days that it lost, only the corrections that name it apply."""
    assert record.pair
    observed, won, dates = record.pair.readings[which], record.pair.winner == which, record.calendar.dates
    ghi = observed
    for one in record.station.corrections:
        if (one.variable, one.instrument) == ("ghi", INSTRUMENTS[which]) and one.action != "shift":
            days = (dates >= np.datetime64(one.start_date)) & (dates <= np.datetime64(one.last_date))
            amount = one.value or 0
            typed = amount if one.unit in (None, "MJ/m2") else np.nan  # in another unit, the reading is only set aside
            outcomes = {"accept": observed, "reject": np.nan, "set": typed, "scale": observed * amount}
            ghi = np.where(days, outcomes[one.action], ghi)
    ghi = np.where(won, blanked(record.trusted("ghi"), record.mended), ghi)
    record = replace(record, intercept=record.pair.intercept if INSTRUMENTS[which] == "gunn_bellani" else None)
    return replace(record, observed=observed, ghi=ghi, findings=(), correction=None, sample_error=None, pair=None)
