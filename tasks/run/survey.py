"""The first look at a run: its stations, their files, the line of closed years, and whose own inputs changed."""

from collections.abc import Sequence
from dataclasses import dataclass

from sunledger.models.config import OPERATION, Station
from sunledger.tasks.run import closing
from sunledger.tasks.run.closing import Outline
from sunledger.tasks.run.intake.notes import Note, all_notes
from sunledger.tasks.run.job import Job, versions
from sunledger.tasks.store import disk


@dataclass(frozen=True)
class Inputs:
    """One station, and what it is converted from."""

    station: Station
    notes: tuple[Note, ...]
    closed_through: int | None


@dataclass(frozen=True)
class Survey:
    notes: list[Note]
    closed_through: int | None
    stations: dict[str, Inputs]
    settings: dict[str, str]  # for each station, a digest of the settings and code that its rows depend on
    fingerprints: dict[str, str]  # and of those with its own files
    unchanged: dict[str, Outline]  # as the current release noted them

    @property
    def changed(self) -> list[Inputs]:
        """The stations whose own inputs changed."""
        return [inputs for key, inputs in self.stations.items() if key not in self.unchanged]


def take_survey(job: Job, fresh: Sequence[Note]) -> Survey:
    state = {} if job.full else job.state()
    notes = all_notes(job, fresh)
    line = closing.closed_through(job.config, notes)

    stations = {station.id: station for station in job.config.stations}
    files: dict[str, list[Note]] = {key: [] for key in stations}
    for note in notes:
        for key, share in note.shares.items():
            files.setdefault(key, []).append(note)
            if key not in stations:
                stations[key] = Station.model_validate(share.site)
    inputs = {key: Inputs(stations[key], tuple(files[key]), line) for key in sorted(stations)}

    elsewhere = {"stations", "sources", "neighbour_radius_km", "quiet_days", "closed_through", "suites", *OPERATION}
    common = disk.digest(
        versions(), line, job.config.model_dump(exclude={*elsewhere, "unread_tables", "normal_period"})
    )
    settings = {key: disk.digest(common, station.model_dump()) for key, station in stations.items()}
    prints = {
        key: disk.digest(settings[key], [(note.path, note.shares[key].digest) for note in files[key]]) for key in inputs
    }
    unchanged = {
        key: Outline(**outline)
        for key, (fingerprint, outline) in state.get("outlines", {}).items()
        if prints.get(key) == fingerprint
    }
    return Survey(notes, line, inputs, settings, prints, unchanged)
