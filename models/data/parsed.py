"""What a reader hands on: values as received, each with its line."""

from dataclasses import dataclass, field, replace
from typing import Literal

from sunledger.models.arrays import Array
from sunledger.models.config import Source, Station

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Problem:
    """Something refused (error), doubted (warning) or worth knowing (info)."""

    severity: Severity
    message: str
    source_file: str | None = None
    source_line: int | None = None
    station_id: str | None = None

    def __str__(self) -> str:
        place = self.source_file or (f"station {self.station_id}" if self.station_id else "")
        place += f", line {self.source_line}" if self.source_line else ""
        return f"{place}: {self.message}" if place else self.message


@dataclass
class Series:
    """One variable of one station in one file. `time` is datetime64[D], or [s] for a logger."""

    label: str | None  # the station as the file names it
    variable: str
    unit: str
    time: Array
    value: Array
    line: Array
    scale: float = 1.0
    sheet: str | None = None
    utc_offset: float | None = None  # the clock of the stamps, where the file or its format states one
    interval_label: Literal["start", "middle", "end"] | None = None  # where the format states it; `sources` overrides
    interval_s: float | None = None  # the length of a sample, where the format fixes it
    running_total: bool = False  # each value is the total since the last reset, not the interval's own

    @property
    def sub_daily(self) -> bool:
        return bool(self.time.dtype != "M8[D]")

    def rows_from(self, start: int) -> "Series":
        return replace(self, time=self.time[start:], value=self.value[start:], line=self.line[start:])


@dataclass(frozen=True)
class Site:
    """The place that a file says it describes."""

    latitude: float
    longitude: float
    elevation_m: float | None = None
    name: str | None = None


@dataclass
class Reference:
    """Satellite or typical-year values for one site.

    Every grain has `year` (NaN in a typical year or long-term mean), `month` and `source_line`.
    Days add `day`, and both give `ghi_mj`. Intervals add `day`, `hour` (their start, in hours of the
    zone `utc_offset`) and `minutes`, and give `ghi_wm2`. Other columns are those of the reference tables.
    """

    dataset: str
    site: Site
    grain: Literal["hourly", "daily", "monthly"]
    columns: dict[str, Array]
    utc_offset: float = 0.0
    station_id: str | None = None  # set where a grid was sampled at a station


@dataclass(frozen=True)
class ColumnUse:
    """What one column of a file was read as. A row of `file_columns`."""

    position: int | None  # from 1
    heading: str | None
    read_as: str | None = None  # a key of `columns` under `sources`, or "flag"; None if it was not read
    unit: str | None = None
    reason: str | None = None  # what settled that, or why it was not read
    source_sheet: str | None = None


@dataclass
class Parsed:
    """All that one file holds."""

    format: str
    series: list[Series] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    mapping: dict[str, dict[str, str | float]] = field(default_factory=dict)  # the columns used, as `sources` has them
    columns: list[ColumnUse] = field(default_factory=list)
    sites: dict[str | None, Site] = field(default_factory=dict)  # the coordinates it gives, by `Series.label`
    if_empty: str | None = None  # what to say, instead of refusing, where a sound file may hold nothing for us


@dataclass
class Piece:
    """The part of one version of one file that belongs to one station."""

    path: str
    kept_version: str | None  # the hash of an earlier version of the file; None for the present one
    source: Source
    station: Station
    series: list[Series] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    site: Site | None = None  # where the file itself places these series
