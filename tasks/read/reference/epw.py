"""EnergyPlus weather files: hours that end at their label. pvlib's reader has no lines and no sub-hourly rows."""

import numpy as np

from sunledger.models.arrays import first_of_each
from sunledger.models.data.parsed import Parsed
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_FIELDS = "year month day hour minute flags temperature dew humidity pressure etr etrn infrared ghi dni dhi".split()
_FIELDS += "lux_global lux_direct lux_diffuse luminance direction wind".split()


def recognise(content: Content) -> bool:
    return content.head.lstrip('" \n').startswith("location") and "design conditions" in content.head


def read(content: Content) -> Parsed:
    table = common.Table(content, "epw", r"data periods\b", _FIELDS)
    grid = table.grid
    location = [cell for cell in grid.row(grid.find("location") or 0) if cell]
    latitude, longitude, zone, elevation = ([""] * 4 + location)[-4:]  # from the end: a city's name may hold a comma
    comments = [line for line in table.preamble.split("\n") if line.lower().startswith("comments")]
    notes = " ".join(location + comments)
    per_hour = common.figure(grid.row(table.header)[2])
    if per_hour not in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60):
        raise table.refusal(f"DATA PERIODS does not give the rows in an hour. {common.AGAIN}")

    times = table.times("year", "month", "day", "hour")
    # The minute may be 0, 30 or 60 for the same interval, so a row's place in its hour comes from its order.
    position = np.arange(len(table.rows))
    starts_hour = first_of_each(times["day"] * 25 + times["hour"])
    within = position - np.maximum.accumulate(np.where(starts_hour, position, 0))
    columns = times | {
        "year": common.real_years(times, notes),
        "hour": times["hour"] - 1 + within % per_hour / per_hour,
        "minutes": 60 / per_hour,
        **{f"{name}_wm2": table.numbers(name, name, "W/m2", missing=9999) for name in ("ghi", "dni", "dhi")},
        "temperature_c": table.numbers("temperature", "temperature", "degC", missing=99.9),
        "wind_ms": table.numbers("wind", "wind", "m/s", missing=999),
    }
    sampled = common.search_figure(r"irradiance time offset \(h\)", notes)
    if not np.isnan(sampled) or location[1:5] == ["unknown", "-", "unknown", "ECMWF/ERA"]:
        zone = "0"  # PVGIS names the local zone, but its rows are in UTC
        columns["sun_minutes"] = 30 if np.isnan(sampled) else 60 * (1 + sampled)
    place = common.site(latitude, longitude, elevation, location[1] if len(location) > 5 else None)
    common.add(table.parsed, "tmy", place, "hourly", columns, common.figure(zone))
    return table.parsed
