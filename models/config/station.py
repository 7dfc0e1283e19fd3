"""The settings of one station: its place, calibrations and corrections."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from sunledger.models.arrays import Array
from sunledger.models.config import sites as history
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
from sunledger.models.config.sites import PLACE, Elevation, Latitude, Longitude, Move, Position, StationSite
from sunledger.models.data import units
from sunledger.models.sun.geometry import distance_km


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


def split_aliases(given: Any) -> Any:
    """Several in one cell or line, with or without the brackets of a list."""
    if not isinstance(given, str):
        return given
    parts = re.split(r"[;|\n]" if re.search(r"[;|\n]", given) else r",|(?<=\d{4})[ /]+(?=\d{4})", given.strip("[]"))
    return [alias for part in parts if (alias := part.strip(" '\""))]


def loose(label: str) -> str:
    """An id or name without case, accents, or what a spreadsheet does to a number."""
    return re.sub(r"^0+(?=\d+$)", "", re.sub(r"^(\d+)\.0$", r"\1", units.fold(label))).replace("_", " ")


class Station(Settings):
    """If it has `sites`, its own coordinates become those of the latest."""

    id: Annotated[str, Field(min_length=1)]
    latitude: Latitude
    longitude: Longitude
    name: str | None = None
    aliases: Annotated[tuple[Annotated[str, Field(min_length=1)], ...], BeforeValidator(split_aliases)] = ()
    elevation_m: Elevation | None = None
    sites: tuple[StationSite, ...] = ()
    coastal: bool = False
    utc_offset: UtcOffset | None = None
    simulated: bool = False
    closed: bool = False
    horizon: Horizon = ()
    calibrations: tuple[Calibration, ...] = ()
    pv: tuple[PvSystem, ...] = ()
    events: tuple[SensorEvent, ...] = ()  # here, or from events.csv
    corrections: tuple[Correction, ...] = ()  # filled from corrections.csv

    @model_validator(mode="before")
    @classmethod
    def _placed_by_sites(cls, given: Any) -> Any:
        """Sites that give their coordinates need none beside them."""
        if not (isinstance(given, dict) and isinstance(sites := given.get("sites"), list)):
            return given
        placed = [site for site in sites if isinstance(site, dict) and site.get("latitude") is not None]
        first = min(placed, key=lambda site: str(site.get("start") or ""), default={})
        return given if given.get("latitude") is not None else given | {k: first[k] for k in PLACE if k in first}

    @model_validator(mode="after")
    def _at_latest_site(self) -> Self:
        if self.sites:
            sites = history.complete(self.sites, StationSite(**self.model_dump(include=set(PLACE))))
            self.__dict__.update(_standing(sites))
            self.model_fields_set.update(PLACE)
        return self

    @model_validator(mode="after")
    def _no_repeats(self) -> Self:
        refuse_repeats("pv system", (system.name for system in self.pv))
        refuse_repeats("calibration", (f"{c.instrument} from {c.start}" for c in self.calibrations))
        return self

    @property
    def zone(self) -> float:
        """Hours ahead of UTC: as configured, or by the first site's longitude, since a move resets no clock."""
        return round(self.at(datetime.date.min).longitude / 15) if self.utc_offset is None else self.utc_offset

    @property
    def labels(self) -> list[str]:
        """All that it is called."""
        return [self.id, *filter(None, [self.name]), *self.aliases]

    @property
    def moves(self) -> list[Move]:
        return history.moves(self.sites)

    def at(self, date: datetime.date | np.datetime64) -> Self:
        """As it was on that day, with no later site."""
        if not self.sites:
            return self
        return self.model_copy(update=_standing(self.sites[: 1 + int(self.site_numbers(np.array(date, "M8[D]")))]))

    def stays(self) -> list[Self]:
        """As it was at each of its sites."""
        return [self.at(site.start or datetime.date.min) for site in self.sites] or [self]

    def site_numbers(self, dates: Array) -> Array:
        """Each day's position in `sites`."""
        return np.asarray(np.searchsorted(np.array([site.start for site in self.sites[1:]], "M8[D]"), dates, "right"))

    def on(self, dates: Array) -> Position:
        """Where it stood on each of these days. The result has their shape."""
        if not self.sites:
            return Position(self.latitude, self.longitude, self.elevation_m or 0)
        places = np.array([[site.place.get(key, 0) for site in self.sites] for key in PLACE], float)
        return Position(*places[:, self.site_numbers(dates)])

    def km_from(self, latitude: float, longitude: float) -> float:
        """To the nearest of its sites."""
        north, east, _ = self.on(np.array([site.start or datetime.date.min for site in self.sites], "M8[D]"))
        return float(np.min(distance_km(north, east, latitude, longitude)))


def _standing(sites: tuple[StationSite, ...]) -> dict[str, Any]:
    """The keys of a station that stands at the last of these."""
    return sites[-1].model_dump(include=set(PLACE)) | {"sites": sites if sites[1:] else ()}
