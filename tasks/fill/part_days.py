"""Days of which a logger measured too little to stand alone: what it did measure bounds and sharpens the fill."""

import numpy as np

from sunledger.models.arrays import Array, or_zero
from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.logged import MOST_LOST, Logged
from sunledger.models.data.record import Record
from sunledger.models.data.stages import Checked, Filled
from sunledger.models.statistics import shared_error
from sunledger.models.statistics.intervals import Z_90

METHOD = "part_day"
MOST_UNMEASURED = 0.9  # of a day's energy: dawn alone says next to nothing of noon


def improve(filled: Filled, checked: Checked, logged: Logged) -> Filled:
    """The mean of the fill and of the day as its samples would make it, each weighted by its precision."""
    record = checked.record
    logged = logged.within(record.first, len(record))
    at = logged.dates.view(int) - record.first
    partial = (logged.lost > MOST_LOST) & (logged.lost < MOST_UNMEASURED) & (logged.measured_mj > 0)
    usable = partial & np.isnan(record.ghi[at]) & _lost_to_samples_alone(record)[at]
    if not usable.any():
        return filled
    logged, days = logged[usable], at[usable]
    level = checked.sensor.adjustment.mended[days] if checked.sensor.adjustment else 1
    own, own_error, least = logged.total_mj / level, logged.error_mj / level, logged.measured_mj / level
    fill_error = shared_error.spread(filled.low[days], filled.high[days])
    weight = or_zero(own_error**2 / (own_error**2 + fill_error**2))  # of the fill, where there is one
    ghi = own + weight * or_zero(filled.ghi[days] - own)
    reach = Z_90 * own_error * np.sqrt(1 - weight)
    ghi, low, high = (np.minimum(np.maximum(ghi + side * reach, least), record.h0[days]) for side in (0, -1, 1))
    return filled.by(METHOD, days, ghi, low, high, weight * or_zero(filled.shared[:, days]))


def _lost_to_samples_alone(record: Record) -> Array:
    """The days that a test of samples rejected, unless a correction covers them."""
    days = np.zeros(len(record), bool)
    for found in record.findings:
        if found.check in OF_SAMPLES and found.variable == "ghi":
            days[found.days[found.rejected]] = True
    dates = record.calendar.dates
    for correction in record.station.corrections:
        if correction.variable == "ghi" and correction.action in ("reject", "scale"):
            days &= (dates < np.datetime64(correction.start_date)) | (dates > np.datetime64(correction.last_date))
    return days
