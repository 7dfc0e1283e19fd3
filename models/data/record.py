"""One station's days as they pass through the stages. Every array has one entry a day."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from sunledger.models.arrays import Array, Numbers, day_of_year
from sunledger.models.config import Station
from sunledger.models.data.parsed import Problem, Site
from sunledger.models.data.sensor import Break, Levels, OwnEvidence, Settled
from sunledger.models.statistics.mass_curve import Curve
from sunledger.models.sun import geometry

COMPANIONS = ("tmax", "tmin", "sunshine", "precip", "dhi")
_OPTIONAL = (*COMPANIONS, "satellite")
_DAILY = ("observed", "ghi", *_OPTIONAL, "adjusted", "adjusted_bounds", "level", "correction")


@dataclass(frozen=True)
class Calendar:
    dates: Array
    day: Array  # of the year
    month: Array  # 1 to 12
    period: Array  # months since the first
    months: Array  # datetime64[M], one for each period
    starts: Array  # the position of each period's first day


@lru_cache(maxsize=16)
def calendar(first: int, count: int) -> Calendar:
    """The calendar of `count` days from day `first` since 1970. Stations often share one."""
    dates = np.arange(first, first + count).astype("M8[D]")
    months = dates.astype("M8[M]").astype(int)
    distinct, starts = np.unique(months, return_index=True)
    return Calendar(dates, day_of_year(dates), months % 12 + 1, months - months[:1], distinct.astype("M8[M]"), starts)


@dataclass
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
        return replace(
            self, **{name: getattr(self, name)[keep] for name in ("days", "rejected", "value", "low", "high")}
        )


def finding(
    check: str, fired: Array, rejected: Numbers, value: Array, low: Numbers, high: Numbers, variable: str = "ghi"
) -> Finding:
    """Keep only the days that fired. True always means bad, and a missing day never fires."""
    days = np.flatnonzero(fired & ~np.isnan(value))
    bad, lowest, highest = (part[days] if np.ndim(part) else np.full(len(days), part) for part in (rejected, low, high))
    return Finding(check, days, bad, value[days], lowest, highest, variable)


@dataclass
class Record:
    """A station's consecutive days. `ghi` starts as `observed`; the checks blank or adjust it."""

    station: Station
    first: int  # days since 1970
    observed: Array
    ghi: Array
    tmax: Array
    tmin: Array
    sunshine: Array
    precip: Array
    dhi: Array
    satellite: Array
    findings: list[Finding] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)  # doubts about the station as a whole
    alarm: Problem | None = None  # that the sensor failed in the record's last weeks
    stated_places: dict[str, Site] = field(default_factory=dict)  # where each of its files says that it is
    calibrated: bool = False  # whether any reading came through a calibration
    settled: Settled | None = None
    double_curve: Curve | None = None
    own_evidence: OwnEvidence | None = None
    levels: Levels | None = None
    adjusted: Array | None = None  # the days scaled to mend a break
    adjusted_bounds: Array | None = None  # their 90% interval, as two rows of multiples of `ghi`
    level: Array | float = 1.0  # readings over the truth, in breaks that were left unadjusted
    correction: Array | None = None  # each day's position in the station's corrections, or -1
    withheld: Finding | None = None  # days kept from every model until the neighbours have been heard
    fits: dict[tuple[str, ...], tuple[int, Array]] = field(default_factory=dict)  # `Evidence` keeps its work here

    def __len__(self) -> int:
        return len(self.observed)

    def __copy__(self) -> "Record":
        """Arrays are shared, so a stage replaces one and never writes into it."""
        twin = object.__new__(Record)
        twin.__dict__.update(self.__dict__)
        return twin

    def __getstate__(self) -> dict[str, Any]:
        """Leave out what is derived or empty: a national run stores a thousand of these."""
        state = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return state | {name: None for name in _OPTIONAL if np.isnan(state[name]).all()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        empty = np.full(len(state["observed"]), np.nan)
        self.__dict__.update(state | {name: empty for name in _OPTIONAL if state[name] is None})

    @property
    def calendar(self) -> Calendar:
        return calendar(self.first, len(self))

    @cached_property
    def h0(self) -> Array:
        return np.asarray(geometry.extraterrestrial_mj(self.station.latitude, np.arange(367))[self.calendar.day])

    @cached_property
    def day_length(self) -> Array:
        return np.asarray(geometry.day_length_h(self.station.latitude, np.arange(367))[self.calendar.day])

    def flagged(self, rejected: bool | None = None, variable: str = "ghi") -> Array:
        """The days on which any check doubted or rejected a variable; `rejected` picks one of the two."""
        mask = np.zeros(len(self), bool)
        for found in self.findings:
            if found.variable == variable:
                mask[found.days if rejected is None else found.days[found.rejected == rejected]] = True
        return mask

    def ruled(self, *actions: str) -> Array:
        """The days that a correction covers: one with any of these actions, or any that rules on the value."""
        if self.correction is None:
            return np.zeros(len(self), bool)
        matches = [one.action in actions if actions else one.action != "shift" for one in self.station.corrections]
        return np.asarray(np.array([*matches, False])[self.correction])

    def trusted(self, variable: str) -> Array:
        """All that a model may learn from: no day that a check doubts, and any faulty period on its mended level."""
        values = getattr(self, variable)
        values = values / self.level if variable == "ghi" else values.copy()
        for found in self.findings:
            if found.variable == variable and found.check != "break":
                values[found.days] = np.nan
        if variable == "ghi" and self.correction is not None:
            values[self.ruled("set")] = np.nan
        if variable == "ghi" and self.withheld:
            values[self.withheld.days] = np.nan
        return np.asarray(values)

    def note(self, *findings: Finding) -> None:
        """Record findings, and blank the values that they reject. No check overrules a correction."""
        for found in findings:
            if found.variable == "ghi" and self.correction is not None:
                found = found.only(~self.ruled("accept", "set", "reject")[found.days])
            if len(found.days):
                self.findings = [*self.findings, found]
                values = getattr(self, found.variable).copy()
                values[found.days[found.rejected]] = np.nan
                setattr(self, found.variable, values)

    def between(self, start: int, stop: int) -> "Record":
        """The days at these positions. One that has been checked can only lose whole months from its start."""
        part = replace(self, first=self.first + start, fits={})
        for name in _DAILY:
            if np.ndim(values := getattr(self, name)):
                setattr(part, name, values[..., start:stop])
        inside = (found.only((found.days >= start) & (found.days < stop)) for found in self.findings)
        part.findings = [replace(found, days=found.days - start) for found in inside if len(found.days)]
        if start and (self.levels or self.double_curve or self.breaks):
            month = self.calendar.period[start]
            part.levels = self.levels and Levels(*(values[month:] for values in vars(self.levels).values()))
            part.double_curve = self.double_curve and self.double_curve.since(month)
            part.breaks = [self._break_since(found, start) for found in self.breaks if found.stop > start]
        return part

    def _break_since(self, found: Break, start: int) -> Break:
        moved = replace(found, start=max(found.start - start, 0), stop=found.stop - start)
        if found.start >= start or not (self.levels and found.factor_low and found.factor_high):
            return moved
        change = float(np.exp(self.levels.error[self.calendar.period[start : found.stop]]).mean()) / found.factor
        factor, low, high = (change * one for one in (found.factor, found.factor_low, found.factor_high))
        return replace(moved, factor=factor, factor_low=low, factor_high=high)

    def borrow(self, other: "Record", values: Array) -> Array:
        """Another station's values on this station's days."""
        start, stop = max(self.first, other.first), min(self.first + len(self), other.first + len(other))
        laid = np.full(len(self), np.nan)
        if start < stop:
            laid[start - self.first : stop - self.first] = values[start - other.first : stop - other.first]
        return laid


@dataclass
class Filled:
    """The best value of every day. `method` indexes `methods`, and is -1 where nothing was filled."""

    ghi: Array
    low: Array
    high: Array
    method: Array
    methods: list[str]
    skill: list[dict[str, Any]]
    # Three rows: the standard deviation, in MJ/m², of the part of a filled day's error that it shares with the other
    # days of its month, of its year, and of the whole record. None where the method does not say.
    shared: Array | None = None

    def since(self, start: int) -> "Filled":
        daily = {name: getattr(self, name)[start:] for name in ("ghi", "low", "high", "method")}
        return replace(self, **daily, shared=None if self.shared is None else self.shared[:, start:])
