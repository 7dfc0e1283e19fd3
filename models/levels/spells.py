"""Spells of weeks or months in which a mended sensor still parts from its remote references: dust, shade, failure."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, group_quantiles, or_zero, ratio
from sunledger.models.data.calendar import Calendar
from sunledger.models.data.record import Record
from sunledger.models.levels.history import daily_ratio
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics import sequences, smoothing
from sunledger.models.statistics.monthly_series import MAD_SIGMAS

SMOOTHING_DAYS = 8  # to either side
LOSS_EDGE = 0.06  # a spell is where the loss stays above this
MIN_SPELL_LOSS, MIN_SPELL_DAYS = 0.11, 25
WASHING_RAIN_MM = 5.0
DRY_DAYS = 45  # dust takes at least this long to gather
LOPSIDED = 1.4  # how much longer the loss takes to come than to go, if no rain is on record to show dust
SEASONAL_DOUBT = 0.03  # what true differences of season leave uncertain
CLEAR_QUANTILE = 0.95
MIN_GAIN = MIN_SPELL_DAYS * (MIN_SPELL_LOSS - LOSS_EDGE)
HALF_YEAR, SOLSTICE_DAY, NEAR_SOLSTICE_DAYS = 182.6, 172, 20


@dataclass(frozen=True)
class Departures:
    """Each day's clearness, with the slower errors taken out, against what the references expect."""

    kt: Array
    expected: Array
    clear: Array  # what they expect of a clear day in that season
    miss: Array  # the logarithm of their ratio, with its outliers clipped
    weight: Array  # a bright day says most; nil where either is unknown
    scatter: float

    def __getitem__(self, days: slice) -> "Departures":
        kt, expected, clear = self.kt[days], self.expected[days], self.clear[days]
        return Departures(kt, expected, clear, self.miss[days], self.weight[days], self.scatter)


@dataclass(frozen=True)
class Spell:
    days: slice
    errors: Array  # for each day, beyond the error of the period that it lies in
    spread: float
    agreeing: int  # the references of like climate that show at least half of it
    dusty: bool


def departures(kt: Array, remote: list[ReferenceSeries], days: Calendar) -> Departures:
    miss, expected = daily_ratio(kt, remote, days.period)
    weight = np.where(np.isnan(miss), 0, expected**4)
    miss = or_zero(miss)
    rough = smooth(miss, weight, 2 * SMOOTHING_DAYS)
    scatter = float(MAD_SIGMAS * np.median(np.abs(miss - rough)[weight > 0]))
    clear = smoothing.through_the_year(group_quantiles(days.month - 1, expected, 12, [CLEAR_QUANTILE])[0], days.day)
    return Departures(kt, expected, clear, np.clip(miss, rough - 3 * scatter, rough + 3 * scatter), weight, scatter)


def recurring_spells(
    record: Record, found: Departures, remote: list[ReferenceSeries], cleanings: Iterable[int]
) -> list[Spell]:
    """For a station known to lose signal every year."""
    kt, miss, weight = found.kt, found.miss, found.weight
    gain = np.where(weight > 0, (-miss - LOSS_EDGE) * weight / weight[weight > 0].mean(), np.nan)
    washes = np.union1d(np.flatnonzero(record.trusted("precip") >= WASHING_RAIN_MM), list(cleanings))
    spread = float(np.hypot(SEASONAL_DOUBT, found.scatter / np.sqrt(SMOOTHING_DAYS)))

    spells = []
    for days in sequences.strong_stretches(gain, MIN_GAIN):
        errors = smooth(miss[days], weight[days], SMOOTHING_DAYS)
        if (weight[days] > 0).sum() < MIN_SPELL_DAYS or errors.mean() > -MIN_SPELL_LOSS:
            continue
        agreeing = sum(one.alike and _loss(kt[days], one.expected[days]) < errors.mean() / 2 for one in remote)
        dusty = days.start > 0 and _dusty(errors, washes - days.start, record.calendar.day[days])
        spells.append(Spell(days, np.minimum(errors, 0), spread, agreeing, dusty))
    return spells


def smooth(values: Array, weight: Array, reach: int) -> Array:
    """A weighted running mean, carried across gaps."""
    weight = np.where(np.isnan(values), 0, weight)
    (total,), (weighted,) = (smoothing.running_sums(part, reach) for part in (weight, or_zero(values) * weight))
    mean = ratio(weighted, np.where(total > 1e-9, total, 0))
    known = np.flatnonzero(~np.isnan(mean))
    return np.asarray(np.interp(np.arange(len(mean)), known, mean[known]))


def _loss(kt: Array, expected: Array) -> float:
    shared = ~np.isnan(kt + expected)
    return float(np.log(kt[shared].sum() / expected[shared].sum())) if shared.sum() >= MIN_SPELL_DAYS / 2 else 0.0


def near_solstice(day: int) -> bool:
    return abs((day - SOLSTICE_DAY + HALF_YEAR / 2) % HALF_YEAR - HALF_YEAR / 2) <= NEAR_SOLSTICE_DAYS


def _dusty(errors: Array, washes: Array, day: Array) -> bool:
    """Dust builds up slowly in dry weather, and goes quickly. Shade comes and goes evenly about a solstice."""
    first, last = np.flatnonzero(errors < errors.min() / 2)[[0, -1]]
    middle, deepest = (first + last) // 2, int(errors.argmin())
    lopsided = deepest - first > LOPSIDED * (last - deepest)
    dry = ((min(first, deepest - DRY_DAYS) <= washes) & (washes < deepest - SMOOTHING_DAYS)).sum() <= 1
    washed = ((deepest - SMOOTHING_DAYS <= washes) & (washes <= last + SMOOTHING_DAYS)).any()
    sudden = len(errors) - last <= SMOOTHING_DAYS and first > 3 * SMOOTHING_DAYS
    return bool(dry and ((lopsided and washed and sudden) if near_solstice(day[middle]) else (lopsided or washed)))
