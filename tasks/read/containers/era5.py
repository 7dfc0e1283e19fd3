"""ECMWF's accumulations, whose period the files do not state.

ERA5 accumulates over the hour that ends at the stamp. ERA5-Land accumulates from 00 UTC, and its stamp of 00 UTC
holds the whole day before. Ensembles, daily statistics and monthly means each differ again, under the same names.
See "Conversion table for accumulated variables" in the Copernicus Knowledge Base.
"""

from typing import Any

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.containers.cf_time import HOUR, NOT_DAYS, Axis, attribute

RADIATION, RAIN = "Surface solar radiation downwards", "Total precipitation"
_FLUX = "surface_downwelling_shortwave_flux_in_air"
STANDARD_NAMES = {  # by long name, since the files give none or "unknown"
    RADIATION: _FLUX,
    "Mean surface downward short-wave radiation flux": _FLUX,
    "Time-mean surface downward short-wave radiation flux": _FLUX,
    RAIN: "lwe_thickness_of_precipitation_amount",
    "2 metre temperature": "air_temperature",
}
BRIGHTEST_HOUR_J = 5.1e6  # an hour of the solar constant at perihelion
PACKING_ERROR_J = 2000  # a few steps of a 16-bit number that spans a day's total
FALLING_SHARE = 0.25  # an hour's radiation falls in about half of its changes
REMEDY = "Download all 24 hours of the hourly reanalysis."


def is_ecmwf(variable: Any) -> bool:
    spelled = attribute(variable, "long_name") in STANDARD_NAMES and "**" in attribute(variable, "units")
    return spelled or variable.name.lower() == "ssrd" or "GRIB_paramId" in variable.ncattrs()


def is_accumulated(variable: Any) -> bool:
    named = attribute(variable, "long_name") in (RADIATION, RAIN) or variable.name.lower() in ("ssrd", "tp")
    return named and attribute(variable, "units").replace("*", "").replace("^", "") in ("J m-2", "J/m2", "m")


def check_period(variables: list[Any], time: Axis) -> None:
    days = np.unique(time.stamps[~np.isnan(time.stamps)].astype("M8[s]").astype("M8[D]"))
    monthly_by_hour = (days - days.astype("M8[M]")).max() <= 1 and np.ptp(days) > 27  # only the 1st of each month
    if monthly_by_hour or any(attribute(one, "GRIB_stepType")[:4] in ("avga", "avgi", "avgu") for one in variables):
        raise RefusedError(NOT_DAYS)
    mean_rates = any(STANDARD_NAMES.get(attribute(one, "long_name")) == _FLUX for one in variables)
    if time.step != HOUR and (mean_rates or any(map(is_accumulated, variables))):
        fault = "its ERA5 values are not an hour apart, and it does not say what period each one covers"
        raise RefusedError(f"{fault}: one hour, the hours since 00 UTC, or a day's sum or mean. {REMEDY}")


def runs_from_midnight(joules: Array, stamps: Array) -> bool:
    """Whether radiation is accumulated from 00 UTC. The records are each station's hours in turn."""
    joules = np.ma.filled(joules.astype(float), np.nan)
    paired = (np.diff(stamps) == HOUR) & (stamps[1:] % (24 * HOUR) != HOUR)
    changes, reached = np.diff(joules)[paired], joules[1:][paired]
    falls, rises = (changes < -PACKING_ERROR_J).sum(), (changes > PACKING_ERROR_J).sum()
    if (joules > 1).any() and not (joules > PACKING_ERROR_J).any():
        raise RefusedError("its radiation is far too small for J/m², which its unit says. Correct the unit.")
    too_bright = (joules > BRIGHTEST_HOUR_J).any()
    if not (joules > PACKING_ERROR_J).any() or (falls > FALLING_SHARE * (falls + rises) and not too_bright):
        return False
    held_overnight = ((abs(changes) <= PACKING_ERROR_J) & (reached > PACKING_ERROR_J)).sum() > rises / 4
    restarts = not (own_hours(joules, stamps) > BRIGHTEST_HOUR_J).any()
    if not falls and restarts and (too_bright or held_overnight):
        return True
    raise RefusedError(f"its radiation is accumulated neither over each hour nor clearly from 00 UTC. {REMEDY}")


def own_hours(totals: Array, stamps: Array) -> Array:
    """Each hour's share of totals since 00 UTC; NaN where the hour before is absent."""
    totals = np.ma.filled(totals.astype(float), np.nan)
    rises = np.append(np.nan, np.where(np.diff(stamps) == HOUR, np.diff(totals), np.nan))
    return np.where(stamps % (24 * HOUR) == HOUR, totals, rises)
