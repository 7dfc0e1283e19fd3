"""What each stage makes of one station, and hands to the next."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sunledger.models.arrays import Array
from sunledger.models.data.logged import Logged
from sunledger.models.data.parsed import Problem, Site
from sunledger.models.data.record import Record
from sunledger.models.data.references import References
from sunledger.models.data.rows import NO_ROWS, Rows
from sunledger.models.data.sensor import Sensor
from sunledger.models.statistics.mass_curve import Curve


@dataclass(frozen=True)
class Converted:
    """A station's days in standard units, and what its files say of the station itself."""

    record: Record
    stated_places: Mapping[str, Site]  # where each of its files says that it is
    calibrated: bool  # whether any reading came through a calibration

    def between(self, start: int, stop: int) -> "Converted":
        """These days know of no later move, so recording one changes no closed year."""
        record = self.record.between(start, stop)
        if record.station.sites:
            record = replace(record, station=record.station.at(np.datetime64(record.first + len(record) - 1, "D")))
        return replace(self, record=record)


@dataclass(frozen=True)
class Received:
    """What a station's files held, beside the record made from it."""

    readings: Rows  # of that table, in order of date
    references: References
    problems: tuple[Problem, ...]
    logged: Logged | None = None
    sampled: Rows = NO_ROWS  # `date`, `source_file` and `source_line` of each day that rests on a logger's samples

    def with_problems(self, problems: Sequence[Problem]) -> "Received":
        return replace(self, problems=(*self.problems, *problems))

    def of(self, record: Record) -> "Received":
        """On the days of this record."""

        def inside(rows: Rows) -> Rows:
            ends = np.searchsorted(rows.array("date").view(int), [record.first, record.first + len(record)])
            return rows.pick(slice(*ends))

        logged = self.logged and self.logged.within(record.first, len(record))
        return replace(self, readings=inside(self.readings), logged=logged, sampled=inside(self.sampled))


@dataclass(frozen=True)
class Checked:
    """A record after every check, on its adjusted level."""

    record: Record
    sensor: Sensor
    problems: tuple[Problem, ...]  # doubts about the station as a whole
    alarm: Problem | None = None  # that the sensor failed in the record's last weeks
    double_curve: Curve | None = None
    disagreement: tuple[Problem, ...] = ()  # between its two instruments

    @cached_property
    def homogeneous(self) -> Record:
        """Without the sensor's faults, scaled or not, or the site's shade: what models learn and neighbours borrow."""
        if not (self.sensor.adjustment or self.sensor.shade):
            return self.record
        return replace(self.record, ghi=self.record.ghi / self.sensor.local_level)

    def since(self, start: int) -> "Checked":
        """From this position on, which is the first of a month."""
        if not start:
            return self
        days, curve = self.record.calendar, self.double_curve
        return replace(
            self,
            record=self.record.between(start, len(self.record)),
            sensor=self.sensor.since(start, days),
            double_curve=curve and curve.since(days.period[start]),
        )


@dataclass(frozen=True)
class Skill:
    """A row of `fill_skill`."""

    fill_method: str
    days: int
    rmse_mj: float
    bias_mj: float
    coverage: float | None

    @classmethod
    def of(cls, method: str, errors: Array, covered: Array | None) -> "Skill":
        """From estimates less readings, and whether each reading lay in its interval."""
        coverage = None if covered is None else float(covered.mean())
        return cls(method, len(errors), float(np.sqrt(errors @ errors / len(errors))), float(errors.mean()), coverage)


@dataclass(frozen=True)
class Filled:
    """The best value of every day. `method` indexes `methods`, and is -1 where nothing was filled."""

    ghi: Array
    low: Array
    high: Array
    method: Array
    # Three rows: the standard deviation, in MJ/m², of the part of a filled day's error that it shares with the other
    # days of its month, of its year, and of the whole record. NaN where the method does not say.
    shared: Array
    methods: tuple[str, ...] = ()
    skill: tuple[Skill, ...] = ()

    @classmethod
    def nowhere(cls, ghi: Array) -> "Filled":
        unknown = np.full(len(ghi), np.nan)
        return cls(ghi, unknown, unknown, np.full(len(ghi), -1, np.int8), np.zeros((3, len(ghi)), np.float32))

    def by(self, method: str, days: Array, ghi: Array, low: Array, high: Array, shared: Array) -> "Filled":
        """With these days, which are positions, filled by one more method. The arrays hold those days alone."""
        before = (self.ghi, self.low, self.high, self.method, self.shared)
        after = [whole.copy() for whole in before]
        for whole, part in zip(after, (ghi, low, high, len(self.methods), shared), strict=True):
            whole[..., days] = part
        return Filled(after[0], after[1], after[2], after[3], after[4], (*self.methods, method), self.skill)

    def tested(self, *skill: Skill) -> "Filled":
        return replace(self, skill=(*self.skill, *skill))

    def since(self, start: int) -> "Filled":
        days = {name: getattr(self, name)[..., start:] for name in ("ghi", "low", "high", "method", "shared")}
        return replace(self, **days)
