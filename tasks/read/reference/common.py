"""What the satellite and typical-year readers share: named columns, sites, and checked results."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array, Numbers, make_dates
from sunledger.models.config import FIRST_YEAR, LAST_YEAR, Source, Station
from sunledger.models.data.parsed import ColumnUse, Parsed, Problem, Reference, Site
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.cells.numbers import read_numbers
from sunledger.tasks.read.content import Content

MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
AGAIN = "Download the file again."
NO_STATION = "the grid has no values at any configured station. Add a station inside it to use it."
_UNIT_OF_SUFFIX = {"wm2": "W/m2", "c": "degC", "ms": "m/s", "mm": "mm"}
_RANGES = {  # what any real value lies within
    **dict.fromkeys(("ghi_wm2", "dni_wm2", "dhi_wm2"), (-20, 2000)),
    **dict.fromkeys(("ghi_mj", "dhi_mj"), (0, 49)),
    **dict.fromkeys(("temperature_c", "tmax_c", "tmin_c"), (-95, 70)),
    "dni_mj": (0, 125),
    "wind_ms": (0, 120),
    "precip_mm": (0, 2000),
}


def meaning(column: str) -> tuple[str, str | None]:
    """The key and unit behind a column of the reference tables, such as `ghi_wm2`. A part of a date has no unit."""
    key, _, suffix = column.rpartition("_")
    return (key, _UNIT_OF_SUFFIX[suffix]) if suffix in _UNIT_OF_SUFFIX else (column, None)


def use(position: int | None, heading: str, key: str | None = None, unit: str | None = None) -> ColumnUse:
    """What a column is read as, for `file_columns`. With no key, it is passed over."""
    return ColumnUse(position, heading or None, key, unit, "the format says so" if key else "it is not needed")


def named_fields(names: Iterable[str], meanings: Mapping[str, tuple[str, str | None]]) -> list[ColumnUse]:
    """Fields that have names but no places, as in JSON. `meanings` gives the key and unit of those that are read."""
    return [use(None, name, *meanings.get(name, (None, None))) for name in names]


def _grid_with(content: Content, header: str) -> tuple[grids.Grid, int]:
    """The file's cells and the row that starts with the pattern, whichever delimiter it was saved with."""
    for delimiter in grids.delimiters(content.head):
        grid = grids.from_lines(content.lines, delimiter)
        if (row := grid.find(header)) is not None and sum(map(bool, grid.row(row))) > 2:
            return grid, row
    raise RefusedError(f"its row of column names is missing or cut short. {AGAIN}")


class Table:
    """The rows of figures under the header that starts with a pattern, by column name in any case.

    `names` are for a format that has no headings. `parsed` gathers problems and the use of columns as they are read.
    """

    def __init__(self, content: Content, format_name: str, pattern: str, names: Sequence[str] = ()) -> None:
        grid, header = _grid_with(content, pattern)
        self.grid, self.header, self.source = grid, header, content.source
        self.above = [grid.row(row) for row in range(header) if grid.row_text(row)]
        self.preamble = "\n".join(grid.row_text(row) for row in range(header))
        self.headings = list(names or grid.row(header))
        while not self.headings[-1]:
            self.headings.pop()
        self.names = [heading.lower() for heading in self.headings]

        rows = np.arange(header + 1, len(grid))
        rows = rows[grid.numeric_counts[rows] > (grid.widths[rows] < len(self.names))]
        rows = rows[grid.numeric[grid.place(rows, 0)] | (self.names[0] == "parameter")]  # not a legend or a total
        broken = (grid.widths[rows] < len(self.names)) | (False if names else grid.overlong(rows, len(self.names)))
        grid.complain(rows[broken], lambda _: f"the row does not have {len(self.names)} cells, so is left out. {AGAIN}")
        self.rows = rows[~broken]
        self.lines: Array = grid.lines[self.rows]

        unnamed = int(grid.widths[self.rows].max(initial=0)) - len(names) if names else 0
        uses = [use(n, heading) for n, heading in enumerate(self.headings + [""] * unnamed, 1)]
        self.parsed = Parsed(format_name, problems=grid.problems, columns=uses)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def refusal(self, message: str) -> RefusedError:
        return self.grid.refusal(self.header, message)

    def mark(self, name: str, key: str | None, unit: str | None = None) -> int:
        """Note what a column is read as, and give its place."""
        if name not in self.names:
            raise self.refusal(f'it has no column "{name}". {AGAIN}')
        index = self.names.index(name)
        self.parsed.columns[index] = use(index + 1, self.headings[index], key, unit)
        return index

    def texts(self, name: str, key: str) -> pa.Array:
        return self.grid.column(self.rows, self.mark(name, key))

    def numbers(self, name: str, key: str | None, unit: str | None = None, missing: float = np.nan) -> Array:
        values = read_numbers(self.grid, self.rows, self.mark(name, key, unit), name, self.source)
        return np.where(values == missing, np.nan, values)

    def coordinates(self, name: str) -> Array:
        """Degrees, among which -99 is a longitude and no missing marker."""
        index = self.mark(name, {"lat": "latitude", "lon": "longitude"}[name])
        return read_numbers(self.grid, self.rows, index, name, Source(), sentinels=())

    def optional(self, described: Mapping[str, Sequence[str]], missing: float = np.nan) -> dict[str, Array]:
        """Columns of the reference tables, each from the first of its names that there is, or else all missing."""
        columns = {column: np.full(len(self.rows), np.nan) for column in described}
        for column, names in described.items():
            if name := next((name for name in names if name in self), None):
                columns[column] = self.numbers(name, *meaning(column), missing)
        return columns

    def times(self, *names: str) -> dict[str, Array]:
        """Each row's line; and its year, month, day and hour, or as many of those as are named."""
        parts = zip(("year", "month", "day", "hour"), names, strict=False)
        return {"source_line": self.lines} | {part: self.numbers(name, part) for part, name in parts}


def load_json(content: Content) -> dict[str, Any]:
    try:
        return dict(json.loads(content.text))
    except json.JSONDecodeError as error:
        raise RefusedError(f"the JSON is cut short or damaged ({error.msg}). {AGAIN}", error.lineno) from None


def figure(text: object) -> float:
    """A number from a header; NaN if it is none."""
    try:
        return float(str(text).replace(",", "."))
    except ValueError:
        return float("nan")


def search_figure(pattern: str, text: str) -> float:
    """The number that follows a pattern."""
    found = re.search(rf"(?:{pattern})[^\w\n-]*(-?\d+(?:[.,]\d+)?)", text, re.IGNORECASE)
    return figure(found[1]) if found else float("nan")


def site(latitude: object, longitude: object, elevation: object = None, name: str | None = None) -> Site:
    north, east, height = figure(latitude), figure(longitude), figure(elevation)
    if not (abs(north) <= 90 and abs(east) <= 180):
        raise RefusedError(f"its header gives no usable latitude and longitude. {AGAIN}")
    name = None if not name or name.lower() in ("-", "unknown") else name.title() if name.isupper() else name
    return Site(north, east, height if -500 <= height <= 9000 else None, name)


def stations_in_cells(
    content: Content, lat: Array, lon: Array, size: tuple[float, float], dates: Array | None = None
) -> list[tuple[Station, Array]]:
    """Each configured station that a grid covers, with the rows of its cell. Coordinates are cell centres.

    With each row's date, a station that moved has the cell of each site for its days there.
    """
    found = []
    for station in content.stations:
        place = station if dates is None else station.on(dates)
        north = np.minimum(place.latitude, 90 - 1e-9) - lat
        east = (place.longitude - lon + 180) % 360 - 180
        inside = (-size[0] / 2 <= north) & (north < size[0] / 2) & (-size[1] / 2 <= east) & (east < size[1] / 2)
        if inside.any():
            found.append((station, np.flatnonzero(inside)))
    return found


def real_years(times: Mapping[str, Array], description: str) -> Numbers:
    """The years, if the days follow one another as weather does; NaN in a typical year."""
    dates = make_dates(times["year"], times["month"], times["day"])
    days = np.unique(dates[~np.isnat(dates)])
    said = re.search(r"\b(tmy|iwec|try\b|typical (met|year))", description, re.IGNORECASE)
    stitched = len(days) < 400 and (np.diff(days).astype(int) > 60).any()
    return np.nan if said or stitched else times["year"]


def add(
    parsed: Parsed,
    dataset: str,
    place: Site | Station,
    grain: Literal["hourly", "daily", "monthly"],
    given: Mapping[str, Numbers],
    utc_offset: float = 0.0,
    station_id: str | None = None,
) -> None:
    """Add one site's values, less the rows with impossible times and the values outside all experience.

    Unless `given` says otherwise, the year is a typical one, and an interval is an hour with the sun at its middle.
    """
    if not -12 <= utc_offset <= 14:
        raise RefusedError(f"its header gives no usable time zone. {AGAIN}")
    measured = ("ghi_wm2", "dni_wm2", "dhi_wm2", "temperature_c", "wind_ms") if grain == "hourly" else ("ghi_mj",)
    defaults: dict[str, Numbers] = dict.fromkeys(("year", "source_line", *measured), np.nan)
    if grain == "hourly":
        defaults |= {"minutes": 60, "sun_minutes": given.get("minutes", 60) / 2}
    size = np.size(given["month"])
    columns = {name: np.full(size, values, float) for name, values in {**defaults, **given}.items()}
    year, hour = columns["year"], columns.get("hour", np.zeros(size))
    dates = make_dates(np.nan_to_num(year, nan=2000), columns["month"], columns.get("day", 1))
    timed = ~np.isnat(dates) & (hour >= 0) & (hour < 24) & ~((year < FIRST_YEAR) | (year > LAST_YEAR))
    timed &= np.isnan(year).all() | ~np.isnan(year)
    first = np.zeros(size, bool)
    first[np.flatnonzero(timed)[np.unique(dates[timed].astype(int) * 24 + hour[timed], return_index=True)[1]]] = True
    _complain(parsed, columns, ~timed, "the date or hour is impossible. The row is left out.")
    _complain(parsed, columns, timed & ~first, "an earlier row has the same time. This one is left out.")
    for name in sorted(columns.keys() & _RANGES.keys()):
        wild = (columns[name] < _RANGES[name][0]) | (columns[name] > _RANGES[name][1])
        _complain(parsed, columns, wild & first, f"{name} is outside {_RANGES[name]} and is left empty.")
        columns[name][wild] = np.nan
    kept = {name: values[first] for name, values in columns.items()}
    if all(np.isnan(kept[name]).all() for name in kept.keys() & _RANGES.keys()):
        return
    if isinstance(place, Station):
        station_id, place = place.id, Site(place.latitude, place.longitude)
    parsed.references.append(Reference(dataset, place, grain, kept, utc_offset, station_id))


def _complain(parsed: Parsed, columns: dict[str, Array], mask: Array, message: str) -> None:
    for line in columns["source_line"][mask][: limits.MAX_PROBLEMS]:
        parsed.problems.append(
            Problem("error", f"{message} {AGAIN}", source_line=None if np.isnan(line) else int(line))
        )
