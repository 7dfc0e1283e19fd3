"""Faults that run for days: zeros, stuck values, a wrong unit, a copied month, shifted dates."""

import numpy as np

from sunledger.models.arrays import Array, ratio, shift
from sunledger.models.config import Checks
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.evidence import features
from sunledger.models.evidence.expected import Expected
from sunledger.models.statistics import sequences, smoothing
from sunledger.models.statistics.likelihood import Likelihood, logarithm
from sunledger.models.sun.geometry import TWILIGHT_MJ

UNIT_FACTORS = (3.6, 1 / 3.6, 10, 24)  # kWh or calories for MJ, the reverse, a decimal place, langleys
MIN_UNIT_MISS = np.log(3.6) / 3  # nearer the expectation than this, it is the sensor that is off and not the unit
UNRELATED_SCATTER = 0.06  # of the misses, as a logarithm: another month's weather is further off than this
MAX_DAILY_GAIN = 3.0  # no one day, however strange, makes a stretch
MIN_ZERO_H0_MJ = 2.0
MIN_DAY_LENGTH_H = 9  # shorter days do stay dark for weeks
DARK_STRETCH_DAYS = 45
BRIGHT_DAY_WORTH = 15  # the dark days that one bright day makes up for
WHICH_COPY_ODDS = 100  # how much better one of two copies must fit its weather


def near_zero(record: Record, limits: Checks) -> list[Finding]:
    """The darkest real day still lets about 1% through."""
    least = limits.min_clearness * record.h0
    return [
        finding("near_zero", (record.ghi < least) & (record.h0 > MIN_ZERO_H0_MJ), True, record.ghi, least, record.h0)
    ]


def stuck(record: Record, limits: Checks) -> list[Finding]:
    """A run too long for chance at this station's rounding and season. Its first day is only doubted."""
    values = record.observed
    if not sequences.has_run(values, limits.stuck_days):
        return []
    length, place = sequences.run_lengths(values)
    surprise = sequences.repeat_surprise(values, record.calendar.month) * (length - 1)
    fired = (length >= limits.stuck_days) & (surprise > np.log(limits.stuck_odds)) & (record.h0 > MIN_ZERO_H0_MJ)
    return [finding("stuck", fired, place > 0, record.ghi, np.nan, np.nan)]


def implausible_level(record: Record, limits: Checks) -> list[Finding]:
    """Weeks whose brightest day is darker than any climate allows. This needs no sound years to compare with."""
    kt = np.where(record.day_length > MIN_DAY_LENGTH_H, features.clearness(record, record.ghi), np.nan)
    gain = np.where(np.isnan(kt), 0, np.where(kt < limits.min_bright_clearness, 1, -BRIGHT_DAY_WORTH))
    fired = _mask(len(record), sequences.strong_stretches(gain, DARK_STRETCH_DAYS))
    return [finding("wrong_unit", fired, True, record.ghi, limits.min_bright_clearness * record.h0, record.h0)]


def wrong_unit(expected: Expected, limits: Checks) -> list[Finding]:
    """A stretch that the evidence explains far better as a multiple of the truth."""
    record = expected.record
    kt, above_h0 = expected.kt, np.isnan(expected.kt) & (record.observed > np.maximum(record.h0, TWILIGHT_MJ))
    if above_h0.any():
        kt = np.where(above_h0, features.clearness(record, record.observed, 1e-9), kt)
    as_read = expected.log_density(expected.absolute, kt)
    stretches = []
    for factor in UNIT_FACTORS:
        gain = expected.log_density(expected.absolute, kt * factor) - as_read
        gain = gain.clip(-3 * MAX_DAILY_GAIN, MAX_DAILY_GAIN)
        stretches += sequences.strong_stretches(gain, np.log(limits.unit_odds))
    stretches = [days for days in stretches if abs(np.median(_miss(kt, expected.absolute, days))) > MIN_UNIT_MISS]
    return [expected.finding("wrong_unit", _mask(len(record), stretches), expected.informed, expected.absolute)]


def copied(expected: Expected, limits: Checks) -> list[Finding]:
    """Of two identical sequences, the one that disagrees with its own weather. If neither does, both are doubted."""
    record = expected.record
    values = np.where(record.flagged(rejected=True), np.nan, record.observed)
    if not (pairs := sequences.repeated_sequences(values)):
        return []
    surprise = sequences.repeat_surprise(values, record.calendar.month)
    fired, rejected = np.zeros((2, len(record)), bool)
    fit = np.where(expected.informed, expected.absolute.log_density(expected.log_kt), np.nan)
    for first, second in pairs:
        if surprise[second].sum() > np.log(limits.copy_odds):
            lead = np.nansum(fit[first] - fit[second])
            decided = abs(lead) > np.log(WHICH_COPY_ODDS)
            for days in [second if lead > 0 else first] if decided else [first, second]:
                fired[days] = True
                rejected[days] |= decided
    return [finding("copied", fired, rejected, record.ghi, np.nan, np.nan)]


def unrelated(expected: Expected, limits: Checks) -> list[Finding]:
    """Weeks that the season explains far better than the evidence does: another month's or another station's."""
    record, kt = expected.record, expected.kt
    by_season, by_evidence = (one.log_density(expected.log_kt) for one in (expected.seasonal, expected.relative))
    gain = np.where(expected.informed, by_season - by_evidence, np.nan)
    stretches = sequences.strong_stretches(np.minimum(gain, MAX_DAILY_GAIN), np.log(limits.unrelated_odds))
    # Weeks that follow the weather on another level are a matter for the breaks, and may be a neighbour's fault.
    misses = (_miss(kt, expected.relative, days) for days in stretches)
    scatters = [np.median(np.abs(miss - np.median(miss))) for miss in misses]
    stretches = [days for days, scatter in zip(stretches, scatters, strict=True) if scatter > UNRELATED_SCATTER]
    return [expected.finding("unrelated", _mask(len(record), stretches), False, expected.relative)]


def date_shift(expected: Expected, limits: Checks) -> list[Finding]:
    """Readings that follow the neighbours' or the satellite's weather a day early or late."""
    if not expected.donors:
        return []
    record, others = expected.record, np.array(expected.donors)
    absent = np.isnan(others)
    mean = ratio(np.where(absent, 0, others).sum(axis=0), len(others) - absent.sum(axis=0, dtype=np.float32))
    own, theirs = _quick_changes(expected.kt), _quick_changes(mean)
    found, weight = [], _reference_weight(own, theirs)
    for lag, name in ((1, "date_late"), (-1, "date_early")):
        gain = weight * _lag_gain(own, theirs, lag)
        stretches = sequences.strong_stretches(gain, np.log(limits.shift_odds))
        if stretches:  # it may be they who are shifted: a majority of references must agree
            references = map(_quick_changes, (*others, features.root_range(record), features.sunshine_fraction(record)))
            votes = np.array([_lag_gain(own, reference, lag) for reference in references])
            stretches = [days for days in stretches if np.sign(np.nansum(votes[:, days], axis=1)).sum() > 0]
        found.append(finding(name, _mask(len(record), stretches), False, record.ghi, np.nan, np.nan))
    return found


def _quick_changes(values: Array) -> Array:
    """The day-to-day part of a series, at unit size."""
    quick = values - smoothing.running_means(values, 7)[0]
    return ratio(quick, np.sqrt(np.abs(smoothing.running_means(quick**2, 45)[0])))


def _reference_weight(own: Array, other: Array) -> float:
    """What turns a gain in squared error into log odds: little, if they share little weather on any dating."""
    best = 0.0
    for lagged in (shift(other, 1), other, shift(other, -1)):
        shared = ~np.isnan(own + lagged)
        ours, theirs = own[shared], lagged[shared]
        if size := np.sqrt((ours @ ours) * (theirs @ theirs)):
            best = max(best, min(ours @ theirs / size, 0.99))
    return float(min(1, best / (2 * (1 - best**2))))


def _lag_gain(own: Array, other: Array, lag: int) -> Array:
    return np.asarray(np.clip((own - other) ** 2 - (own - shift(other, lag)) ** 2, -2, 2) - 0.1)


def _miss(kt: Array, likelihood: Likelihood, days: slice) -> Array:
    """The logarithm of each of these readings over its expectation."""
    miss = logarithm(kt[days]) - likelihood.centre[days]
    return np.asarray(miss[~np.isnan(miss)])


def _mask(size: int, stretches: list[slice]) -> Array:
    mask = np.zeros(size, bool)
    for days in stretches:
        mask[days] = True
    return mask
