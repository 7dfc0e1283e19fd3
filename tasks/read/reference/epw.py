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
    grid, header = common.grid_with(content, r"data periods\b")
    table = common.Columns(grid, header, content.source, _FIELDS)
    parsed = table.parsed("epw")
    location = [cell for cell in grid.row(grid.find("location") or 0) if cell]
    latitude, longitude, zone, elevation = ([""] * 4 + location)[-4:]  # from the end: a city's name may hold a comma
    notes = " ".join(
        [*location, *(text for row in range(header) if (text := grid.row_text(row))[:8].lower() == "comments")]
    )
    per_hour = common.figure(grid.row(header)[2])
    if per_hour not in (1, 2, 3, 4, 5, 6, 10, 12, 15, 20, 30, 60):
        raise grid.refusal(header, f"DATA PERIODS does not give the rows in an hour. {common.AGAIN}")

    year, month, day, hour = (table.numbers(name) for name in _FIELDS[:4])
    # The minute may be 0, 30 or 60 for the same interval, so a row's place in its hour comes from its order.
    position = np.arange(len(hour))
    within = position - np.maximum.accumulate(np.where(first_of_each(day * 25 + hour), position, 0))
    columns = {
        "year": common.real_years(year, month, day, notes),
        "month": month,
        "day": day,
        "hour": hour - 1 + within % per_hour / per_hour,
        "minutes": np.array(60 / per_hour),
        "source_line": table.lines,
        **{f"{name}_wm2": table.numbers(name, 9999, into=f"{name}_wm2") for name in ("ghi", "dni", "dhi")},
        "temperature_c": table.numbers("temperature", 99.9, into="temperature_c"),
        "wind_ms": table.numbers("wind", 999, into="wind_ms"),
    }
    sampled = common.search_figure(r"irradiance time offset \(h\)", notes)
    if not np.isnan(sampled) or location[1:5] == ["unknown", "-", "unknown", "ECMWF/ERA"]:
        zone = "0"  # PVGIS names the local zone, but its rows are in UTC
        columns["sun_minutes"] = np.array(30 if np.isnan(sampled) else 60 * (1 + sampled))
    place = common.site(latitude, longitude, elevation, location[1] if len(location) > 5 else None)
    common.add(parsed, "tmy", place, "hourly", columns, common.figure(zone))
    return parsed
