"""What the satellite and typical-year readers share: named columns, sites, and checked results."""

import json
import re
from typing import Any, Literal

import numpy as np

from sunledger.models.arrays import Array, make_dates
from sunledger.models.config import FIRST_YEAR, LAST_YEAR, Source, Station
from sunledger.models.data.parsed import Parsed, Problem, Reference, Site
from sunledger.models.errors import RefusedError
from sunledger.tasks.read import limits
from sunledger.tasks.read.cells import grid as grids
from sunledger.tasks.read.cells.numbers import read_numbers
from sunledger.tasks.read.content import Content
from sunledger.tasks.read.reference import accounting

MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
AGAIN = "Download the file again."
NO_STATION = "the grid has no values at any configured station. Add a station inside it to use it."
_DATE_PARTS = {"mo": "month", "dy": "day", "hr": "hour", "doy": "day_of_year"}
_RANGES = {  # what any real value lies within
    **dict.fromkeys(("ghi_wm2", "dni_wm2", "dhi_wm2"), (-20, 2000)),
    **dict.fromkeys(("ghi_mj", "dhi_mj"), (0, 49)),
    **dict.fromkeys(("temperature_c", "tmax_c", "tmin_c"), (-95, 70)),
    "dni_mj": (0, 125),
    "wind_ms": (0, 120),
    "precip_mm": (0, 2000),
}


def grid_with(content: Content, header: str) -> tuple[grids.Grid, int]:
    """The file's cells and the row that starts with the pattern, whichever delimiter it was saved with."""
    for delimiter in grids.delimiters(content.head):
        grid = grids.from_lines(content.lines, delimiter)
        if (row := grid.find(header)) is not None and sum(map(bool, grid.row(row))) > 2:
            return grid, row
    raise RefusedError(f"its row of column names is missing or cut short. {AGAIN}")


class Columns:
    """The rows of figures under a header, by column name in any case."""

    def __init__(self, grid: grids.Grid, header: int, source: Source, names: list[str] | None = None) -> None:
        self.grid, self.source, self.header = grid, source, header
        self.names = [name.lower() for name in names or grid.row(header)]
        while self.names and not self.names[-1]:
            self.names.pop()
        self.headings = (names or grid.row(header))[: len(self.names)]
        self.uses = [accounting.passed_over(n, heading) for n, heading in enumerate(self.headings, 1)]
        rows = np.arange(header + 1, len(grid))
        rows = rows[grid.numeric_counts[rows] > (grid.widths[rows] < len(self.names))]
        rows = rows[grid.numeric[grid.place(rows, 0)] | (self.names[0] == "parameter")]  # not a legend or a total
        broken = (grid.widths[rows] < len(self.names)) | (False if names else grid.overlong(rows, len(self.names)))
        grid.complain(rows[broken], lambda _: f"the row does not have {len(self.names)} cells, so is left out. {AGAIN}")
        self.rows = rows[~broken]
        widest = int(grid.widths[self.rows].max(initial=0)) if names else 0
        self.uses += [accounting.passed_over(n, "") for n in range(len(self.names) + 1, widest + 1)]

    def parsed(self, name: str) -> Parsed:
        """A result that gathers this table's problems and the use of its columns, as they are read."""
        return Parsed(name, problems=self.grid.problems, columns=self.uses)

    def mark(self, name: str, key: str, unit: str | None = None) -> int:
        """Note what a column is read as, and give its place."""
        index = self.index(name)
        self.uses[index] = accounting.taken(index + 1, self.headings[index], key, unit)
        return index

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def index(self, name: str) -> int:
        if name not in self.names:
            raise self.grid.refusal(self.header, f'it has no column "{name}". {AGAIN}')
        return self.names.index(name)

    def numbers(self, name: str, *missing: float, into: str | None = None) -> Array:
        """A column's figures. `into` is the column of the reference tables that they are for, if no part of a date."""
        index = self.mark(name, *accounting.of_column(into)) if into else self.mark(name, _DATE_PARTS.get(name, name))
        values = read_numbers(self.grid, self.rows, index, name, self.source)
        return np.where(np.isin(values, missing), np.nan, values)

    def coordinates(self, name: str) -> Array:
        """Degrees, among which -99 is a longitude and no missing marker."""
        return read_numbers(
            self.grid,
            self.rows,
            self.mark(name, {"lat": "latitude", "lon": "longitude"}[name]),
            name,
            Source(),
            sentinels=(),
        )

    def optional(self, names: tuple[str, ...], *missing: float, into: str | None = None) -> Array:
        """The first of these columns that there is, or else all missing."""
        name = next((name for name in names if name in self.names), None)
        return self.numbers(name, *missing, into=into) if name else np.full(len(self.rows), np.nan)

    @property
    def lines(self) -> Array:
        return np.asarray(self.grid.lines[self.rows])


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
    content: Content, lat: Array, lon: Array, size: tuple[float, float]
) -> list[tuple[Station, Array]]:
    """Each configured station that a grid covers, with the rows of its cell. Coordinates are cell centres."""
    found = []
    for station in content.stations:
        north = min(station.latitude, 90 - 1e-9) - lat
        east = (station.longitude - lon + 180) % 360 - 180
        inside = (-size[0] / 2 <= north) & (north < size[0] / 2) & (-size[1] / 2 <= east) & (east < size[1] / 2)
        if inside.any():
            found.append((station, np.flatnonzero(inside)))
    return found


def real_years(year: Array, month: Array, day: Array, description: str) -> Array:
    """The years, if the days follow one another as weather does; all NaN in a typical year."""
    dates = make_dates(year, month, day)
    days = np.unique(dates[~np.isnat(dates)])
    said = re.search(r"\b(tmy|iwec|try\b|typical (met|year))", description, re.IGNORECASE)
    stitched = len(days) < 400 and (np.diff(days).astype(int) > 60).any()
    return np.full(len(year), np.nan) if said or stitched else year


def add(
    parsed: Parsed,
    dataset: str,
    place: Site | Station,
    grain: Literal["hourly", "daily", "monthly"],
    columns: dict[str, Array],
    utc_offset: float = 0.0,
) -> None:
    """Add one site's values, less the rows with impossible times and the values outside all experience."""
    if not -12 <= utc_offset <= 14:
        raise RefusedError(f"its header gives no usable time zone. {AGAIN}")
    size = len(columns["month"])
    if grain == "hourly":
        absent = dict.fromkeys(("ghi_wm2", "dni_wm2", "dhi_wm2", "temperature_c", "wind_ms"), np.array(np.nan))
        columns = absent | {"sun_minutes": columns["minutes"] / 2} | columns
    else:
        columns = {"ghi_mj": np.array(np.nan)} | columns
    columns = {name: np.array(np.broadcast_to(values, size), float) for name, values in columns.items()}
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
        at = Site(place.latitude, place.longitude)
        parsed.references.append(Reference(dataset, at, grain, kept, utc_offset, place.id))
    else:
        parsed.references.append(Reference(dataset, place, grain, kept, utc_offset))


def _complain(parsed: Parsed, columns: dict[str, Array], mask: Array, message: str) -> None:
    for line in columns["source_line"][mask][: limits.MAX_PROBLEMS]:
        parsed.problems.append(
            Problem("error", f"{message} {AGAIN}", source_line=None if np.isnan(line) else int(line))
        )
