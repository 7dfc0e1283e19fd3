"""Sharing a reading that holds several days among them, in proportion to their estimates."""

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio
from sunledger.models.data.rows import Rows
from sunledger.models.data.stages import Checked, Filled
from sunledger.models.data.totals import MAX_DAYS, SHARED
from sunledger.models.statistics import shared_error
from sunledger.models.statistics.intervals import Z_90

UNKNOWN_CLEARNESS, UNKNOWN_SPREAD = 0.5, 0.2  # of a day that no method could estimate
LEAST_CLEARNESS, MOST_CLEARNESS = 0.01, 0.86
MOST_SCORE = 6  # a total so many standard deviations from its estimates is a slip; at half that, it may be one day's


def share(filled: Filled, checked: Checked, closed: Rows) -> Filled:
    """A day that already has its value keeps it, and the others share the rest. `closed` is of the table `daily`."""
    record, totals, adjustment = checked.record, checked.record.totals, checked.sensor.adjustment
    which, days = totals.each_day()
    inside = days.clip(0)
    free, h0 = (days >= 0) & np.isnan(record.ghi[inside]) & (record.h0[inside] > 0), record.h0[inside]
    estimate, low, high = (
        np.append(_before(closed, column, record.first), own)[days + MAX_DAYS]
        for column, own in (("ghi_mj", filled.ghi), ("ghi_low_mj", filled.low), ("ghi_high_mj", filled.high))
    )
    variance = or_zero(shared_error.spread(low, high)) ** 2
    variance = np.where(free & np.isnan(low), (UNKNOWN_SPREAD * h0) ** 2, variance)
    guess = np.maximum(np.nan_to_num(ratio(estimate, h0), nan=UNKNOWN_CLEARNESS), LEAST_CLEARNESS) * h0
    estimate = np.where(free, guess, estimate)

    def summed(values: Array) -> Array:
        return np.bincount(which, values, len(totals))[which]

    level = adjustment.mended[totals.last] if adjustment else 1
    rest = (totals.mj / level)[which] - summed(np.where(free, 0, estimate))
    expected, room = summed(free * estimate), summed(free * h0)
    overlaps = summed(np.bincount(days + MAX_DAYS)[days + MAX_DAYS] > 1) > 0
    sound = (rest > LEAST_CLEARNESS * room) & (rest < room) & ~overlaps
    score = np.abs(ratio(rest - expected, np.sqrt(summed(variance) * totals.days[which])))
    is_last = days == totals.last[which]
    fits_one_day = np.abs(rest - summed(is_last * estimate)) < Z_90 * np.sqrt(summed(is_last * variance))
    sound &= score < np.where(fits_one_day, MOST_SCORE / 2, MOST_SCORE)
    if not (used := free & sound).any():
        return filled

    weight = or_zero(ratio(free * estimate, expected))
    top = free * h0 * np.fmax(MOST_CLEARNESS, ratio(rest, room))
    ghi = np.minimum(weight * rest, top)
    ghi = ghi + (rest - summed(ghi)) * or_zero(ratio(top - ghi, summed(top - ghi)))  # what a day has no room for
    # A day is off by its own error, less its share of the error of the sum.
    reach = Z_90 * np.sqrt((1 - weight) ** 2 * variance + weight**2 * np.maximum(summed(variance) - variance, 0))
    of_level = or_zero(adjustment.bounds[:, inside] - 1) * ghi if adjustment else np.zeros((2, len(ghi)))
    low, high = np.clip(ghi + np.hypot(reach, of_level) * [[-1], [1]], 0, h0)
    return filled.by(SHARED, days[used], ghi[used], low[used], high[used], np.zeros((3, used.sum())))


def _before(closed: Rows, column: str, first: int) -> Array:
    """A column on the days that a total can reach before the record."""
    values = np.full(MAX_DAYS, np.nan)
    if len(closed):
        back = first - closed.array("date").astype("M8[D]").astype(int)
        near = (back > 0) & (back <= MAX_DAYS)
        values[-back[near]] = closed.array(column)[near]
    return values
