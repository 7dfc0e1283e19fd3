"""A NetCDF variable as a column: its heading from the standard name and cell method, and its flags as words."""

import re
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.data import units
from sunledger.tasks.read.containers import era5
from sunledger.tasks.read.containers.cf_time import Axis, attribute
from sunledger.tasks.read.containers.records import Field, as_text

GLOBAL = "Global radiation"
_HEADINGS = {  # by standard name, less any "integral_wrt_time_of_"
    "surface_downwelling_shortwave_flux_in_air": (GLOBAL, "ghi"),
    "surface_downwelling_shortwave_flux": (GLOBAL, "ghi"),
    "surface_diffuse_downwelling_shortwave_flux_in_air": ("Diffuse radiation", "dhi"),
    "surface_direct_along_beam_shortwave_flux_in_air": ("Direct normal radiation", "dni"),
    "direct_along_beam_shortwave_flux_in_air": ("Direct normal radiation", "dni"),
    "air_temperature": ("Air temperature", "temperature"),
    "duration_of_sunshine": ("Sunshine", "sunshine"),
    "relative_humidity": ("relative humidity", "rh"),
    "cloud_area_fraction": ("cloud cover", "cloud"),
    "lwe_thickness_of_precipitation_amount": ("Precipitation", "precip"),
    "precipitation_amount": ("Precipitation", "precip"),
    "thickness_of_rainfall_amount": ("Precipitation", "precip"),
    "rainfall_amount": ("Precipitation", "precip"),
}
_MM_OF_WATER = {"m": 1000, "kgm2": 1}
_QUALIFIED = re.compile(r"\b(max|min(?!ute)|std|clear|tilt|inclin|plane|uncertain|anomal|model|fill)|deviation", re.I)


def method(variable: Any, time: Axis) -> str:
    """What `cell_methods` says was done over time, such as "mean"."""
    names = "|".join(map(re.escape, ("time", *time.dimensions)))
    return " ".join(re.findall(rf"\b(?:{names}):(?: *\w+:)* *(\w+)", attribute(variable, "cell_methods")))


def as_field(variable: Any, values: Array, time: Axis) -> Field:
    if meanings := attribute(variable, "flag_meanings").split():
        return Field(variable.name, "", _flag_words(variable, values, meanings))
    long_name, unit, done = attribute(variable, "long_name"), attribute(variable, "units"), method(variable, time)
    standard = era5.STANDARD_NAMES.get(long_name) or attribute(variable, "standard_name").replace("unknown", "")
    plain, key = _HEADINGS.get(re.sub(r"^integral_wrt_time_of_|^integral_of_|_wrt_time$", "", standard), ("", ""))
    if key == "precip" and (factor := _MM_OF_WATER.get(re.sub(r"\W", "", unit))):
        values, unit = values * factor, "mm"
    if key in units.SHARES and done in ("", "point", "mean", "minimum", "maximum"):  # CF's unit 1 is a fraction
        which = done if done.endswith("mum") else "" if not _QUALIFIED.search(long_name) else long_name
        return Field(f"{which} {plain} ({'fraction' if unit == '1' else unit})".strip(), "", as_text(values))
    known = units.parse_unit(unit)
    heading = long_name or standard or variable.name
    if key == "temperature" and done in ("maximum", "minimum"):
        heading = f"{done.title()} air temperature"
    elif key and known in units.UNITS_OF[key] and not _QUALIFIED.search(long_name):
        heading = plain
    if not _is_usual(done, known, unit, time) and not (done[:3] in ("max", "min") and done[:3] in heading.lower()):
        heading += f", cell method {done}"
    if not known and unit not in ("", "1", "unitless"):  # in the heading, no reader can take it for no unit
        heading += f" in {unit}"
    return Field(heading, unit if known else "", as_text(values))


def _is_usual(done: str, known: str | None, unit: str, time: Axis) -> bool:
    """Whether a value is its interval's own: the mean of a rate or temperature, or the sum of an amount."""
    if known in units.POWER or known in units.UNITS_OF["temperature"]:
        return done in ("", "mean") or (done == "point" and not time.daily)
    return not known or done in ("", "sum") or (done == "mean" and bool(re.search(r"\b(d|day)\b", unit)))


def _flag_words(variable: Any, values: Array, meanings: list[str]) -> pa.Array:
    """CF section 3.5: a meaning holds where the value, under any mask, equals its flag value."""
    masks, codes = (np.atleast_1d(getattr(variable, key, [])) for key in ("flag_masks", "flag_values"))
    if len(meanings) != max(len(masks), len(codes)) or "U" in (masks.dtype.kind, codes.dtype.kind):
        return as_text(values)

    def words(value: int) -> str:
        masked = value & masks.astype(np.int64) if len(masks) else np.full(len(codes), value)
        holds = masked == codes if len(codes) else masked != 0
        return " ".join(np.array(meanings)[holds]) or ("" if len(masks) and not value else str(value))

    absent = np.ma.getmaskarray(np.ma.masked_invalid(values))
    distinct, at = np.unique(np.where(absent, 0, values).astype(np.int64), return_inverse=True)
    return pa.array([words(value) for value in distinct]).take(pa.array(at, mask=absent))
