"""The columns of `daily` as CF variables: the SQL for each, and its attributes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sunledger.models.data.schema import TABLES
from sunledger.models.data.units import MJ_PER_KWH

GLOBAL = "integral_wrt_time_of_surface_downwelling_shortwave_flux_in_air"
NO_NUMBER = -9999.0
NO_CODE = -1
BITS = 63  # of a signed 64-bit integer; further checks go in qc_flags_2, and so on
_FIRST_DHI_METHODS = ("measured", "erbs", "page")  # released as the codes 0 to 2, which scripts may rely on


@dataclass(frozen=True)
class Variable:
    name: str
    sql: str
    attributes: dict[str, Any]
    dtype: str = "f8"
    fill: float | None = NO_NUMBER  # with None, a day that has no value holds 0
    parameters: dict[str, Any] = field(default_factory=dict)  # those that `sql` names


def variables(kwh: bool, methods: Sequence[str], checks: Sequence[str]) -> list[Variable]:
    unit, units, divisor = ("kwh", "kW h m-2", MJ_PER_KWH) if kwh else ("mj", "MJ m-2", 1)

    def radiation(stem: str, long_name: str, **more: str) -> Variable:
        attributes = {"long_name": long_name, "units": units, "cell_methods": "time: sum", **more}
        return Variable(f"{stem}_{unit}", f"{stem}_mj / {divisor}::DOUBLE", attributes)

    allowed = {column.name: column.allowed for column in TABLES["daily"].fields}
    dhi_methods = list(dict.fromkeys([*_FIRST_DHI_METHODS, *allowed["dhi_method"]]))
    flags = [_checks(checks[start : start + BITS], start // BITS + 1) for start in range(0, len(checks), BITS)]
    ancillary = f"origin qc {' '.join(each.name for each in flags)} fill_method ghi_low_{unit} ghi_high_{unit}"
    of_diffuse = f"dhi_method dhi_low_{unit} dhi_high_{unit}"
    return [
        radiation("ghi", "best value of global radiation", standard_name=GLOBAL, ancillary_variables=ancillary),
        radiation("ghi_low", "lower end of the 90% interval of a filled or adjusted day"),
        radiation("ghi_high", "upper end of the 90% interval of a filled or adjusted day"),
        radiation("ghi_observed", "global radiation as read, before any check or change"),
        radiation("dhi", "diffuse radiation, measured or modelled", ancillary_variables=of_diffuse),
        radiation("dhi_low", "lower end of the 90% interval of diffuse radiation that is not as measured"),
        radiation("dhi_high", "upper end of the 90% interval of diffuse radiation that is not as measured"),
        _coded("origin", "where the best value comes from", allowed["origin"]),
        _coded("qc", "verdict on the reading; missing where there is no reading", allowed["qc"]),
        _coded("fill_method", "how a filled day was estimated", ["not_filled", *methods], "'not_filled'"),
        _coded("dhi_method", "where diffuse radiation comes from", dhi_methods),
        *flags,
        _weather("tmax_c", "highest air temperature", "air_temperature", "degC", "maximum"),
        _weather("tmin_c", "lowest air temperature", "air_temperature", "degC", "minimum"),
        _weather("sunshine_h", "bright sunshine", "duration_of_sunshine", "h", "sum"),
        _weather("precip_mm", "precipitation", "lwe_thickness_of_precipitation_amount", "mm", "sum"),
        _weather("rh_percent", "mean relative humidity", "relative_humidity", "%", "mean"),
        _weather("rh_min_percent", "least relative humidity", "relative_humidity", "%", "minimum"),
        _weather("rh_max_percent", "greatest relative humidity", "relative_humidity", "%", "maximum"),
        _weather("cloud_percent", "cloud cover", "cloud_area_fraction", "%", "mean"),
    ]


def flag_attributes(meanings: Sequence[str]) -> dict[str, Any]:
    return {"flag_values": np.arange(len(meanings), dtype="i1"), "flag_meanings": _flag_meanings(meanings)}


def _weather(column: str, long_name: str, standard_name: str, units: str, method: str) -> Variable:
    attributes = {"long_name": long_name, "standard_name": standard_name, "units": units}
    return Variable(column, column, attributes | {"cell_methods": f"time: {method}"})


def _coded(column: str, long_name: str, meanings: Sequence[str], if_null: str = "NULL") -> Variable:
    sql = f"list_position(${column}_names, coalesce({column}, {if_null})) - 1"
    attributes = {"long_name": long_name, "standard_name": "status_flag", **flag_attributes(meanings)}
    return Variable(column, sql, attributes, "i1", NO_CODE, {f"{column}_names": list(meanings)})


def _checks(names: Sequence[str], part: int) -> Variable:
    """A bit for each check. It has no fill value, for which xarray would turn the bits into floats."""
    name = "qc_flags" if part == 1 else f"qc_flags_{part}"
    bits = f"list_transform(qc_flags, lambda flag: 1::BIGINT << (list_position(${name}_names, flag) - 1))"
    attributes = {
        "long_name": "the checks that fired",
        "standard_name": "status_flag",
        "flag_masks": np.array([1 << bit for bit in range(len(names))], dtype="i8"),
        "flag_meanings": _flag_meanings(names),
        "comment": "0 where no check fired. The variable qc is missing where there is no reading.",
    }
    return Variable(name, f"list_bit_or({bits})", attributes, "i8", None, {f"{name}_names": list(names)})


def _flag_meanings(meanings: Sequence[str]) -> str:
    """CF allows a flag's meaning only these characters."""
    return " ".join(re.sub(r"[^A-Za-z0-9_.+@-]", "_", meaning) for meaning in meanings)
