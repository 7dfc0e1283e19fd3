"""Where a station stood, and when."""

import datetime
from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, NamedTuple

from pydantic import Field

from sunledger.models.arrays import Numbers
from sunledger.models.config.settings import IsoDate, Settings
from sunledger.models.sun.geometry import distance_km

# Beyond either, a coast, a slope or a cloud base can change the true radiation by as much as a faulty sensor does.
FAR_MOVE_KM, HIGH_MOVE_M = 10, 100
PLACE = ("latitude", "longitude", "elevation_m")
ONE_DAY = datetime.timedelta(1)

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Elevation = Annotated[float, Field(ge=-500, le=9000)]


class StationSite(Settings):
    """It holds until the next one starts. What it leaves out is as at the site before."""

    start: IsoDate | None = None
    end: IsoDate | None = None
    latitude: Latitude | None = None
    longitude: Longitude | None = None
    elevation_m: Elevation | None = None

    @property
    def place(self) -> dict[str, float]:
        return self.model_dump(include=set(PLACE), exclude_none=True)


class Position(NamedTuple):
    """Plain numbers for a station that never moved, and otherwise one for each day. An unknown height is 0."""

    latitude: Numbers
    longitude: Numbers
    elevation_m: Numbers


class Move(NamedTuple):
    date: datetime.date  # the first day at the new site
    km: float
    rise_m: float

    @property
    def changes_climate(self) -> bool:
        return self.km > FAR_MOVE_KM or abs(self.rise_m) > HIGH_MOVE_M

    def __str__(self) -> str:
        height = f", {abs(self.rise_m):,.0f} m {'up' if self.rise_m > 0 else 'down'}" if self.rise_m else ""
        return f"{self.km:,.1f} km{height}"


def moves(sites: Sequence[StationSite]) -> list[Move]:
    """Between sites that `complete` gave."""
    found = []
    for before, after in pairwise(sites):
        old, new = before.place, after.place
        km = float(distance_km(old["latitude"], old["longitude"], new["latitude"], new["longitude"]))
        rise = new["elevation_m"] - old["elevation_m"] if "elevation_m" in old else 0
        found.append(Move(after.start or datetime.date.min, km, rise))
    return found


def in_order(sites: Sequence[StationSite]) -> list[int]:
    """Their positions, oldest first. A site with no dates is the last if all the others ended, and else the first."""
    undated = [site for site in sites if not (site.start or site.end)]
    ended = sum(site.end is not None and site.end.year < datetime.MAXYEAR for site in sites)
    otherwise = datetime.date.max if ended + len(undated) == len(sites) else datetime.date.min
    return sorted(range(len(sites)), key=lambda n: sites[n].start or sites[n].end or otherwise)


def complete(given: Sequence[StationSite], own: StationSite) -> tuple[StationSite, ...]:
    """Each with its whole place, and a start for all but the first. `own` is the place before any that start."""
    ordered = [given[n] for n in in_order(given)]
    if backwards := [site for site in ordered if site.start and site.end and site.end < site.start]:
        raise ValueError(f"the site from {backwards[0].start} ends before it starts. Swap its dates.")
    first = ordered[0]
    if first.start and own.latitude is not None and own.place | first.place != own.place:
        ordered.insert(0, own)
    elif first.start or first.latitude is None or first.longitude is None:
        ordered[0] = first.model_copy(update=own.place | first.place)
    if ordered[0].latitude is None or ordered[0].longitude is None:
        raise ValueError("the first site needs a latitude and a longitude. Add them.")
    found = [StationSite(**ordered[0].place)]
    for before, site in pairwise(ordered):
        if not (start := site.start or (before.end and min(before.end, datetime.date.max - ONE_DAY) + ONE_DAY)):
            raise ValueError("two sites have no date between them. Give the later one a `start`.")
        if start == before.start or (before.end and before.end > start):
            until = f"lasts until {before.end}" if before.end else "starts on the same day"
            raise ValueError(f"the site from {start} overlaps the one before, which {until}. Correct the dates.")
        if not site.place and found[-1].place != own.place:
            raise ValueError(f"the site from {start} does not say where it is. Give its latitude and longitude.")
        found.append(StationSite(start=start, **found[-1].place | site.place))
    return tuple(found)
