"""A sensor's error as its own station shows it: against the weather, and on its clearest days."""

from datetime import date

import numpy as np

from sunledger.models.arrays import Array, or_zero, quantiles, ratio
from sunledger.models.data.record import Record
from sunledger.models.data.sensor import LevelFit, OwnEvidence, SensorEvidence
from sunledger.models.evidence import features
from sunledger.models.statistics import monthly_series as monthly
from sunledger.models.sun.clear_sky import TROPIC_LATITUDE

MIN_H0_MJ = 2.0  # under a lower sun, the cosine error of a sound sensor is as large as the faults sought
MIN_MONTH_DAYS = 12
MIN_MONTHS = 18  # fewer cannot tell the season from the sensor
CLEAR_SHARE = 0.15  # of a month's days, that count as its clearest
MIN_NOISE = 0.012
SHARED_NOISE = 0.5  # the correlation of the two references' noise: a hazy month lowers both
BRIGHT_QUANTILE = 0.98
BRIGHT_KT, BRIGHT_KT_PER_M = 0.74, 2e-5  # that quantile at sound stations, within about 4%, outside the humid tropics
# Where days are never quite clear, the brightest stand well above the next. Only in the tropics does that
# come with a much lower ceiling, as at Palmira (0.63) and Hong Kong (0.69).
SHARP_CEILING, SOFT_CEILING = 1.035, 1.065  # the bright quantile over the 90th percentile
MAY_READ_LOW, MAY_READ_LOW_HUMID = 0.045, 0.2


def sensor_evidence(record: Record, by_weather: Array, settled: LevelFit | None) -> SensorEvidence:
    """`by_weather` is each day's clearness by the station's weather alone, NaN where the day has none."""
    kt = features.clearness(record, record.trusted("ghi"), MIN_H0_MJ)
    kt[record.ruled() | (kt <= 0)] = np.nan
    satellite = features.clearness(record, record.satellite, 1e-9) if record.has("satellite") else None
    days = record.calendar
    vouched_for = days.period_sums(listed_days(record, "trusted")) == days.lengths
    known = np.where(vouched_for, 0, settled.on(days) if settled else np.nan)
    return SensorEvidence(kt, satellite, _own_evidence(record, kt, by_weather), known)


def listed_days(record: Record, kind: str) -> Array:
    """The days that the office's events of one kind cover. One with no end still lasts."""
    dates, covered = record.calendar.dates, np.zeros(len(record), bool)
    for event in record.station.events:
        if event.event == kind:
            covered |= (dates >= np.datetime64(event.date)) & (dates <= np.datetime64(event.end_date or date.max))
    return covered


def _own_evidence(record: Record, kt: Array, by_weather: Array) -> OwnEvidence | None:
    read, modelled = record.calendar.by_period(kt), record.calendar.by_period(by_weather)
    count, shared = (~np.isnan(read)).sum(axis=1), ~np.isnan(read + modelled)
    if (count >= MIN_MONTH_DAYS).sum() < MIN_MONTHS:
        return None
    weather = ratio(np.where(shared, read, 0).sum(axis=1), np.where(shared, modelled, 0).sum(axis=1))
    rank, top = np.arange(31)[::-1], CLEAR_SHARE * count[:, None]
    clearest = ratio(np.vecdot(np.sort(or_zero(read), axis=1), np.clip(top - rank, 0, 1)), top[:, 0])
    days = np.column_stack([shared.sum(axis=1), count])
    series = np.log(np.where(days >= MIN_MONTH_DAYS, np.column_stack([weather, clearest]), np.nan))

    month = record.calendar.months.astype(int) % 12
    seasons = monthly.season(monthly.annual_departures(series), month[0])
    flat = series - seasons[month]
    flat[:, 1] -= monthly.nan_median(flat[:, 1])
    flat[:, 0] -= monthly.nan_median(flat[:, 0] - flat[:, 1])
    spread = np.hypot(monthly.noise(flat, month[0]), MIN_NOISE)[month] * np.sqrt(30 / np.maximum(days, 1))
    error, variance = _combined(flat, spread)
    if np.isnan(error).all():
        return None

    steady = kt / np.exp(monthly.running_median(error, 6))[record.calendar.period]
    good, bright = quantiles(steady[~np.isnan(steady)], [0.9, BRIGHT_QUANTILE])
    usual = BRIGHT_KT + BRIGHT_KT_PER_M * (record.station.elevation_m or 0)
    humid = np.interp(bright / good, [SHARP_CEILING, SOFT_CEILING], [2 * MAY_READ_LOW, MAY_READ_LOW_HUMID])
    may_read_low = humid if abs(record.station.latitude) <= TROPIC_LATITUDE else MAY_READ_LOW
    return OwnEvidence(error + np.log(bright / usual), variance, seasons[:, 1], float(may_read_low))


def _combined(flat: Array, spread: Array) -> tuple[Array, Array]:
    """The two references as one, and its variance."""
    absent = np.isnan(flat + spread)
    weight = np.where(absent, 0, spread**-3)  # steeper than for independent noise, since theirs is shared
    share = ratio(weight, weight.sum(axis=1, keepdims=True))
    parts = share * np.where(absent, 0, spread)
    variance = (parts**2).sum(axis=1) + 2 * SHARED_NOISE * parts.prod(axis=1)
    return (share * np.where(absent, 0, flat)).sum(axis=1), variance
