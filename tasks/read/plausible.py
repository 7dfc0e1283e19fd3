"""Whether a column's values can be the variable that its heading names.

A wrong unit or latitude is left to the checks of the whole station, which can name it.
"""

import numpy as np

from sunledger.models.arrays import Array, day_of_year
from sunledger.models.data import units
from sunledger.models.data.parsed import Series
from sunledger.models.sun import geometry

SAMPLE = 400  # values, spread over the record: enough to judge a whole column
MIN_VALUES = 20
MIN_SPAN_DAYS = 60  # a desert can be cloudless for weeks, but a formula is smooth in every season
MOSTLY = 0.9
ASTRONOMICAL = 0.03  # formulas for H0 and the day's length differ by this share
LEAST_WEATHER = 0.004  # change in clearness from day to day; the clearest real records have several times this
MIN_H0_MJ = 5.0  # a lower sun says little
ABOVE_H0 = (1.0, 1.6)  # clearness that no slip of a unit explains: the least of those is a factor of 3.6
SOLAR_CONSTANT_WM2 = (1300, 1420)  # its range through the year; no beam at the ground is so strong


def objection(series: Series, latitude: float | None) -> str | None:
    """Why the values are not this variable, or None if they may be."""
    at = np.arange(0, len(series.value) - 1, max(len(series.value) // SAMPLE, 1) | 1)
    at = at[np.isfinite(series.value[at])]
    if len(at) < MIN_VALUES or series.running_total:
        return None
    written = series.value[at] * series.scale
    if series.variable in ("tmax", "tmin", "temperature"):
        return _not_temperature(series, written)
    if series.variable == "dni":
        return _not_beam(series, written)
    if series.unit == "hh.mm" and not _mostly(np.isfinite(units.to_standard(written, series.unit))):
        return "many of its values have 60 minutes or more, so they are decimal hours and not hours and minutes."
    if series.unit == units.RELATIVE_SUNSHINE:
        return None
    if series.sub_daily or latitude is None or series.variable not in ("ghi", "sunshine"):
        return None
    day = day_of_year(series.time[at])
    values = np.asarray(units.to_standard(written, series.unit))
    if series.variable == "sunshine":
        length = geometry.yearly_day_length_h(latitude)[day]
        is_length = (length > 0) & (np.abs(values - length) <= ASTRONOMICAL * length)
        return "its values are the length of the day, not the sunshine measured." if _mostly(is_length) else None
    following = np.asarray(units.to_standard(series.value[at + 1] * series.scale, series.unit))
    return _not_global(series.time[at], values, following, day, geometry.yearly_extraterrestrial_mj(latitude))


def _not_temperature(series: Series, written: Array) -> str | None:
    lasts_days = np.ptp(series.time[[0, -1]]) >= np.timedelta64(MIN_VALUES - 1, "D")
    if lasts_days and np.ptp(written) == 0 and np.nanmax(series.value) == np.nanmin(series.value):
        return f"every value is {written[0]:g}, which no air temperature is for so long."
    is_clock = (written % 1 == 0) & (written % 100 < 60) & (written >= 0) & (written <= 2400)
    # Tenths of a degree are as large, but two in five of them end in 60 to 99.
    if is_clock.all() and np.median(written) > 100 and len(np.unique(written)) >= MIN_VALUES and np.ptp(written) > 300:
        return "its values are times of day, such as when the extreme was reached, and not temperatures."
    return None


def _not_beam(series: Series, written: Array) -> str | None:
    if not series.sub_daily or series.unit not in units.POWER:
        return None
    lit_wm2 = written[written > 0] * units.POWER[series.unit] / units.POWER["W/m2"]
    low, high = SOLAR_CONSTANT_WM2
    if len(lit_wm2) >= MIN_VALUES and ((lit_wm2 > low) & (lit_wm2 < high)).mean() > 0.5:
        return "its values are the beam above the atmosphere, not that at the ground."
    return None


def _not_global(dates: Array, values: Array, following: Array, day: Array, yearly_h0: Array) -> str | None:
    lit = (yearly_h0[day] >= MIN_H0_MJ) & (values > 0)
    if lit.sum() < MIN_VALUES:
        return None
    clearness = values[lit] / yearly_h0[day[lit]]
    if _mostly(np.abs(clearness - 1) <= ASTRONOMICAL):
        return "its values are the radiation above the atmosphere, not that at the ground."
    change = np.abs(following[lit] / yearly_h0[day[lit] % 366 + 1] - clearness)
    is_clear = (clearness > 0.6) & (clearness < 0.9) & (change < LEAST_WEATHER)
    varies = (following != values).mean() > 0.5  # a stuck sensor has a check of its own
    if _mostly(is_clear) and varies and np.ptp(dates) >= np.timedelta64(MIN_SPAN_DAYS, "D"):
        return "its values follow the sun with no weather in them, as a clear-sky model does."
    median, brightest = np.sort(clearness)[[len(clearness) // 2, int(len(clearness) * 0.95)]]
    if median > ABOVE_H0[0] and brightest < ABOVE_H0[1]:
        return (
            "most of its values exceed the radiation above the atmosphere, as a mean over daylight or a tilted "
            "sensor's may. If it is global radiation, check its unit and the station's latitude."
        )
    return None


def _mostly(holds: Array) -> bool:
    return bool(holds.mean() >= MOSTLY)
