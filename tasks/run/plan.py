"""Deciding what a run must redo.

A station is screened on its own files, checked against its screened neighbours, and filled from
its checked neighbours. So its tables depend on inputs up to two neighbours away, and its
fingerprint covers exactly those.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from sunledger.models.config import OPERATION, Station
from sunledger.models.data.parsed import Problem
from sunledger.models.sun.geometry import distance_km
from sunledger.tasks.run.job import Job, versions
from sunledger.tasks.run.notes import Note
from sunledger.tasks.store import disk, parts
from sunledger.tasks.store.archive import Input

MAX_NEIGHBOURS = 6


@dataclass(frozen=True)
class Work:
    """What the stages need to know of one station."""

    station: Station
    paths: tuple[str, ...]
    neighbours: tuple[str, ...]


@dataclass(frozen=True)
class Part:
    """The stations that share one Parquet file in each table."""

    number: int
    members: tuple[str, ...]
    redo: tuple[Work, ...]

    @property
    def file(self) -> str:
        return parts.part_file(self.number)


@dataclass
class Plan:
    notes: list[Note]
    work: dict[str, Work]
    fingerprints: dict[str, str]
    part_count: int
    to_read: list[Input]  # unchanged files that are needed all the same
    to_convert: list[Work]
    to_check: list[Work]
    to_build: list[Part]
    to_share: list[int]  # parts taken over whole from the current release

    def around(self, keys: Iterable[str]) -> set[str]:
        """These stations and all that lean on them."""
        found = set(keys)
        return found | {key for key, work in self.work.items() if found.intersection(work.neighbours)}


def changed_files(job: Job) -> list[Input]:
    known = {} if job.full else {note["path"]: note["key"] for note in job.state().get("notes", [])}
    return [file for file in job.inputs if known.get(file.path) != job.file_key(file)]


def make_plan(job: Job, fresh: Sequence[Note]) -> Plan:
    state = {} if job.full else job.state()
    read = {note.path: note for note in fresh}
    stored = {note["path"]: note for note in state.get("notes", [])}
    notes = [read.get(file.path) or Note.from_json(stored[file.path]) for file in job.inputs]
    work, fingerprints = _survey(job, notes)

    count = parts.part_count(len(work))
    before = state.get("fingerprints", {})
    changed = {key for key in work if before.get(key) != fingerprints[key]}
    members, members_before = parts.by_part(work, count), parts.by_part(before, state.get("part_count", 1))
    same = [
        n for n, keys in members.items()
        if count == state.get("part_count") and keys == members_before.get(n) and not changed.intersection(keys)
    ]  # fmt: skip
    to_check = changed.union(*(work[key].neighbours for key in changed))
    to_convert = to_check.union(*(work[key].neighbours for key in to_check))
    needed = {path for key in to_convert for path in work[key].paths} - read.keys()
    return Plan(
        notes,
        work,
        fingerprints,
        count,
        to_read=[file for file in job.inputs if file.path in needed],
        to_convert=[work[key] for key in sorted(to_convert)],
        to_check=[work[key] for key in sorted(to_check)],
        to_build=[
            Part(n, keys, tuple(work[key] for key in keys if key in changed))
            for n, keys in members.items()
            if n not in same
        ],
        to_share=same,
    )


def _survey(job: Job, notes: list[Note]) -> tuple[dict[str, Work], dict[str, str]]:
    stations = {station.id: station for station in job.config.stations}
    files: dict[str, list[Note]] = {key: [] for key in stations}
    for note in notes:
        for key, share in note.shares.items():
            files.setdefault(key, []).append(note)
            if key not in stations:
                stations[key] = Station.model_validate(share.site)
    stations = dict(sorted(stations.items()))
    neighbours = _neighbours(stations, files, job.config.neighbour_radius_km)

    settings = disk.digest(
        versions(),
        job.config.model_dump(exclude={"stations", "sources", "neighbour_radius_km", "quiet_days", *OPERATION}),
    )
    prints = {
        key: disk.digest(settings, station.model_dump(), [(note.path, note.shares[key].digest) for note in files[key]])
        for key, station in stations.items()
    }
    for _ in ("checked", "filled"):
        prints = {key: disk.digest(own, [prints[other] for other in neighbours[key]]) for key, own in prints.items()}
    return {
        key: Work(s, tuple(note.path for note in files[key]), neighbours[key]) for key, s in stations.items()
    }, prints


def _neighbours(
    stations: dict[str, Station], files: dict[str, list[Note]], radius_km: float
) -> dict[str, tuple[str, ...]]:
    """The nearest stations that measured radiation at the same time. Simulated and real records never mix."""
    keys = list(stations)
    lat, lon, simulated = (
        np.array([getattr(s, name) for s in stations.values()]) for name in ("latitude", "longitude", "simulated")
    )

    def spans(radiation_only: bool) -> list[tuple[float, float]]:
        shares = [[note.shares[key] for note in files[key]] for key in keys]
        days = [[day for share in own if share.radiation or not radiation_only for day in share.span] for own in shares]
        return [(min(own, default=np.inf), max(own, default=-np.inf)) for own in days]

    first, last = np.reshape(spans(True), (-1, 2)).T
    found = {}
    for n, (start, end) in enumerate(spans(False)):
        away = distance_km(lat[n], lon[n], lat, lon)
        fit = np.flatnonzero((away <= radius_km) & (first <= end) & (last >= start) & (simulated == simulated[n]))
        nearest = fit[np.argsort(away[fit], kind="stable")]
        found[keys[n]] = tuple(keys[other] for other in nearest[nearest != n][:MAX_NEIGHBOURS])
    return found


@dataclass
class Built:
    """What building a part has to tell the publisher."""

    failures: list[Problem] = field(default_factory=list)
    removed: dict[str, int] = field(default_factory=dict)  # observed days that each station would lose
