"""PVGIS typical years as CSV or JSON: instants in UTC. Its EPW files go to that reader."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed, Site
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import common

_COLUMNS = {"ghi_wm2": "G(h)", "dni_wm2": "Gb(n)", "dhi_wm2": "Gd(h)", "temperature_c": "T2m", "wind_ms": "WS10m"}


def recognise(content: Content) -> bool:
    return "time(utc)" in content.head and "g(h)" in content.head


def read(content: Content) -> Parsed:
    return _json(content) if content.head.lstrip().startswith("{") else _csv(content)


def _csv(content: Content) -> Parsed:
    table = common.Table(content, "pvgis_csv", r"time\(utc\)")
    latitude, longitude, elevation, offset = (
        common.search_figure(rf"{label} \([^)]*\)", table.preamble)
        for label in ("latitude", "longitude", "elevation", "offset")
    )
    values = table.optional({name: [column.lower()] for name, column in _COLUMNS.items()})
    place, stamps = common.site(latitude, longitude, elevation), table.texts(table.names[0], "date")
    _add(table.parsed, place, stamps, values | {"source_line": table.lines}, offset)
    return table.parsed


def _json(content: Content) -> Parsed:
    document, parsed = common.load_json(content), Parsed("pvgis_json")
    location, hours = document["inputs"]["location"], document["outputs"]["tmy_hourly"]
    values = {name: np.array([hour.get(column) for hour in hours], float) for name, column in _COLUMNS.items()}
    place = common.site(location["latitude"], location["longitude"], location.get("elevation"))
    meanings = {column: common.meaning(name) for name, column in _COLUMNS.items()}
    parsed.columns = common.named_fields(hours[0] if hours else (), {"time(UTC)": ("date", None), **meanings})
    stamps = pa.array([hour["time(UTC)"] for hour in hours], pa.string())
    offset = common.figure(location.get("irradiance_time_offset"))
    _add(parsed, place, stamps, values, offset)
    return parsed


def _add(parsed: Parsed, place: Site, stamps: pa.Array, values: dict[str, Array], offset_h: float) -> None:
    """Stamps are YYYYMMDD:HHMM."""
    month, day, hour = (whole_numbers(pc.utf8_slice_codeunits(stamps, start, start + 2)) for start in (4, 6, 9))
    times = {"month": month, "day": day, "hour": hour}
    sun = {} if np.isnan(offset_h) else {"sun_minutes": 60 * offset_h}
    common.add(parsed, "tmy", place, "hourly", times | sun | values)
