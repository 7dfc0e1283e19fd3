"""Deciding what a run must redo, for the closed years and for the open period.

A station is screened on its own files, checked against its screened neighbours, and filled from
its checked neighbours. So its rows depend on inputs up to two neighbours away, and its
fingerprint covers exactly those. The open period depends on the closed years too.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from sunledger.models.config import Station
from sunledger.models.data.parsed import Problem
from sunledger.models.evidence.neighbour import nearest
from sunledger.models.statistics.normals import Period
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.run.closing import Era, Outline
from sunledger.tasks.run.intake.notes import Note
from sunledger.tasks.run.job import Job
from sunledger.tasks.run.normal_period import normal_periods
from sunledger.tasks.run.survey import Inputs, Survey
from sunledger.tasks.store import disk, parts


@dataclass(frozen=True)
class Work:
    """What the stages need to know of one station in one era."""

    key: str
    window: tuple[int, int]  # the positions of the days that the era is worked out from
    start: int  # how many of those are only looked back on
    has_days: bool
    neighbours: tuple[str, ...]
    closed_neighbours: tuple[str, ...] = ()  # for the normals, which are made with the open period
    normal_period: Period | None = None


@dataclass(frozen=True)
class Part:
    """The stations that share one Parquet file in each table."""

    number: int
    members: tuple[str, ...]
    redo: tuple[Work, ...]


@dataclass(frozen=True)
class Layout:
    """What every batch of an era needs to know of the release being built."""

    era: Era
    closed_through: int | None
    part_count: int
    closed_rebuilt: frozenset[int]  # the parts whose closed rows are in staging; the others' are in the current release


@dataclass(frozen=True)
class EraPlan:
    layout: Layout
    work: dict[str, Work]
    fingerprints: dict[str, str]
    to_screen: list[Work]
    to_check: list[Work]
    to_build: list[Part]
    to_share: set[int]  # parts taken over whole from the current release

    @property
    def name(self) -> str:
        return "closed years" if self.layout.era == "closed" else "open period"

    def around(self, keys: Iterable[str]) -> set[str]:
        """These stations and all that lean on them, up to two neighbours away."""
        found = set(keys)
        for _ in ("checked", "filled"):
            found |= {key for key, work in self.work.items() if found.intersection(work.neighbours)}
        return found

    @property
    def redone(self) -> set[str]:
        return {work.key for part in self.to_build for work in part.redo}


@dataclass(frozen=True)
class Plan:
    survey: Survey
    outlines: dict[str, Outline]
    closed: EraPlan
    open: EraPlan
    also_needed: list[Inputs]  # unchanged stations that must be converted all the same

    @property
    def notes(self) -> list[Note]:
        return self.survey.notes

    def shares(self, name: str) -> bool:
        """Whether a file of the current release, such as "daily/part-0000.parquet", is taken over as it is."""
        number, holds_closed_rows = parts.identify(name)
        return number in (self.closed if holds_closed_rows else self.open).to_share

    def state(self, failures: Sequence[Problem]) -> dict[str, Any]:
        """What spares the next run work. Whatever a failure touched is left out, and so will be redone."""
        failed = {str(failure.station_id) for failure in failures}
        closed = self.closed.around(failed)
        unsettled = {"closed": closed, "open": self.open.around(closed)}
        return {
            "part_count": self.open.layout.part_count,
            "outlines": {
                key: (self.survey.fingerprints[key], vars(outline))
                for key, outline in self.outlines.items()
                if key not in failed
            },
            **{
                era: {key: None if key in unsettled[era] else value for key, value in plan.fingerprints.items()}
                for era, plan in (("closed", self.closed), ("open", self.open))
            },
            "notes": [asdict(note) for note in self.notes],
        }


def make_plan(job: Job, survey: Survey, converted: Sequence[Outline]) -> Plan:
    known = survey.unchanged | {outline.station_id: outline for outline in converted}
    outlines = {key: known[key] for key in survey.stations}
    state = {} if job.full else job.state()
    own = {key: disk.digest(survey.settings[key], outline.closed_digest) for key, outline in outlines.items()}
    closed = _plan_era(job, state, survey, outlines, own, None, {})
    periods = normal_periods(job.config, survey, outlines)
    own = {key: disk.digest(survey.fingerprints[key], closed.fingerprints[key], periods[key]) for key in outlines}
    opened = _plan_era(job, state, survey, outlines, own, closed, periods)
    needed = opened.redone.union(work.key for plan in (closed, opened) for work in plan.to_screen)
    return Plan(survey, outlines, closed, opened, [survey.stations[key] for key in survey.unchanged if key in needed])


def _plan_era(
    job: Job,
    state: dict[str, Any],
    survey: Survey,
    outlines: dict[str, Outline],
    prints: dict[str, str],
    closed: EraPlan | None,
    periods: dict[str, Period | None],
) -> EraPlan:
    """The closed years' plan; or, given that, the open period's. `prints` cover each station's own inputs."""
    era: Era = "open" if closed else "closed"
    stations = [inputs.station for inputs in survey.stations.values()]
    near = _nearest(stations, list(outlines.values()), era, job.config.neighbour_radius_km)
    work = {
        key: _work(outline, era, near[key], closed.work[key].neighbours if closed else (), periods.get(key))
        for key, outline in outlines.items()
    }
    for _ in ("checked", "filled"):
        prints = {key: disk.digest(own, [prints[other] for other in near[key]]) for key, own in prints.items()}

    count, count_before, before = parts.part_count(len(work)), state.get("part_count", 1), state.get(era, {})
    damaged = {parts.identify(name)[0] for name in job.damaged}
    changed = {key for key in work if before.get(key) != prints[key] or parts.part_of(key, count_before) in damaged}
    members, members_before = parts.by_part(work, count), parts.by_part(before, count_before)
    same = {
        number
        for number, keys in members.items()
        if count == count_before and keys == members_before.get(number) and changed.isdisjoint(keys)
    }
    to_check = {key for key in changed.union(*(near[key] for key in changed)) if work[key].has_days}
    to_screen = to_check.union(*(near[key] for key in to_check))
    rebuilt = closed.layout.closed_rebuilt if closed else frozenset(members.keys() - same)
    # The open period reads its models part by part. Otherwise by id, which often keeps neighbours together.
    in_order = (
        [work[key] for keys in members.values() for key in keys]
        if closed and survey.closed_through
        else list(work.values())
    )
    return EraPlan(
        Layout(era, survey.closed_through, count, rebuilt),
        work,
        prints,
        to_screen=[one for one in in_order if one.key in to_screen],
        to_check=[one for one in in_order if one.key in to_check],
        to_build=[
            Part(number, keys, tuple(work[key] for key in keys if key in changed))
            for number, keys in members.items()
            if number not in same
        ],
        to_share=same,
    )


def _work(
    outline: Outline, era: Era, neighbours: tuple[str, ...], earlier: tuple[str, ...], period: Period | None
) -> Work:
    window = outline.window(era)
    start = 0 if era == "closed" else outline.seam - window[0]
    return Work(outline.station_id, window, start, era in outline.spans, neighbours, earlier, period)


def _nearest(
    stations: Sequence[Station], outlines: Sequence[Outline], era: Era, radius_km: float | None
) -> dict[str, tuple[str, ...]]:
    """The nearest stations that measured radiation in the era's same days. Simulated and real records never mix."""
    stations = [
        station.at(np.datetime64(outline.spans[era][1], "D")) if station.sites and era in outline.spans else station
        for station, outline in zip(stations, outlines, strict=True)
    ]
    north, east, simulated = (
        np.array([getattr(station, name) for station in stations]) for name in ("latitude", "longitude", "simulated")
    )
    never = [np.inf, -np.inf]
    first, last = np.reshape([outline.radiation_spans.get(era, never) for outline in outlines], (-1, 2)).T
    found = {}
    for n, outline in enumerate(outlines):
        start, end = outline.spans.get(era, never)
        away = distance_km(north[n], east[n], north, east)
        eligible = (first <= end) & (last >= start) & (simulated == simulated[n])
        eligible[n] = False
        found[stations[n].id] = tuple(stations[other].id for other in nearest(away, eligible, radius_km))
    return found
