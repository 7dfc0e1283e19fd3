"""The top level of `sunledger.yaml`."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from sunledger.models.config.checks import Checks
from sunledger.models.config.profile import Profile
from sunledger.models.config.pull import Pull
from sunledger.models.config.retention import Retention
from sunledger.models.config.settings import (
    LAST_YEAR,
    Cron,
    IsoDate,
    Positive,
    Settings,
    refuse_repeats,
    suggest,
)
from sunledger.models.config.source import Source
from sunledger.models.config.station import Station, loose
from sunledger.models.config.suite import Suite

OPERATION = {
    "schedule",
    "timezone",
    "settle_seconds",
    "keep_releases",
    "retention",
    "fetch",
    "notify",
    "pull",
}  # the keys that change no table
Year = Annotated[int, Field(ge=1000, le=LAST_YEAR)]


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
    profiles: tuple[Profile, ...] = ()  # filled from the workspace's profiles/ folder
    suites: tuple[Suite, ...] = ()  # and from its suites/ folder
    unread_tables: tuple[str, ...] = ()  # and with the files that are only named like corrections or events
    method: Literal["adaptive", "classic"] = "adaptive"
    checks: Checks = Field(default_factory=Checks)
    closed_through: Year | None = None
    normal_period: tuple[Year, Year] | None = None
    adjust_breaks: bool = True
    neighbour_radius_km: Annotated[float, Field(ge=0)] | None = None
    quiet_days: Annotated[int, Field(ge=1)] = 45
    schedule: Cron = "0 6 * * *"
    timezone: str = "UTC"
    settle_seconds: Annotated[float, Field(ge=0, le=3600)] = 2.0
    keep_releases: tuple[str, ...] = ()
    retention: Retention | None = None
    fetch: Fetch = Field(default_factory=Fetch)
    notify: tuple[()] = Field(default=(), exclude=True)
    pull: tuple[Pull, ...] = Field(default=(), exclude=True)  # never stored, since a url may hold a password

    @field_validator("notify", mode="before")
    @classmethod
    def _checked_and_dropped(cls, given: Any) -> tuple[()]:
        """Addresses hold passwords, and a configuration is stored and sent about. Only the notifier reads them."""
        for address in given if isinstance(given, list | tuple) else [given]:
            if not isinstance(address, str) or not ("://" in address or "${" in address):
                raise ValueError("give an Apprise address or ${VARIABLE}, or a list of them.")
        return ()

    @field_validator("normal_period", mode="before")
    @classmethod
    def _two_years_in_order(cls, given: Any) -> Any:
        years = given if isinstance(given, list | tuple) else ()
        if len(years) != 2 or not all(str(year).isdecimal() for year in years) or int(years[0]) >= int(years[1]):
            raise ValueError("give the first year and a later last year, as [1991, 2020].")
        return given

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ids = [station.id for station in self.stations]
        refuse_repeats("station id", (key.casefold() for key in ids))
        refuse_repeats("pull name", (entry.name.casefold() for entry in self.pull))
        aliases = self._aliases()
        for n, source in enumerate(self.sources):
            if "files" not in source.model_fields_set:
                raise ValueError(f'sources[{n}] needs "files", a pattern under data/raw/ such as thika/*.csv.')
            if source.station is not None and source.station not in ids and loose(source.station) not in aliases:
                hint = suggest(source.station, ids) if ids else "Add it there."
                raise ValueError(f'sources[{n}].station: "{source.station}" is not under "stations". {hint}')
        return self

    def _aliases(self) -> dict[str, Station]:
        """Whose each is. None may be another station's alias, id or name."""
        owners = {loose(alias): station for station in self.stations for alias in station.aliases}
        for station in self.stations if owners else ():
            for label in station.labels:
                if (other := owners.get(loose(label), station)) is not station:
                    both = f'"{label}" is claimed by two stations, "{station.id}" and "{other.id}"'
                    raise ValueError(f"{both}. Remove it from the `aliases` of the one that it does not name.")
        return owners

    def source_for(self, path: str) -> Source:
        """Every entry that matches the path, merged. A later entry overrides the keys that it sets."""
        merged: dict[str, Any] = {"columns": {}}
        for source in self.sources:
            if source.matches(path):
                given = {key: getattr(source, key) for key in sorted(source.model_fields_set)}
                merged |= given | {"columns": merged["columns"] | source.columns}
        return Source(**merged)
