"""The first look at a run: its stations, their files, the line of closed years, and whose own inputs changed."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from sunledger.models.config import OPERATION, Station
from sunledger.tasks.run import closing
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.job import Job, versions
from sunledger.tasks.run.notes import Note
from sunledger.tasks.store import disk
from sunledger.tasks.store.archive import Input


@dataclass(frozen=True)
class Inputs:
    """One station, and what it is converted from."""

    station: Station
    paths: tuple[str, ...]
    closed_through: int | None


@dataclass(frozen=True)
class Conversion:
    to_read: list[Input]  # unchanged files that are needed all the same
    to_convert: list[Inputs]


@dataclass
class Survey:
    notes: list[Note]
    closed_through: int | None
    stations: dict[str, Inputs]
    settings: dict[str, str]  # for each station, a digest of the settings and code that its rows depend on
    fingerprints: dict[str, str]  # and of those with its own files
    unchanged: dict[str, Outline]  # as the current release noted them
    fresh_paths: set[str]

    @property
    def changed(self) -> set[str]:
        return self.stations.keys() - self.unchanged.keys()

    def conversion(self, job: Job, keys: Collection[str], done: Collection[str] = ()) -> Conversion:
        """What converting these stations takes, when those in `done` already are."""
        todo = [self.stations[key] for key in sorted(keys) if key not in done]
        read = self.fresh_paths.union(*(self.stations[key].paths for key in done))
        needed = {path for inputs in todo for path in inputs.paths} - read
        return Conversion([file for file in job.inputs if file.path in needed], todo)


def changed_files(job: Job) -> list[Input]:
    known = {} if job.full else {note["path"]: note["key"] for note in job.state().get("notes", [])}
    return [file for file in job.inputs if known.get(file.path) != job.file_key(file)]


def take_survey(job: Job, fresh: Sequence[Note]) -> Survey:
    state = {} if job.full else job.state()
    read = {note.path: note for note in fresh}
    stored = {note["path"]: note for note in state.get("notes", [])}
    notes = [read.get(file.path) or Note.from_json(stored[file.path]) for file in job.inputs]
    line = closing.closed_through(job.config, notes)

    stations = {station.id: station for station in job.config.stations}
    files: dict[str, list[Note]] = {key: [] for key in stations}
    for note in notes:
        for key, share in note.shares.items():
            files.setdefault(key, []).append(note)
            if key not in stations:
                stations[key] = Station.model_validate(share.site)
    inputs = {key: Inputs(stations[key], tuple(note.path for note in files[key]), line) for key in sorted(stations)}

    elsewhere = {"stations", "sources", "neighbour_radius_km", "quiet_days", "closed_through", "suites", *OPERATION}
    common = disk.digest(versions(), line, job.config.model_dump(exclude=elsewhere))
    settings = {key: disk.digest(common, station.model_dump()) for key, station in stations.items()}
    prints = {
        key: disk.digest(settings[key], [(note.path, note.shares[key].digest) for note in files[key]]) for key in inputs
    }
    unchanged = {
        key: Outline(**outline)
        for key, (fingerprint, outline) in state.get("outlines", {}).items()
        if prints.get(key) == fingerprint
    }
    return Survey(notes, line, inputs, settings, prints, unchanged, set(read))
