"""Spells of weeks or months in which a mended sensor still parts from its remote references: dust, shade, failure."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.record import Record
from sunledger.models.levels.history import daily_ratio
from sunledger.models.levels.reference_series import ReferenceSeries
from sunledger.models.statistics import sequences, smoothing
from sunledger.models.statistics.monthly_series import MAD_SIGMAS

SMOOTHING_DAYS = 8  # to either side
LOSS_EDGE = 0.06  # a spell is where the loss stays above this
MIN_SPELL_LOSS, MIN_SPELL_DAYS = 0.11, 25
WASHING_RAIN_MM = 5.0
LOPSIDED = 1.4  # how much longer the loss takes to come than to go, if no rain is on record to show dust
SEASONAL_DOUBT = 0.03  # what true differences of season leave uncertain


@dataclass(frozen=True)
class Spell:
    start: int
    stop: int
    kind: str
    errors: Array  # for each day, beyond the error of the period that it lies in
    spread: float
    agreeing: int  # the references of like climate that show at least half of it
    note: str = ""


def recurring_spells(
    record: Record, kt: Array, remote: list[ReferenceSeries], cleanings: dict[int, str]
) -> list[Spell]:
    """For a station known to lose signal every year. `kt` is its clearness with the slower errors taken out."""
    miss, expected = daily_ratio(kt, remote, record.calendar.period)
    weight = np.where(np.isnan(miss), 0, expected**4)
    miss = or_zero(miss)
    rough = _smooth(miss, weight, 2 * SMOOTHING_DAYS)
    scatter = MAD_SIGMAS * np.median(np.abs(miss - rough)[weight > 0])
    miss = np.clip(miss, rough - 3 * scatter, rough + 3 * scatter)
    gain = np.where(weight > 0, (-miss - LOSS_EDGE) * weight / weight[weight > 0].mean(), np.nan)
    rain = np.flatnonzero(record.trusted("precip") >= WASHING_RAIN_MM)
    washes = dict.fromkeys(rain.tolist(), "rain") | cleanings

    spells = []
    for days in sequences.strong_stretches(gain, MIN_SPELL_DAYS * (MIN_SPELL_LOSS - LOSS_EDGE)):
        errors = _smooth(miss[days], weight[days], SMOOTHING_DAYS)
        if (weight[days] > 0).sum() < MIN_SPELL_DAYS or errors.mean() > -MIN_SPELL_LOSS:
            continue
        agreeing = sum(one.alike and _loss(kt[days], one.expected[days]) < errors.mean() / 2 for one in remote)
        spread = float(np.hypot(SEASONAL_DOUBT, scatter / np.sqrt(SMOOTHING_DAYS)))
        kind, note = _cause(days, errors, washes)
        spells.append(Spell(days.start, days.stop, kind, np.minimum(errors, 0), spread, agreeing, note))
    return spells


def _smooth(values: Array, weight: Array, reach: int) -> Array:
    """A weighted running mean, carried across gaps."""
    weight = np.where(np.isnan(values), 0, weight)
    (total,), (weighted,) = (smoothing.running_sums(part, reach) for part in (weight, or_zero(values) * weight))
    mean = ratio(weighted, np.where(total > 1e-9, total, 0))
    known = np.flatnonzero(~np.isnan(mean))
    return np.asarray(np.interp(np.arange(len(mean)), known, mean[known]))


def _loss(kt: Array, expected: Array) -> float:
    shared = ~np.isnan(kt + expected)
    return float(np.log(kt[shared].sum() / expected[shared].sum())) if shared.sum() >= MIN_SPELL_DAYS / 2 else 0.0


def _cause(days: slice, errors: Array, washes: dict[int, str]) -> tuple[str, str]:
    """Dust builds up slowly in dry weather, and goes quickly. Shade comes and goes evenly with the sun."""
    deepest = days.start + int(errors.argmin())
    halves = days.start + np.flatnonzero(errors < errors.min() / 2)[[0, -1]]
    lopsided = deepest - halves[0] > LOPSIDED * (halves[1] - deepest)
    dry = sum(halves[0] <= day < deepest - SMOOTHING_DAYS for day in washes) <= 1
    after = [
        description
        for day, description in sorted(washes.items())
        if deepest - SMOOTHING_DAYS <= day <= halves[1] + SMOOTHING_DAYS
    ]
    if dry and (after or lopsided):
        return "soiling", "builds up in dry weather" + (f", and eases with {after[0]}" if after else "")
    return "seasonal", "this sensor loses signal in one season of each year"
