"""Checks of temperature, sunshine, rain, humidity and diffuse, so that a bad companion never drives a fill."""

import numpy as np

from sunledger.models.config import Checks
from sunledger.models.data.flags import of_companion
from sunledger.models.data.record import Finding, Record, finding
from sunledger.models.statistics import sequences, smoothing

MIN_MONTH_DAYS = 20
MIN_SPREAD_K = 1.5  # the tropics vary so little that any storm would otherwise be an outlier
MAX_RANGE_K = 40.0
MIN_DAY_LENGTH_H = 9  # shorter days do go sunless for weeks
STUCK_ODDS = 1e7  # higher than for radiation, since temperatures are rounded more coarsely
DIFFUSE_SLACK_RATIO, DIFFUSE_SLACK_MJ = 1.1, 0.1
IQR_SIGMAS = 1.349  # the interquartile range of a normal distribution


def stuck(record: Record, limits: Checks) -> list[Finding]:
    found = []
    for name in filter(record.has, ("tmax", "tmin", "sunshine", "precip", "rh", "rh_min")):  # rh_max is often 100
        values = getattr(record, name)
        may_repeat = name in ("sunshine", "precip")  # dry and sunless days do
        real = np.where(values > 1, values, np.nan) if may_repeat else values
        if sequences.has_run(real, limits.companion_stuck_days):
            length, place = sequences.run_lengths(real)
            surprise = sequences.repeat_surprise(values, record.calendar.month) * (length - 1)
            fired = (place > 0) & (length >= limits.companion_stuck_days) & (surprise > np.log(STUCK_ODDS))
            found.append(finding(of_companion(name, "stuck"), fired, False, values, np.nan, np.nan, name))
    return found


def temperature_outliers(record: Record, limits: Checks) -> list[Finding]:
    found, days = [], record.calendar
    for name in filter(record.has, ("tmax", "tmin")):
        values = getattr(record, name)
        q1, median, q3 = days.monthly_quantiles(values, [0.25, 0.5, 0.75], MIN_MONTH_DAYS)
        reach = limits.temperature_sigmas * np.maximum((q3 - q1) / IQR_SIGMAS, MIN_SPREAD_K)
        centre, reach = smoothing.through_the_year(median, days.day), reach.take(days.month - 1)
        fired = np.abs(values - centre) > reach
        found.append(finding(f"{name}_outlier", fired, False, values, centre - reach, centre + reach, name))
    spread = record.tmax - record.tmin
    odd = (spread == 0) | (spread > MAX_RANGE_K)
    return [
        *found,
        finding("temperature_range", odd, False, record.tmax, record.tmin, record.tmin + MAX_RANGE_K, "tmax"),
    ]


def sunshine_zeros(record: Record, limits: Checks) -> list[Finding]:
    """A recorder with no card in it."""
    if not (record.sunshine == 0).any():
        return []
    length, _ = sequences.run_lengths(record.sunshine)
    fired = (record.sunshine == 0) & (length >= limits.sunless_days) & (record.day_length > MIN_DAY_LENGTH_H)
    return [finding("sunshine_zeros", fired, False, record.sunshine, np.nan, np.nan, "sunshine")]


def diffuse_limits(record: Record, limits: Checks) -> list[Finding]:
    """Under an overcast sky diffuse equals global, so two sensors may cross by a little."""
    if not record.has("dhi"):
        return []
    most = np.fmin(DIFFUSE_SLACK_RATIO * record.ghi + DIFFUSE_SLACK_MJ, record.h0)
    return [finding("dhi_limits", (record.dhi < 0) | (record.dhi > most), False, record.dhi, 0, most, "dhi")]
