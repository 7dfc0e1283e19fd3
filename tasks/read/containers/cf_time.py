"""The time axis of a NetCDF file, by sections 4.4 and 7.1 of the CF conventions."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa

from sunledger.models.arrays import Array
from sunledger.models.errors import RefusedError
from sunledger.tasks.read.cells.zones import hours_ahead
from sunledger.tasks.read.containers.records import Field, check_size, with_zone

HOUR = 3600
SHORTEST_DAY_S, LONGEST_DAY_S = 20 * HOUR, 25 * HOUR
LEAST_COVER = 0.75  # of a step: CDO bounds a mean by its first and last samples, so a little short
_REAL_CALENDARS, _NO_LEAP = ("standard", "gregorian", "proleptic_gregorian"), ("noleap", "365_day")
_UNITS = re.compile(r"(\w+ since [\d-]+(?:[ t]\d+(?::[\d:.]+)?)?) ?(.*)")
_A_DAY = re.compile(r"\b(d|day|daily|P1D|P0000-00-01\w*|24 ?h)\b", re.IGNORECASE)
NOT_DAYS = "its values stand for months or other periods longer than a day. Download daily or hourly values."


def attribute(owner: Any, name: str) -> str:
    return str(owner.getncattr(name)).strip() if name in owner.ncattrs() else ""


@dataclass
class Axis:
    dimensions: tuple[str, ...]
    stamps: Array  # seconds since 1970 on the file's clock; NaN where there is none
    zone: float | None  # hours ahead of UTC; None for the station's own clock
    step: float  # seconds
    middles: Array | None  # of the intervals, where the file bounds them

    @property
    def daily(self) -> bool:
        return self.step >= SHORTEST_DAY_S

    def field(self, at: Array, longitude: Array, label: str, summarised: bool) -> Field:
        """The stamps at these flat positions. `label` is the part of its interval that a stamp marks, if known."""
        stamps = self.stamps.ravel()[at]
        if self.middles is not None:
            middles = self.middles.ravel()[at]
            if self.daily:  # the date whose solar noon lies between the bounds
                ahead = 0 if self.zone is None else np.nan_to_num(longitude / 15 - self.zone)
                return _dates(middles + ahead * HOUR)
            place = np.median(stamps - middles) / self.step  # from -0.5 to 0.5
            label = "start" if place < -0.25 else "end" if place > 0.25 else "middle"
        elif self.daily and (summarised or not (stamps % (24 * HOUR)).any()):
            return _dates(stamps)
        local = pa.array(stamps.astype("M8[s]"))
        if self.zone is None:
            return Field("timestamp", label or "stamp", local.cast(pa.string()))
        return Field("timestamp", label or "stamp", with_zone(local, pa.repeat(self.zone * HOUR, len(local))))


def _dates(seconds: Array) -> Field:
    return Field("date", "yyyy-mm-dd", pa.array(seconds.astype("M8[s]").astype("M8[D]")).cast(pa.string()))


def time_axis(file: Any) -> Axis:
    timed = [one for one in file.variables.values() if one.ndim and " since " in attribute(one, "units").lower()]
    if not timed:
        raise RefusedError('it has no time axis with units such as "hours since 1900-01-01". Save it as CF, or as CSV.')
    time = max(
        timed, key=lambda one: (attribute(one, "standard_name") == "time", one.name in one.dimensions, -one.ndim)
    )
    check_size(time.size)
    period = attribute(file, "frequency") + attribute(file, "time_coverage_resolution")
    if attribute(time, "climatology") or re.match(r"mon|yr|P(0000-01|0?1M|1Y)", period + attribute(time, "units")):
        raise RefusedError(NOT_DAYS)
    found = _UNITS.fullmatch(" ".join(attribute(time, "units").lower().split()))
    if not found or (found[2] and np.isnan(zone := hours_ahead(re.sub(r"^(?=\d)", "+", found[2])))):
        raise RefusedError(f'its time is in "{attribute(time, "units")}", which is not understood. Save it as CF.')
    stamps = _seconds(time[:], found[1], attribute(time, "calendar").lower() or "standard")
    step = _usual_step(stamps)
    middles = None
    if (bounds := file.variables.get(attribute(time, "bounds"))) is not None and bounds.shape == (*time.shape, 2):
        edges = _seconds(bounds[:], found[1], attribute(time, "calendar").lower() or "standard")
        if (lengths := np.ptp(edges, axis=-1)[~np.isnan(edges).any(axis=-1)]).any():
            step, middles = _bounded_step(lengths, step), edges.mean(axis=-1)
    if np.isnan(step):
        words = [attribute(one, key) for one in file.variables.values() for key in ("units", "long_name")]
        if not _A_DAY.search(" ".join([period, *words])):
            raise RefusedError("it has one time, and does not say how long that lasts. Join the times in one file.")
        step = 24 * HOUR
    if step > LONGEST_DAY_S:
        raise RefusedError(NOT_DAYS)
    return Axis(time.dimensions, stamps, zone if found[2] else _unstated_zone(file, time), step, middles)


def _usual_step(stamps: Array) -> float:
    """Days with many gaps are still days."""
    steps = abs(np.diff(stamps))
    if not len(steps := steps[steps > 0]):
        return np.nan
    return float(steps.min() if steps.min() >= SHORTEST_DAY_S else np.median(steps))


def _unstated_zone(file: Any, time: Any) -> float | None:
    """UTC, as CF has it, unless the file says that it keeps a local clock."""
    named = next(filter(None, (attribute(one, key) for one in (time, file) for key in ("time_zone", "timezone"))), "")
    if named:
        return None if np.isnan(hours := hours_ahead(named.lower())) else hours
    return None if "local" in (attribute(time, "long_name") + attribute(time, "comment")).lower() else 0.0


def _bounded_step(lengths: Array, step: float) -> float:
    if lengths.min() >= SHORTEST_DAY_S and not step < SHORTEST_DAY_S:
        return float(lengths.max())
    if lengths.min() < LEAST_COVER * step or lengths.max() > step + 1:
        raise RefusedError("its time bounds overlap or leave gaps. Give every interval, each with its own value.")
    return float(lengths.max()) if np.isnan(step) else step


def _seconds(numbers: Array, units: str, calendar: str) -> Array:
    import cftime  # comes with netCDF4

    if calendar not in (*_REAL_CALENDARS, *_NO_LEAP):
        raise RefusedError(f'its calendar is "{calendar}", whose days are not real dates. Give a standard calendar.')
    numbers = np.ma.filled(numbers.astype(float), np.nan)
    if np.isnan(numbers).all():
        raise RefusedError("there is nothing to read: its time axis is empty. Download it again.")
    first = np.floor(np.nanmin(numbers))
    origin, one_later = cftime.num2date([first, first + 1], units, calendar)
    elapsed = (numbers - first) * (one_later - origin).total_seconds()
    if calendar in _REAL_CALENDARS:
        return np.asarray(np.round(np.datetime64(origin.isoformat(), "us").astype(float) / 1e6 + elapsed))
    new_year = origin.replace(month=1, day=1, hour=0, minute=0, second=0, microsecond=0)
    years, within = np.divmod(np.round(elapsed + (origin - new_year).total_seconds()), 365 * 24 * HOUR)
    january = (np.nan_to_num(years) + origin.year - 1970).astype("M8[Y]").astype("M8[M]")
    from_march = within >= 59 * 24 * HOUR  # counted from 1 March, so that 29 February is passed over
    start = (january + 2 * from_march).astype("M8[s]").astype(float)
    return np.asarray(start + within - from_march * 59 * 24 * HOUR)
