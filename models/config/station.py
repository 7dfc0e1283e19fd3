"""The settings of one station: its place, calibrations and corrections."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sunledger.models.config.correction import Correction
from sunledger.models.config.horizon import Horizon
from sunledger.models.config.pv_system import PvSystem
from sunledger.models.config.settings import (
    FIRST_YEAR,
    LAST_YEAR,
    IsoDate,
    Positive,
    Settings,
    UtcOffset,
    refuse_repeats,
)
from sunledger.models.data import units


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


class SensorEvent(Settings):
    """What the office knows of a sensor: a day when its level may have changed, or when it was right or shaded."""

    date: IsoDate
    end_date: IsoDate | None = None
    event: Literal["sensor_change", "cleaning", "trusted", "obstacle"]
    note: str | None = None

    @property
    def likely_days(self) -> list[datetime.date]:
        """When the level may have changed: on the day, or in the middle of each month where the day is not known."""
        if self.event == "trusted":
            return []
        if self.event == "obstacle" or self.end_date in (None, self.date):
            return [self.date]
        return [
            self.date.replace(month=n, day=16) for n in range(self.date.month, (self.end_date or self.date).month + 1)
        ]

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not all(FIRST_YEAR <= day.year <= LAST_YEAR for day in (self.date, self.end_date or self.date)):
            raise ValueError(f"the dates are outside {FIRST_YEAR} to {LAST_YEAR}. Correct the year.")
        if self.event == "trusted" and (self.end_date is None or self.end_date < self.date):
            raise ValueError("a trusted period needs an end_date, on or after its date.")
        if self.event == "obstacle" and (self.end_date or self.date) < self.date:
            raise ValueError("the obstacle's end_date is before its date. Swap them, or leave it empty if it stands.")
        end = self.end_date or self.date
        whole_months = self.date.day == (end + datetime.timedelta(1)).day == 1 and self.date.year == end.year
        if self.event not in ("trusted", "obstacle") and end != self.date and not (whole_months and self.date < end):
            raise ValueError(f"a {self.event} happens on one day. Remove its end_date, or give only the month.")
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
