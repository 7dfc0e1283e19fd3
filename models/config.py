"""The configuration model: what `sunledger.yaml` may say."""

import datetime
import re
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunledger.models import flags, units
from sunledger.models.pv.system import PvSystem
from sunledger.models.settings import (
    Cron,
    IsoDate,
    Positive,
    Settings,
    UnknownKeyError,
    UtcOffset,
    refuse_repeats,
    suggest,
)

FIRST_YEAR, LAST_YEAR = 1850, 2099
OPERATION = {"schedule", "timezone", "settle_seconds", "keep_releases", "fetch"}  # the keys that change no table
DATE_KEYS = ("date", "time", "year", "month", "day", "day_of_year", "hour", "minute")
COLUMN_KEYS = ("station", *DATE_KEYS, *units.UNITS_OF)


class Calibration(Settings):
    instrument: Literal["gunn_bellani", "pyranometer"]
    start: IsoDate
    a: Positive | None = None
    b: float | None = None
    mj_per_cal: Positive = units.MJ_PER_GUNN_BELLANI_CAL
    mj_per_count: Positive = units.MJ_PER_COUNT

    @model_validator(mode="after")
    def _fits_instrument(self) -> Self:
        own = {"a", "b", "mj_per_cal"} if self.instrument == "gunn_bellani" else {"mj_per_count"}
        if foreign := sorted(self.model_fields_set - own - {"instrument", "start"}):
            raise ValueError(f'a {self.instrument} calibration has no "{foreign[0]}". Remove it.')
        if self.instrument == "gunn_bellani" and (self.a is None or self.b is None):
            raise ValueError('a gunn_bellani calibration needs "a" and "b" (cal/cm² = a × ml + b).')
        return self


class Correction(Settings):
    """A row of corrections.csv."""

    start_date: IsoDate
    end_date: IsoDate | None = None
    action: Literal["accept", "reject", "set", "scale"]
    value: Annotated[float, Field(ge=0)] | None = None
    reason: Annotated[str, Field(min_length=1)]
    line: int | None = None

    @property
    def last_date(self) -> datetime.date:
        return self.end_date or self.start_date

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.last_date < self.start_date:
            raise ValueError("end_date is before start_date. Swap them.")
        if not FIRST_YEAR <= self.start_date.year <= self.last_date.year <= LAST_YEAR:
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if (self.value is None) == (self.action in ("set", "scale")) or (self.action, self.value) == ("scale", 0):
            raise ValueError("set needs a value in MJ/m², scale a factor above 0, and accept and reject no value.")
        return self


class Station(Settings):
    id: Annotated[str, Field(min_length=1)]
    latitude: Annotated[float, Field(ge=-90, le=90)]
    longitude: Annotated[float, Field(ge=-180, le=180)]
    name: str | None = None
    elevation_m: Annotated[float, Field(ge=-500, le=9000)] | None = None
    coastal: bool = False
    utc_offset: UtcOffset | None = None
    simulated: bool = False
    closed: bool = False
    calibrations: tuple[Calibration, ...] = ()
    pv: tuple[PvSystem, ...] = ()
    corrections: tuple[Correction, ...] = ()  # filled from corrections.csv

    @model_validator(mode="after")
    def _no_repeats(self) -> Self:
        refuse_repeats("pv system", (system.name for system in self.pv))
        refuse_repeats("calibration", (f"{c.instrument} from {c.start}" for c in self.calibrations))
        return self

    @property
    def zone(self) -> float:
        """Hours ahead of UTC: as configured, or by longitude."""
        return round(self.longitude / 15) if self.utc_offset is None else self.utc_offset


class Column(Settings):
    name: str | None = None
    unit: str | None = None
    scale: Positive = 1.0

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, given: Any) -> Any:
        return {"name": given} if isinstance(given, str | int) else given

    @field_validator("unit")
    @classmethod
    def _standard_unit(cls, given: str) -> str:
        if unit := units.parse_unit(given):
            return unit
        known = dict.fromkeys(unit for options in units.UNITS_OF.values() for unit in options)
        raise ValueError(f'"{given}" is not a known unit. Use one of: {", ".join(known)}.')


class Source(Settings):
    files: str = "**"
    station: str | None = None
    columns: dict[str, Column] = Field(default_factory=dict)
    layout: Literal["rows", "day_by_month", "month_by_day"] | None = None
    variable: str | None = None
    missing: tuple[str, ...] = ()
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    interval_label: Literal["start", "middle", "end"] | None = None
    utc_offset: UtcOffset | None = None
    read_next_morning: bool = False
    burette_levels: bool = False
    priority: int = 0
    rolling: bool = False
    ignore: bool = False

    @field_validator("missing", mode="before")
    @classmethod
    def _one_or_many(cls, given: Any) -> Any:
        return [marker or "" for marker in given] if isinstance(given, list | tuple) else [given]

    @field_validator("date_order", mode="before")
    @classmethod
    def _order_in_words(cls, given: Any) -> Any:
        word = re.sub(r"[^a-z]", "", str(given).lower())
        return {"dayfirst": "dmy", "monthfirst": "mdy", "yearfirst": "ymd"}.get(word, word)

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, given: str) -> str:
        try:
            "a".encode(given)
        except LookupError:
            raise ValueError(f'"{given}" is not a text encoding. Try utf-8, cp1252 or cp1251.') from None
        return given

    @field_validator("variable")
    @classmethod
    def _known_variable(cls, given: str) -> str:
        if given not in units.UNITS_OF:
            raise ValueError(f'"{given}" is not a variable. {suggest(given, units.UNITS_OF)}')
        return given

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, given: dict[str, Column]) -> dict[str, Column]:
        for key, column in given.items():
            if key not in COLUMN_KEYS:
                raise UnknownKeyError(key, COLUMN_KEYS)
            allowed = units.UNITS_OF.get(key, ())
            if column.unit and column.unit not in allowed:
                raise ValueError(f"{key} cannot be in {column.unit}. Use {', '.join(allowed) or 'no unit'}.")
        return given

    def matches(self, path: str) -> bool:
        return bool(_glob(self.files).fullmatch(path))


class Checks(Settings):
    """The adaptive method's thresholds. Odds are how much likelier the fault must make the data than no fault does."""

    disabled: tuple[str, ...] = ()
    min_clearness: Positive = 0.006
    min_bright_clearness: Positive = 0.25
    stuck_days: Annotated[int, Field(ge=2)] = 3
    stuck_odds: Positive = 1e5
    unit_odds: Positive = 1e7
    copy_odds: Positive = 1e11
    shift_odds: Positive = 1e8
    unrelated_odds: Positive = 1e7
    slip_odds: Positive = 10
    pile_odds: Positive = 1
    clear_sky_ratio: Positive = 1.2
    box_mild: Positive = 1.5
    box_extreme: Positive = 3.0
    disagree_score: Positive = 5
    companion_stuck_days: Annotated[int, Field(ge=2)] = 5
    temperature_sigmas: Positive = 7
    sunless_days: Annotated[int, Field(ge=2)] = 25
    break_size_network: Positive = 0.07
    break_size_alone: Positive = 0.10
    break_score: Positive = 4.5
    adjust_score: Positive = 5

    @field_validator("disabled")
    @classmethod
    def _known_checks(cls, given: tuple[str, ...]) -> tuple[str, ...]:
        for name in given:
            if name not in flags.OPTIONAL:
                raise ValueError(f'"{name}" is not a check that can be turned off. {suggest(name, flags.OPTIONAL)}')
        return given


class Fetch(Settings):
    base_url: Annotated[str, Field(pattern=r"^https?://\S+$")] = "https://power.larc.nasa.gov"
    start: IsoDate = datetime.date(1984, 1, 1)  # POWER's first day of radiation
    schedule: Cron | None = None
    timeout_s: Positive = 120.0
    retries: Annotated[int, Field(ge=0, le=10)] = 4
    backoff_s: Positive = 2.0


class Config(Settings):
    stations: tuple[Station, ...] = ()
    sources: tuple[Source, ...] = ()
    method: Literal["adaptive", "classic"] = "adaptive"
    checks: Checks = Field(default_factory=Checks)
    adjust_breaks: bool = True
    neighbour_radius_km: Annotated[float, Field(ge=0)] = 150.0
    quiet_days: Annotated[int, Field(ge=1)] = 45
    schedule: Cron = "0 6 * * *"
    timezone: str = "UTC"
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = 2.0
    keep_releases: tuple[str, ...] = ()
    fetch: Fetch = Field(default_factory=Fetch)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ids = [station.id for station in self.stations]
        refuse_repeats("station id", (key.casefold() for key in ids))
        for n, source in enumerate(self.sources):
            if "files" not in source.model_fields_set:
                raise ValueError(f'sources[{n}] needs "files", a pattern under data/raw/ such as thika/*.csv.')
            if source.station is not None and source.station not in ids:
                hint = suggest(source.station, ids) if ids else "Add it there."
                raise ValueError(f'sources[{n}].station: "{source.station}" is not under "stations". {hint}')
        return self

    def source_for(self, path: str) -> Source:
        """Every entry that matches the path, merged. A later entry overrides the keys that it sets."""
        merged: dict[str, Any] = {"columns": {}}
        for source in self.sources:
            if source.matches(path):
                given = {key: getattr(source, key) for key in sorted(source.model_fields_set)}
                merged |= given | {"columns": merged["columns"] | source.columns}
        return Source(**merged)


@lru_cache(maxsize=4096)
def _glob(pattern: str) -> re.Pattern[str]:
    """`*` and `?` stay within a folder, `**` crosses folders, and a folder's name covers its files."""
    wild = {"**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]"}
    pattern = pattern.replace("\\", "/").removeprefix("./").removeprefix("data/raw/").rstrip("/")
    parts = re.split(r"(\*\*/|\*\*|\*|\?|\[[\w-]+\])", pattern)
    regex = "".join(wild.get(part) or _character_class(part) or re.escape(part) for part in parts)
    return re.compile(regex if "*" in parts[-2:-1] else f"{regex}(?:/.*)?", re.IGNORECASE | re.DOTALL)


def _character_class(part: str) -> str | None:
    try:
        return re.compile(f"(?:{part}|{re.escape(part)})").pattern if re.fullmatch(r"\[[\w-]+\]", part) else None
    except re.error:
        return None
