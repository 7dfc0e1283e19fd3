"""The 90% intervals of monthly and annual means, and the table `annual`."""

from dataclasses import dataclass

import numpy as np

from sunledger.models.arrays import Array, or_zero, ratio, split_dates
from sunledger.models.data.calendar import Calendar, calendar
from sunledger.models.data.record import Record, by_site
from sunledger.models.data.rows import Column, Rows
from sunledger.models.data.sensor import Sensor
from sunledger.models.data.stages import Filled
from sunledger.models.data.units import MJ_PER_KWH
from sunledger.models.statistics import shared_error
from sunledger.models.sun import geometry

UNTESTED_SPREAD = 0.15  # of clearness, for a fill with no interval: the published model's at its worst stations
# Judged, in clearness. How a day with no value departs from its season: alone, with its month, and with its year.
WEATHER_PARTS = np.array([0.17, 0.05, 0.02, 0])
UNSEEN_SEASON_SPREAD = 0.1  # how far the normal clearness of a month never seen may lie from that of the others
UNSEEN_ERROR = 0.02  # what a sensor may share with all its references, such as its calibration's source
MIN_SEEN_H0_MJ = 300  # a month has been seen once its days with a value add up to this H0: ten days in the tropics


@dataclass(frozen=True)
class Means:
    """Of each month, or each year. The interval is for the mean of all its days, with a value or not."""

    ghi: Array
    low: Array
    high: Array
    overall_low: Array  # with the doubt about a sensor that was left as read
    overall_high: Array
    days: Array
    valued: Array
    filled: Array


def of_months_and_years(record: Record, sensor: Sensor, filled: Filled) -> tuple[Means, Means]:
    """The record's own months, and its years."""
    days, before = _whole_years(record)
    years, own = len(days.months) // 12, slice(before, before + len(record))
    ghi = np.full(len(days.dates), np.nan)
    ghi[own] = filled.ghi
    h0 = by_site(geometry.yearly_extraterrestrial_mj, record.station, days)
    absent, month = np.isnan(ghi), days.period[own]
    missing, estimated = np.flatnonzero(absent), np.flatnonzero(filled.method >= 0)

    def summed(months: Array, values: Array | None = None) -> Array:
        return np.bincount(months, values, 12 * years)

    length = days.lengths
    total, top = np.add.reduceat(np.where(absent, 0, ghi), days.starts), np.add.reduceat(h0, days.starts)
    missing_h0 = summed(days.period[missing], h0[missing])
    normal, normal_spread = _normal_clearness(total, top - missing_h0)
    weather = WEATHER_PARTS[:, None] * h0[missing]
    weather[-1] = normal_spread[days.month[missing] - 1] * h0[missing]
    of_fills = shared_error.variances(_fill_parts(record, filled, estimated), month[estimated], years)
    of_missing = shared_error.variances(weather, days.period[missing], years)
    mended = np.flatnonzero(record.mended & (filled.method < 0) & ~np.isnan(filled.ghi))
    of_mending = summed(month[mended], _mending_error(record, mended) ** 2)
    level = _level_uncertainty(record, sensor, filled, month, 12 * years)
    if record.pair:
        alone, shared = np.where(record.from_second, record.pair.error * record.ghi, 0)
        of_mending = of_mending + summed(month, alone**2)
        level = np.hypot(level, shared_error.Z_95 * summed(month, shared))
    likely = total + np.tile(normal, years) * missing_h0
    overall = level + _sensor_doubt(record, sensor, filled, month, 12 * years)
    counts = length, length - summed(days.period[missing]), summed(month[estimated])

    sums = np.array([total, likely, top, *level, *overall, *counts])
    shown, yearly_mending = slice(month[0], month[-1] + 1), of_mending.reshape(years, 12).sum(axis=1)
    return (
        _means(sums[:, shown], (of_fills[0] + of_missing[0] + of_mending)[shown]),
        _means(sums.reshape(len(sums), years, 12).sum(axis=2), of_fills[1] + of_missing[1] + yearly_mending),
    )


def annual(record: Record, means: Means) -> Rows:
    columns: dict[str, Column] = {
        "year": np.unique(split_dates(record.calendar.months)[0]),
        "ghi_mj": means.ghi,
        "ghi_kwh": means.ghi / MJ_PER_KWH,
        "ghi_low_mj": means.low,
        "ghi_high_mj": means.high,
        "overall_low_mj": means.overall_low,
        "overall_high_mj": means.overall_high,
        "days_observed": means.valued - means.filled,
        "days_filled": means.filled,
        "days_missing": means.days - means.valued,
    }
    return Rows.of(columns, station_id=record.station.id)


def _whole_years(record: Record) -> tuple[Calendar, int]:
    """The calendar from the first January to the last December, and the record's place in it."""
    first, last = record.calendar.dates[[0, -1]].astype("M8[Y]")
    start, stop = (int(year.astype("M8[D]").astype(int)) for year in (first, last + 1))
    return calendar(start, stop - start), record.first - start


def _means(sums: Array, variance: Array) -> Means:
    total, likely, top, below, above, overall_below, overall_above, days, valued, filled = sums
    mean = ratio(total, valued)
    reach = shared_error.Z_95 * np.sqrt(variance)
    low = np.minimum(np.maximum(likely - np.hypot(reach, [below, overall_below]), 0) / days, mean)
    high = np.maximum(np.minimum(likely + np.hypot(reach, [above, overall_above]), top) / days, mean)
    return Means(mean, low[0], high[0], low[1], high[1], days, valued, filled)


def _normal_clearness(total: Array, h0: Array) -> tuple[Array, Array]:
    """Each calendar month's clearness over the days with a value, and how far that may be from its true normal."""
    total, h0 = total.reshape(-1, 12).sum(axis=0), h0.reshape(-1, 12).sum(axis=0)
    seen = h0 > MIN_SEEN_H0_MJ
    overall = np.nan_to_num(ratio(total.sum(), h0.sum()))
    return np.where(seen, ratio(total, h0), overall).clip(0, 1), np.where(seen, 0, UNSEEN_SEASON_SPREAD)


def _mending_error(record: Record, days: Array) -> Array:
    return np.zeros(0) if record.sample_error is None else record.sample_error[days] * record.ghi[days]


def _fill_parts(record: Record, filled: Filled, days: Array) -> Array:
    whole = shared_error.spread(filled.low[days], filled.high[days])
    whole = np.where(np.isnan(whole), UNTESTED_SPREAD * record.h0[days], whole)
    return shared_error.four_parts(whole, filled.shared[:, days])


def _sensor_doubt(record: Record, sensor: Sensor, filled: Filled, month: Array, months: int) -> Array:
    """The same as `_level_uncertainty`, for the days outside the faulty periods. Their fills share the sensor's level.

    NaN where there are readings, and nothing to judge their sensor by.
    """
    sound = np.where(record.ruled(), 0, or_zero(filled.ghi))
    for fault in sensor.breaks:
        sound[fault.start : fault.stop] = 0
    if not (levels := sensor.levels):
        return np.tile(np.where(np.bincount(month, sound * record.read, months) > 0, np.nan, 0), (2, 1))
    shares = np.zeros((2, months))
    shares[:, month[0] : month[-1] + 1] = -np.expm1(-levels.high), np.expm1(-levels.low)
    return np.asarray(
        np.hypot(np.maximum(shares, 0), UNSEEN_ERROR * shares.any(axis=0)) * np.bincount(month, sound, months)
    )


def _level_uncertainty(record: Record, sensor: Sensor, filled: Filled, month: Array, months: int) -> Array:
    """How far below and above each month's total the faulty periods may put the truth. Their ends are summed.

    NaN where the whole record is doubted, since nothing says by how much.
    """
    reach = np.zeros((2, months))
    unruled = np.where(record.ruled() | np.isnan(filled.ghi), 0, filled.ghi) if sensor.breaks else filled.ghi
    for fault in sensor.breaks:
        days = slice(fault.start, fault.stop)
        if fault.factor_low and fault.factor_high:
            left_in = np.broadcast_to(sensor.error_left, len(record))[days]
            low, high = (fault.factor / end / left_in for end in (fault.factor_high, fault.factor_low))
        else:  # the classic method sizes no interval: the truth lies between the reading and its mended value
            low = high = np.asarray(fault.factor if fault.adjusted else 1 / fault.factor)
        for side, share in enumerate((1 - low, high - 1)):
            reach[side] += np.bincount(month[days], unruled[days] * np.maximum(share, 0), months)
    for found in record.findings:
        if found.check == "whole_record":
            reach[:, month[found.days]] = np.nan
    return reach
