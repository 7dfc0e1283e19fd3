"""The settings of one station: its place, calibrations and corrections."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunledger.models.config.horizon import Horizon
from sunledger.models.config.pv_system import PvSystem
from sunledger.models.config.settings import (
    IsoDate,
    Positive,
    Settings,
    UtcOffset,
    refuse_repeats,
)
from sunledger.models.data import units

FIRST_YEAR, LAST_YEAR = 1850, 2099
MAX_SHIFT_DAYS = 31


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
    action: Literal["accept", "reject", "set", "scale", "shift"]
    value: float | None = None
    reason: Annotated[str, Field(min_length=1)]
    line: int | None = None

    @property
    def last_date(self) -> datetime.date:
        return self.end_date or self.start_date

    @property
    def shift_days(self) -> int:
        return int(self.value or 0) if self.action == "shift" else 0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.last_date < self.start_date:
            raise ValueError("end_date is before start_date. Swap them.")
        if not FIRST_YEAR <= self.start_date.year <= self.last_date.year <= LAST_YEAR:
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if self.action == "shift":
            if not self.value or self.value % 1 or abs(self.value) > MAX_SHIFT_DAYS:
                raise ValueError(f"shift needs a whole number of days, up to {MAX_SHIFT_DAYS}: -1 is a day earlier.")
        elif (self.value or 0) < 0:
            raise ValueError(f"the value of {self.action} cannot be negative. Correct it.")
        elif (self.value is None) == (self.action in ("set", "scale")) or (self.action, self.value) == ("scale", 0):
            raise ValueError("set needs a value in MJ/m², scale a factor above 0, and accept and reject no value.")
        return self


class SensorEvent(Settings):
    """What the office knows of a sensor: a day when its level may have changed, or when it was right or shaded."""

    date: IsoDate
    end_date: IsoDate | None = None
    event: Literal["sensor_change", "cleaning", "trusted", "obstacle"]
    note: str | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not all(FIRST_YEAR <= day.year <= LAST_YEAR for day in (self.date, self.end_date or self.date)):
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if self.event == "trusted" and (self.end_date is None or self.end_date < self.date):
            raise ValueError("a trusted period needs an end_date, on or after its date.")
        if self.event == "obstacle" and (self.end_date or self.date) < self.date:
            raise ValueError("the obstacle's end_date is before its date. Swap them, or leave it empty if it stands.")
        if self.event not in ("trusted", "obstacle") and self.end_date not in (None, self.date):
            raise ValueError(f"a {self.event} happens on one day. Remove its end_date.")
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
    horizon: Horizon = ()
    calibrations: tuple[Calibration, ...] = ()
    pv: tuple[PvSystem, ...] = ()
    events: tuple[SensorEvent, ...] = ()  # here, or from events.csv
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
