"""Early warning: a sensor that has parted from its neighbours or the satellite in the last weeks of its record."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.calendar import Calendar
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics.monthly_series import MAD_SIGMAS, nan_median

SPANS = (21, 45)  # days: a large failure shows in three weeks, and a smaller one in six
BEFORE_DAYS = 120  # what a span is set against
MIN_SHARE = 0.55  # of a span's days, that station and reference must share
MIN_SCORE, MIN_SIZE = 3.5, 0.10  # in the scatter of earlier spans, and as a logarithm
MIN_EARLIER_SPANS = 20
STRIDE_DAYS = 7
LOOK_BACK_DAYS = 75  # for the day on which it began


@dataclass(frozen=True)
class Failure:
    start: int
    size: float  # the change in the error
    spread: float
    estimates: list[float]  # by each remote reference


def recent_failure(kt: Array, references: list[ReferenceSeries], days: Calendar) -> Failure | None:
    """The last span's ratio to each reference, over that of the months before, against the same figure in the past."""
    read = np.flatnonzero(~np.isnan(kt))
    remote = np.array([one.remote for one in references])
    if not remote.any() or len(read) < BEFORE_DAYS:
        return None
    ends = np.arange(read[-1] + 1, BEFORE_DAYS // 2, -STRIDE_DAYS)  # the newest first
    lately = slice(max(ends[0] - max(SPANS) - BEFORE_DAYS, 0), ends[0])
    latest = _running_totals(kt[lately], np.array([one.expected[lately] for one in references]))

    for span in SPANS:
        if not abs(nan_median(_changes(latest, ends[:1] - lately.start, span)[remote])[0]) > MIN_SIZE / 2:
            continue
        expected = np.array([one.expected for one in references])
        changes = _changes(_running_totals(kt, expected), ends, span)
        agreed = nan_median(changes[remote])
        usual, spread = _in_this_season(agreed, ends - 1, days, span)
        size = float(agreed[0] - usual)
        # With one or two remote references it may be they who failed, so the station's own weather has a say.
        votes = changes[:, 0][~np.isnan(changes[:, 0])] * np.sign(size) > abs(size) / 3
        if abs(size) > max(MIN_SIZE, MIN_SCORE * spread) and votes.mean() > 0.5:
            start = _first_day(kt, expected[remote], int(ends[0]), span, size)
            return Failure(start, size, spread, [float(one) for one in changes[remote, 0] if one == one])
    return None


def _running_totals(kt: Array, expected: Array) -> Array:
    """Of the station, of each reference, and of the days that the two share; shaped (3, reference, days + 1)."""
    shared = ~np.isnan(expected + kt)
    totals = np.zeros((3, len(expected), len(kt) + 1))
    np.cumsum([np.where(shared, kt, 0), np.where(shared, expected, 0), shared], axis=2, out=totals[:, :, 1:])
    return totals


def _changes(totals: Array, ends: Array, span: int) -> Array:
    """For each reference and each end: the log ratio over the span before it, less that over the months before that."""

    def level(stops: Array, length: int, least: float) -> Array:
        own, theirs, count = totals[:, :, np.maximum(stops, 0)] - totals[:, :, np.maximum(stops - length, 0)]
        return np.log(ratio(own, np.where(count >= least, theirs, 0)))

    return np.asarray(level(ends, span, MIN_SHARE * span) - level(ends - span, BEFORE_DAYS, span))


def _in_this_season(changes: Array, ends: Array, days: Calendar, span: int) -> tuple[float, float]:
    """The usual change and its scatter, at the time of year of the first; the scatter is infinite if unknown."""
    earlier = ~np.isnan(changes) & (ends <= ends[0] - span)
    if earlier.sum() < MIN_EARLIER_SPANS:
        return 0.0, np.inf
    apart = np.abs((days.day[ends] - days.day[ends[0]] + 182) % 365 - 182)
    same, near = (earlier & (apart <= reach) & (ends < ends[0] - 300) for reach in (20, 45))
    usual = float(np.median(changes[same]) * same.sum() / (same.sum() + 6)) if same.any() else 0.0
    overall = np.median(np.abs(changes[earlier]))
    season = np.median(np.abs(changes[near] - usual)) if near.any() else overall
    return usual, float(MAD_SIGMAS * (near.sum() * season + 15 * overall) / (near.sum() + 15))


def _first_day(kt: Array, expected: Array, stop: int, span: int, size: float) -> int:
    """The day from which the daily ratio lies nearer the new level than the old."""
    first = max(stop - span - BEFORE_DAYS, 0)
    miss = nan_median(np.log(ratio(kt[first:stop], expected[:, first:stop])))
    miss -= nan_median(miss[:-span])
    faulty = or_zero(np.clip(miss / size - 0.5, -1, 1))[-LOOK_BACK_DAYS:]
    length = int(np.cumsum(faulty[::-1]).argmax()) + 1
    return stop - max(length, int(MIN_SHARE * span) + 1)
