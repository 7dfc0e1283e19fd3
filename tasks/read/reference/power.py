"""NASA POWER as CSV, versions 1 and 2; and what the JSON reader shares with it."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sunledger.models.arrays import Array, make_dates, split_dates
from sunledger.models.data import units
from sunledger.models.data.parsed import Parsed, Problem, Site
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.dates import from_day_of_year
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_RADIATION = {
    "allsky_sfc_sw_dwn": "ghi",
    "allsky_sfc_sw_dni": "dni",
    "dnr": "dni",
    "allsky_sfc_sw_diff": "dhi",
    "diff": "dhi",
}
_WEATHER = {
    "hourly": {"t2m": "temperature_c", "ws2m": "wind_ms", "ws10m": "wind_ms"},  # of two, the later wins
    "daily": {
        "t2m": "temperature_c",
        "t2m_max": "tmax_c",
        "t2m_min": "tmin_c",
        "prectot": "precip_mm",
        "prectotcorr": "precip_mm",
    },
    "monthly": {"t2m": "temperature_c"},
}
PARAMETERS = {*_RADIATION, *(name for names in _WEATHER.values() for name in names)}
_NO_RADIATION = "this NASA POWER file holds no global radiation. Ask for ALLSKY_SFC_SW_DWN to have it."


@dataclass
class Download:
    """A POWER file, whichever way it was written."""

    times: dict[str, Array]  # month, and any year and source_line; then day; then hour
    values: dict[str, Array]  # by parameter, in lower case
    units: dict[str, str]
    in_utc: bool
    place: Site | tuple[Array, Array]  # the point, or each row's cell centre

    @property
    def grain(self) -> Literal["hourly", "daily", "monthly"]:
        return "hourly" if "hour" in self.times else "daily" if "day" in self.times else "monthly"


def recognise(content: Content) -> bool:
    return "-end header-" in content.head or "-begin header-" in content.head


def read(content: Content) -> Parsed:
    table = common.Table(content, "nasa_power_csv", r"(lat lon )?(year (mo|doy)|parameter( \w+)* jan)\b")
    parsed, heading = table.parsed, table.preamble
    stated = {name.lower(): unit for name, unit in re.findall(r"^(\w+) .*\(([^()]*)\)$", heading, re.MULTILINE)}
    times, values, rows = _by_month(table) if "jan" in table else _by_row(table)

    place: Site | tuple[Array, Array]
    lat, lon = (table.coordinates(name)[rows] if "lat" in table else np.array([]) for name in ("lat", "lon"))
    if len(np.unique(lat)) > 1 or len(np.unique(lon)) > 1:
        place = lat, lon
    else:
        point = [common.search_figure(rf"\b{word}", heading) for word in ("latitude", "longitude")]
        point = [*lat[:1], *lon[:1]] if np.isnan(point).any() and len(lat) else point
        place = common.site(point[0], point[1], common.search_figure(r"region\s*=", heading))
    download = Download(times, values, stated, bool(re.search(r"\bin UTC\b", heading, re.IGNORECASE)), place)
    add(parsed, content, download)
    read_as = meanings(download)
    for name in read_as.keys() & table.names:
        table.mark(name, *read_as[name])
    if "jan" in table:
        parsed.columns += common.named_fields(sorted(values), read_as)
    if fetched_for := re.search(r"^Sunledger station: (.+)$", content.text[:2000], re.MULTILINE):
        for reference in parsed.references:
            reference.station_id = fetched_for[1]
    return parsed


def _by_row(table: common.Table) -> tuple[dict[str, Array], dict[str, Array], Array]:
    if "doy" in table:
        times = table.times("year")
        dates = from_day_of_year(times["year"], table.numbers("doy", "day_of_year"))
        times["month"], times["day"] = np.where(np.isnat(dates), np.nan, split_dates(dates)[1:])
    else:
        times = table.times("year", "mo", "dy")
    if "hr" in table:
        times["hour"] = table.numbers("hr", "hour")
    values = {name: table.numbers(name, key=None) for name in table.names if name in PARAMETERS}
    return times, values, np.arange(len(table.rows))


def _by_month(table: common.Table) -> tuple[dict[str, Array], dict[str, Array], Array]:
    """A row for each parameter, year and cell, with the months across. ANN is not a month."""
    names = np.array([name.lower() for name in table.texts("parameter", "element").to_pylist()], str)
    year = table.optional({"year": ["year"]})["year"]
    keys = [np.nan_to_num(year), *(table.coordinates(name) for name in ("lat", "lon") if name in table)]
    _, first, slot = np.unique(np.column_stack(keys), axis=0, return_index=True, return_inverse=True)
    months = np.column_stack([table.numbers(name, "value") for name in common.MONTH_NAMES])
    values = {}
    for name in PARAMETERS.intersection(names):
        laid = np.full((len(first), 12), np.nan)
        laid[slot[names == name]] = months[names == name]
        values[name] = laid.ravel()
    rows = np.repeat(first, 12)
    times = {"year": year[rows], "month": np.tile(np.arange(1, 13), len(first)), "source_line": table.lines[rows]}
    return times, values, rows


def meanings(download: Download) -> dict[str, tuple[str, str | None]]:
    """The key and stated unit of each parameter that is used."""
    weather = {column: name for name, column in _WEATHER[download.grain].items() if name in download.values}
    keys = _RADIATION | {name: common.meaning(column)[0] for column, name in weather.items()}
    stated = {name: download.units.get(name) for name in keys}
    return {name: (key, units.parse_unit(stated[name] or "") or stated[name]) for name, key in keys.items()}


def add(parsed: Parsed, content: Content, download: Download) -> None:
    columns, grain = dict(download.times), download.grain
    for name, quantity in _RADIATION.items():
        if name in download.values:
            mj = _to_mj(download.values[name], name, download.units.get(name, ""), grain == "hourly")
            columns |= {f"{quantity}_wm2": mj / 0.0036} if grain == "hourly" else {f"{quantity}_mj": mj}
    for name, column in _WEATHER[grain].items():
        if name in download.values:
            unit = units.parse_unit(download.units.get(name, "")) if column.endswith("_c") else None
            columns[column] = units.to_standard(download.values[name], unit or "degC")

    def zone(longitude: float) -> float:
        return 0 if download.in_utc else round(longitude / 15)

    if isinstance(download.place, Site):
        common.add(parsed, "nasa_power", download.place, grain, columns, zone(download.place.longitude))
    else:
        lat, lon = download.place
        dates = make_dates(*np.broadcast_arrays(columns["year"], columns["month"], columns.get("day", 15)))
        for station, rows in common.stations_in_cells(content, lat, lon, _cell_size(lat, lon), dates):
            own = {name: values[rows] for name, values in columns.items()}
            common.add(parsed, "nasa_power", station, grain, own, zone(lon[rows[0]]))
    radiation = download.values.get("allsky_sfc_sw_dwn", np.array([]))
    if len(columns["month"]) and np.isnan(radiation).all():
        parsed.if_empty = _NO_RADIATION
        parsed.problems.append(Problem("warning", _NO_RADIATION))
    elif not isinstance(download.place, Site):
        parsed.if_empty = common.NO_STATION


def _to_mj(values: Array, name: str, stated: str, hourly: bool) -> Array:
    unit = units.parse_unit(re.sub(r"/\s*h(r|our)?$", "", stated) if hourly else stated)
    if unit not in units.UNITS_OF["ghi"] or unit is None:
        raise RefusedError(f'its header gives "{stated}" as the unit of {name.upper()}. Download it with its header.')
    return np.asarray(units.to_standard(values, unit, 3600 if hourly else units.DAY_SECONDS))


def _cell_size(lat: Array, lon: Array) -> tuple[float, float]:
    """The spacing of the centres. A single row or column of cells is taken as square."""
    steps = [np.diff(np.unique(axis[~np.isnan(axis)])).min(initial=np.inf) for axis in (lat, lon)]
    north, east = (min(step if step < np.inf else min(steps), 1.0) for step in steps)
    return float(north), float(east)
