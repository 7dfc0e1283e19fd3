"""Signs that the readings under a correction are no longer those that it was made for."""

import numpy as np

from sunledger.models.arrays import Array, ratio
from sunledger.models.config import Correction
from sunledger.models.data.record import Record

ROUNDING = (0.051, 0.002)  # `original` may be off by this much, or this share: one decimal, or the review page's digits
LEAST_DAYS = 30  # of uncorrected readings, to say what is usual
SPELL_DAYS = 2  # weather persists, so a period has about half as many independent days
YEARS_SPREAD, SEASONS_SPREAD = 0.03, 0.1  # of a long period's clearness about the same months', and about any months'
ANY_CLEARNESS, ANY_SPREAD = 0.5, 0.3  # the world's stations, where this one has nothing to compare with
UNUSUAL = 2.5  # standard errors
REMEDY = "If the file has been corrected since, remove the row."


def _mean(readings: Array) -> float:
    return float(np.nanmean(readings)) if not np.isnan(readings).all() else np.nan


def _agree(mean: float, original: float) -> bool:
    return abs(mean - original) <= max(ROUNDING[0], ROUNDING[1] * abs(original))


def is_spent(row: Correction, readings: Array, last_day: np.datetime64) -> bool:
    """Whether the readings are already what a scale was to make of them. A period that still grows cannot say."""
    if row.action != "scale" or row.original is None or np.datetime64(row.last_date) > last_day:
        return False
    mean = _mean(readings)
    return _agree(mean, row.original * (row.value or 0)) and not _agree(mean, row.original)


def spent(row: Correction, readings: Array) -> str:
    return (
        f"the readings have changed since this scale was made: their mean is {_mean(readings):.2f}, which is its "
        f"original {row.original:g} already scaled. It is not applied again. Remove the row."
    )


def unlike_original(row: Correction, readings: Array, converted: float) -> str | None:
    """`original` is as `daily` has it. Beside a value that is set, it may be in that value's unit: `converted`."""
    mean = _mean(readings)
    if row.original is None or _agree(mean, row.original) or _agree(mean, converted):
        return None
    now = "there are none" if np.isnan(mean) else f"their mean is {mean:.2f}"
    return (
        f"the readings have changed since this {row.action} was made: {now}, and its original is {row.original:g}. "
        f"It is still applied. {REMEDY} If it still holds, renew `original`."
    )


def implausible(row: Correction, record: Record, days: Array) -> str | None:
    """A scale that takes radiation from the possible to the impossible, or away from what is usual."""
    if (row.action, row.variable) != ("scale", "ghi") or not row.value:
        return None
    ghi, h0 = record.ghi[days], record.h0[days]
    if (above := ((ghi <= h0) & (ghi * row.value > h0)).sum()) > (ghi > h0).sum() + len(ghi) // 10:
        effect = f"takes {above:,} plausible readings above H0"
    else:
        excess, spread = _excess(record, days)
        before, after = abs(excess) / spread, abs(excess + np.log(row.value)) / spread
        if not after > max(UNUSUAL, before + 1):
            return None
        share = np.exp(excess)
        effect = f"takes the readings further from what is expected, from {share:.0%} of it to {share * row.value:.0%}"
    return f"this scale {effect}, so they may no longer be those that it was made for. {REMEDY}"


def _excess(record: Record, days: Array) -> tuple[float, float]:
    """The log of these days' level over that of the station's uncorrected days, and its standard error."""
    dates, others = record.calendar.dates, np.ones(len(record), bool)
    for row in record.station.corrections:
        if row.variable == "ghi":
            others &= (dates < np.datetime64(row.start_date)) | (dates > np.datetime64(row.last_date))
    others &= (record.ghi > 0) & (record.ghi < record.h0)
    months = dates.astype("M8[M]").astype(int) % 12
    in_season = others & np.isin(months, months[days])
    for base, usual, floor in (
        (record.satellite, in_season, YEARS_SPREAD),
        (record.h0, in_season, YEARS_SPREAD),
        (record.h0, others, SEASONS_SPREAD),
    ):
        level = ratio(record.ghi, base)
        own, known = level[days & (level > 0)], level[usual & (level > 0)]
        if len(known) >= LEAST_DAYS and 2 * len(own) > days.sum():
            weather = known.std() / known.mean() * np.sqrt(SPELL_DAYS * (1 / len(own) + 1 / len(known)))
            return float(np.log(own.mean() / known.mean())), float(np.hypot(weather, floor))
    clearness = _mean(ratio(record.ghi, record.h0)[days])
    return float(np.log(clearness / ANY_CLEARNESS)) if clearness > 0 else np.nan, ANY_SPREAD
