"""One station's days, and what the checks found in them. Every array has one entry a day, and none is written to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from sunledger.models.arrays import Array, Numbers
from sunledger.models.config import Station
from sunledger.models.config.sites import Move
from sunledger.models.data.calendar import Calendar, calendar
from sunledger.models.data.flags import COMPANION_CORRECTED, OF_SAMPLES
from sunledger.models.data.pair import Pair
from sunledger.models.data.schema import INSTRUMENTS
from sunledger.models.data.totals import Totals
from sunledger.models.data.units import SHARES
from sunledger.models.sun import geometry

COMPANIONS = ("tmax", "tmin", "sunshine", "precip", "dhi", *SHARES)
_OPTIONAL = (*COMPANIONS, "satellite")


def _nothing(days: int = 0) -> Array:
    """NaN on every day, in no memory."""
    return np.broadcast_to(np.nan, days)


@dataclass(frozen=True)
class Finding:
    """The days on which one check fired, with the value it judged and the range it allowed."""

    check: str
    days: Array  # positions in the record
    rejected: Array  # else only suspect
    value: Array
    low: Array
    high: Array
    variable: str = "ghi"

    def only(self, keep: Array) -> "Finding":
        parts = (self.days, self.rejected, self.value, self.low, self.high)
        days, rejected, value, low, high = (part[keep] for part in parts)
        return Finding(self.check, days, rejected, value, low, high, self.variable)


def finding(
    check: str, fired: Array, rejected: Numbers, value: Array, low: Numbers, high: Numbers, variable: str = "ghi"
) -> Finding:
    """Keep only the days that fired. True always means bad, and a missing day never fires."""
    days = fired.nonzero()[0]
    if not len(days):
        return Finding(check, days, days, days, days, days, variable)
    days = days[~np.isnan(value[days])]
    bad, lowest, highest = (part[days] if np.ndim(part) else np.full(len(days), part) for part in (rejected, low, high))
    return Finding(check, days, bad, value[days], lowest, highest, variable)


@dataclass(frozen=True, eq=False)
class Span:
    """A station's readings on consecutive days."""

    station: Station
    first: int  # days since 1970
    observed: Array  # MJ/m², before any check or change

    def __len__(self) -> int:
        return len(self.observed)

    @cached_property
    def calendar(self) -> Calendar:
        return calendar(self.first, len(self))

    @property
    def elevation_m(self) -> Numbers:
        """Of each day's site."""
        return self.station.on(self.calendar.dates).elevation_m

    @property
    def far_moves(self) -> dict[int, Move]:
        """The moves to another climate, by position. It is negative for those before the first day."""
        far = (move for move in self.station.moves if move.changes_climate)
        return {int(np.datetime64(move.date).astype(int)) - self.first: move for move in far}

    def borrow(self, other: "Span", values: Array) -> Array:
        """Another station's values on this station's days."""
        if other.first == self.first and len(other) == len(self):
            return values
        start, stop = max(self.first, other.first), min(self.first + len(self), other.first + len(other))
        laid = np.full(len(self), np.nan, values.dtype)
        if start < stop:
            laid[start - self.first : stop - self.first] = values[start - other.first : stop - other.first]
        return laid

    def without(self, days: Array) -> Self:
        """With no value of radiation on these days, though `observed` keeps them."""
        raise NotImplementedError

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is derived: a national run stores a thousand of these."""
        return {part.name: getattr(self, part.name) for part in fields(self)}


@dataclass(frozen=True, eq=False)
class Record(Span):
    """`ghi` starts as `observed`. A check gives a new record, in which it is blanked or adjusted."""

    ghi: Array
    tmax: Array
    tmin: Array
    sunshine: Array
    precip: Array
    dhi: Array
    satellite: Array
    findings: tuple[Finding, ...] = ()
    correction: Array | None = None  # each day's position in the station's corrections, or -1
    sample_error: Array | None = None  # what mending adds to a logger's total, as a share of it; 0 if it is sound
    rh: Array = field(default_factory=_nothing)  # per cent, as are the next three. If left out, NaN on every day
    rh_min: Array = field(default_factory=_nothing)
    rh_max: Array = field(default_factory=_nothing)
    cloud: Array = field(default_factory=_nothing)
    totals: Totals = field(default_factory=Totals)
    intercept: Array | None = None  # the MJ/m² that a calibration adds to each day's reading, whatever was read
    companion_corrections: Mapping[str, Array] = field(default_factory=dict)  # as `correction`, by variable
    pair: Pair | None = None

    def __post_init__(self) -> None:
        if absent := [name for name in SHARES if len(getattr(self, name)) != len(self) and not self.has(name)]:
            self.__dict__.update(dict.fromkeys(absent, _nothing(len(self))))

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {name: None for name in _OPTIONAL if not self.has(name)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        empty = np.full(len(state["observed"]), np.nan)
        fillers = dict.fromkeys(_OPTIONAL, empty) | dict.fromkeys(SHARES, _nothing(len(empty)))
        self.__dict__.update(state | {name: filler for name, filler in fillers.items() if state[name] is None})

    @cached_property
    def h0(self) -> Array:
        return by_site(geometry.yearly_extraterrestrial_mj, self.station, self.calendar)

    @cached_property
    def day_length(self) -> Array:
        return by_site(geometry.yearly_day_length_h, self.station, self.calendar)

    @property
    def sampled(self) -> Array:
        """The days whose value is the sum of checked samples."""
        return np.zeros(len(self), bool) if self.sample_error is None else self.sample_error >= 0

    @property
    def mended(self) -> Array:
        return np.zeros(len(self), bool) if self.sample_error is None else self.sample_error > 0

    @property
    def read(self) -> Array:
        """The days with a reading, or with enough of a logger's samples to stand for one."""
        return np.asarray(~np.isnan(self.observed) | self.mended)

    @property
    def from_second(self) -> Array:
        """The days whose value is the second instrument's, standing in for the first."""
        return self.pair.stands_in & ~np.isnan(self.ghi) if self.pair else np.zeros(len(self), bool)

    def won_by(self, instrument: str | None) -> Array:
        """The days whose reading is not another instrument's. With none named, all."""
        if not (instrument and self.pair):
            return np.ones(len(self), bool)
        winner = np.where(self.mended, INSTRUMENTS.index("pyranometer"), self.pair.winner)
        return np.asarray((winner < 0) | (winner == INSTRUMENTS.index(instrument)))

    def has(self, variable: str) -> bool:
        """Whether any day has a value of it."""
        values = getattr(self, variable)
        return bool(len(values)) and not (values[0] != values[0] and (not values.strides[0] or np.isnan(values).all()))

    def flagged(self, rejected: bool | None = None, variable: str = "ghi") -> Array:
        """The days on which any check doubted or rejected a variable; `rejected` picks one of the two."""
        mask = np.zeros(len(self), bool)
        for found in self.findings:
            if found.variable == variable:
                mask[found.days if rejected is None else found.days[found.rejected == rejected]] = True
        return mask

    def ruling(self, variable: str) -> Array | None:
        return self.correction if variable == "ghi" else self.companion_corrections.get(variable)

    def as_read(self, variable: str) -> Array:
        """A companion before its corrections."""
        values: Array = getattr(self, variable)
        for found in self.findings:
            if (found.check, found.variable) == (COMPANION_CORRECTED, variable):
                values = values.copy()
                values[found.days] = found.value
        return values

    def ruled(self, *actions: str, variable: str = "ghi") -> Array:
        """The days that a correction covers: one with any of these actions, or any that rules on the value."""
        if (ruling := self.ruling(variable)) is None:
            return np.zeros(len(self), bool)
        matches = [one.action in actions if actions else one.action != "shift" for one in self.station.corrections]
        return np.asarray(np.array([*matches, False])[ruling])

    def trusted(self, variable: str) -> Array:
        """All that a model may learn from: nothing typed in, and nothing doubted but for what was then mended."""
        mendable = ("break", *OF_SAMPLES) if variable == "ghi" else (COMPANION_CORRECTED,)
        doubted = [found.days for found in self.findings if found.variable == variable and found.check not in mendable]
        if variable == "ghi" and self.correction is not None:
            doubted.append(self.ruled("set"))
        return blanked(getattr(self, variable), *doubted)

    def without(self, days: Array) -> Self:
        return replace(self, ghi=blanked(self.ghi, days))

    def noting(self, *findings: Finding) -> "Record":
        """With these findings, and without the values that they reject. No check overrules a correction."""
        record = self
        for found in findings:
            if len(found.days) and self.ruling(found.variable) is not None:
                found = found.only(~self.ruled("accept", "set", "reject", variable=found.variable)[found.days])
            if len(found.days):
                kept: dict[str, Any] = {
                    found.variable: blanked(getattr(record, found.variable), found.days[found.rejected])
                }
                record = replace(record, findings=(*record.findings, found), **kept)
        return record

    def between(self, start: int, stop: int) -> "Record":
        """The days at these positions."""
        if (start, stop) == (0, len(self)):
            return self
        days: dict[str, Any] = {name: getattr(self, name)[start:stop] for name in ("observed", "ghi", *_OPTIONAL)}
        inside = (found.only((found.days >= start) & (found.days < stop)) for found in self.findings)
        return Record(
            self.station,
            self.first + start,
            **days,
            findings=tuple(replace(found, days=found.days - start) for found in inside if len(found.days)),
            correction=None if self.correction is None else self.correction[start:stop],
            companion_corrections={name: rows[start:stop] for name, rows in self.companion_corrections.items()},
            sample_error=None if self.sample_error is None else self.sample_error[start:stop],
            totals=self.totals.between(start, stop),
            intercept=None if self.intercept is None else self.intercept[start:stop],
            pair=self.pair and self.pair.between(start, stop),
        )


def by_site(yearly: Callable[[float], Array], station: Station, days: Calendar) -> Array:
    """Each day's entry in a latitude's table for the year, at that day's site."""
    if not station.sites:
        return yearly(station.latitude).take(days.day)
    tables = np.array([yearly(site.place["latitude"]) for site in station.sites])
    return np.asarray(tables[station.site_numbers(days.dates), days.day])


def blanked(values: Array, *days: Array) -> Array:
    """With NaN on each of these sets of days, which are positions or masks."""
    if not any(len(some) for some in days):
        return values
    values = values.copy()
    for some in days:
        values[some] = np.nan
    return values
