"""How far a station's long-term level can be trusted, from its days and its sensor's monthly factors."""

from collections.abc import Collection

import numpy as np

from sunledger.models.arrays import Array, Coded, or_zero, ratio
from sunledger.models.data.flags import OF_SAMPLES
from sunledger.models.data.rows import NO_ROWS, Rows, calendar_of
from sunledger.models.statistics.resource import Doubt, level_interval

LEVEL_FLAGS = ("break", "whole_record")  # these doubt the sensor's level; the other flags doubt single days
MENDED_FLAGS = (*OF_SAMPLES, "second_instrument", "manual_accept")  # accepting a mended day drops its other flags
MAX_MISSING_DAYS = 31  # the interval of a year with more is about its unknown weather, and not about the level


def level_doubt(daily: Rows, levels: Rows = NO_ROWS, annual: Rows = NO_ROWS) -> Doubt:
    """From one station's rows of `daily`, `sensor_levels` and `annual`. With no levels there is no interval."""
    if not len(daily):
        return Doubt()
    value = daily.array("ghi_mj")
    origins = daily.among("origin", ("observed", "adjusted"))
    flags = daily.coded("qc_flags")
    left_suspect = _by_day(daily, levels, levels.among("status", ["suspect"]) == 0) == 1 if len(levels) else False
    only_mended = _flagged(flags, MENDED_FLAGS) & (~_flagged(flags, LEVEL_FLAGS) | left_suspect)
    adjusted = (origins == 1) & ~only_mended
    unscaled = (origins >= 0) & ~adjusted
    suspect = unscaled & (daily.among("qc", ["suspect"]) == 0) & _flagged(flags, LEVEL_FLAGS)
    energy = or_zero(value)
    adjusted_share, suspect_share = (
        min(float(ratio(energy[days].sum(), energy.sum())), 1.0) for days in (adjusted, suspect)
    )
    if not len(levels):
        return Doubt(adjusted_share, suspect_share)

    reading = np.where(unscaled, value, np.nan)
    factor_low, factor_high = (_by_day(daily, levels, levels.array(end)) for end in ("factor_low", "factor_high"))
    low = np.where(adjusted, daily.array("ghi_low_mj"), ratio(reading, factor_high))
    high = np.where(adjusted, daily.array("ghi_high_mj"), ratio(reading, factor_low))
    least, most = level_interval(value, low, high)
    if len(annual):  # the years' own intervals know the fills too
        of_years = _interval_of_years(annual)
        least, most = float(np.fmin(least, of_years[0])), float(np.fmax(most, of_years[1]))
    return Doubt(adjusted_share, suspect_share, least, most)


def as_read_mj(daily: Rows, levels: Rows) -> Array:
    """Each day's reading. Mended samples that gave none stand for one, with their month's adjustment undone."""
    read, value = daily.array("ghi_observed_mj"), daily.array("ghi_mj")
    if len(levels) and (scaled := np.isnan(read) & _flagged(daily.coded("qc_flags"), ["break"])).any():
        factor = _by_day(daily, levels, levels.array("factor"))
        value = np.where(scaled & (daily.among("origin", ["adjusted"]) == 0) & (factor > 0), value * factor, value)
    return np.where(np.isnan(read), value, read)


def _interval_of_years(annual: Rows) -> tuple[float, float]:
    whole = annual.array("days_missing") <= MAX_MISSING_DAYS
    low = np.fmin(annual.array("overall_low_mj"), annual.array("ghi_low_mj"))  # older releases have only the second
    high = np.fmax(annual.array("overall_high_mj"), annual.array("ghi_high_mj"))
    return level_interval(annual.array("ghi_mj")[whole], low[whole], high[whole])


def _flagged(flags: Coded, names: Collection[str]) -> Array:
    named = [any(flag in names for flag in listed) for listed in flags.labels]
    return np.array([*named, False]).take(flags.codes)


def _by_day(daily: Rows, levels: Rows, of_levels: Array) -> Array:
    """For each day, the value that its month has among `of_levels`; NaN in a month that has none."""
    days = calendar_of(daily)
    period = (levels.array("year") - 1970) * 12 + levels.array("month") - 1 - days.months[0].astype(int)
    by_month = np.full(len(days.months), np.nan)
    by_month[period.astype(int)] = of_levels
    return by_month.repeat(days.lengths)
