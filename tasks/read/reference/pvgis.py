"""PVGIS typical years as CSV or JSON: instants in UTC. Its EPW files go to that reader."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sunledger.models.arrays import Array
from sunledger.models.data.parsed import Parsed, Site
from sunledger.tasks.read.cells.numbers import whole_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import accounting, common

_COLUMNS = {"ghi_wm2": "G(h)", "dni_wm2": "Gb(n)", "dhi_wm2": "Gd(h)", "temperature_c": "T2m", "wind_ms": "WS10m"}


def recognise(content: Content) -> bool:
    return "time(utc)" in content.head and "g(h)" in content.head


def read(content: Content) -> Parsed:
    return _json(content) if content.head.lstrip().startswith("{") else _csv(content)


def _csv(content: Content) -> Parsed:
    grid, header = common.grid_with(content, r"time\(utc\)")
    table = common.Columns(grid, header, content.source)
    parsed = table.parsed("pvgis_csv")
    heading = "\n".join(grid.row_text(row) for row in range(header))
    latitude, longitude, elevation, offset = (
        common.search_figure(rf"{label} \([^)]*\)", heading)
        for label in ("latitude", "longitude", "elevation", "offset")
    )
    values = {name: table.optional((column.lower(),), into=name) for name, column in _COLUMNS.items()} | {
        "source_line": table.lines
    }
    _add(
        parsed,
        common.site(latitude, longitude, elevation),
        grid.column(table.rows, table.mark(table.names[0], "date")),
        values,
        offset,
    )
    return parsed


def _json(content: Content) -> Parsed:
    document, parsed = common.load_json(content), Parsed("pvgis_json")
    location, hours = document["inputs"]["location"], document["outputs"]["tmy_hourly"]
    values = {name: np.array([hour.get(column) for hour in hours], float) for name, column in _COLUMNS.items()}
    place = common.site(location["latitude"], location["longitude"], location.get("elevation"))
    meanings = {column: accounting.of_column(name) for name, column in _COLUMNS.items()}
    parsed.columns = accounting.named_fields(hours[0] if hours else (), {"time(UTC)": ("date", None), **meanings})
    stamps = pa.array([hour["time(UTC)"] for hour in hours], pa.string())
    offset = common.figure(location.get("irradiance_time_offset"))
    _add(parsed, place, stamps, values | {"source_line": np.array(np.nan)}, offset)
    return parsed


def _add(parsed: Parsed, place: Site, stamps: pa.Array, values: dict[str, Array], offset_h: float) -> None:
    """Stamps are YYYYMMDD:HHMM."""
    month, day, hour = (whole_numbers(pc.utf8_slice_codeunits(stamps, start, start + 2)) for start in (4, 6, 9))
    times = {"year": np.array(np.nan), "month": month, "day": day, "hour": hour, "minutes": np.array(60)}
    sun = {} if np.isnan(offset_h) else {"sun_minutes": np.array(60 * offset_h)}
    common.add(parsed, "tmy", place, "hourly", times | sun | values)
